"""From the file that a user names to the one with the rules, and the files that go with it.

It works alike in a folder on disk and in an archive.
"""

from __future__ import annotations

import os
import posixpath
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path, PurePath
from typing import NamedTuple, Protocol
from urllib.parse import unquote

from .errors import ModelError, errors_in, listing, quoted
from .file_kinds import bnd_for, is_cfg, loose_cfgs, own_cfg_names, sheet_beside
from .sed_ml import is_sed_ml, sources_in
from .source import Companion
from .text.decoding import read_file


class Member(NamedTuple):
    name: str | None
    """Its path, or its place in an archive where that helps to find it."""
    content: bytes | str
    companions: tuple[Companion, ...] = ()
    simulations: tuple[Companion, ...] = ()
    """The SED-ML files that run it."""


class Files(Protocol):
    def read(self, path: str) -> bytes: ...
    def has(self, path: str) -> bool: ...
    def names_beside(self, path: str) -> Collection[str]: ...


class Disk:
    def read(self, path: str) -> bytes:
        return read_file(path)

    def has(self, path: str) -> bool:
        return os.access(path, os.R_OK) and Path(path).is_file()

    def names_beside(self, path: str) -> Collection[str]:
        try:
            return [one.name for one in Path(path).parent.iterdir() if one.is_file()]
        except OSError:
            return []


def beside(path: str, name: str) -> str:
    """Return the path of a file that is named relative to another, as in `./m.cfg`."""
    return posixpath.normpath(posixpath.join(PurePath(path).parent.as_posix(), name))


def is_further_sheet(path: str, files: Files) -> bool:
    """Tell whether a file is one of a set of CSV files, and not the one with the rules."""
    name = PurePath(path).name
    return sheet_beside(name, "transitions", lambda: files.names_beside(path)) not in (None, name)


def locate(path: str, content: bytes, files: Files, cfgs: Sequence[str] = ()) -> Member:
    """Find the model and its companion files. `cfgs` take the place of any that would be found."""
    simulations = (Companion(PurePath(path).name, content),) if is_sed_ml(content) else ()
    if simulations:
        with errors_in(path):
            path, *stated = simulated_files(path, content, files)
        content, cfgs = files.read(path), cfgs or stated
    siblings = cache(lambda: files.names_beside(path))
    name = PurePath(path).name
    if is_cfg(name):
        with errors_in(path):
            cfgs, name = [path, *cfgs], bnd_for(name, siblings)
    name = sheet_beside(name, "transitions", siblings) or name
    if name != PurePath(path).name:
        path = beside(path, name)
        content = files.read(path)
    guessed = False
    if species := sheet_beside(name, "species", siblings):
        cfgs = [beside(path, species)]
    elif not cfgs:
        cfgs = [one for own in own_cfg_names(name) if files.has(one := beside(path, own))][:1]
        guessed = not cfgs
        cfgs = cfgs or [beside(path, cfg) for cfg in loose_cfgs(name, siblings)]
    companions = tuple(Companion(cfg, files.read(cfg), guessed) for cfg in cfgs)
    return Member(path, content, companions, simulations)


def simulated_files(path: str, content: bytes, files: Files) -> list[str]:
    """Return the model that a SED-ML file simulates, and then any `.cfg` that it names."""
    sources = sources_in(content)
    paths = []
    for source in sorted(sources, key=is_cfg):
        found = [one for name in (source, unquote(source)) if files.has(one := beside(path, name))]
        if not found:
            raise ModelError(f"the SED-ML simulates {quoted(source)}, which is not here")
        paths.append(found[0])
    if not paths or not all(map(is_cfg, paths[1:])):
        held = (
            f"several models, so name one: {listing(map(quoted, sources))}" if paths else "no model"
        )
        raise ModelError(f"the SED-ML simulates {held}")
    return paths
