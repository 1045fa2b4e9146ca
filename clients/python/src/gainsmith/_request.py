"""Makes a command line and its inputs of the plants and the keywords of a call."""

from __future__ import annotations

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._encoding import encode
from ._errors import InvalidProblemError
from ._results import Loop
from ._systems import is_system, without_systems


def write_request(
    words: Sequence[str], plants: Mapping[str, Any], keywords: Mapping[str, Any], options: Mapping[str, str]
) -> bytes:
    """`plants` has each under the name that messages call it by. A keyword that is not among `options` is a key."""
    keys = {name: value for name, value in keywords.items() if value is not None and name.lower() not in options}
    arguments = list(words)
    inputs: dict[str, Any] = {}
    for name, plant in plants.items():
        if is_path(plant):
            arguments.append(os.path.abspath(plant))
        else:
            arguments.append(name)
            own = keys_of(plant)
            if len(plants) > 1 and (twice := _given_twice(own, keys)):
                raise InvalidProblemError(f"{twice} is given both for {own.get('name', name)} and for all units.")
            inputs[name] = encode(without_systems(own | keys), name)
    if keys and any(is_path(plant) for plant in plants.values()):
        arguments.append("--with=keywords")
        inputs["keywords"] = encode(without_systems(keys), "keywords")

    for name, value in keywords.items():
        if value is None or (option := options.get(name.lower())) is None:
            continue
        if (text := _as_file(option, value)) is not None:
            inputs[name], value = text, name
        arguments += _words(option, value)
    request = {"arguments": [*arguments, "--json"], "inputs": inputs, "directory": os.getcwd()}
    return json.dumps(request, allow_nan=False).encode("ascii")


def is_path(plant: object) -> bool:
    return isinstance(plant, str | os.PathLike)


def keys_of(plant: Any) -> dict[str, Any]:
    if is_system(plant):
        return {"plant": plant}
    if isinstance(plant, Mapping):
        return dict(plant)
    raise TypeError(
        f"A {type(plant).__name__} is no plant. Give a system, a dict of keys or the path of a file, "
        "or name the matrices, as in A=A, B=B or num=num, den=den."
    )


def _given_twice(own: Mapping[str, Any], shared: Mapping[str, Any]) -> str | None:
    names = {name.lower() for name, value in own.items() if value is not None}
    return next((name for name in shared if name.lower() in names), None)


def _words(option: str, value: Any) -> list[str]:
    if isinstance(value, bool | np.bool_):
        return [option] if value else []
    if isinstance(value, Mapping):
        return [f"{option}={name}={_text(item)}" for name, item in value.items()]

    # The parser takes `--out=` for an option whose value is the next word.
    return [f"{option}={text}"] if (text := _text(value)) else [option, ""]


def _text(value: Any) -> str:
    if is_path(value):
        return str(os.fspath(value))
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return ",".join(map(_text, value)) if isinstance(value, Iterable) and not is_path(value) else str(value)


def _as_file(option: str, value: Any) -> str | None:
    """The text of the file that an option would otherwise name, for results and for a table of units."""
    if option == "--units" and isinstance(value, Mapping):
        return _units_table(value)
    if option == "--units" and hasattr(value, "to_csv"):
        # An index of texts holds the names, unless a column does.
        has_names = any(str(column).lower() == "name" for column in value.columns)
        label = "name" if not has_names and all(isinstance(name, str) for name in value.index) else None
        return str(value.to_csv(float_format="%.17e", index_label=label))
    results = value if isinstance(value, Sequence) and not isinstance(value, str) else [value]
    if results and all(isinstance(result, Loop) for result in results):
        return "\n".join(json.dumps(result.fields) for result in results)
    return None


def _units_table(units: Mapping[str, Mapping[str, Any]]) -> str:
    columns = list(dict.fromkeys(column for changes in units.values() for column in changes))
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(["name", *columns])
    for name, changes in units.items():
        if whole := [column for column, value in changes.items() if np.ndim(value) > 0]:
            raise TypeError(f'{whole[0]} of {name} is no number. Name entries, as "B[1,1]", or list whole plants.')
        # With an exponent, no number looks as if it had a mark between thousands.
        cells = ("" if changes.get(column) is None else f"{float(changes[column]):.17e}" for column in columns)
        writer.writerow([name, *cells])
    return table.getvalue()
