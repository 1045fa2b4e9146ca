import os
import pty
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from plants import BEST_J, DECENTRALIZED, ENDLESS, ROOT

import gainsmith

ENDLESS_CALL = f"gainsmith.solve({str(ROOT / 'examples/decentralized.json')!r}, starts=1e6"


def start_python(code, **streams):
    # A shell makes its background jobs ignore Ctrl-C, and their children inherit that.
    start = "import gainsmith, os, signal, sys\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    environment = os.environ | {"PYTHONPATH": str(ROOT / "clients/python/src")}
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE} | streams
    return subprocess.Popen([sys.executable, "-c", start + code], env=environment, text=True, **streams)


def test_one_process_serves_every_call_even_after_bad_input(watched):
    gainsmith.solve(2, 1)
    for keys in ({"Q": -1}, {"Q": 1j}, {"seed": "x"}):
        with pytest.raises(gainsmith.InvalidProblemError):
            gainsmith.solve(2, 1, **keys)
    gainsmith.check(2, 1, -3)

    assert len(watched.ids) == 1


def test_ctrl_c_at_a_terminal_stops_the_search_and_keeps_the_gain_and_the_process(watched):
    code = f"""
try:
    {ENDLESS_CALL})
except KeyboardInterrupt as stop:
    print(stop.results[0].status, stop.results[0].J, gainsmith.lqr(2, 1, 5, 1)[0].item())
"""
    screen, terminal = pty.openpty()
    with (
        open(screen, "rb", buffering=0) as drawn,
        start_python(code, stderr=terminal, start_new_session=True) as python,
    ):
        os.close(terminal)
        shown = b""
        while b"best J 12.82813" not in shown:
            shown += drawn.read(1024)
        os.killpg(python.pid, signal.SIGINT)
        status, cost, gain = python.stdout.read().split()

    assert (status, float(cost), float(gain)) == ("stopped", pytest.approx(BEST_J, abs=5e-6), pytest.approx(5))
    assert (python.returncode, len(watched.ids)) == (0, 1)
    watched.await_end()


def test_a_second_ctrl_c_does_not_wait_for_the_command(watched):
    greet = """echo '{"options": {"solve": {}}}'"""
    report = """echo '{"progress": {"fraction": 0, "text": ""}}'"""
    watched.run_instead(f"{greet}; read request; {report}; read cancel; kill -INT $PPID; exec sleep 1000")
    code = """
try:
    gainsmith.solve(2, 1, progress=lambda _: signal.raise_signal(signal.SIGINT))
except KeyboardInterrupt as stop:
    print(type(stop).__name__)
"""
    with start_python(code) as python:
        assert python.stdout.read() == "KeyboardInterrupt\n"
    watched.await_end()


def test_ctrl_c_ends_work_that_has_nothing_to_keep(watched, tmp_path):
    os.mkfifo(endless := tmp_path / "plant.json")
    code = f"""
try:
    gainsmith.check({str(endless)!r})
except gainsmith.Interrupted as stop:
    print(len(stop.results), gainsmith.solve(2, 1, Q=5).J)
"""
    # Opening it waits until the command does.
    with start_python(code) as python, endless.open("w"):
        python.send_signal(signal.SIGINT)
        assert [float(word) for word in python.stdout.read().split()] == pytest.approx([0, 5])


def test_a_notebook_gets_a_bar_that_is_erased_and_a_pipe_gets_none(monkeypatch, capsys):
    class Cell:
        __module__ = "ipykernel.iostream"
        text = ""

        def write(self, text):
            self.text += text
            if "best J" in text:
                raise KeyboardInterrupt

        def flush(self):
            assert "\n" not in self.text

    with pytest.warns(gainsmith.GainsmithWarning, match="stopped"):
        gainsmith.solve(**ENDLESS, time_limit=0.6)
    assert capsys.readouterr() == ("", "")

    cell = Cell()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(sys, "stdout", cell)
        gainsmith.solve(**ENDLESS)
    *_, last, blank, rest = cell.text.split("\r")
    assert ("%" in last, blank, rest) == (True, " " * len(last), "")


def test_a_search_ends_when_python_is_killed_though_a_fork_lives_on(watched):
    code = f"""
gainsmith.solve(2, 1)
if os.fork() == 0:
    sys.stdin.read()
    os._exit(0)
{ENDLESS_CALL}, progress=lambda _: print(flush=True))
"""
    with start_python(code) as python:
        assert python.stdout.readline() == "\n"
        python.kill()
        watched.await_end()


def test_a_fork_gets_a_process_of_its_own(watched):
    code = """
import multiprocessing
gainsmith.solve(2, 1)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(gainsmith.solve, (2, 1), {"Q": 5}).J, gainsmith.solve(2, 1, Q=12).J)
"""
    with start_python(code) as python:
        costs = [float(cost) for cost in python.stdout.read().split()]

    assert (costs, len(watched.ids)) == (pytest.approx([5, 6]), 2)
    watched.await_end()


def test_threads_do_not_wait_for_each_other_nor_mix_their_answers():
    searching, finished = threading.Event(), threading.Event()

    def hold(_):
        searching.set()
        if finished.is_set():
            raise TimeoutError

    with ThreadPoolExecutor(3) as threads:
        long = threads.submit(gainsmith.solve, **ENDLESS, threads=1, progress=hold)
        try:
            assert searching.wait(120)
            costs = list(threads.map(lambda q: gainsmith.solve(2, 1, Q=q).J, range(1, 21)))
        finally:
            finished.set()

    assert isinstance(long.exception(), TimeoutError)
    assert costs == pytest.approx(2 + np.sqrt(4 + np.arange(1, 21)))


def test_a_process_that_dies_is_reported_in_a_search_and_replaced_when_idle(watched):
    with pytest.raises(gainsmith.CommandError, match="ended with the code -9"):
        gainsmith.solve(**ENDLESS, progress=lambda _: os.kill(watched.ids[0], signal.SIGKILL))
    gainsmith.solve(DECENTRALIZED)
    os.kill(watched.ids[1], signal.SIGKILL)

    assert gainsmith.solve(DECENTRALIZED).J == pytest.approx(BEST_J, abs=5e-6)
    assert len(watched.ids) == 3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("echo \"gainsmith has no command 'pipe'.\" >&2; exit 2", "(?s)too old.*dotnet tool update"),
        ("echo You must install .NET. >&2; exit 131", "code 131. You must install .NET."),
    ],
)
def test_a_command_that_cannot_serve_says_why(watched, line, words):
    watched.run_instead(line)
    with pytest.raises(gainsmith.CommandError, match=words):
        gainsmith.solve(2, 1)


def test_a_missing_command_gets_the_line_that_installs_it(monkeypatch, tmp_path):
    monkeypatch.setenv("GAINSMITH_COMMAND", "")
    for name in ("PATH", "HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    with pytest.raises(gainsmith.CommandError, match="dotnet tool install --global Gainsmith --add-source artifacts"):
        gainsmith.solve(2, 1)


def test_a_file_that_cannot_be_written_is_an_error(tmp_path):
    with pytest.raises(gainsmith.GainsmithError, match="missing"):
        gainsmith.solve(2, 1, out=tmp_path / "missing" / "gain.json")
