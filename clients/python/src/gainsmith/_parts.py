"""The lists within a result."""

from __future__ import annotations

from ._fields import Field, Record, each, matrix, optional, pole


class Limit(Record):
    """A limit of the problem, and the value under the gain. A gain margin without end is None."""

    name = Field(str)
    limit = Field(float)
    value = Field(optional(float))
    active = Field(bool)


class Minimum(Record):
    """A local minimum, and the count of starts that ended there."""

    J = Field(float)
    K = Field(matrix)
    count = Field(int)


class Starts(Record):
    run = Field(int)
    stabilized = Field(int)
    reached_best = Field(int)


class ModelCost(Record):
    name = Field(str)
    J = Field(optional(float))
    slowest_pole = Field(pole)


class InputMargins(Record):
    """The margins of one input, in dB, degrees and rad/s. One without end is None."""

    gain_up = Field(optional(float))
    gain_down = Field(optional(float))
    phase = Field(optional(float))
    crossover = Field(optional(float))
    disk_gain = Field(optional(float))
    disk_phase = Field(optional(float))


class Margins(Record):
    """The margins of one model."""

    model = Field(optional(str))
    peak_sensitivity = Field(optional(float))
    inputs = Field(each(InputMargins))


class Step(Record):
    """The response to a unit step of a load or a setpoint. `signal` counts from 1."""

    model = Field(optional(str))
    kind = Field(str)
    signal = Field(int)
    overshoot = Field(optional(float))
    settling_time = Field(optional(float))
    peak_deviation = Field(optional(float))
    peak_input = Field(optional(float))
