"""One process of the command, and the lines that go to it and come back. clients/README.md has the protocol."""

from __future__ import annotations

import io
import json
import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO, Any, cast

from ._errors import CommandError
from ._progress import Progress

PROTOCOL = "1"
INSTALL = "dotnet pack && dotnet tool install --global Gainsmith --add-source artifacts"
_EXIT_USAGE = 2
_PROGRESS_SECONDS = 0.1
_GRACE_SECONDS = 5


@dataclass
class Answer:
    """What the command has said to one request so far."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    progress: Progress | None = None
    code: int | None = None
    ended: bool = False
    interrupted: bool = False

    def add(self, event: dict[str, Any]) -> None:
        match event:
            case {"row": row}:
                self.rows.append(row)
            case {"notice": text}:
                self.notices.append(text)
            case {"understood": text}:
                self.understood.append(text)
            case {"progress": {"fraction": fraction, "text": text}}:
                self.progress = Progress(fraction, text)
            case {"exit": code}:
                self.code = code


def find_command() -> str:
    named = os.environ.get("GAINSMITH_COMMAND")
    tools = os.path.expanduser(os.path.join("~", ".dotnet", "tools"))
    found = shutil.which(named) if named else shutil.which("gainsmith") or shutil.which("gainsmith", path=tools)
    if found is None:
        cause = f"GAINSMITH_COMMAND is {named}, which is no program" if named else "The command gainsmith was not found"
        raise CommandError(
            f"{cause}. Install it with the .NET 10 SDK, in a clone of Gainsmith:\n    {INSTALL}\n"
            "or set GAINSMITH_COMMAND to the path of one that you have."
        )
    return os.path.abspath(found)


class Process:
    """It ends when its standard input closes, and so with this program, however that ends."""

    def __init__(self, command: str) -> None:
        self._command = command
        self._options: dict[str, dict[str, str]] | None = None
        self._errors = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - it lives as long as the process
        try:
            # In a group of its own, so that a Ctrl-C at the prompt does not end it.
            self._child = subprocess.Popen(
                [command, "pipe", PROTOCOL],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as fault:
            self._errors.close()
            raise CommandError(f"{command} cannot be started: {fault}") from fault
        self._input = cast("IO[bytes]", self._child.stdin)
        self._output = cast("io.FileIO", self._child.stdout)
        self._lines = io.BufferedReader(self._output)

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def options(self, command: str) -> dict[str, str]:
        """The options of a command, by the keywords that stand for them."""
        if self._options is None:
            greeting = self._lines.readline()
            if not greeting.startswith(b'{"options":'):
                raise self._start_failure()
            self._options = json.loads(greeting)["options"]
        return self._options[command]

    def ask(self, request: bytes, show: Callable[[Progress], object]) -> Answer:
        """Ctrl-C stops the search and waits for what it has. A second one is raised, as is any other exception."""
        answer, ended = Answer(), threading.Lock()
        ended.acquire()
        self._send(request)

        # A thread reads, since Ctrl-C in the middle of a read would lose a line.
        threading.Thread(target=self._listen, args=(answer, ended), name="gainsmith", daemon=True).start()

        try:
            while not answer.ended:
                if not ended.acquire(timeout=_PROGRESS_SECONDS) and answer.progress is not None:
                    show(answer.progress)
        except KeyboardInterrupt:
            answer.interrupted = True
            self._cancel(answer, ended)
        return answer

    def last_words(self) -> str:
        """Ends the process, and says how it ended."""
        code = self._end()
        self._errors.seek(0)
        return f"{self._command} ended with the code {code}. {self._errors.read().decode(errors='replace')}".strip()

    def close(self) -> None:
        self._end()
        self.release()

    def release(self) -> None:
        """Closes this end of the pipes. After a fork, that leaves the process to the parent."""
        for stream in (self._input, self._output, self._errors):
            stream.close()
        self._child.poll()

    def _cancel(self, answer: Answer, ended: threading.Lock) -> None:
        try:
            self._send(b'"cancel"')

            # On Windows, Ctrl-C cannot break a wait without end.
            while not answer.ended:
                ended.acquire(timeout=_PROGRESS_SECONDS)
        except KeyboardInterrupt:
            self._child.kill()
            raise

    def _end(self) -> int:
        self._input.close()
        try:
            return self._child.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self._child.kill()
            return self._child.wait()

    def _start_failure(self) -> CommandError:
        words = self.last_words()
        if self._child.returncode != _EXIT_USAGE:
            return CommandError(words)
        return CommandError(
            f"{self._command} is too old for this package, or too new. Install both from the same clone of Gainsmith, "
            f"the command with:\n    {INSTALL.replace('tool install', 'tool update')}\n{words}"
        )

    def _send(self, line: bytes) -> None:
        rest = memoryview(line + b"\n")
        try:
            while rest:
                rest = rest[self._input.write(rest) :]
        except OSError:
            return  # The process has died, which the reader finds too.

    def _listen(self, answer: Answer, ended: threading.Lock) -> None:
        try:
            while answer.code is None and (line := self._lines.readline()):
                answer.add(json.loads(line))
        except (OSError, ValueError):
            return  # The process has died within a line, or was closed. The answer then has no code.
        finally:
            answer.ended = True
            ended.release()
