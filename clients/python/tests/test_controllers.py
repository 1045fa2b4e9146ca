import control
import numpy as np
import pytest
from numpy.testing import assert_allclose
from plants import BEST_K, DECENTRALIZED, A, B, C, assert_same_poles

import gainsmith

LAGS = control.tf(1, [1, 3, 3, 1])


@pytest.mark.parametrize("feedback", ["positive", "negative"])
@pytest.mark.parametrize("step", [0, 0.05])
@pytest.mark.parametrize("law", ["static", "pi", {"order": 1}])
@pytest.mark.filterwarnings("ignore::gainsmith.GainsmithWarning")
def test_feedback_closes_the_designed_loop_under_either_sign(law, step, feedback):
    plant = control.ss(A, B, C, 0.01 * np.ones((2, 2)))
    plant = plant.sample(step) if step else plant
    result = gainsmith.solve(plant, controller=law, feedback=feedback, starts=2, lower=-20, upper=20)
    assert_same_poles(control.feedback(plant, result.controller).poles(), result.poles)


def test_a_pid_closes_a_stable_loop_with_the_reported_margins():
    design = {"controller": {"type": "pid", "filter": 0.1}, "loadStep": 1, "R": 0, "maxSensitivity": 1.4}
    result = gainsmith.solve(LAGS, **design)
    (margins,) = gainsmith.check(LAGS, result, **design).margins
    loop = LAGS * result.controller
    gain, phase, distance, _, crossover, _ = control.stability_margins(loop)

    assert control.feedback(LAGS, result.controller).poles().real.max() < 0
    assert [result.limits[0].value, margins.peak_sensitivity, 1 / distance] == pytest.approx([1.4] * 3, rel=1e-6)
    reported = margins.inputs[0]
    assert [reported.gain_up, reported.phase, reported.crossover] == pytest.approx(
        [20 * np.log10(gain), phase, crossover], rel=1e-8
    )
    assert result.controller(2j) == pytest.approx((result.Kp + result.Ki / 2j + result.Kd * 2j / (0.2j + 1)).item())


@pytest.mark.parametrize("law", ["static", "pi"])
def test_a_sampled_design_does_not_close_a_loop_on_the_continuous_plant(law):
    plant = control.ss(A, B, C, 0)
    result = gainsmith.solve(plant, controller=law, discretize=0.05, starts=2)

    assert_same_poles(control.feedback(plant.sample(0.05), result.controller).poles(), result.poles)
    with pytest.raises(ValueError, match="timebase"):
        control.feedback(plant, result.controller)


def test_check_turns_the_sign_of_a_result_but_not_of_a_matrix():
    result = gainsmith.solve(DECENTRALIZED, feedback="negative")

    assert_allclose(gainsmith.check(DECENTRALIZED, result).K, BEST_K, atol=5e-5)
    assert gainsmith.check(DECENTRALIZED, result.K).status == "unstable"
    assert gainsmith.check(A, B, result.K, C=C, feedback="negative").J == pytest.approx(result.J, rel=1e-12)
    assert "structure" in gainsmith.check(DECENTRALIZED, gain=BEST_K + 0.1).violations[0]


def test_a_result_without_a_gain_has_no_controller():
    with pytest.warns(gainsmith.GainsmithWarning, match="infeasible"):
        result = gainsmith.solve([[2, 0], [0, -1]], [0, 1])

    assert (result.K, result.J) == (None, None)
    with pytest.raises(gainsmith.NoGainError, match="infeasible"):
        result.controller  # noqa: B018
