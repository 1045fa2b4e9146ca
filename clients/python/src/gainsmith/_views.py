"""Results as text for a prompt, and as HTML for a notebook."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

_Fields = Mapping[str, Any]
_Table = list[list[str]]

_MOST_ROWS, _MOST_COLUMNS, _MOST_POLES = 60, 12, 6
_MORE = "..."
_STUDY_FIELDS = ("count", "action", "status", "J", "currentJ", "improvement", "loss", "stateCost", "controlCost")


def text_of(result: _Fields) -> str:
    return "\n".join(part if isinstance(part, str) else _text(part) for part in _parts(result))


def html_of(result: _Fields) -> str:
    return "".join(f"<p>{escape(part)}</p>" if isinstance(part, str) else _html(part) for part in _parts(result))


def text_of_several(results: Sequence[_Fields]) -> str:
    return _text(_rows(results)) if results else "No results."


def html_of_several(results: Sequence[_Fields]) -> str:
    return _html(_rows(results)) if results else "<p>No results.</p>"


def _parts(result: _Fields) -> Iterator[str | _Table]:
    """Lines and tables. The first row of a table is its header."""
    yield f"{result['name']}: {result['status']}" + ("" if result["J"] is None else f", J = {_cell(result['J'])}")
    yield from filter(None, [result["message"], *result.get("violations", ()), *result.get("notes", ())])
    if result["K"] is not None:
        yield from _gains(result)
    if result["poles"]:
        poles = [f"{real:.4g}{imaginary:+.4g}j" if imaginary else f"{real:.4g}" for real, imaginary in result["poles"]]
        yield "Slowest poles: " + ", ".join(poles[:_MOST_POLES])
    if limits := result.get("limits"):
        yield [
            ["limit", "asked", "reached"],
            *([_cell(row[key]) for key in ("name", "limit", "value")] for row in limits),
        ]
    for margins in result.get("margins", ()):
        yield f"Margins of {margins.get('model', 'the loop')}, with Ms = {_cell(margins['peakSensitivity'])}:"
        keys = {"gain up (dB)": "gainUp", "gain down (dB)": "gainDown", "phase (deg)": "phase"}
        names = _names(result.get("inputs"), "u", len(margins["inputs"]))
        rows = zip(names, margins["inputs"], strict=True)
        yield [["", *keys], *([name, *(_cell(row[key]) for key in keys.values())] for name, row in rows)]


def _gains(result: _Fields) -> Iterator[str | _Table]:
    law, sign = result.get("controller"), "-" if result["feedback"] == "negative" else ""
    if law is not None and law["type"] == "fixedOrder":
        yield f"K = [Dc Cc; Bc Ac], for u = {sign}(Cc xc + Dc y):"
        yield _matrix("K", result["K"], None, None)
        return
    terms = {"K": result["K"]} if law is None else {term: law[term] for term in ("Kp", "Ki", "Kd") if term in law}
    yield (
        f"u = {sign}K y" if law is None else f"A {law['type'].upper()} controller, with {result['feedback']} feedback:"
    )
    for term, gain in terms.items():
        outputs = _names(result.get("outputs"), "y", len(gain[0] if law is None else law["D"][0]))
        if law is not None and term == "Ki":
            outputs = [outputs[output - 1] for output in law["integrate"]]
        yield _matrix(term, gain, _names(result.get("inputs"), "u", len(gain)), outputs)


def _names(given: list[str] | None, letter: str, count: int) -> list[str]:
    return given or [f"{letter}{number + 1}" for number in range(count)]


def _matrix(title: str, rows: list[list[float]], down: list[str] | None, across: list[str] | None) -> _Table:
    down, across = _names(down, "", len(rows)), _names(across, "", len(rows[0]))
    lines: list[list[Any]] = [[title, *across], *([name, *row] for name, row in zip(down, rows, strict=True))]
    table = [_cut([_cell(entry) for entry in line], _MOST_COLUMNS + 1) for line in lines[: _MOST_ROWS + 1]]
    return table + [[_MORE] * len(table[0])] * (len(rows) > _MOST_ROWS)


def _rows(results: Sequence[_Fields]) -> _Table:
    first = results[0]
    axes = list(first.get("point", ()))
    hidden = () if axes else ("stateCost", "controlCost")
    keys = ["name"] * ("action" in first) + [key for key in _STUDY_FIELDS if key in first and key not in hidden]
    table = [[*axes, *keys, f"K ({first['feedback']} feedback)"]]
    for result in results[:_MOST_ROWS]:
        cells = [*(result["point"][axis] for axis in axes), *(result.get(key) for key in keys)]
        table.append([*map(_cell, cells), _inline(result["K"])])
    return table + [[_MORE] * len(table[0])] * (len(results) > _MOST_ROWS)


def _inline(gain: list[list[float]] | None) -> str:
    if gain is None:
        return "-"
    if len(gain) * len(gain[0]) > _MOST_COLUMNS:
        return f"{len(gain)} by {len(gain[0])}"
    return "[" + "; ".join(" ".join(f"{entry:.4g}" for entry in row) for row in gain) + "]"


def _cut(cells: list[str], most: int) -> list[str]:
    return cells if len(cells) <= most else [*cells[:most], _MORE]


def _cell(value: Any) -> str:
    return "-" if value is None else value if isinstance(value, str) else f"{value:.7g}"


def _text(table: _Table) -> str:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("".join(cell.rjust(width + 2) for cell, width in zip(row, widths, strict=True)) for row in table)


def _html(table: _Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row(cells, "td") for cells in table[1:])
    return f"<table><thead>{row(table[0], 'th')}</thead><tbody>{body}</tbody></table>"
