"""Files in a revision of git, named as `REV:PATH`.

A user's text goes to git only on its standard input, so it is never an option, and no shell sees it.
"""

from __future__ import annotations

import os
import posixpath
import re
import subprocess
from collections.abc import Collection, Sequence
from pathlib import Path, PurePath

from .errors import ModelError, quoted
from .locating import Disk, Member, locate
from .source import Companion
from .text.decoding import read_file

_NAME = re.compile(r"((?:\{[^{}\n]*\}|[^:{\n\0])+):([^\n\0]+)")
_LARGE_FILE = b"version https://git-lfs"


def is_revision(name: str) -> bool:
    """Tell whether it has the form `REV:PATH`, and no file has that name."""
    return bool(_NAME.fullmatch(name)) and not (os.path.lexists(name) or PurePath(name).drive)


def revision_and_path(name: str) -> tuple[str, str]:
    found = _NAME.fullmatch(name)
    assert found is not None
    return found[1], found[2]


class Revision:
    """A path is from the working folder, or else from the top of the repository."""

    def __init__(self, name: str) -> None:
        self._name, (self.revision, self.path) = name, revision_and_path(name)
        commit = self._object(self.revision)
        if (tree := commit and self._object(f"{commit[0]}^{{tree}}")) is None:
            raise ModelError(
                f"no such file, and git has no revision {quoted(self.revision)} here. A shallow "
                "clone may have to fetch it first",
                name,
            )
        self._tree, self._base = tree[0], "./"
        if PurePath(self.path).is_absolute():
            self.path = Path(os.path.relpath(self.path)).as_posix()
        if not self._entry(self.path):
            self._base = ""

    def _object(self, name: str) -> tuple[str, bytes, bytes] | None:
        """Return an object's id, its kind and its content."""
        try:
            answer = subprocess.run(
                ["git", "cat-file", "--batch", "--follow-symlinks"],
                input=os.fsencode(name) + b"\n",
                capture_output=True,
                check=False,
            )
        except OSError:
            raise ModelError("no such file, and a revision needs git", self._name) from None
        found = re.match(rb"([0-9a-f]{40,64}) (\w+) ([0-9]+)\n", answer.stdout)
        content = found and answer.stdout[found.end() :][: int(found[3])]
        return found and (found[1].decode(), found[2], content or b"")

    def _entry(self, path: str) -> tuple[str, bytes, bytes] | None:
        path = posixpath.normpath(path)
        return self._object(f"{self._tree}:{self._base}{'' if path == '.' else path}")

    def has(self, path: str) -> bool:
        return (entry := self._entry(path)) is not None and entry[1] == b"blob"

    def read(self, path: str) -> bytes:
        entry, place = self._entry(path), f"{self.revision}:{path}"
        if entry is None or entry[1] != b"blob":
            cause = "this is a folder" if entry else "that revision has no such file"
            raise ModelError(cause, place)
        if entry[2].startswith(_LARGE_FILE):
            raise ModelError("git holds only a pointer to this file, which is in Git LFS", place)
        return entry[2]

    def names_beside(self, path: str) -> Collection[str]:
        if (folder := self._entry(posixpath.dirname(path) or ".")) is None:
            return []
        # An entry of a tree is its mode, its name and then its id in binary.
        entry = re.compile(rb"([0-7]+) ([^\0]+)\0.{%d}" % (len(folder[0]) // 2), re.DOTALL)
        return [os.fsdecode(name) for mode, name in entry.findall(folder[2]) if mode != b"40000"]

    def located(self, cfgs: Sequence[str]) -> Member:
        """Return the model with its side files. A `.cfg` that is named may be on disk alone."""
        files = _WithNamed(self, {one: _named(self, one) for one in cfgs})
        found = locate(self.path, self.read(self.path), files, cfgs)
        companions = tuple(
            Companion(f"{self.revision}:{one.name}" if self.has(one.name) else one.name, *one[1:])
            for one in found.companions
        )
        return found._replace(name=f"{self.revision}:{found.name}", companions=companions)


def _named(revision: Revision, cfg: str) -> bytes:
    return revision.read(cfg) if not is_revision(cfg) and revision.has(cfg) else read_anywhere(cfg)


class _WithNamed:
    def __init__(self, revision: Revision, named: dict[str, bytes]) -> None:
        self._revision, self._named = revision, named
        self.has, self.names_beside = revision.has, revision.names_beside

    def read(self, path: str) -> bytes:
        return self._named[path] if path in self._named else self._revision.read(path)


def read_anywhere(name: str) -> bytes:
    """Read a file from disk, or from a revision."""
    if not is_revision(name):
        return read_file(name)
    revision = Revision(name)
    return revision.read(revision.path)


def locate_anywhere(name: str, content: bytes, cfgs: Sequence[str]) -> Member:
    return (
        Revision(name).located(cfgs) if is_revision(name) else locate(name, content, Disk(), cfgs)
    )
