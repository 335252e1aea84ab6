"""Tell which nodes of two models are the same."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.names import UniqueNames, identifier

from ...model.model import Model
from ...model.names import NodeNames

_ADVICE = "Pair other nodes with --match FIRST=LATER (match=)."


class Matching(NamedTuple):
    names: dict[str, str]
    """For each node of the later model, its key in the first, or a name that the first lacks."""
    warnings: tuple[str, ...]


def match_nodes(old: Model, new: Model, pairs: Mapping[str, str]) -> Matching:
    """Tell which nodes are the same. `pairs` maps names of the first model to those of later ones.

    Labels come before keys, because two SBML exports may hand out ids such as S_12 differently.
    """
    ours, theirs = NodeNames(old.graph), NodeNames(new.graph)
    matched = {
        later: first
        for a, b in pairs.items()
        if b in theirs and (a in ours or not ours.knows(a))
        for first, later in _paired(ours, a, theirs, b)
    }
    if len(set(matched.values())) < len(matched):
        raise ModelError("two nodes are paired with one")
    given = len(matched)

    def match_by(
        spelling: Callable[[Model, str], str], allowed: Callable[[str, str], bool] = lambda *_: True
    ) -> None:
        found: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for side, (model, done) in enumerate(((old, set(matched.values())), (new, set(matched)))):
            for node in model.graph:
                if node not in done:
                    found[spelling(model, node)][side].append(node)
        for olds, news in found.values():
            if len(olds) == len(news) == 1 and allowed(olds[0], news[0]):
                matched[news[0]] = olds[0]

    def one_has_no_label(ours: str, theirs: str) -> bool:
        # Only SBML's ids may mean nothing.
        return (
            "sbml" not in (old.format, new.format)
            or ours == old.label(ours)
            or theirs == new.label(theirs)
        )

    match_by(Model.label)
    match_by(lambda model, node: identifier(model.label(node)))
    match_by(
        lambda _, node: node,
        lambda a, b: "ginsim" in (old.format, new.format) or one_has_no_label(a, b),
    )
    warnings: tuple[str, ...] = ()
    # A pair that is given says nothing of how the other names are written.
    as_written, most = len(matched) - given, min(len(old.graph), len(new.graph))
    if 2 * as_written < most and len(matched) < most:
        prefixes = {id(model): common_prefix(model) for model in (old, new)}

        def bare(model: Model, node: str) -> str:
            return model.label(node).removeprefix(prefixes[id(model)])

        match_by(bare)
        match_by(lambda model, node: node.removeprefix(prefixes[id(model)]), one_has_no_label)
        match_by(lambda model, node: re.sub(r"[\W_]", "", bare(model, node)).casefold())
        text = f"Only {as_written} of {most} names match those of {old.name} as they are written."
        if len(matched) > as_written + given:
            ignored = "".join(
                f"the prefix {quoted(p)}, " for p in sorted(set(prefixes.values())) if p
            )
            text += f" So {ignored}case and punctuation were ignored, and {len(matched)} match."
        warnings = (f"{text} {_ADVICE}",)
    unique = UniqueNames(old.graph)
    return Matching({node: matched.get(node) or unique.claim(node) for node in new.graph}, warnings)


def _paired(
    ours: NodeNames, first: str, theirs: NodeNames, later: str
) -> Iterable[tuple[str, str]]:
    """Pair two nodes, or the variables of two species."""
    olds, news = ours.resolve_all(first), theirs.resolve_all(later)
    if len(olds) != len(news):
        raise ModelError(f"{quoted(first)} and {quoted(later)} have different numbers of levels")
    return zip(olds, news, strict=True)


def check_known(names: Iterable[str], models: Sequence[Model]) -> None:
    """Refuse a paired name that none of these models has, with the nearest names of the first."""
    for name in names:
        if not any(NodeNames(model.graph).knows(name) for model in models):
            NodeNames(models[0].graph).resolve(name)


def check_unambiguous(
    models: Sequence[Model], pairs: Mapping[str, str], used: Container[str]
) -> None:
    """Refuse to edit by a paired name that stands for another node in one of the models."""
    first, *later = (NodeNames(model.graph) for model in models)
    for a, b in ((a, b) for a, b in pairs.items() if a != b):
        is_twice = {a: any(a in one and b in one for one in later), b: a in first and b in first}
        for name in (name for name in (a, b) if name in used and is_twice[name]):
            raise ModelError(
                f"{quoted(name)} is paired by --match {a}={b}, but one model has both names. "
                "Rename one of those nodes, or edit each file first with convert"
            )


def with_each_others_names(models: Sequence[Model], pairs: Mapping[str, str]) -> list[Model]:
    """Return the models so that each knows its nodes by the names that they have in the others too."""
    first, ours = models[0], NodeNames(models[0].graph)
    names = [{node: node for node in first.graph}]
    names += [match_nodes(first, model, pairs).names for model in models[1:]]
    meanings = {later: ours.variables(name)[0] for name, later in pairs.items()}
    for model, own in reversed(list(zip(models, names, strict=True))):
        prefix = common_prefix(model) if len(model.graph) > 1 else ""
        for node, shared in own.items():
            spellings = (node, model.label(node), model.label(node).removeprefix(prefix))
            meanings |= dict.fromkeys(spellings, shared)
    aliased = []
    for model, own in zip(models, names, strict=True):
        keys, known = {shared: node for node, shared in own.items()}, NodeNames(model.graph)
        others = ((name, shared) for name, shared in meanings.items() if not known.knows(name))
        aliased.append(with_aliases(model, {n: keys[one] for n, one in others if one in keys}))
    return aliased


def with_aliases(model: Model, keys: Mapping[str, str]) -> Model:
    """Return the model so that it knows these nodes by further names."""
    graph = model.graph.copy()
    graph.graph["aliases"] = {name: key for name, key in keys.items() if name not in graph}
    return replace(model, graph=graph)


def common_prefix(model: Model) -> str:
    """Return what begins every name, such as the `v_` of some collections."""
    start = os.path.commonprefix([model.label(node) for node in model.graph])  # noqa: RUF071
    return start[: start.find("_") + 1]
