import pickle
import pydoc
import socket
import subprocess
from contextlib import ExitStack

import control
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from plants import BEST_J, DECENTRALIZED, ENDLESS, A, B, C

import gainsmith
from gainsmith._process import find_command


def scalar_cost(a, q=1, r=1):
    """The Riccati solution for dx/dt = a x + u."""
    return r * (a + np.sqrt(a * a + q / r))


def test_a_sweep_keeps_the_order_and_the_digits_of_its_axes():
    weights = np.logspace(-1, 1, 4)
    points = gainsmith.sweep(2, 1, set={"A[1,1]": range(2, 4)}, scale={"R": weights})

    assert [point.point for point in points] == [{"A[1,1]": a, "R": r} for a in (2, 3) for r in weights]
    assert_allclose([point.J for point in points], [scalar_cost(a, r=r) for a in (2, 3) for r in weights], rtol=1e-10)


def test_a_bad_point_leaves_the_others_their_results():
    with pytest.warns(gainsmith.GainsmithWarning, match="1 of 2 results"):
        points = gainsmith.sweep(2, 1, set={"Q[1,1]": [-1, 1]})
    assert [point.status for point in points] == ["invalid", "converged"]


def test_a_fleet_compares_each_gain_in_service_with_the_best():
    changes = {"same, really": {}, "heavy": {"A[1,1]": 5.001}, "light": {"A[1,1]": -2}}
    units = gainsmith.fleet(2, 1, K0=-scalar_cost(2), units=changes)

    assert {unit.name: unit.action for unit in units} == {"same, really": "keep", "heavy": "urgent", "light": "retune"}
    assert_allclose([unit.best_J for unit in units], [scalar_cost(a) for a in (2, 5.001, -2)], rtol=1e-10)
    assert {unit.action for unit in gainsmith.fleet(2, 1, units=changes, previous=units)} == {"keep"}


@pytest.mark.parametrize("indexed", [False, True])
def test_a_data_frame_is_a_table_of_units(indexed):
    table = pd.DataFrame({"name": ["a", "b"], "A[1,1]": [1.234, np.nan]})
    units = gainsmith.fleet(2, 1, units=table.set_index("name") if indexed else table)
    assert {unit.name: unit.J for unit in units} == pytest.approx({"a": scalar_cost(1.234), "b": scalar_cost(2)})


def test_an_index_of_texts_names_the_units():
    units = gainsmith.fleet(2, 1, units=pd.DataFrame({"A[1,1]": [1, 3]}, index=["a", "b"]))
    assert {unit.name: unit.J for unit in units} == pytest.approx({"a": scalar_cost(1), "b": scalar_cost(3)})


def test_a_keyword_does_not_replace_the_gain_of_one_unit():
    plants = {"a": {"A": 2, "B": 1}, "b": {"A": 2, "B": 1, "K0": 5}}
    with pytest.raises(gainsmith.InvalidProblemError, match="K0 is given both for b and for all units"):
        gainsmith.fleet(plants, K0=-5)


def test_a_usual_tuning_of_states_warns_and_its_advice_gives_that_of_the_fraction():
    fraction = control.tf(1, [1, 3, 3, 1])
    with pytest.warns(gainsmith.GainsmithWarning, match="weighs every state"):
        gainsmith.solve(control.ss(fraction), controller="pi")
    advised = gainsmith.solve(control.ss(fraction), controller="pi", Qy=1, loadStep=1, R=0, maxSensitivity=1.6)
    assert_allclose(advised.K, gainsmith.solve(fraction, controller="pi").K, rtol=1e-5)
    assert_allclose(advised.Ti, advised.Kp / advised.Ki)


def test_a_fleet_takes_plants_in_a_list_or_by_name():
    plants = [control.ss(2, 1, 1, 0), {"plant": control.ss(3, 1, 1, 0), "K0": -1}]
    named = gainsmith.fleet(dict(zip(["a.1", "b.2"], plants, strict=True)), Q=4)

    assert [(unit.name, unit.action) for unit in named] == [("a.1", "retune"), ("b.2", "urgent")]
    assert_allclose([unit.J for unit in gainsmith.fleet(plants, Q=4)], [scalar_cost(2, 4), scalar_cost(3, 4)])


def test_each_structure_of_a_prune_can_be_solved_again():
    front = gainsmith.prune(A, B, C=C)

    assert [row.count for row in front] == [4, 3, 2, 1]
    assert front[2].J == pytest.approx(BEST_J, abs=5e-6)
    assert_allclose([gainsmith.solve(A, B, C=C, structure=row.structure).J for row in front], [row.J for row in front])


def test_views_escape_what_the_user_wrote():
    text = "<script>&"
    keys = {"name": text, "inputs": [text], "outputs": [text], "models": [{"name": text}], "controller": "pi", "R": 1}
    result = gainsmith.solve(2, 1, minPhaseMargin=30, **keys)
    views = [result, gainsmith.check(2, 1, result, **keys), gainsmith.fleet({text: {"A": 2, "B": 1}})]

    for view in views:
        assert "&lt;script&gt;&amp;" in view._repr_html_()
        assert "<script" not in view._repr_html_()
        assert text in repr(view)
    assert f"<td>{result.Ki[0, 0]:.7g}</td>" in result._repr_html_()


def test_results_can_be_pickled_and_looked_up():
    points = gainsmith.sweep(2, 1, scale={"R": [1, 2]})
    copy = pickle.loads(pickle.dumps(points))

    assert_array_equal(copy[1].K, points[1].K)
    assert repr(copy) == repr(points)
    assert "lower_bound" in pydoc.render_doc(gainsmith.Result, renderer=pydoc.plaintext)


@pytest.fixture
def gateway(tmp_path):
    with ExitStack() as sockets:
        ports = [sockets.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(3)]
    flags = [f"--{name}-port={port}" for name, port in zip(["gateway", "silo", "http"], ports, strict=True)]
    words = [find_command(), "serve", "--data", tmp_path, "--address", "127.0.0.1", *flags]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as node:
        try:
            assert any(f"127.0.0.1:{ports[0]}" in line for line in node.stdout)
            yield f"127.0.0.1:{ports[0]}"
        finally:
            node.kill()


def test_a_cluster_gives_the_same_gain_and_stops_on_ctrl_c(gateway):
    def interrupt(progress):
        if "best J" in progress.text:
            raise KeyboardInterrupt

    for remote, local in zip(
        gainsmith.lqr(A, B, 1, 1, C=C, cluster=gateway), gainsmith.lqr(A, B, 1, 1, C=C), strict=True
    ):
        assert_array_equal(remote, local)
    with pytest.raises(gainsmith.Interrupted):
        gainsmith.solve(**ENDLESS, cluster=gateway, progress=interrupt)

    words = [find_command(), "jobs", "list", "--cluster", gateway, "--json"]
    newest, first = subprocess.check_output(words, text=True).splitlines()
    assert ('"cancelled"' in newest, '"done"' in first) == (True, True)
    assert gainsmith.solve(DECENTRALIZED).status == "converged"
