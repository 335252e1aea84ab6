"""From a file, a text or somebody else's object to a Model."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path, PurePath

from bnrobust_parsers.archives import unpacked
from bnrobust_parsers.errors import errors_in
from bnrobust_parsers.file_kinds import companion_names
from bnrobust_parsers.objects import network_from_object
from bnrobust_parsers.registry import read_network
from bnrobust_parsers.source import Companion
from bnrobust_parsers.text.decoding import read_file

from .examples import read_file_or_example
from .model import Model

PathLike = str | os.PathLike[str]


def load(
    path: PathLike,
    format: str | None = None,
    booleanize: bool = False,
    *,
    cfg: PathLike | None = None,
) -> Model:
    """Read a model file, or a bundled model by its name. The content tells the format.

    `booleanize` lets multi-valued models in, encoded as bioLQM does. `cfg` is the file with a
    MaBoSS model's parameters, if it is not the one of the same name. Bad input raises ModelError.

    >>> load("faure2006")
    <Model 'faure2006' (bnet): 10 nodes, 35 edges>
    """
    content, file = read_file_or_example(path), os.fspath(path)
    return model_from_content(content, file, format, booleanize, companion_of(file, cfg))


def loads(
    text: str | bytes,
    format: str | None = None,
    booleanize: bool = False,
    *,
    cfg: str | bytes | None = None,
) -> Model:
    """Read a model from the content of a file, and for MaBoSS that of its `cfg`.

    >>> print(loads("A, B & !C \\n B, A").graph.nodes["A"]["rule"])
    B&~C
    """
    companion = None if cfg is None else Companion("the cfg", cfg)
    return model_from_content(text, None, format, booleanize, companion)


def companion_of(file: str, cfg: PathLike | None = None) -> Companion | None:
    """The `.cfg` that is named, or else the one beside the model."""
    if cfg is None:
        beside = (Path(file).parent / name for name in companion_names(Path(file)))
        cfg = next((path for path in beside if os.access(path, os.R_OK) and path.is_file()), None)
    return None if cfg is None else Companion(os.fspath(cfg), read_file(os.fspath(cfg)))


def model_from_content(
    content: str | bytes,
    file: str | None,
    format: str | None = None,
    booleanize: bool = False,
    companion: Companion | None = None,
) -> Model:
    with errors_in(file):
        member = unpacked(content)
    with errors_in(", ".join(filter(None, (file, member.name))) or None):
        graph = read_network(member.content, format, booleanize, companion or member.companion)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    stem = PurePath((member.name or file or "model").removesuffix(".gz")).stem
    name, format = graph.graph.get("name", stem), graph.graph["format"]
    checksum = hashlib.sha256(data).hexdigest()
    source = member.content if format == "sbml" else None
    return Model(graph, name, format, file, checksum, _content=source)


def as_model(source: object) -> Model:
    if isinstance(source, Model):
        return source
    if isinstance(source, str | os.PathLike):
        return load(source)
    graph = network_from_object(source)
    return Model(graph, str(graph.graph.get("name") or "model"), graph.graph["format"])
