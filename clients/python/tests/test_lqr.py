import control
import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose
from plants import BEST_J, BEST_K, A, B, C, assert_same_poles

import gainsmith


def drawn(seed):
    """A plant that is mostly unstable, with weights that have a cross term."""
    random = np.random.default_rng(seed)
    states = int(random.integers(1, 13))
    inputs = int(random.integers(1 + states // 4, 2 + states // 2))
    root = random.standard_normal((states + inputs, states + inputs + 2))
    weight = root @ root.T
    plant = random.standard_normal((states, states)) / np.sqrt(states), random.standard_normal((states, inputs))
    return *plant, weight[:states, :states], weight[states:, states:], weight[:states, states:]


def assert_matches(ours, theirs):
    for found, expected in zip(ours[:2], theirs[:2], strict=True):
        assert (type(found), found.shape, found.dtype) == (np.ndarray, expected.shape, expected.dtype)
        assert_allclose(found, expected, rtol=0, atol=1e-8 * np.abs(expected).max())
    assert_same_poles(ours[2], theirs[2])


# With Slycot, python-control rounds its poles to single precision.
@pytest.mark.parametrize("name", ["lqr", "dlqr"])
@pytest.mark.parametrize("seed", range(40))
def test_results_match_python_control(name, seed):
    arguments = drawn(seed)[: 4 + seed % 2]
    assert_matches(getattr(gainsmith, name)(*arguments), getattr(control, name)(*arguments, method="scipy"))


@pytest.mark.parametrize(
    ("name", "step"), [("lqr", 0), ("lqr", None), ("lqr", 0.1), ("lqr", True), ("dlqr", None), ("dlqr", 0.1)]
)
@pytest.mark.parametrize("integrated", [None, np.array([[0, 1, 0]])])
def test_a_system_is_read_as_python_control_reads_it(name, step, integrated):
    size = 3 if integrated is None else 4
    arguments = control.ss(A, B, C, np.ones((2, 2)), step, states=["a", "b", "c"]), np.eye(size), np.eye(2)
    keywords = {"integral_action": integrated, "method": "scipy"}
    assert_matches(getattr(gainsmith, name)(*arguments, **keywords), getattr(control, name)(*arguments, **keywords))


def test_numbers_are_a_plant_of_one_state():
    gain, cost, poles = gainsmith.lqr(2, 1, 5, 1)
    assert_allclose([gain, cost, [poles]], [[[5]], [[5]], [[-3]]], rtol=1e-14)


def test_cost_matrix_is_right_in_units_far_apart():
    units = np.diag([1e-6, 1, 1e6])
    inverse = np.linalg.inv(units)
    _, cost, _ = gainsmith.lqr(units @ A @ inverse, units @ B, inverse @ inverse, 1, X0=units @ units)
    assert_allclose(units @ cost @ units, scipy.linalg.solve_continuous_are(A, B, np.eye(3), np.eye(2)), rtol=1e-11)


def test_a_structured_gain_has_the_sign_of_lqr_and_its_own_cost_matrix():
    gain, cost, poles = gainsmith.lqr(A, B, np.eye(3), np.eye(2), C=C, structure=np.eye(2))
    closed = A - B @ gain @ C

    assert_allclose(gain, -BEST_K, atol=5e-5)
    assert np.trace(cost) == pytest.approx(BEST_J, abs=5e-6)
    assert_allclose(cost, control.lyap(closed.T, np.eye(3) + C.T @ gain.T @ gain @ C), rtol=1e-11)
    assert_same_poles(poles, np.linalg.eigvals(closed))


@pytest.mark.parametrize(
    "keys",
    [
        {"D": 0.05},
        {"controller": "pi", "X0": 1},
        {"controller": {"order": 1}, "D": 0.05, "upper": 20, "lower": -20, "starts": 2},
        {"discretize": 0.05, "delay": 0.1},
        {"E": np.diag([1, 2, 0.5])},
    ],
)
@pytest.mark.filterwarnings("ignore::gainsmith.GainsmithWarning")
def test_cost_matrix_gives_the_cost_of_the_gain(keys):
    _, cost, _ = gainsmith.lqr(A, B, 1, 1, C=C, **keys)
    assert np.trace(cost) == pytest.approx(gainsmith.solve(A, B, C=C, feedback="negative", **keys).J, rel=1e-9)


def test_cost_matrix_and_poles_are_those_of_the_slowest_model():
    gain, cost, poles = gainsmith.lqr(-5, 1, 1, 1, models=[{"name": "nominal"}, {"A": 3}])
    assert poles[0] == pytest.approx(3 - gain[0, 0])
    assert cost[0, 0] == pytest.approx((1 + gain[0, 0] ** 2) / (2 * (gain[0, 0] - 3)))


@pytest.mark.parametrize("wrap", [lambda system: system, lambda system: {"plant": system}])
def test_the_outputs_of_models_are_not_used_either(wrap):
    system = control.ss(A, B, np.diag([1, 10, 100]), 0)
    gain = gainsmith.lqr(system, np.eye(3), np.eye(2), models=[wrap(system), wrap(system)])[0]
    assert_allclose(gain, control.lqr(system, np.eye(3), np.eye(2), method="scipy")[0], rtol=1e-7)


def test_cost_matrix_of_a_large_plant_is_that_of_all_its_states():
    size = 300
    a = 100 * (np.eye(size, k=-1) - 2 * np.eye(size) + np.eye(size, k=1))
    b, c = np.eye(size, 1), np.eye(size)[[5, 50]]
    gain, cost, poles = gainsmith.lqr(a, b, 1, 1, C=c)

    assert len(poles) == size
    expected = scipy.linalg.solve_continuous_lyapunov((a - b @ gain @ c).T, -np.eye(size) - c.T @ gain.T @ gain @ c)
    assert_allclose(cost, expected, rtol=0, atol=1e-9 * expected.max())


def test_no_gain_is_an_error():
    with pytest.raises(gainsmith.NoGainError, match="infeasible") as raised:
        gainsmith.lqr([[2, 0], [0, -1]], [[0], [1]], 1, 1)
    assert raised.value.results[0].K is None


@pytest.mark.parametrize(
    ("arguments", "keys", "words"),
    [
        ((0, 1, 0, 1), {}, "notAttained"),
        ((A, B, 1, 1), {"C": C, "starts": 1, "K0": [[2, 0], [0, 3]], "max_iterations": 1}, "stopped"),
        (([[1, 0.01], [0, 0.99]], [0, 0.01], 1, 1), {}, "looks sampled"),
        ((5, 1, 1, 1), {"models": [{"A": -1}, {"A": -2}]}, "base plant is none of them"),
    ],
)
def test_a_doubtful_gain_comes_with_a_warning_at_the_line_of_the_call(arguments, keys, words):
    with pytest.warns(gainsmith.GainsmithWarning, match=words) as caught:
        gainsmith.lqr(*arguments, **keys)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gainsmith.dlqr(control.ss(A, B, C, 0), 1, 1), "needs a sampled system"),
        (lambda: gainsmith.dlqr(A, B, 1, 1, dt=0), "one time base"),
        (lambda: gainsmith.lqr(control.tf(1, [1, 1]), 1, 1), "state space"),
        (lambda: gainsmith.lqr(A, B, 1, 1, feedback="positive"), "u = -K y"),
        (lambda: gainsmith.lqr(A, B, 1, 1, Q=2), "twice"),
        (lambda: gainsmith.lqr(A, B, 1), "arguments"),
        (lambda: gainsmith.lqr(A, B, 1, 1, integral_action=[[1, 0]]), "shapes"),
        (lambda: gainsmith.lqr(A, B, 1, 1, integral_action=C, models=[{"A": A}]), "models"),
    ],
)
def test_a_call_that_could_be_misread_is_refused(call, words):
    with pytest.raises((gainsmith.InvalidProblemError, TypeError), match=words):
        call()
