"""From a file, a text or somebody else's object to a Model."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from bnrobust_parsers.archives import unpacked
from bnrobust_parsers.errors import SHEET, ModelError, errors_in, quoted
from bnrobust_parsers.locating import Member
from bnrobust_parsers.objects import network_from_object
from bnrobust_parsers.registry import read_network
from bnrobust_parsers.revisions import is_revision, locate_anywhere, revision_and_path
from bnrobust_parsers.sed_ml import store_simulations
from bnrobust_parsers.source import GIVEN_CFG, PARAMETERS, Companion

from .examples import read_file_or_example, store_paper
from .model import Model

PathLike = str | os.PathLike[str]
Cfgs = PathLike | Sequence[PathLike] | None
Parameters = Mapping[str, float | str] | None


def load(
    path: PathLike,
    format: str | None = None,
    booleanize: bool = False,
    *,
    cfg: Cfgs = None,
    parameters: Parameters = None,
) -> Model:
    """Read a model file, or a bundled model by its name.

    Parameters
    ----------
    path : str or path
        The file, a name from `examples`, or `REV:PATH` for a file in a revision of git.
    format : str, optional
        By default the content tells the format.
    booleanize : bool
        Let a multi-valued model in, encoded as bioLQM does.
    cfg : path or list of paths, optional
        A MaBoSS model's settings, which apply in order. By default, the `.cfg` beside it.
    parameters : dict, optional
        Values for a MaBoSS model's parameters, as in ``{"$u_ERK": 0.1}``. They override its files.

    Returns
    -------
    Model

    Raises
    ------
    ModelError
        For bad input, with the file, the line and the cause.

    Examples
    --------
    >>> load("faure2006")
    <Model 'faure2006' (bnet): 10 nodes, 35 edges>
    """
    return model_from(
        located(os.fspath(path), read_file_or_example(path), cfg), format, booleanize, parameters
    )


def loads(
    text: str | bytes,
    format: str | None = None,
    booleanize: bool = False,
    *,
    cfg: str | bytes | Sequence[str | bytes] | None = None,
    parameters: Parameters = None,
) -> Model:
    """Read a model from the content of a file.

    Parameters
    ----------
    text : str or bytes
        The content.
    format : str, optional
        By default the content tells the format.
    booleanize : bool
        Let a multi-valued model in, encoded as bioLQM does.
    cfg : str, bytes or a list of them, optional
        The content of a MaBoSS model's `.cfg` files, which apply in order.
    parameters : dict, optional
        As for `load`.

    Returns
    -------
    Model

    Raises
    ------
    ModelError
        For bad input, with the line and the cause.

    Examples
    --------
    >>> print(loads("A, B & !C \\n B, A").graph.nodes["A"]["rule"])
    B&~C
    """
    contents = [cfg] if isinstance(cfg, str | bytes) else cfg or ()
    companions = tuple(Companion(GIVEN_CFG, content) for content in contents)
    return model_from(Member(None, text, companions), format, booleanize, parameters)


def located(file: str, content: bytes, cfg: Cfgs = None) -> Member:
    """Return the file with the rules, which may be another, and those that go with it."""
    cfgs = [cfg] if isinstance(cfg, str | os.PathLike) else cfg or ()
    return locate_anywhere(file, content, [os.fspath(one) for one in cfgs])


def model_from(
    given: Member,
    format: str | None = None,
    booleanize: bool = False,
    parameters: Parameters = None,
) -> Model:
    """Unpack and read a file with those that go with it."""
    file, content = given.name, given.content
    try:
        member = unpacked(content)
    except ModelError as raised:
        for error in raised.errors:
            error.file = _place(file, error.file)
        raise
    # A `.cfg` that is named takes the place of those in an archive, but not of other files.
    is_maboss = all(one.name.lower().endswith(".cfg") for one in member.companions)
    companions = (is_maboss and given.companions) or member.companions
    companions += (_as_settings(parameters),) if parameters and is_maboss else ()
    try:
        with errors_in(_place(file, member.name)):
            graph = read_network(member.content, format, booleanize, companions)
    except ModelError as raised:
        for error in raised.errors:
            if error.file in [one.name for one in member.companions]:
                error.file = _place(file, error.file)
        raise
    if parameters and graph.graph["format"] != "maboss":
        raise ModelError("only a MaBoSS model has parameters to set", file)
    store_simulations(graph, (*given.simulations, *member.simulations))
    store_paper(graph, file or "")
    data = content.encode(errors="replace") if isinstance(content, str) else content
    inner = (member.name or "").partition(SHEET)[0].removesuffix(", ")
    revision, path = revision_and_path(file) if file and is_revision(file) else ("", file)
    stem = PurePath((inner or path or "model").removesuffix(".gz")).stem
    name = f"{revision}:" * bool(revision) + graph.graph.get("name", stem)
    format = graph.graph["format"]
    checksum = hashlib.sha256(data).hexdigest()
    source = member.content if format == "sbml" else None
    return Model(graph, name, format, file, checksum, _content=source)


def _as_settings(parameters: Mapping[str, float | str]) -> Companion:
    lines = []
    for name, value in parameters.items():
        if not re.fullmatch(r"\$?\w+", name) or re.search("[;=]", str(value)):
            raise ModelError(
                f"expected a parameter such as '$u_ERK=0.1', but got {quoted(f'{name}={value}')}"
            )
        lines.append(f"${name.removeprefix('$')} = {value};")
    return Companion(PARAMETERS, " ".join(lines))


def _place(file: str | None, within: str | None) -> str | None:
    return ", ".join(filter(None, (file, within))) or None


def as_model(source: object) -> Model:
    if isinstance(source, Model):
        return source
    if isinstance(source, str | os.PathLike):
        return load(source)
    graph = network_from_object(source)
    return Model(graph, str(graph.graph.get("name") or "model"), graph.graph["format"])
