"""Stable states as a reader meets them: by level, and with those that differ only in inputs as one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from math import prod
from typing import NamedTuple

from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import conjunction, disjunction, negation
from bnrobust_parsers.rules.printing import format_rule

from ..dynamics.stable.results import StableState, StableStates
from ..function.compiling import TABLE_WIDTH
from ..function.covers import short_form
from ..model.model import Model
from ..model.names import NodeNames
from .attractors import numbered
from .values import Namer, counted, in_words, large

Levels = tuple[int, int]
"""The lowest and the highest that a species has."""
_MOST_WRITTEN, _FEW_INPUTS = 4096, 4


class Column(NamedTuple):
    """A state, or several that differ only in inputs."""

    title: str
    means: Mapping[str, float]
    """By node that is no input. One that varies lies between 0 and 1."""
    members: Sequence[StableState] = ()

    def levels(self, nodes: Sequence[str]) -> Levels:
        values = [self.means[node] for node in nodes]
        return values.count(1), len(values) - values.count(0)

    def level_text(self, nodes: Sequence[str]) -> str:
        low, high = self.levels(nodes)
        return (
            str(low) if low == high else "*" if (low, high) == (0, len(nodes)) else f"{low}-{high}"
        )


def species_in(
    nodes: Collection[str], species: Iterable[tuple[str, ...]], label: Namer
) -> dict[str, tuple[str, ...]]:
    """Group the nodes by species, under the names that those are shown by."""
    siblings = {node: own for own in species if all(n in nodes for n in own) for node in own}
    found: dict[str, tuple[str, ...]] = {}
    for own in dict.fromkeys(siblings.get(node, (node,)) for node in nodes):
        name = label(own[0]).removesuffix("_b1" if own[1:] else "")
        found[own[0] if name in found else name] = own
    return found


def species_of(model: Model, nodes: Collection[str]) -> dict[str, tuple[str, ...]]:
    def label(node: str) -> str:
        return model.label(node) if node in model.graph else node

    return species_in(nodes, NodeNames(model.graph).species, label)


def columns_of(found: StableStates) -> list[Column]:
    """Return the states apart from the inputs: one of each name first, and then the fixed points."""
    names, groups = NodeNames(found.model.graph), defaultdict(list)
    nodes = [node for own in names.species if set(own).isdisjoint(found.inputs) for node in own]
    for one in found.states:
        values = (one.state.get(node, names.fixed.get(node)) for node in nodes)
        groups[one.name, tuple(0.5 if value is None else value for value in values)].append(one)
    firsts = {key[0]: key for key in reversed(groups) if key[0]}
    ordered = sorted(groups, key=lambda key: (firsts.get(key[0] or "") != key, 0.5 in key[1]))
    return [
        Column(numbered(number, key[0]), dict(zip(nodes, key[1], strict=True)), groups[key])
        for number, key in enumerate(ordered, start=1)
    ]


def inputs_in_words(
    column: Column, found: StableStates, species: Mapping[str, tuple[str, ...]], as_rule: bool
) -> str:
    """Say which inputs allow a state. If those are linked, that takes a rule, or else their number."""
    count = len(column.members)
    if not found.complete:
        return f"at least {counted(count, 'setting')}"
    seen = {
        name: sorted({sum(one.state[node] or 0 for node in own) for one in column.members})
        for name, own in species.items()
    }
    needed = [
        f"{name} = {' or '.join(map(str, levels))}"
        for name, levels in seen.items()
        if len(levels) <= len(species[name])
    ]
    if count == 1 and len(needed) > _FEW_INPUTS:
        on = [f"{name} = {level}" for name, (level,) in seen.items() if level]
        return f"{in_words(on, 200)}; any other is 0" if on else "all at 0"
    if prod(map(len, seen.values())) == count:
        return in_words(needed, 200) if needed else "any"
    if as_rule and count <= _MOST_WRITTEN and len(found.inputs) <= TABLE_WIDTH:
        literals = {node: (negation(Symbol(node)), Symbol(node)) for node in found.inputs}
        terms = ([own[one.state[n] or 0] for n, own in literals.items()] for one in column.members)
        rule = short_form(disjunction(list(map(conjunction, terms))), found.inputs)
        return format_rule(rule, found.model.label, 300)
    settings = counted(count, "setting")
    return f"{settings}, all with {in_words(needed, 200)}" if needed else settings


def count_in_words(found: StableStates) -> str:
    fixed, count = found.fixed_point_count, len(found.states)
    if not found.complete:
        known = "" if fixed is None else f" It has {large(fixed)} fixed points in all."
        return f"may have more stable states, as this list is cut at {count:,} (--limit).{known}"
    others = count - (fixed or 0)
    return f"has {counted(fixed or 0, 'fixed point')} and {counted(others, 'other minimal trap space')}."
