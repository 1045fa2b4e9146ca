"""Takes the systems of python-control and SciPy apart into the keys of a problem. Neither library is imported."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ._errors import InvalidProblemError

_STEP_KEYS = ("sampletime", "ts", "dt")
_NAME_KEYS = {"states": ("state_labels", "x"), "inputs": ("input_labels", "u"), "outputs": ("output_labels", "y")}


class System(NamedTuple):
    """`step` is 0 in continuous time, True for a sampled system that does not say how often, and None if unknown."""

    keys: dict[str, Any]
    step: float | bool | None


def is_system(value: object) -> bool:
    is_of_control = _is(value, "control", "LTI") or _is(value, "control", "InputOutputSystem")
    return isinstance(value, System) or is_of_control or _is_of_scipy(value)


def system_of(plant: Any) -> System:
    if isinstance(plant, System):
        return plant
    if _is(plant, "control", "StateSpace"):
        return System(_matrices(plant) | _names(plant, "states", "inputs", "outputs"), plant.dt)
    if _is(plant, "control", "TransferFunction"):
        return System({"num": plant.num, "den": plant.den} | _names(plant, "inputs", "outputs"), plant.dt)
    if not _is_of_scipy(plant):
        raise TypeError(f"A {type(plant).__name__} is no plant. Give a linear StateSpace or TransferFunction.")

    # To SciPy None is continuous time, and a system with any other dt is sampled, even with 0.
    step = 0 if _is(plant, "scipy.signal", "lti") else True if plant.dt is None else plant.dt or None
    if _is(plant, "scipy.signal", "StateSpace"):
        return System(_matrices(plant), step)
    if _is(plant, "scipy.signal", "TransferFunction"):
        return System({"num": [[row] for row in np.atleast_2d(plant.num)], "den": plant.den}, step)

    # Its own to_tf() would drop leading coefficients below 1e-14.
    zeros = np.atleast_2d(plant.zeros)
    gains = np.broadcast_to(plant.gain, len(zeros))
    num = [[gain * _polynomial(row)] for gain, row in zip(gains, zeros, strict=True)]
    return System({"num": num, "den": _polynomial(plant.poles)}, step)


def stated_step(keys: Mapping[str, Any]) -> Any:
    return next((value for name, value in keys.items() if name.lower() in _STEP_KEYS and value is not None), None)


def without_systems(problem: Mapping[str, Any]) -> dict[str, Any]:
    """Puts the keys of each system in its place: under "plant", or among the models."""
    steps: list[float | bool | None] = []
    keys = _opened(problem, steps)
    if isinstance(models := keys.get("models"), list | tuple):
        listed = [{"plant": model} if is_system(model) else model for model in models]
        keys["models"] = [_opened(model, steps) if isinstance(model, Mapping) else model for model in listed]
    if steps:
        stated = stated_step(keys)
        step = _common_step(steps if stated is None else [*steps, stated])
        if stated is None:
            keys["sampleTime"] = step
    return keys


def _opened(problem: Mapping[str, Any], steps: list[float | bool | None]) -> dict[str, Any]:
    keys = {name: value for name, value in problem.items() if value is not None}
    if "plant" not in keys:
        return keys
    system = system_of(keys.pop("plant"))
    if twice := [name for name in system.keys if name in keys and name not in _NAME_KEYS]:
        raise InvalidProblemError(f"{twice[0]} is given twice, by the system and beside it. Give matrices instead.")
    steps.append(system.step)
    return system.keys | keys


def _common_step(steps: list[Any]) -> Any:
    known = [step for step in steps if step is not None and step is not True]
    is_sampled = any(step is True for step in steps)
    if any(step != known[0] for step in known) or (is_sampled and 0 in known):
        listed = " and ".join(dict.fromkeys(str(step) for step in steps if step is not None))
        raise InvalidProblemError(f"dt is {listed}, but a problem has one time base. discretize= samples a plant.")
    if not known and not is_sampled:
        raise InvalidProblemError("The system does not say whether it is sampled. Add dt=0, or its step in seconds.")
    return known[0] if known else 1


def _is(value: object, module: str, name: str) -> bool:
    kind = getattr(sys.modules.get(module), name, None)
    return isinstance(kind, type) and isinstance(value, kind)


def _is_of_scipy(value: object) -> bool:
    return _is(value, "scipy.signal", "lti") or _is(value, "scipy.signal", "dlti")


def _matrices(plant: Any) -> dict[str, Any]:
    return {name: getattr(plant, name) for name in "ABCD"}


def _names(plant: Any, *keys: str) -> dict[str, Any]:
    """Those that the user chose: python-control calls the others u[0], u[1] and so on."""
    names = {}
    for key in keys:
        attribute, letter = _NAME_KEYS[key]
        labels = list(getattr(plant, attribute))
        if labels != [f"{letter}[{index}]" for index in range(len(labels))]:
            names[key] = labels
    return names


def _polynomial(roots: Any) -> Any:
    return np.atleast_1d(np.poly(np.ravel(roots)))
