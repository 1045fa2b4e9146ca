"""Turns the value of a key into JSON. What would not arrive as it was meant is refused."""

from __future__ import annotations

import base64
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidProblemError

Array = NDArray[np.float64]


def encode(value: Any, key: str) -> Any:
    if value is None or isinstance(value, str | bool) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if _is_sparse(value) and value.ndim == 2:
        return _sparse(value, key)
    if isinstance(value, Mapping):
        return {str(name): encode(item, str(name)) for name, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [encode(item, key) for item in value]
    if hasattr(value, "__array__") and _holds_more_than_numbers(array := np.asarray(value)):
        return encode(array.tolist(), key)
    array = as_array(value, key)
    return float(array) if array.ndim == 0 and math.isfinite(array) else _packed(array)


def as_array(value: Any, key: str) -> Array:
    """A number, a vector or a matrix of real numbers. Masked entries are NaN."""
    try:
        array = value.toarray() if _is_sparse(value) else np.asarray(value)
        if array.dtype.kind not in "biufcO":
            raise TypeError(array.dtype)
        if array.dtype.kind == "O":
            array = array.astype(complex)
    except (TypeError, ValueError, OverflowError) as fault:
        raise InvalidProblemError(f"{key} must hold numbers, not this {type(value).__name__}.") from fault
    if array.ndim > 2:
        raise InvalidProblemError(f"{key} has {array.ndim} dimensions, but a matrix has two.")
    if array.size == 0:
        raise InvalidProblemError(f"{key} has the shape {array.shape}, with no entries. None leaves a key out.")
    real = _real(array, key)
    return np.where(np.ma.getmaskarray(value), np.nan, real) if hasattr(value, "filled") else real


def _is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo")


def _holds_more_than_numbers(array: NDArray[Any]) -> bool:
    """Names, or objects such as None and polynomials of several lengths."""
    return array.size > 0 and (array.dtype.kind == "U" or (array.dtype.kind == "O" and array.ndim > 0))


def _real(array: NDArray[Any], key: str) -> Array:
    if array.dtype.kind == "c" and array.imag.any():
        raise InvalidProblemError(f"{key} has complex entries, but must be real.")
    return np.asarray(array.real, dtype=np.float64)


def _packed(array: Array) -> dict[str, Any]:
    doubles = array.astype("<f8", copy=False).tobytes(order="F")
    return {"$shape": array.shape, "$doubles": base64.b64encode(doubles).decode("ascii")}


def _sparse(matrix: Any, key: str) -> dict[str, Any]:
    if 0 in matrix.shape:
        raise InvalidProblemError(f"{key} has the shape {matrix.shape}, with no entries. None leaves a key out.")

    # SciPy adds up repeated entries in their own type, in which True and True make True.
    entries = matrix.tocsr().tocoo()
    parts = {"row": entries.row, "col": entries.col, "data": entries.data}
    packed = {name: _packed(_real(part, key)) for name, part in parts.items()}
    return {"format": "coo", "shape": [int(size) for size in matrix.shape], **packed}
