"""Keeps the command alive between calls. Threads that call at once get a process each."""

from __future__ import annotations

import atexit
import os
import threading
from collections.abc import Callable

from ._errors import CommandError
from ._process import Answer, Process, find_command
from ._progress import Progress

_Settings = list[tuple[str, str]]

_gate = threading.RLock()
_started: dict[Process, _Settings] = {}
_idle: list[Process] = []


def ask(command: str, write: Callable[[dict[str, str]], bytes], show: Callable[[Progress], object]) -> Answer:
    """Sends the request that `write` makes from the options of the command."""
    process, is_new = _take()
    is_sound = False
    try:
        options = process.options(command)
        is_sound = True
        request = write(options)
        is_sound = False
        answer = process.ask(request, show)
        is_sound = answer.code is not None
        if is_sound or answer.interrupted:
            return answer
        if is_new or answer != Answer(ended=True):
            raise CommandError(process.last_words())
    finally:
        _give_back(process, is_sound)

    # It died while it was idle.
    return ask(command, write, show)


def _take() -> tuple[Process, bool]:
    # A process has the environment of its start, such as the token of a cluster.
    settings = sorted((name, os.environ[name]) for name in os.environ if name.startswith("GAINSMITH_"))
    with _gate:
        while _idle:
            process = _idle.pop()
            if _started[process] == settings and process.is_alive:
                return process, False
            _give_back(process, is_sound=False)
        process = Process(find_command())
        _started[process] = settings
        return process, True


def _give_back(process: Process, is_sound: bool) -> None:
    with _gate:
        if is_sound and len(_idle) < (os.cpu_count() or 1):
            _idle.append(process)
            return
        _started.pop(process, None)
    process.close()


@atexit.register
def _close_idle() -> None:
    with _gate:
        while _idle:
            _give_back(_idle.pop(), is_sound=False)


def _leave_to_parent() -> None:
    """A forked child must not talk to its parent's processes, nor keep them alive."""
    global _gate
    _gate = threading.RLock()
    for process in _started:
        process.release()
    _started.clear()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _gate.acquire(), after_in_parent=lambda: _gate.release(), after_in_child=_leave_to_parent
    )
