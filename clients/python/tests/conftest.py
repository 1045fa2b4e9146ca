import shlex
import time
from pathlib import Path

import pytest

from gainsmith._process import find_command

PATIENCE_SECONDS = 120


class Watched:
    """The command behind a script that notes the id of each process, in a folder whose name needs quoting."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / """it's a "tool" $HOME [ä]"""
        self.folder.mkdir()
        self.path, self._log = self.folder / "gainsmith", self.folder / "ids"
        self._log.touch()
        self.run_instead(f'exec {shlex.quote(find_command())} "$@"')

    def run_instead(self, line: str) -> None:
        self.path.write_text(f"#!/bin/sh\necho $$ >>{shlex.quote(str(self._log))}\n{line}\n")
        self.path.chmod(0o755)

    @property
    def ids(self) -> list[int]:
        return [int(line) for line in self._log.read_text().split()]

    def await_end(self) -> None:
        assert self.ids
        self.until(lambda: not any(map(_is_running, self.ids)))

    @staticmethod
    def until(holds) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not holds():
            assert time.monotonic() < deadline
            time.sleep(0.01)


def _is_running(process: int) -> bool:
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.fixture
def watched(tmp_path, monkeypatch):
    command = Watched(tmp_path)
    monkeypatch.setenv("GAINSMITH_COMMAND", str(command.path))
    return command
