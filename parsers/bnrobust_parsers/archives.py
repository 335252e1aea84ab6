"""Find the one model in a zip archive, in memory and within the size limit."""

from __future__ import annotations

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import NamedTuple

from . import limits
from .errors import ModelError, listing, quoted
from .file_kinds import MODEL_EXTENSIONS, companion_names, may_be_model
from .registry import read_network
from .source import Companion
from .text.decoding import check_size, read_stream

_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_GINSIM_GRAPHS = ("GINsim-data/regulatoryGraph.ginml", "GINsim-data/ginml", "ginml")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, OverflowError)
_DEPTH = 2


class Member(NamedTuple):
    name: str | None
    """Its place in the archive, where that helps to find it."""
    content: bytes | str
    companion: Companion | None


def unpacked(content: bytes | str, depth: int = _DEPTH) -> Member:
    """The model in an archive, or any other content as it is."""
    if isinstance(content, str) or not content.startswith(_SIGNATURES) or not depth:
        return Member(None, content, None)
    check_size(content)
    with _opened(content) as archive:
        files = {info.filename: info for info in archive.infolist() if info.filename[-1:] != "/"}
        if "[Content_Types].xml" in files:
            raise ModelError("this is an Office document; save the rules as plain text or CSV")
        if graph := next((name for name in _GINSIM_GRAPHS if name in files), None):
            return Member(None, _Budget(archive).read(graph), None)
        names = [name for name in files if may_be_model(PurePosixPath(name))]
        if len(names) > limits.ARCHIVE_MEMBERS:
            raise ModelError(f"it holds more files than the limit of {limits.ARCHIVE_MEMBERS:,}")
        budget = _Budget(archive)
        members = [_member(budget, name, set(files), depth) for name in names]
    models = [member for member in members if _is_model(member)]
    if len(models) != 1:
        held = listing(map(quoted, [str(one.name) for one in models] or files), 20) or "nothing"
        cause = f"{len(models)} models, so unpack it and name one" if models else "no model"
        raise ModelError(f"the ZIP archive holds {cause}. It has {held}")
    return models[0]


@contextmanager
def _opened(content: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        yield zipfile.ZipFile(io.BytesIO(content))
    except ModelError:
        raise
    except (*_DAMAGE, ValueError, RuntimeError) as error:  # The last for encryption.
        raise ModelError(f"this is no model file, or a damaged ZIP archive: {error}") from None


class _Budget:
    """Reads members while their total stays within the size limit."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._total = archive, 0

    def read(self, name: str) -> bytes:
        with self._archive.open(name) as stream:
            content = read_stream(stream)
        self.count(content)
        return content

    def count(self, content: bytes | str) -> None:
        self._total += len(content)
        check_size(range(self._total))


def _member(budget: _Budget, name: str, files: set[str], depth: int) -> Member:
    path, content = PurePosixPath(name), budget.read(name)
    if path.suffix.lower() == ".zginml":
        inner = unpacked(content, depth - 1).content
        budget.count(inner)
        return Member(name, inner, None)
    beside = (str(path.parent / one) for one in companion_names(path))
    cfg = next((one for one in beside if one in files), None)
    return Member(name, content, None if cfg is None else Companion(cfg, budget.read(cfg)))


def _is_model(member: Member) -> bool:
    """A model with mistakes counts too, so that they are reported."""
    if PurePosixPath(member.name or "").suffix.lower() in MODEL_EXTENSIONS:
        return True
    return holds_model(member.content, member.companion)


def holds_model(content: bytes | str, companion: Companion | None = None) -> bool:
    """Whether the content is a model, or mostly rules with a few mistakes."""
    try:
        read_network(content, None, True, companion)
    except ModelError as error:
        lines = content.count("\n") if isinstance(content, str) else content.count(b"\n")
        in_rules = all(
            one.cause.startswith(("the rule of", "there is no value")) for one in error.errors
        )
        return in_rules and 2 * len(error.errors) <= lines + 1
    return True
