"""`lqr` and `dlqr`, with the arguments, the results and the sign of python-control's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._encoding import Array, as_array
from ._errors import GainsmithError, InvalidProblemError, NoGainError, warn
from ._progress import ProgressChoice
from ._results import Result
from ._running import run
from ._systems import System, is_system, stated_step, system_of

_Regulator = tuple[Array, Array, NDArray[np.complex128]]


def lqr(*args: Any, integral_action: Any = None, progress: ProgressChoice = None, **keywords: Any) -> _Regulator:
    """K, S, E = lqr(A, B, Q, R[, N]), or lqr(sys, Q, R[, N]): the best gain for u = -K x.

    With `C=`, K is the best gain for u = -K y, and `structure=` and the other keys constrain it. As in python-control,
    the C and D of a system are not used, and a sampled system goes to `dlqr`.

    x0' S x0 is the cost of K from the state x0. Without C or constraints, S solves the Riccati equation.
    E has the poles of the closed loop, slowest first. Raises `NoGainError` where no gain is found.
    """
    plant, weights = _split(args)
    if plant.step is None and stated_step(keywords) is None:
        plant = plant._replace(step=0)
    return _regulator(plant, weights, integral_action, progress, keywords)


def dlqr(*args: Any, integral_action: Any = None, progress: ProgressChoice = None, **keywords: Any) -> _Regulator:
    """K, S, E = dlqr(A, B, Q, R[, N]), or dlqr(sys, Q, R[, N]): as `lqr`, for x[k+1] = A x[k] + B u[k].

    Keys in seconds, such as minDecayRate, count in samples unless the system or `dt=` gives the step.
    """
    plant, weights = _split(args)
    if plant.step == 0:
        raise InvalidProblemError("dlqr needs a sampled system. For a continuous one, use lqr with discretize=STEP.")
    return _regulator(plant._replace(step=plant.step or True), weights, integral_action, progress, keywords)


def _split(args: tuple[Any, ...]) -> tuple[System, dict[str, Any]]:
    has_system = bool(args) and is_system(args[0])
    weights = args[1:] if has_system else args[2:]
    if len(weights) not in (2, 3):
        raise TypeError("The arguments are A, B, Q, R and perhaps N, or a system, Q, R and perhaps N.")
    plant = _of_states(args[0]) if has_system else System({"A": args[0], "B": args[1]}, None)
    return plant, dict(zip("QRN", weights, strict=False))


def _of_states(system: Any) -> System:
    keys, step = system_of(system)
    if "A" not in keys:
        raise InvalidProblemError("Q weighs states, so the system must be in state space form. solve takes others.")
    return System({name: value for name, value in keys.items() if name not in ("C", "D", "outputs")}, step)


def _model_of_states(model: Any) -> Any:
    if isinstance(model, Mapping) and is_system(model.get("plant")):
        return {**model, "plant": _of_states(model["plant"])}
    return _of_states(model) if is_system(model) else model


def _regulator(
    plant: System, weights: dict[str, Any], integrated: Any, progress: ProgressChoice, keywords: dict[str, Any]
) -> _Regulator:
    if keywords.get("method") in ("scipy", "slycot"):
        del keywords["method"]
    for name, value in keywords.items():
        if value is not None and weights.get(name) is not None:
            raise TypeError(f"{name} is given twice.")
        if name.lower() == "feedback" and value not in (None, "negative"):
            raise InvalidProblemError("The gain of lqr is always for u = -K y. solve takes the other sign.")
    if isinstance(models := keywords.get("models"), list | tuple):
        keywords["models"] = [_model_of_states(model) for model in models]
    if integrated is not None:
        if keywords.get("models") is not None:
            raise InvalidProblemError('integral_action does not reach the models. Use controller="pi" instead.')
        plant = _with_integrators(plant, integrated, is_sampled=bool(plant.step or stated_step(keywords)))

    problem = {"plant": plant, "feedback": "negative", **weights}
    results = run(Result, ["solve", "--cost-matrix"], {"problem": problem}, keywords, progress)
    if not results or (gain := results[0].K) is None:
        raise NoGainError(results[0].verdict if results else "The search was stopped before it had a result.", results)
    result = results[0]
    if result.fields["S"] is None:
        raise GainsmithError("S cannot be computed for this plant. solve gives the gain without it.", results)
    if result.status != "converged":
        warn(result.verdict)
    return gain, np.array(result.fields["S"], dtype=float), result.poles


def _with_integrators(plant: System, integrated: Any, is_sampled: bool) -> System:
    """Appends the states z with dz/dt = C x, or z[k+1] = z[k] + C x[k]."""
    a, b = as_array(plant.keys["A"], "A"), as_array(plant.keys["B"], "B")
    a, c = np.atleast_2d(a), np.atleast_2d(as_array(integrated, "integral_action"))
    states, count = len(a), len(c)
    b = b.reshape(states, -1) if b.ndim < 2 and states in (1, b.size) else np.atleast_2d(b)
    if not a.shape[1] == len(b) == c.shape[1] == states:
        raise InvalidProblemError(
            f"A, B and integral_action have the shapes {a.shape}, {b.shape} and {c.shape}, "
            "but need (n, n), (n, inputs) and (integrators, n)."
        )
    keys = {name: value for name, value in plant.keys.items() if name != "states"}
    keys["A"] = np.block([[a, np.zeros((states, count))], [c, np.eye(count) * is_sampled]])
    keys["B"] = np.vstack([b, np.zeros((count, b.shape[1]))])
    return System(keys, plant.step)
