"""The rows that a batch or a scan has finished, kept on disk so that it can resume."""

from __future__ import annotations

import errno
import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from bnrobust_parsers.errors import ModelError

from ..version import __version__
from .files import naming

# The last two begin files that an earlier release left without their first line.
_OUR_STARTS = (b'{"version": ', b'{"read": ', b'{"mutant": ')


class Journal:
    """One line of JSON a row, with the digest of the run that made it. Lines are only added."""

    def __init__(self, path: Path, stream: IO[bytes], settings: bytes) -> None:
        """Read the rows that a run with the same version and settings has left, and skip damaged lines."""
        self._path, self._stream = path, stream
        self._run = hashlib.sha256(__version__.encode() + settings).hexdigest()[:32]
        stream.seek(0)
        content = stream.read()
        if content and not content.startswith(_OUR_STARTS):
            raise ModelError("this file is in the way of the one that keeps progress", str(path))
        self.rows: dict[str, Any] = {}
        """This run's, by their keys."""
        for line in content.split(b"\n"):
            # A kill may have torn a line. Its work is then done again.
            with suppress(ValueError, KeyError, TypeError):
                if (entry := json.loads(line))["run"] == self._run:
                    self.rows[entry["key"]] = entry["row"]
        if not content:
            self._append(json.dumps({"version": __version__}))
        elif not content.endswith(b"\n"):
            self._append("")

    def add(self, key: str, row: Any) -> None:
        self._append(json.dumps({"run": self._run, "key": key, "row": row}))

    def _append(self, line: str) -> None:
        data = f"{line}\n".encode("ascii")
        with naming(self._path):
            while data:
                data = data[self._stream.write(data) :]


@contextmanager
def open_journal(path: Path | None, settings: bytes) -> Iterator[Journal | None]:
    """Open the journal of the run with these settings. No other run can open it meanwhile."""
    if path is None:
        yield None
        return
    with path.open("a+b", buffering=0) as stream:
        try:
            _lock(stream, True)
        except OSError as error:
            # Some cluster file systems have no locks. The rows' digests still keep runs apart.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                cause = (
                    "another run is keeping its progress here; wait for it, or name another output"
                )
                raise ModelError(cause, str(path)) from None
        try:
            yield Journal(path, stream, settings)
        finally:
            # Closing is not enough, as a forked worker shares the lock.
            with suppress(OSError):
                _lock(stream, False)


def _lock(stream: IO[bytes], held: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        stream.seek(0, os.SEEK_SET)
        msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK if held else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN)


def journal_path(output: Path) -> Path:
    return output.with_name(output.name + ".partial")
