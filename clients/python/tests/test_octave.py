"""The MATLAB client under Octave. Its own tests are in clients/matlab/tests; these need a second process."""

import os
import signal
import subprocess

import numpy as np
import pytest
from manual import examples
from plants import ROOT

import gainsmith

ENDLESS_CALL = "gainsmith([0 1; 2 0], [0; 1], 1, 1, 'starts', 1e6, 'progress', true)"


def start_octave(*words, **keywords):
    words = ["octave-cli", "--quiet", "--norc", "--no-history", "--path", ROOT / "clients/matlab", *words]
    return subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, **keywords)


def run_octave(code, **keywords):
    with start_octave("--eval", code, **keywords) as octave:
        output = octave.stdout.read()
    assert octave.returncode == 0, output
    return output


def await_text(octave, text):
    shown = ""
    while not shown.endswith(text):
        letter = octave.stdout.read(1)
        assert letter, shown
        shown += letter


@pytest.fixture
def scratch(watched, monkeypatch):
    """The folder of temporary files, whose name needs quoting too."""
    (folder := watched.folder / "temporary files").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("TMP", str(folder))
    return folder


def test_the_tests_of_the_function_pass():
    run_octave(
        "[passed, all] = test('gainsmith.tst', 'quiet', stdout); exit(passed < all || all == 0)",
        cwd=ROOT / "clients/matlab/tests",
    )


def test_the_examples_of_the_manual_print_what_they_say():
    code, expected = examples("docs/matlab.md", "matlab", "%")
    assert run_octave(f"pkg load control\n{code}").splitlines() == expected


def test_numbers_keep_every_bit_both_ways_whatever_the_paths(watched, scratch):
    random = np.random.default_rng(2)
    a, b = random.standard_normal((9, 9)), random.standard_normal((9, 3))
    np.hstack([a, b]).T.tofile(watched.folder / "plant")
    given = "AB = fread(fopen('plant'), [9 12], 'double'); A = AB(:, 1:9); B = AB(:, 10:12)"
    code = f"{given}; [K, result] = gainsmith(A, B, 1, 1, 'out', 'a \"gain\".json'); printf('%.17g ', K, result.S)"
    printed = [float(entry) for entry in run_octave(code, cwd=watched.folder).split()]
    watched.await_end()
    assert not any(scratch.iterdir())
    assert (watched.folder / 'a "gain".json').exists()

    gain, cost, _ = gainsmith.lqr(a, b, 1, 1)
    assert printed == [*gain.T.flat, *cost.flat]


def test_ctrl_c_ends_the_search_and_leaves_the_prompt(watched, scratch):
    with start_octave("--interactive", "--no-line-editing") as octave:
        print(ENDLESS_CALL, file=octave.stdin, flush=True)
        await_text(octave, "best J")
        octave.send_signal(signal.SIGINT)
        watched.await_end()
        print("printf('K = %g.', gainsmith(2, 1, 5, 1)); fflush(1);", file=octave.stdin, flush=True)
        await_text(octave, "K = 5.")
    watched.await_end()
    assert not any(scratch.iterdir())


def test_a_search_ends_and_leaves_no_files_when_octave_is_killed(watched, scratch):
    with start_octave("--eval", ENDLESS_CALL) as octave:
        await_text(octave, "best J")
        assert any(scratch.iterdir())
        octave.kill()
    watched.await_end()
    watched.until(lambda: not any(scratch.iterdir()))


def test_a_command_that_dies_is_reported(watched):
    with start_octave("--eval", f"try, {ENDLESS_CALL}; catch fault, disp(fault.message); end") as octave:
        await_text(octave, "best J")
        os.kill(watched.ids[0], signal.SIGKILL)
        assert "ended with the code 137" in octave.stdout.read()


def test_an_old_command_gets_the_line_that_updates_it(watched):
    watched.run_instead("exit 2")
    assert "dotnet tool update" in run_octave("try, gainsmith(2, 1, 5, 1); catch fault, disp(fault.message); end")
