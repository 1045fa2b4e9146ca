"""What a call costs beyond its search, in the process that is kept alive and in a fresh one for each call."""

import json
import statistics
import subprocess
import time
from pathlib import Path

import numpy as np

import gainsmith
from gainsmith._process import find_command

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
CALLS, FRESH_CALLS = 100, 7


def problems():
    for name in ("decentralized", "aircraft", "pi"):
        yield name, json.loads((EXAMPLES / f"{name}.json").read_text())
    random = np.random.default_rng(0)
    for states in (10, 30, 100):
        plant = {"A": random.standard_normal((states, states)), "B": random.standard_normal((states, states // 2))}
        yield f"full state, n = {states}", plant


def kept_alive(problem):
    return gainsmith.solve(problem).solve_seconds


def fresh(problem):
    words = [find_command(), "solve", "-", "--json", "--in-process"]
    text = json.dumps(problem, default=np.ndarray.tolist)
    output = subprocess.run(words, input=text, capture_output=True, text=True, check=True).stdout
    return json.loads(output)["solveSeconds"]


def timed(call, problem):
    """The milliseconds of the search, and of all else."""
    began = time.perf_counter()
    search = call(problem)
    return 1e3 * search, 1e3 * (time.perf_counter() - began - search)


def main():
    print("Milliseconds. The overhead is the time of a call less its solveSeconds.")
    print(f"{'':22}{'search':>9}{'overhead:':>11}{'second':>8}{'median':>8}{'95 %':>8}{'fresh':>8}{'ratio':>8}")
    for name, problem in problems():
        kept_alive(problem)
        searches, overheads = zip(*(timed(kept_alive, problem) for _ in range(CALLS)), strict=True)
        peer = statistics.median(timed(fresh, problem)[1] for _ in range(FRESH_CALLS))
        median = statistics.median(overheads)
        figures = overheads[0], median, np.percentile(overheads, 95), peer, peer / median
        print(f"{name:22}{statistics.median(searches):9.1f}{'':11}" + "".join(f"{figure:8.1f}" for figure in figures))


if __name__ == "__main__":
    main()
