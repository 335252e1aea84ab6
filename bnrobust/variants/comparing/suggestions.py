"""Guess which unmatched nodes are the same, by their spelling and their wiring. No guess is applied."""

from __future__ import annotations

import re
from collections.abc import Mapping
from difflib import SequenceMatcher
from itertools import product

from ...model.model import Model
from .node_matching import common_prefix

_MOST_PAIRS = 40_000
_LEAST_SCORE, _LEAST_LEAD = 0.5, 0.05


def likely_pairs(old: Model, new: Model, names: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    """Return pairs of a first and a later node, the likeliest first. Each is the other's clear best."""
    matched = {key: name for key, name in names.items() if name in old.graph}
    gone = {*old.graph.graph.get("fixed", ()), *new.graph.graph.get("fixed", ())}
    olds = [node for node in old.graph if node not in gone.union(matched.values())]
    news = [node for node in new.graph if node not in matched and node not in gone]
    if not 0 < len(olds) * len(news) <= _MOST_PAIRS:
        return ()
    ours, theirs = _spellings(old), _spellings(new)
    spelling = {(a, b): _likeness(ours[a], theirs[b]) for a, b in product(olds, news)}
    found: list[tuple[str, str]] = []
    while spelling:
        known = set(matched.values())
        links = {a: _links(old, a, {name: name for name in known}) for a in olds}
        others = {b: _links(new, b, matched) for b in news}
        scores = {
            (a, b): (alike + len(links[a] & others[b]) / (len(links[a] | others[b]) or 1)) / 2
            for (a, b), alike in spelling.items()
        }
        if not (pairs := _clear_pairs(scores)):
            break
        found += pairs
        matched |= {b: a for a, b in pairs}
        known = set(matched.values())
        spelling = {
            (a, b): s for (a, b), s in spelling.items() if a not in known and b not in matched
        }
    return tuple(found)


def _clear_pairs(scores: Mapping[tuple[str, str], float]) -> list[tuple[str, str]]:
    near = {pair: score for pair, score in scores.items() if score >= _LEAST_SCORE - _LEAST_LEAD}
    return [
        (a, b)
        for (a, b), score in sorted(near.items(), key=lambda one: -one[1])
        if score >= _LEAST_SCORE
        and all(s <= score - _LEAST_LEAD for (x, y), s in near.items() if (x == a) != (y == b))
    ]


def _spellings(model: Model) -> dict[str, str]:
    prefix = common_prefix(model) if len(model.graph) > 1 else ""
    return {
        node: re.sub(r"[\W_]", "", model.label(node).removeprefix(prefix)).casefold()[:60]
        for node in model.graph
    }


def _likeness(a: str, b: str) -> float:
    is_within = min(len(a), len(b)) > 2 and (a in b or b in a)
    return max(SequenceMatcher(None, a, b).ratio(), 0.8 * is_within)


def _links(model: Model, node: str, names: Mapping[str, str]) -> set[tuple[str, bool]]:
    sides = ((model.graph.predecessors(node), False), (model.graph.successors(node), True))
    return {(names[one], is_target) for own, is_target in sides for one in own if one in names}
