import json
import subprocess
from fractions import Fraction

import control
import numpy as np
import pytest
import scipy.signal
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from plants import BEST_J, DECENTRALIZED, ROOT, A, B, C, assert_same_poles

import gainsmith
from gainsmith._process import find_command

DIAGONAL = {"structure": "diagonal"}


def test_a_call_gives_every_bit_that_the_command_does():
    random = np.random.default_rng(1)
    problem = {name: random.standard_normal(shape) for name, shape in {"A": (4, 4), "B": (4, 2), "C": (3, 4)}.items()}
    text = json.dumps({"name": "problem"} | {name: matrix.tolist() for name, matrix in problem.items()})
    words = [find_command(), "solve", "-", "--json", "--in-process", "--seed", "7"]
    printed = json.loads(subprocess.run(words, input=text, capture_output=True, text=True, check=True).stdout)

    assert gainsmith.solve(problem, seed=7).fields | {"solveSeconds": 0} == printed | {"solveSeconds": 0}


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        list,
        lambda matrix: matrix.view(np.matrix),
        lambda matrix: matrix.astype(np.int8),
        lambda matrix: matrix.astype(">f4"),
        lambda matrix: matrix.astype(complex),
        lambda matrix: matrix * Fraction(1),
        lambda matrix: np.repeat(matrix, 2, axis=1)[:, ::2],
        scipy.sparse.csc_matrix,
        scipy.sparse.lil_array,
    ],
)
def test_any_kind_of_matrix_is_the_same_problem(convert):
    result = gainsmith.solve(convert(A), convert(B), C=convert(C), structure=convert(np.eye(2, dtype=int)))
    assert result.J == gainsmith.solve(DECENTRALIZED).J == pytest.approx(BEST_J, abs=5e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {"structure": np.eye(2, dtype=bool)},
        {"structure": [[True, False], [np.False_, np.True_]]},
        {"fixed": [[None, 0], [0, np.nan]]},
        {"fixed": np.array([[None, 0], [0, None]])},
        {"fixed": np.ma.masked_equal(np.eye(2), 1)},
        {"lower": [[-np.inf, 0], [0, None]], "upper": np.array([[np.inf, 0], [0, np.nan]])},
        {"structure": "diagonal", "N": scipy.sparse.csr_array((3, 2)), "K0": None, "time_limit": None},
    ],
)
def test_free_entries_can_be_written_in_many_ways(keys):
    assert gainsmith.solve(A, B, C=C, **keys).J == pytest.approx(BEST_J, abs=5e-6)


def test_a_vector_is_a_column_a_diagonal_or_an_initial_state():
    gain, cost, _ = control.lqr([[0, 1], [0, 0]], [[0], [1]], np.diag([4, 1]), 1)
    result = gainsmith.solve([[0, 1], [0, 0]], np.array([0, 1]), Q=np.array([4, 1]), X0=np.array([1, 2]))

    assert_allclose(result.K, -gain, rtol=1e-10)
    assert result.J == pytest.approx([1, 2] @ cost @ [1, 2], rel=1e-10)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"strcture": 1}, "nearest is 'structure'"),
        ({"Q": [1, 2]}, "Q has 2 entries"),
        ({"A": A * np.nan}, r"A\[1,1\] is NaN"),
        ({"A": A + 1e-300j}, "complex"),
        ({"A": scipy.sparse.csr_array(A * 1j)}, "complex"),
        ({"A": [[1, 2], [3]]}, "Every row"),
        ({"B": np.ones((3, 2, 1))}, "3 dimensions"),
        ({"C": C[:0]}, "no entries"),
        ({"Q": {1, 2, 3}}, "must hold numbers"),
        ({"R": np.inf}, "infinite"),
        ({"dt": True}, "dt must be one finite number"),
        ({"sample_time": 0.1}, "the key sampleTime"),
        ({"starts": 0}, "--starts is '0'"),
        ({"out": ""}, "--out"),
        ({"detach": True}, "unknown key"),
    ],
)
def test_bad_input_raises_a_message_that_names_it(keys, words):
    with pytest.raises(gainsmith.InvalidProblemError, match=words):
        gainsmith.solve(DECENTRALIZED, **keys)


@pytest.mark.parametrize("arguments", [(A, B, np.eye(3), 1), ([1], [1, 1]), ((A, B),), (control.frd([1], [1]),)])
def test_arguments_with_two_meanings_are_refused(arguments):
    with pytest.raises(TypeError, match="plant"):
        gainsmith.solve(*arguments)


@pytest.mark.parametrize(
    ("plant", "keys", "step"),
    [
        (control.ss(0.5, 1, 1, 0), {}, 0),
        (control.ss(0.5, 1, 1, 0, 0.2), {}, 0.2),
        (control.ss(0.5, 1, 1, 0, True), {}, 1),
        (control.ss(0.5, 1, 1, 0, True), {"Ts": 0.2}, 0.2),
        (control.ss(0.5, 1, 1, 0, None), {"dt": 0}, 0),
        (control.tf(1, [1, -0.5], 0.2), {}, 0.2),
        (scipy.signal.StateSpace(0.5, 1, 1, 0), {}, 0),
        (scipy.signal.StateSpace(0.5, 1, 1, 0, dt=0.2), {}, 0.2),
        (scipy.signal.lti(1, [1, -0.5]), {}, 0),
        (scipy.signal.dlti(1, [1, -0.5]), {}, 1),
        (scipy.signal.ZerosPolesGain([], [0.5], 1), {}, 0),
        (scipy.signal.ZerosPolesGain([], [0.5], 1, dt=0.2), {}, 0.2),
        (None, {"models": [control.ss(0.5, 1, 1, 0, 0.2), {"plant": control.ss(0.5, 1, 1, 0, True)}]}, 0.2),
    ],
)
def test_a_system_brings_its_time_base(plant, keys, step):
    result = gainsmith.check(plant=plant, gain=[1, 0.1], controller="pi", **keys)
    integrator = control.tf(step, [1, -1], step) if step else control.tf(1, [1, 0])

    assert result.controller.dt == step
    assert_same_poles(result.poles, control.feedback(control.tf(1, [1, -0.5], step), 1 + 0.1 * integrator).poles())


@pytest.mark.parametrize(
    ("plant", "keys", "words"),
    [
        (control.ss(0.5, 1, 1, 0, None), {}, "does not say"),
        (scipy.signal.StateSpace(0.5, 1, 1, 0, dt=0), {}, "does not say"),
        (control.ss(0.5, 1, 1, 0), {"dt": 0.1}, "one time base"),
        (control.ss(0.5, 1, 1, 0), {"models": [control.ss(0.5, 1, 1, 0, True)]}, "one time base"),
        (control.ss(0.5, 1, 1, 0), {"C": 2}, "twice"),
        (control.ss(0.5, 1, 1, 0), {"c": 2}, "twice"),
        (scipy.signal.ZerosPolesGain([], [-1 + 1j], 1), {}, "complex"),
    ],
)
def test_a_system_that_is_unclear_is_refused(plant, keys, words):
    with pytest.raises(gainsmith.InvalidProblemError, match=words):
        gainsmith.solve(plant, **keys)


def test_a_tiny_gain_keeps_its_zero():
    result = gainsmith.check(scipy.signal.ZerosPolesGain([-1], [-1j - 2, 1j - 2], 1e-15), -1e15)
    assert_same_poles(result.poles, np.roots([1, 5, 6]))


def test_each_entry_of_a_transfer_matrix_keeps_its_place():
    plant = control.tf([[[1], [2]], [[0], [3, 1]], [[4], [0]]], [[[1, 1], [1, 2]], [[1], [1, 7, 12]], [[1, 5], [1]]])
    gain = np.array([[-1, -0.2, -0.3], [0.4, -0.5, 0.1]])
    poles = gainsmith.check(plant, gain).poles

    assert len(poles) == 5
    assert_allclose([np.linalg.det(np.eye(2) - gain @ plant(pole)) for pole in poles], 0, atol=1e-8)


def test_a_scipy_fraction_with_several_outputs_is_a_column():
    poles = gainsmith.check(scipy.signal.lti([[1, 0], [0, 1]], [1, 3, 2]), [[-4, -10]]).poles
    assert_allclose(np.abs(np.subtract.outer([-3, -4], poles)).min(axis=1), 0, atol=1e-9)


def test_coefficients_are_read_alike_as_integers_and_as_floats():
    assert gainsmith.solve(num=[[1, 2]], den=[1, 4, 3]).J == gainsmith.solve(num=[1.0, 2.0], den=[1.0, 4.0, 3.0]).J


def test_signal_names_reach_the_result():
    plant = control.ss(A, B, C, 0, inputs=["valve", "höhe"])
    result = gainsmith.solve(plant, **DIAGONAL)

    assert (result.inputs, result.outputs) == (("valve", "höhe"), ())
    assert gainsmith.solve(plant, inputs=np.array(["a", "b"]), **DIAGONAL).inputs == ("a", "b")


def test_a_plant_too_large_to_be_dense_stays_sparse():
    states = 20_000
    rates = np.linspace(2, 3, states)
    rates[0] = -0.5
    first = np.eye(states, 1)
    keys = {"C": first.T, "B1": first, "Qy": 1}
    result = gainsmith.solve(scipy.sparse.diags_array(-rates), first, **keys)

    assert result.J == pytest.approx(0.5 + np.sqrt(1.25), rel=1e-7)


def test_files_are_found_from_the_present_folder_and_take_keywords(tmp_path, monkeypatch):
    example = gainsmith.solve(ROOT / "examples/decentralized.json", R=2)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "problem").mkdir()
    np.savez("@plant.npz", A=A, B=B, C=C, spare=1)
    with pytest.warns(gainsmith.GainsmithWarning, match="spare"):
        saved = gainsmith.solve("@plant.npz", R=2, out="@gain.npz", **DIAGONAL)

    assert [example.J, saved.J] == pytest.approx([gainsmith.solve(DECENTRALIZED, R=2).J] * 2, rel=1e-10)
    assert_array_equal(np.load("@gain.npz")["K"], saved.K)
