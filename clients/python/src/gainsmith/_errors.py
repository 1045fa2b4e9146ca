"""What a call can raise, and what it warns of."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Loop


class GainsmithError(Exception):
    """A call failed. `results` has those that it gave all the same."""

    def __init__(self, message: str, results: Sequence[Loop] = ()) -> None:
        super().__init__(message)
        self.results = results


class InvalidProblemError(GainsmithError, ValueError):
    """The input is wrong. The message names the key and the cause."""


class NoGainError(GainsmithError):
    """The problem is valid, but no gain that meets it was found."""


class CommandError(GainsmithError):
    """The command is missing, too old or has failed, or its cluster cannot be reached."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the search. `results` has the best gains so far."""

    def __init__(self, message: str, results: Sequence[Loop] = ()) -> None:
        super().__init__(message)
        self.results = results


class GainsmithWarning(UserWarning):
    """A result needs care, or some of the input was passed over."""


def warn(message: str) -> None:
    """Warns at the user's own line."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, GainsmithWarning, stacklevel=level)
