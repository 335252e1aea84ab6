"""Find the format of a file, and hand the file to it."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import cache
from importlib.metadata import entry_points
from pathlib import PurePath

from .errors import ModelError, quoted
from .formats import (
    aeon,
    bnet,
    booleannet,
    boolnet,
    cnet,
    equations,
    ginsim,
    gitsbe,
    maboss,
    sbml,
    tabularqual,
)
from .lookalikes import refuse_lookalikes
from .memory import collector_paused
from .names import assign_identifiers
from .network import Network, label_of
from .objects import network_from_graph
from .source import Companion, Format, Source
from .spelling import code_page_warnings
from .text.decoding import decode_with_encoding
from .text.lines import glued_comment_warnings

# Where two formats fit equally well, the earlier one reads the file.
_LINE_BASED = tuple(m.FORMAT for m in (cnet, gitsbe, aeon, booleannet, equations, bnet, boolnet))
_BUILT_IN = (ginsim.FORMAT, sbml.FORMAT, maboss.FORMAT, tabularqual.FORMAT, *_LINE_BASED)

_OTHER_NAMES = {"sbml-qual": "sbml", "ginml": "ginsim", "zginml": "ginsim", "bnd": "maboss"}


@cache
def _plugins() -> tuple[Format, ...]:
    return tuple(_load_plugins())


def _load_plugins() -> Iterator[Format]:
    for entry in sorted(entry_points(group="bnrobust.formats"), key=lambda entry: entry.name):
        try:
            plugin = entry.load()
            if not isinstance(plugin, Format):
                raise TypeError(f"{entry.value} is not a bnrobust.Format")
        except Exception as error:  # Somebody else's broken package must not stop every read.
            warnings.warn(f"the format plugin {entry.name} did not load: {error}", stacklevel=2)
        else:
            yield plugin


def formats() -> dict[str, Format]:
    return {format.name: format for format in (*_BUILT_IN, *_plugins())}


def find_format(name: str) -> Format:
    known = formats()
    name = _OTHER_NAMES.get(name.lower(), name)
    if found := known.get(name) or known.get(name.lower()):
        return found
    raise ModelError(f"unknown format {quoted(name)}; the formats are {', '.join(sorted(known))}")


@collector_paused()
def read_network(
    content: bytes | str,
    format: str | None,
    booleanize: bool,
    companions: tuple[Companion, ...] = (),
) -> Network:
    """Decode a file and read it, in the named format or in the one that fits best."""
    text, encoding = decode_with_encoding(content)
    source = Source(text, booleanize, companions)
    chosen = find_format(format) if format else _detect(source)
    network = chosen.read(source)
    if chosen in _LINE_BASED:
        network.graph["warnings"] += glued_comment_warnings(text)
    if chosen not in _BUILT_IN:
        network = network_from_graph(network)
    network.graph.setdefault("format", chosen.name)
    if encoding == "cp1252":
        network.graph["warnings"] += code_page_warnings(label_of(network, node) for node in network)
    return network


def _detect(source: Source) -> Format:
    """Return the format that fits best, or say what else the file is."""
    best, best_fit = None, 0.0
    for candidate in (*_plugins(), *_BUILT_IN):
        fit = candidate.detect(source)
        if fit > best_fit:
            best, best_fit = candidate, fit
        if fit >= 1:
            break
    if best is None or best in _LINE_BASED:
        refuse_lookalikes(source.lines)
    if best is not None:
        return best
    if not source.lines:
        raise ModelError("this is no model file: it holds no rules")
    raise ModelError(
        f"this is no model file: {quoted(source.lines[0].text)} is not a rule such as 'A, B & !C', "
        f"nor any other of the formats {', '.join(sorted(formats()))}",
        line=source.lines[0].number,
    )


def format_for(path: PurePath) -> str:
    """Return the writable format that a file's extension asks for."""
    writable = [format for format in formats().values() if format.write]
    for format in writable:
        if path.suffix.lower() in format.extensions:
            return format.name
    choices = ", ".join(format.name for format in writable)
    raise ModelError(f"the extension does not tell the format; name one of {choices}", str(path))


def write_network(network: Network, format: str, use_labels: bool) -> tuple[str, dict[str, str]]:
    """Return the text of the file, and the new name of each node that had to be renamed."""
    chosen = find_format(format)
    if chosen.write is None:
        writable = ", ".join(name for name, known in formats().items() if known.write)
        raise ModelError(f"{chosen.name} can be read but not written; choose one of {writable}")
    names = assign_identifiers({n: label_of(network, n) if use_labels else n for n in network})
    return chosen.write(network, names), {node: new for node, new in names.items() if new != node}
