"""Shows how far a long job has come."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

_BAR_WIDTH = 20


class Progress(NamedTuple):
    """The share of a job that is done, and the same in words, as in "12 starts, best J 159.0686, 3 s"."""

    fraction: float
    text: str


ProgressChoice = bool | Callable[[Progress], object] | None


@contextmanager
def showing(choice: ProgressChoice) -> Iterator[Callable[[Progress], object]]:
    """By default a terminal or a notebook gets a bar, which leaves nothing behind."""
    if callable(choice):
        yield choice
        return

    # A notebook colours standard error as a fault.
    in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    stream = sys.stdout if in_notebook else sys.stderr
    is_wanted = stream is not None and (in_notebook or stream.isatty() if choice is None else choice)
    drawn = 0

    def draw(progress: Progress) -> None:
        nonlocal drawn
        if not is_wanted:
            return
        bar = "#" * int(_BAR_WIDTH * progress.fraction)
        line = f"[{bar:{_BAR_WIDTH}}] {int(100 * progress.fraction):3} %  {progress.text}"

        # A line that wraps could not be erased.
        line = line[: shutil.get_terminal_size().columns - 1].ljust(drawn)
        drawn = len(line)
        print("\r" + line, end="", file=stream, flush=True)

    try:
        yield draw
    finally:
        if drawn:
            print("\r" + " " * drawn + "\r", end="", file=stream, flush=True)
