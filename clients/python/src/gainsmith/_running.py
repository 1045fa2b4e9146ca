"""Runs a command, and turns its answer into results, warnings and exceptions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from . import _pool
from ._errors import CommandError, Interrupted, InvalidProblemError, warn
from ._progress import ProgressChoice, showing
from ._request import write_request
from ._results import Loop, Results

_Row = TypeVar("_Row", bound=Loop)

_EXIT_SUCCESS, _EXIT_INVALID, _EXIT_NO_GAIN = 0, 2, 3


def run(
    kind: type[_Row],
    words: Sequence[str],
    plants: Mapping[str, Any],
    keywords: Mapping[str, Any],
    progress: ProgressChoice,
) -> Results[_Row]:
    with showing(progress) as show:
        answer = _pool.ask(words[0], lambda options: write_request(words, plants, keywords, options), show)
    hold_step = next((value for name, value in keywords.items() if name.lower() == "discretize"), None)
    results = Results(kind(row, answer.understood, hold_step) for row in answer.rows)
    if answer.interrupted:
        raise Interrupted("The search was stopped. This exception has the best gains so far in .results.", results)

    messages = {result.message: None for result in results if result.message}
    notices = [notice for notice in answer.notices if notice not in messages]
    if answer.code not in (_EXIT_SUCCESS, _EXIT_INVALID, _EXIT_NO_GAIN):
        raise CommandError("\n".join(notices) or f"The command ended with the code {answer.code}.", results)

    # One bad unit or point leaves the others their results.
    if answer.code == _EXIT_INVALID and all(result.status == "invalid" for result in results):
        raise InvalidProblemError("\n".join([*notices, *messages]), results)
    for notice in notices:
        warn(notice)
    return results
