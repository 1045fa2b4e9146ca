"""Plants whose answers are known."""

from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[3]

# The decentralized example of Cheng, Ma, Li, Tomizuka and Lee, with its gain for u = K y.
A = np.array([[-4, 2, 1], [3, -2, 5], [-7, 0, 3]])
B = np.array([[1, 0], [1, 0], [0, 1]])
C = np.array([[0, 1, 0], [0, 0, 1]])
DECENTRALIZED = {"A": A, "B": B, "C": C, "structure": "diagonal"}
BEST_J, BEST_K = 12.82813, np.diag([-1.3211, -6.0723])

ENDLESS = {**DECENTRALIZED, "starts": 1_000_000}


def assert_same_poles(found, expected, tolerance=1e-8):
    distances = np.abs(np.subtract.outer(found, expected))
    assert len(found) == len(expected)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) <= tolerance * np.abs(expected).max()
