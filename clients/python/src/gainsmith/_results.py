"""The results of the commands. docs/commands.md explains each field."""

from __future__ import annotations

import importlib
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _views
from ._encoding import Array
from ._errors import NoGainError
from ._fields import Field, Record, each, matrix, optional, pole
from ._parts import Limit, Margins, Minimum, ModelCost, Starts, Step


def _poles(pairs: Any) -> NDArray[np.complex128]:
    return np.array([pole(pair) for pair in pairs], dtype=np.complex128)


def _point(axes: Any) -> dict[str, float]:
    return {name: float(value) for name, value in (axes or {}).items()}


class Loop(Record):
    """A gain and its closed loop. K, Kp, Ki and Kd follow `feedback`: "positive" is u = K y, "negative" u = -K y."""

    name = Field(str)
    status = Field(str)
    message = Field(optional(str))
    J = Field(optional(float))
    K = Field(optional(matrix))
    feedback = Field(str)
    Kp = Field(optional(matrix), within="controller")
    Ki = Field(optional(matrix), within="controller")
    Kd = Field(optional(matrix), within="controller")
    Ti = Field(optional(matrix), within="controller")
    Td = Field(optional(matrix), within="controller")
    inputs = Field(each(str))
    outputs = Field(each(str))
    state_cost = Field(optional(float))
    control_cost = Field(optional(float))
    lower_bound = Field(optional(float))
    poles = Field(_poles)
    spectral_abscissa = Field(optional(float))
    spectral_radius = Field(optional(float))
    gradient_norm = Field(optional(float))
    hessian_min_eigenvalue = Field(optional(float))
    active_constraints = Field(each(str))
    limits = Field(each(Limit))
    models = Field(each(ModelCost))

    def __init__(self, fields: Mapping[str, Any], understood: Sequence[str], hold_step: float | None) -> None:
        super().__init__(fields)
        self.understood = understood
        self._hold_step = None if hold_step is None else float(hold_step)

    @property
    def verdict(self) -> str:
        """The name, the status and any message, as one line."""
        return f"{self.name}: {self.status}." + (f" {self.message}" if self.message else "")

    @property
    def controller_matrices(self) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D of the controller for a negative feedback loop, u = -(C xc + D y), whatever the sign of K."""
        if self.fields["K"] is None:
            raise NoGainError(self.verdict, [self])
        if (law := self.fields.get("controller")) is not None:
            return matrix(law["A"]), matrix(law["B"]), 0 - matrix(law["C"]), 0 - matrix(law["D"])
        gain = matrix(self.fields["K"]) if self.feedback == "negative" else 0 - matrix(self.fields["K"])
        return np.zeros((0, 0)), np.zeros((0, gain.shape[1])), np.zeros((len(gain), 0)), gain

    @property
    def controller(self) -> Any:
        """The `control.StateSpace` for which `control.feedback(plant, result.controller)` is the designed loop."""
        matrices = self.controller_matrices
        try:
            control = importlib.import_module("control")
        except ModuleNotFoundError as missing:
            raise ImportError(
                "result.controller needs python-control: pip install control. result.controller_matrices does not."
            ) from missing

        # It gets no names: with the plant's, control.interconnect would close the loop without the minus sign.
        law = self.fields.get("controller")
        return control.StateSpace(*matrices, law["sampleTime"] if law else self._hold_step)

    def __repr__(self) -> str:
        return _views.text_of(self.fields)

    def _repr_html_(self) -> str:
        return _views.html_of(self.fields)


class Check(Loop):
    """The verdict on a given gain. Its status is "ok", "violated" or "unstable"."""

    stable = Field(bool)
    violations = Field(each(str))
    margins = Field(each(Margins))
    steps = Field(each(Step))


class Result(Loop):
    """The best gain that a search found. Where K is None, `status` and `message` say why."""

    iterations = Field(int)
    starts = Field(Starts)
    minima = Field(each(Minimum))
    seed = Field(int)
    solve_seconds = Field(float)
    notes = Field(each(str))


class SweepPoint(Result):
    point = Field(_point)
    pareto = Field(bool)


class FleetUnit(Result):
    """Its action is "keep", "retune", "urgent" or "failed"."""

    action = Field(str)
    current_J = Field(optional(float))
    best_J = Field(optional(float))
    improvement = Field(optional(float))
    loss = Field(optional(float))


class PrunedGain(Result):
    count = Field(int)
    structure = Field(optional(matrix))
    loss = Field(optional(float))
    exhaustive = Field(bool)


_Row = TypeVar("_Row", bound=Loop, covariant=True)


class Results(tuple[_Row, ...]):
    """The results of a sweep, a fleet or a prune, in order."""

    def __repr__(self) -> str:
        return _views.text_of_several([result.fields for result in self])

    def _repr_html_(self) -> str:
        return _views.html_of_several([result.fields for result in self])
