"""What the formats with levels share: the refusal, the encoding, and the rule for each level."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from boolean import Expression

from . import limits
from .errors import listing, quoted
from .names import UniqueNames, unique_labels
from .network import Network, check_node_count
from .rules.expansion import within_size_limit
from .rules.expressions import conjunction, disjunction, negation
from .rules.levels import Level
from .stored import INITIAL, Joint, Start
from .text.xml_tree import Element


def level_attribute(element: Element, attribute: str) -> int | None:
    text = element.get(attribute)
    return None if text is None else parse_level(text, attribute, element)


def parse_level(text: str, meaning: str, element: Element) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,9}(\.0*)?", text.strip()):
        raise element.error(f"{meaning} must be a whole number from 0, not {quoted(text)}")
    if float(text) > limits.LEVELS:
        raise element.error(f"{meaning} {text} passes the limit of {limits.LEVELS} levels")
    return int(float(text))


def encode(tops: Mapping[str, tuple[int, Element]], booleanize: bool) -> dict[str, Level]:
    """Return the Boolean nodes of each species, given its top level and where it is declared."""
    multi_valued = {id: element for id, (top, element) in tops.items() if top > 1}
    if multi_valued and not booleanize:
        listed = listing(quoted(one.get("name") or id) for id, one in multi_valued.items())
        raise next(iter(multi_valued.values())).error(
            f"the model is multi-valued, with levels above 1 in {listed}. "
            "Use --booleanize (booleanize=True) to analyze its Boolean encoding"
        )
    check_node_count(sum(top for top, _ in tops.values()))
    unique = UniqueNames(tops)
    return {
        id: Level([unique.claim(f"{id}_b{k + 1}") for k in range(top)] if top > 1 else [id])
        for id, (top, _) in tops.items()
    }


def record_encoding(network: Network, levels: Mapping[str, Level]) -> None:
    if encoded := {id: tuple(level.nodes) for id, level in levels.items() if level.top > 1}:
        network.graph["booleanized"] = encoded


def add_labels(
    nodes: Mapping[str, dict[str, Any]],
    names: Mapping[str, str | None],
    levels: Mapping[str, Level],
) -> None:
    """Show each species' nodes by its name, where that is unique."""
    labels = {
        node: name.strip() + node.removeprefix(id)
        for id, name in names.items()
        if name and name.strip()
        for node in levels[id].nodes
        if node in nodes
    }
    for node, label in unique_labels(labels, nodes).items():
        nodes[node]["label"] = label


def initial_levels(given: Mapping[str, int | None], levels: Mapping[str, Level]) -> dict[str, Any]:
    """Return the fields of `Stored` for the species' initial levels, if any has one."""
    known = {id: level for id, level in given.items() if level is not None}
    for id, level in known.items():
        if not 0 <= level <= levels[id].top:
            cause = f"the initial level of {quoted(id)} is not from 0 to {levels[id].top}"
            return {"refused_starts": {INITIAL: cause}}
    start = Start(Joint.of_levels(levels[id].nodes, [level]) for id, level in known.items())
    return {"starts": {INITIAL: start}} if known else {}


def nodes_following(
    own: Level, targets: Sequence[Expression], line: int
) -> dict[str, dict[str, Any]]:
    """Return a species' nodes, given for each level from 1 when its target is at least that."""
    return {
        node: {"rule": within_size_limit(own.rule(k, target)), "line": line}
        for k, (node, target) in enumerate(zip(own.nodes, targets, strict=True), start=1)
    }


def nodes_with_terms(
    own: Level, default: int, conditions: Mapping[int, Expression], line: int
) -> dict[str, dict[str, Any]]:
    """Return a species' nodes, given each level's condition. The furthest from the default wins."""
    targets = [
        disjunction(when for level, when in conditions.items() if level >= k)
        if default < k
        else negation(disjunction(when for level, when in conditions.items() if level < k))
        for k in range(1, own.top + 1)
    ]
    return nodes_following(own, targets, line)


def conflict_of(conditions: Mapping[int, Expression], outcome: str) -> dict[str, Any]:
    """Return the attribute that lets the analysis warn if two levels can be asked for at once."""
    overlaps = map(conjunction, combinations(conditions.values(), 2))
    return {"conflict": (disjunction(overlaps), outcome)} if len(conditions) > 1 else {}


def held_constants(held: Mapping[str, int], names: Mapping[str, str]) -> list[str]:
    """Warn of constant species with a level. Tools disagree: R's BoolNet holds them at that level."""
    if not held:
        return []
    id, level = next(iter(held.items()))
    return [
        "Constant with an initial level, and taken as an input that may have any level: "
        f"{listing(quoted(names[id] or id) for id in held)}. "
        f"To hold one at its level, use --fix {id}={level}."
    ]
