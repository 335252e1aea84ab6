"""The members of an ensemble: read from folders, archives and files, and matched by their nodes."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import NamedTuple

from bnrobust_parsers import locating
from bnrobust_parsers.archives import is_archive, members_of
from bnrobust_parsers.errors import ModelError, errors_in, listing, quoted
from bnrobust_parsers.names import UniqueNames

from ...model.examples import read_file_or_example
from ...model.loading import Cfgs, located
from ...model.model import Model
from ...model.mutants import Mutant
from ...model.names import NodeNames
from ...support.progress import tracked
from ...variants.comparing.alignment import Aligned, aligned
from ...variants.comparing.node_matching import check_known, match_nodes
from ..batching import find_models

Kind = tuple[tuple[str, str], ...]
"""A model's nodes with their labels."""


class Found(NamedTuple):
    """Models by name, and why each of the others could not be read."""

    models: dict[str, Model]
    left_out: dict[str, str]
    name: str = "ensemble"


class Member(NamedTuple):
    """A model of its own, or in a cohort the shared `base` with a mutant and a start."""

    name: str
    base: Aligned
    model: Model
    """With any changes made."""
    mutant: Mutant | None = None
    start: str = ""


def cause_of(error: Exception) -> str:
    return str(error).replace("\n", "; ")


@contextmanager
def leaving_out(left_out: dict[str, str], name: str) -> Iterator[None]:
    """Note why a member is left out, if the work on it fails."""
    try:
        yield
    except ModelError as error:
        left_out[name] = cause_of(error)


def find_members(
    sources: object,
    read: Callable[[locating.Member], Model],
    cfg: Cfgs = None,
    others: Collection[object] = (),
) -> Found:
    """Read each model. A member is named by its file's stem. `others` are files that are no members."""
    if isinstance(sources, Mapping) and all(isinstance(one, Model) for one in sources.values()):
        return Found({str(name): model for name, model in sources.items()}, {})
    skipped = {Path(one).resolve() for one in others if isinstance(one, str | os.PathLike)}
    every = [
        one
        for file, model in find_models(sources, None, False).items()
        if model or not (skipped and Path(file).resolve() in skipped)
        for one in ([(file, file, model)] if model else _files_in(file, cfg))
    ]
    found, stems, unique = Found({}, {}), Counter(stem for stem, _, _ in every), UniqueNames()
    for stem, path, source in tracked(every, "Reading the members"):
        name = unique.claim(stem if stems[stem] == 1 else path)
        with leaving_out(found.left_out, name):
            if isinstance(source, ModelError):
                raise source
            found.models[name] = source if isinstance(source, Model) else read(source)
    return found


def _files_in(
    file: str, cfg: Cfgs
) -> Iterator[tuple[str, str, Model | locating.Member | ModelError]]:
    """Yield a file, or those of an archive, each after its stem and its path."""
    try:
        content = read_file_or_example(file)
        with errors_in(file):
            inner = members_of(content) if is_archive(content) else None
        if not inner or len(inner) == 1:
            yield PurePath(file).stem, file, located(file, content, cfg)
            return
    except ModelError as error:
        yield PurePath(file).stem, file, error
        return
    for name, one in inner.items():
        own = one if isinstance(one, ModelError) else one._replace(name=f"{file}, {name}")
        yield PurePath(name).stem, name, own


def _reference(
    found: Found, kinds: Mapping[str, Kind], pairs: Mapping[str, str]
) -> tuple[Kind, Model]:
    """Return the commonest kind that has the pairs' first names, and its first model."""
    examples: dict[Kind, Model] = {}
    for name, model in found.models.items():
        examples.setdefault(kinds[name], model)
    check_known([*pairs, *pairs.values()], [*examples.values()])
    for kind, _ in Counter(kinds.values()).most_common():
        if all(map(NodeNames(examples[kind].graph).knows, pairs)):
            return kind, examples[kind]
    raise ModelError(
        f"no member has all of {listing(map(quoted, pairs))}. In each --match FIRST=LATER "
        "(match=), take the first name from the same member"
    )


def matched(found: Found, pairs: Mapping[str, str]) -> tuple[list[Member], list[str]]:
    """Match the nodes to those of the commonest kind of member. Return the members, and any warnings."""
    kinds = {
        name: tuple(sorted((n, m.label(n)) for n in m.graph)) for name, m in found.models.items()
    }
    usual, first = _reference(found, kinds, pairs)
    keys, warnings = {usual: {node: node for node in first.graph}}, dict[str, None]()
    kept = []
    for name, model in found.models.items():
        if kinds[name] not in keys:
            matching = match_nodes(first, model, pairs)
            keys[kinds[name]] = {shared: key for key, shared in matching.names.items()}
            warnings |= dict.fromkeys(f"{name}: {one}" for one in matching.warnings[: not warnings])
        shared = sum(node in first.graph for node in keys[kinds[name]])
        if 2 * shared > max(len(model.graph), len(first.graph)):
            kept.append(name)
        else:
            found.left_out[name] = f"only {shared} of its nodes are among those of {first.name}"
    if 2 * len(kept) <= len(found.models):
        raise ModelError(
            "these models share few nodes, so they are no variants of one model. Analyze them with "
            "'bnrobust batch', or pair their names with --match (match=)"
        )
    models = [first, *(found.models[name] for name in kept)]
    rows = aligned(models, [keys[usual], *(keys[kinds[name]] for name in kept)])[1:]
    return [Member(name, one, one.model) for name, one in zip(kept, rows, strict=True)], [*warnings]
