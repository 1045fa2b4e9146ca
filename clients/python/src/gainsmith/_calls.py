"""The commands as functions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from ._errors import NoGainError, warn
from ._progress import ProgressChoice
from ._request import is_path, keys_of
from ._results import Check, FleetUnit, Loop, PrunedGain, Result, Results, SweepPoint
from ._running import run
from ._systems import is_system

_Row = TypeVar("_Row", bound=Result)


def solve(*plant: Any, progress: ProgressChoice = None, **keywords: Any) -> Result:
    """Finds the best gain or controller.

    The plant is a system of python-control or SciPy, the matrices A and B, a dict of keys or the path of a file.
    Keywords are further keys, such as Q, R, C, structure or controller, and options, such as seed or cluster.
    K is for u = K y unless feedback="negative" is given or the controller is a PID, whereas `result.controller`
    always goes into `control.feedback(plant, result.controller)`.

    Any status but "converged" comes with a warning, and K is None where there is no gain.
    `progress` turns the bar of a long job on or off, or is a function that gets each `Progress`.
    """
    results = run(Result, ["solve"], _one(plant), keywords, progress)
    if not results:
        raise NoGainError("The search was stopped before it had a result.")
    if results[0].status != "converged":
        warn(results[0].verdict)
    return results[0]


def check(*plant: Any, gain: Any = None, **keywords: Any) -> Check:
    """Gives the cost, poles and margins of a gain, and the constraints that it breaks: `check(plant, gain)`.

    The gain is a result, whose sign is converted, or a matrix, which follows `feedback`. By default it is K0.
    """
    if gain is None and len(plant) == (2 if plant and _is_whole(plant[0]) else 3):
        plant, gain = plant[:-1], plant[-1]
    if gain is not None:
        keywords["gain" if isinstance(gain, Loop) or is_path(gain) else "K0"] = gain
    return run(Check, ["check"], _one(plant), keywords, progress=False)[0]


def sweep(*plant: Any, progress: ProgressChoice = None, **keywords: Any) -> Results[SweepPoint]:
    """Solves over a grid: `scale={"R": [0.1, 1, 10]}` multiplies a weight, and `set={"Q[2,2]": [1, 10]}` sets an entry.

    Those indices count from 1. The axes keep their order, and the last varies fastest.
    """
    return _heeded(run(SweepPoint, ["sweep"], _one(plant), keywords, progress))


def fleet(*plants: Any, progress: ProgressChoice = None, **keywords: Any) -> Results[FleetUnit]:
    """Finds the units that need new gains.

    Give a list of plants, or a dict of them by name. A unit with its gain in service is {"plant": system, "K0": K}.
    Or give one plant and how the units differ from it: `units={"yard-1": {"A[2,1]": 30}}`, a DataFrame or a path.
    `previous` takes the gains in service from earlier results.
    """
    units = _one(plants) if keywords.get("units") is not None else _several(plants)
    return _heeded(run(FleetUnit, ["fleet"], units, keywords, progress))


def prune(*plant: Any, progress: ProgressChoice = None, **keywords: Any) -> Results[PrunedGain]:
    """Finds the best gain for each count of entries kept, or with `by="sensor"` or `by="actuator"` of those."""
    return _heeded(run(PrunedGain, ["prune"], _one(plant), keywords, progress))


def _is_whole(plant: object) -> bool:
    return is_system(plant) or is_path(plant) or isinstance(plant, Mapping)


def _is_vector(value: Any) -> bool:
    return all(map(np.isscalar, value)) if isinstance(value, list | tuple) else np.ndim(value) == 1


def _one(plant: tuple[Any, ...]) -> dict[str, Any]:
    """More arguments could be C and D or Q and R, and two vectors could be num and den."""
    if len(plant) < 2:
        return {"problem": plant[0] if plant else {}}
    if len(plant) > 2 or _is_whole(plant[0]) or _is_vector(plant[0]):
        raise TypeError("Give one plant, or the matrices A and B. Name all else, as in Q=Q, C=C or num=num, den=den.")
    return {"problem": {"A": plant[0], "B": plant[1]}}


def _several(plants: tuple[Any, ...]) -> dict[str, Any]:
    units = plants[0] if len(plants) == 1 and not (is_system(plants[0]) or is_path(plants[0])) else plants
    if isinstance(units, Mapping):
        if not all(is_system(unit) or isinstance(unit, Mapping) for unit in units.values()):
            raise TypeError("A dict of units has a system or a dict of keys under each name. List files instead.")
        units = [keys_of(unit) | {"name": str(name)} for name, unit in units.items()]
    return {f"unit {number}": unit for number, unit in enumerate(units, 1)}


def _heeded(results: Results[_Row]) -> Results[_Row]:
    """A result without a gain cannot be mistaken for a good one, but these can be overlooked."""
    doubtful = [result for result in results if result.status in ("stopped", "notAttained", "invalid")]
    if doubtful:
        warn(f"{len(doubtful)} of {len(results)} results need care. The first is {doubtful[0].verdict}")
    return results
