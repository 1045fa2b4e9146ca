"""The best structured gain, PID or fixed-order controller for a linear plant.

Problems go to the command `gainsmith`, which validates and solves them. A keyword is a key of a problem, such as
`structure` or `maxSensitivity`, or an option of the command, such as `time_limit` or `cluster`.
"""

from ._calls import check, fleet, prune, solve, sweep
from ._errors import CommandError, GainsmithError, GainsmithWarning, Interrupted, InvalidProblemError, NoGainError
from ._lqr import dlqr, lqr
from ._progress import Progress
from ._results import Check, FleetUnit, Loop, PrunedGain, Result, Results, SweepPoint

__all__ = [
    "Check",
    "CommandError",
    "FleetUnit",
    "GainsmithError",
    "GainsmithWarning",
    "Interrupted",
    "InvalidProblemError",
    "Loop",
    "NoGainError",
    "Progress",
    "PrunedGain",
    "Result",
    "Results",
    "SweepPoint",
    "check",
    "dlqr",
    "fleet",
    "lqr",
    "prune",
    "solve",
    "sweep",
]
