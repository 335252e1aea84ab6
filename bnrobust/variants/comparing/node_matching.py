"""Tell which nodes of two models are the same."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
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
    matched = {theirs.resolve(b): ours.resolve(a) for a, b in pairs.items() if b in theirs}
    if len(set(matched.values())) < len(matched):
        raise ModelError("two nodes are paired with one")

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
    as_written, most = len(matched), min(len(old.graph), len(new.graph))
    if 2 * as_written < most:
        prefixes = {id(model): _common_prefix(model) for model in (old, new)}

        def bare(model: Model, node: str) -> str:
            return model.label(node).removeprefix(prefixes[id(model)])

        match_by(bare)
        match_by(lambda model, node: node.removeprefix(prefixes[id(model)]), one_has_no_label)
        match_by(lambda model, node: re.sub(r"[\W_]", "", bare(model, node)).casefold())
        text = f"Only {as_written} of {most} names match those of {old.name} as they are written."
        if len(matched) > as_written:
            ignored = "".join(
                f"the prefix {quoted(p)}, " for p in sorted(set(prefixes.values())) if p
            )
            text += f" So {ignored}case and punctuation were ignored, and {len(matched)} match."
        warnings = (f"{text} {_ADVICE}",)
    unique = UniqueNames(old.graph)
    return Matching({node: matched.get(node) or unique.claim(node) for node in new.graph}, warnings)


def _common_prefix(model: Model) -> str:
    """Return what begins every name, such as the `v_` of some collections."""
    start = os.path.commonprefix([model.label(node) for node in model.graph])  # noqa: RUF071
    return start[: start.find("_") + 1]
