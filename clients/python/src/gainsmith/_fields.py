"""Gives the fields of a line of JSON as typed attributes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

import numpy as np

from ._encoding import Array

_T = TypeVar("_T")


class Record:
    """`fields` has all that the command said, under its own names."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self.fields = fields

    def __repr__(self) -> str:
        names = [name for name, member in vars(type(self)).items() if isinstance(member, Field)]
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"


class Field(Generic[_T]):
    """Reads `lower_bound` from "lowerBound" when it is first needed. An absent field is converted as None."""

    def __init__(self, convert: Callable[[Any], _T], within: str | None = None) -> None:
        self._convert, self._within = convert, within

    def __set_name__(self, owner: type, name: str) -> None:
        first, *others = name.split("_")
        self._name, self._key = name, first + "".join(word.capitalize() for word in others)

    def __get__(self, record: Record | None, owner: type) -> _T:
        if record is None:
            return self  # type: ignore[return-value]  # help() reads it from the class.
        fields = record.fields.get(self._within, {}) if self._within else record.fields
        value = record.__dict__[self._name] = self._convert(fields.get(self._key))
        return value


def optional(convert: Callable[[Any], _T]) -> Callable[[Any], _T | None]:
    return lambda value: None if value is None else convert(value)


def each(convert: Callable[[Any], _T]) -> Callable[[Any], tuple[_T, ...]]:
    return lambda values: tuple(map(convert, values or ()))


def matrix(rows: Any) -> Array:
    return np.array(rows, dtype=np.float64)


def pole(pair: Any) -> complex:
    return complex(*pair)
