"""Find the one model in a zip archive or a workbook, in memory and within the size limit."""

from __future__ import annotations

import io
import lzma
import posixpath
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from functools import cached_property
from pathlib import PurePosixPath
from urllib.parse import unquote

from . import limits
from .errors import SHEET, ModelError, errors_in, listing, quoted
from .file_kinds import MODEL_EXTENSIONS, is_cfg, may_be_model
from .formats import tabularqual
from .locating import Member, is_further_sheet, locate, simulated_files
from .registry import read_network
from .sed_ml import is_sed_ml
from .source import Companion, Source
from .text.decoding import check_size, decode, read_stream
from .text.tables import is_comment, refuse_spoilt, rows_of
from .text.workbooks import sheets_of
from .text.xml_tree import parse_xml

_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_GINSIM_GRAPHS = ("GINsim-data/regulatoryGraph.ginml", "GINsim-data/ginml", "ginml")
_GINSIM_STORES = ("mutant", "initialState", "reg2dyn_parameters")
_MANIFEST = "manifest.xml"
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, OverflowError)
_DEPTH = 2
_MODEL_XML = re.compile(r"<(\w+:)?(sbml|gxl)[\s>]")
_LOGIC = re.compile(r"[&|]|[!~][\w(]|\*\s*=|\b(AND|OR|NOT)\b")
_PROSE_NAMES = re.compile("read_?me|licen[cs]e|copying|authors|citation|changelog", re.IGNORECASE)


def is_archive(content: bytes | str) -> bool:
    return isinstance(content, bytes) and content.startswith(_SIGNATURES)


def unpacked(content: bytes | str, depth: int = _DEPTH) -> Member:
    """Return the model in an archive, or any other content as it is."""
    if isinstance(content, str) or not is_archive(content) or not depth:
        return Member(None, content)
    check_size(content)
    with _opened(content) as opened:
        archive = _Archive(opened)
        if archive.has("[Content_Types].xml"):
            return _from_workbook(content)
        if graph := next(filter(archive.has, _GINSIM_GRAPHS), None):
            stores = (posixpath.join(posixpath.dirname(graph), name) for name in _GINSIM_STORES)
            companions = (
                Companion(name, archive.read(name)) for name in filter(archive.has, stores)
            )
            return Member(None, archive.read(graph), tuple(companions))
        masters = _masters(archive)
        names = masters or [
            name
            for name in archive.files
            if may_be_model(PurePosixPath(name)) and not is_further_sheet(name, archive)
            if name != _MANIFEST and not is_sed_ml(archive.start_of(name))
        ]
        if len(names) > limits.ARCHIVE_MEMBERS:
            raise ModelError(f"it holds more files than the limit of {limits.ARCHIVE_MEMBERS:,}")
        cfgs = list(filter(is_cfg, masters))
        names = [name for name in names if name not in cfgs] or cfgs[:1]
        cfgs = [cfg for cfg in cfgs if cfg not in names]
        found = (_member(archive, name, cfgs, depth) for name in names)
        members = list({member.name: member for member in found}.values())
        member = _the_model(members, "ZIP archive", "unpack it and name one", archive.files)
        return member._replace(simulations=tuple(_simulations_of(member, archive)))


def members_of(content: bytes) -> dict[str, Member | ModelError] | None:
    """Return each file of a plain archive that may be a model, or None if the whole is one model."""
    check_size(content)
    with _opened(content) as opened:
        archive, found = _Archive(opened), dict[str, Member | ModelError]()
        if any(map(archive.has, ("[Content_Types].xml", _MANIFEST, *_GINSIM_GRAPHS))):
            return None
        for name in sorted(archive.files):
            if may_be_model(PurePosixPath(name)) and not is_further_sheet(name, archive):
                own = archive.read(name)
                try:
                    found[name] = locate(name, own, archive)
                except ModelError as error:
                    found[name] = error
        return found


def _simulations_of(member: Member, archive: _Archive) -> Iterator[Companion]:
    """Yield the SED-ML files that run this model, whether or not the manifest puts them first.

    One that cannot be followed comes without its content, so that it is named.
    """
    found, unread = {one.content: one for one in member.simulations}, []
    for name in archive.files:
        suffix, own = PurePosixPath(name).suffix.lower(), posixpath.basename(name)
        if own[:1] != "." and (
            suffix == ".sedml" or (suffix == ".xml" and is_sed_ml(archive.start_of(name)))
        ):
            try:
                if simulated_files(name, content := archive.read(name), archive)[0] == member.name:
                    found.setdefault(content, Companion(own, content))
            except ModelError:
                unread.append(Companion(own, b""))
    yield from (*found.values(), *unread)


@contextmanager
def _opened(content: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        yield zipfile.ZipFile(io.BytesIO(content))
    except ModelError:
        raise
    except (*_DAMAGE, ValueError, RuntimeError) as error:  # The last for encryption.
        raise ModelError(f"this is no model file, or a damaged ZIP archive: {error}") from None


class _Archive:
    """Reads members while their total stays within the size limit."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._total = archive, 0
        self.files = {
            _normal(info.filename): info for info in archive.infolist() if info.filename[-1:] != "/"
        }

    def has(self, path: str) -> bool:
        return path in self.files

    def names_beside(self, path: str) -> Collection[str]:
        return self._folders.get(posixpath.dirname(path), [])

    @cached_property
    def _folders(self) -> dict[str, list[str]]:
        folders: dict[str, list[str]] = {}
        for folder, name in map(posixpath.split, self.files):
            folders.setdefault(folder, []).append(name)
        return folders

    def start_of(self, path: str) -> bytes:
        with self._archive.open(self.files[path]) as stream:
            return stream.read(2000)

    def read(self, path: str) -> bytes:
        with self._archive.open(self.files[path]) as stream:
            content = read_stream(stream)
        self.count(content)
        return content

    def count(self, content: bytes | str) -> None:
        self._total += len(content)
        check_size(range(self._total))


def _normal(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")).lstrip("/")


def _masters(archive: _Archive) -> list[str]:
    """Return what a COMBINE archive says to open: its master files, or else its SED-ML."""
    if not archive.has(_MANIFEST):
        return []
    masters, simulations = list[str](), list[str]()
    for entry in parse_xml(decode(archive.read(_MANIFEST))).find_all("content"):
        location = entry.get("location") or "."
        path = next(filter(archive.has, map(_normal, (location, unquote(location)))), None)
        is_master = (entry.get("master") or "").lower() in ("true", "1")
        if is_master and path is None and _normal(location) != ".":
            raise ModelError(f"the manifest's master file {quoted(location)} is not in the archive")
        if path and is_sed_ml(archive.start_of(path)):
            (masters if is_master else simulations).append(path)
        elif path and is_master and (is_cfg(path) or _may_hold_model(archive, path)):
            masters.append(path)
    return masters or simulations


def _may_hold_model(archive: _Archive, path: str) -> bool:
    """Tell a master file that is the model from one that is the paper, or its data."""
    name = PurePosixPath(path)
    if name.suffix.lower() in MODEL_EXTENSIONS or is_further_sheet(path, archive):
        return True
    return may_be_model(name) and holds_model(archive.read(path))


def _member(archive: _Archive, name: str, cfgs: Sequence[str], depth: int) -> Member:
    member = locate(name, archive.read(name), archive, cfgs)
    if PurePosixPath(member.name or "").suffix.lower() not in (".zginml", ".xlsx"):
        return member
    try:
        inner = unpacked(member.content, depth - 1)
    except ModelError:
        if name.lower().endswith(".xlsx"):
            return member  # A workbook of data.
        raise
    archive.count(inner.content)
    return inner._replace(name=", ".join(filter(None, (member.name, inner.name))))


def _from_workbook(content: bytes) -> Member:
    """Choose the sheet that holds the rules, and refuse cells that the spreadsheet has spoilt."""

    def needed(names: list[str]) -> list[str]:
        own = {name: name.strip().lower() for name in names}
        is_tabular_qual = "transitions" in own.values()
        return [n for n in names if own[n] in ("transitions", "species") or not is_tabular_qual]

    sheets = [Companion(SHEET + name, text) for name, text in sheets_of(content, needed).items()]
    named = {sheet.name.removeprefix(SHEET).strip().lower(): sheet for sheet in sheets}
    members = [Member(sheet.name, sheet.content) for sheet in sheets]
    advice, names = "save the one to read by itself", [sheet.name for sheet in sheets]
    if rules := named.get("transitions"):
        members = [Member(rules.name, rules.content, tuple(filter(None, [named.get("species")])))]
    member = members[0] if len(members) == 1 else _the_model(members, "workbook", advice, names)
    text = decode(member.content)
    # TabularQual's reader knows its columns. In any other format a row is a target and its rule.
    if not tabularqual.detect(Source(text, companions=member.companions)):
        with errors_in(member.name):
            for line, cells in rows_of(text.split("\n"), 0, ","):
                if not is_comment(cells) and any(cells[1:]):
                    refuse_spoilt(cells[:2], line)
    return member


def _the_model(
    members: Sequence[Member], whole: str, advice: str, names: Collection[str]
) -> Member:
    looks = list(map(_look_of, members))
    best = max([_Look.DOUBTFUL, *looks])
    models = [member for member, look in zip(members, looks, strict=True) if look == best]
    if len(models) != 1:
        held = listing(map(quoted, [str(one.name) for one in models] or names), 20) or "nothing"
        cause = f"{len(models)} models, so {advice}" if models else "no model"
        raise ModelError(f"the {whole} holds {cause}. It has {held}")
    return models[0]


class _Look(IntEnum):
    NO_MODEL = 0
    DOUBTFUL = 1
    """Such as `Author, Smith`, which reads as a rule."""
    MODEL = 2
    """One with mistakes counts too, so that they are reported."""


def _look_of(member: Member) -> _Look:
    """Judge how surely a file is meant as a model, by its extension or else by trying to read it."""
    path = PurePosixPath(member.name or "")
    if path.suffix.lower() in MODEL_EXTENSIONS:
        return _Look.MODEL
    text = ""
    try:
        text = decode(member.content)
        network = read_network(text, None, True, member.companions)
    except ModelError as error:
        if _MODEL_XML.search(text, 0, 2000):
            return _Look.MODEL
        lines = [line for line in text.splitlines() if line.strip()]
        in_rules = all(
            one.cause.startswith(("the rule of", "there is no value")) for one in error.errors
        )
        if not in_rules or 2 * len(error.errors) > len(lines) + 1:
            return _Look.NO_MODEL
        is_sure = 3 * sum(bool(_LOGIC.search(line)) for line in lines) >= len(lines)
        is_sure |= bool(member.companions)
    else:
        inferred = set(network.graph.get("inferred_inputs", ()))
        is_sure = any(network.succ[node] for node in network if node not in inferred)
        is_sure |= any(attributes["rule"].args for attributes in network.nodes.values())
    return _Look.MODEL if is_sure and not _PROSE_NAMES.match(path.name) else _Look.DOUBTFUL


def holds_model(content: bytes | str) -> bool:
    """Tell whether the content is a model, or mostly rules with a few mistakes."""
    try:
        return _look_of(unpacked(content)._replace(name=None)) > _Look.NO_MODEL
    except ModelError:
        return False
