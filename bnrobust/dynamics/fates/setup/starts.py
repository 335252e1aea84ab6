"""From what a user asks for, such as `off` and then `TNF=1`, to a distribution of first states."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real

import numpy as np

from bnrobust_parsers.errors import ModelError, listing, quoted
from bnrobust_parsers.rules.syntax import unquoted
from bnrobust_parsers.spelling import nearest_names
from bnrobust_parsers.stored import UNUSABLE, Joint, Start
from bnrobust_parsers.text.columns import parse_probability

from ....model.changes import parse_level, split_list
from ....model.model import Model
from ....model.names import NodeNames
from ...options import StartLike, StartPart
from ...states import Draw, StartDistribution, WeightedStates

RANDOM, OFF = "random", "off"
Part = str | dict[str, float]
"""A name that stands for many nodes, or the chances or levels of some."""


def listed_parts(start: StartLike) -> Sequence[StartPart]:
    return [] if start is None else [start] if isinstance(start, str | Mapping) else start


def parts_of(model: Model, start: StartLike) -> tuple[Part, ...]:
    """Return the parts of a start in the order in which they apply.

    The default comes first, unless nothing is left of it.
    """
    names, stored = NodeNames(model.graph), model.stored
    parts: list[Part] = [stored.default_start or RANDOM]
    for one in listed_parts(start):
        for part in _parsed(one, names, model) if isinstance(one, str) else [_numbers(one, names)]:
            if part in (RANDOM, OFF) and part not in stored.starts:
                parts = [part]
            elif (
                isinstance(part, dict)
                and isinstance(parts[-1], dict)
                and parts[-1].keys().isdisjoint(part)
            ):
                parts[-1] = parts[-1] | part
            elif part != parts[-1]:
                parts.append(part)
    is_hidden = parts[0] == RANDOM and not stored.refused_starts
    return tuple(parts[1:] if is_hidden and _names_every_node(model, names, parts[1:]) else parts)


def _names_every_node(model: Model, names: NodeNames, parts: Sequence[Part]) -> bool:
    named: set[str] = set()
    for part in parts:
        if isinstance(part, str):
            named.update(model.stored.starts.get(part, ()))
            continue
        # A chance for one variable of a species leaves some of its level to what came before.
        every = ((names.variables(name), value) for name, value in part.items())
        named.update(
            n for own, value in every for n in own if n not in names.siblings or not value % 1
        )
    return named.issuperset(model.graph)


def _parsed(text: str, names: NodeNames, model: Model) -> Iterator[Part]:
    """Yield the parts of a start that is written as text."""
    known = [RANDOM, OFF, *model.stored.starts, *model.stored.refused_starts]
    for piece in [text] if text.strip() in known else split_list(text, names):
        name, sign, value = map(str.strip, piece.rpartition("="))
        if (whole := unquoted(piece.strip())) in known or whole.lower() in (RANDOM, OFF):
            yield whole if whole in known else whole.lower()
        elif name and sign:
            yield _numbers({unquoted(name): value}, names)
        elif whole in names:
            raise ModelError(
                f"give {quoted(whole)} its chance of being ON, as in {quoted(whole + '=1')}"
            )
        elif whole:
            raise ModelError(
                f"there is no start {quoted(whole)}; {nearest_names(whole, known)}. A "
                "node is set as in 'TNF=1'"
            )


def _numbers(values: Mapping[str, object], names: NodeNames) -> dict[str, float]:
    """Check the chances or levels that some nodes are given, and return them as numbers."""
    if not isinstance(values, Mapping):
        raise TypeError(f"a start is a name, a text such as 'TNF=1' or a dict, not {values!r}")
    numbers: dict[str, float] = {}
    for name, value in values.items():
        top = len(names.variables(name))
        is_whole = (
            isinstance(value, Real | np.bool_)
            and math.isfinite(value)
            and value == int(float(value))
        )
        text = str(int(value)) if is_whole else str(value)  # type: ignore[call-overload]
        level = parse_level(text)
        if top > 1 and level not in range(top + 1):
            raise ModelError(
                f"{quoted(name)} starts at a level from 0 to {top}, not at {quoted(text)}"
            )
        if level is None or level > top:
            numbers[name] = float(parse_probability(text, f"starting chance of {quoted(name)},"))
        else:
            numbers[name] = float(level)
    return numbers


def start_of(model: Model, parts: Sequence[Part]) -> Start:
    """Return the start of every node. A species is drawn by its level, and so always has one."""
    names = NodeNames(model.graph)
    species = names.species
    joints = [Joint.of_levels(nodes, range(len(nodes) + 1)) for nodes in species]
    for part in parts:
        if isinstance(part, dict):
            for name, value in part.items():
                joints.append(_set(names, name, value, joints))
        elif part in model.stored.refused_starts:
            cause = f"the start {quoted(part)} {UNUSABLE}: {model.stored.refused_starts[part]}"
            raise ModelError(f"{cause}. Or begin with the start '{RANDOM}' or '{OFF}'", model.file)
        elif part in model.stored.starts:
            joints += model.stored.starts[part].joints
        elif part == OFF:
            joints = [Joint.of_levels(nodes, [0]) for nodes in species]
    return Start(joints).without(names.fixed)


def _set(names: NodeNames, name: str, value: float, earlier: Sequence[Joint]) -> Joint:
    """Return the draw that gives a node its chance or a species its level, after the earlier ones."""
    nodes = names.variables(name)
    if len(nodes) > 1:
        return Joint.of_levels(nodes, [int(value)])
    if (siblings := names.siblings.get(nodes[0])) is None:
        return Joint.single(nodes[0], value)
    # One variable of a species: the level moves no further than it must.
    start, own = Start(earlier), siblings.index(nodes[0]) + 1
    at_least = [1.0, *(start[node] for node in siblings), 0.0]
    weights = [
        (
            [int(place < level) for place in range(len(siblings))],
            chance * max(at_least[old] - at_least[old + 1], 0),
        )
        for old in range(len(siblings) + 1)
        for level, chance in ((max(old, own), value), (min(old, own - 1), 1 - value))
    ]
    return Joint.weighted(siblings, weights)


def overruled(model: Model, parts: Sequence[Part]) -> str | None:
    """Return a warning if the start sets a node against the value at which it is fixed."""
    names = NodeNames(model.graph)
    idle = [
        name
        for part in parts
        if isinstance(part, dict)
        for name, value in part.items()
        if name not in names and value != sum(names.fixed[node] for node in names.variables(name))
    ]
    return (
        f"The start does not move {listing(map(quoted, idle))}, which the model fixes."
        if idle
        else None
    )


def in_rows(start: Start, row_of: Mapping[str, int], rows: int) -> StartDistribution:
    draws = []
    for joint in start.joints:
        own = np.array([row_of[node] for node in joint.nodes])
        settings, chances = zip(*sorted(joint.chances.items()), strict=True)
        draws.append(
            Draw(
                own, WeightedStates(np.array(settings, np.uint8), np.array(chances)), int(own.min())
            )
        )
    return StartDistribution.of(rows, sorted(draws, key=lambda draw: draw.stream))
