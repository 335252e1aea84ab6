"""Stable states as a reader meets them: by level, and with those that differ only in inputs as one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import prod
from typing import NamedTuple

from ..dynamics.stable.results import StableStates
from ..model.names import NodeNames
from .values import counted, in_words, large

Levels = tuple[int, int]
"""The lowest and the highest that a species has."""


class Column(NamedTuple):
    title: str
    levels: Mapping[str, Levels]
    """By species that is no input."""
    settings: Sequence[Mapping[str, int]]
    """The levels of the inputs that allow it."""


def species_of(found: StableStates) -> dict[str, tuple[str, ...]]:
    """Return the variables of each species, by the name that it is shown by."""
    model, species = found.model, {}
    for nodes in NodeNames(model.graph).species:
        label = model.label(next(node for node in nodes if node in model.graph))
        name = label.rpartition("_b")[0] if len(nodes) > 1 and "_b" in label else label
        species[nodes[0] if name in species else name] = nodes
    return species


def columns_of(found: StableStates) -> list[Column]:
    species, fixed = species_of(found), NodeNames(found.model.graph).fixed
    inputs = [name for name, nodes in species.items() if not set(found.inputs).isdisjoint(nodes)]
    given, others = set(found.inputs), [name for name in species if name not in inputs]
    groups = defaultdict(list)
    for one in found.states:
        key = tuple(value for node, value in one.state.items() if node not in given)
        groups[one.name, key].append(one)

    def levels(state: Mapping[str, int | None], name: str) -> Levels:
        values = [state.get(node, fixed.get(node)) for node in species[name]]
        return values.count(1), len(values) - values.count(0)

    ordered = sorted(groups.values(), key=lambda own: (not own[0].is_fixed_point, not own[0].name))
    return [
        Column(
            f"{number} {own[0].name}" if own[0].name else str(number),
            {name: levels(own[0].state, name) for name in others},
            [{name: levels(one.state, name)[0] for name in inputs} for one in own],
        )
        for number, own in enumerate(ordered, start=1)
    ]


def level_text(levels: Levels, top: int) -> str:
    low, high = levels
    return str(low) if low == high else "*" if levels == (0, top) else f"{low}-{high}"


def inputs_in_words(
    column: Column, found: StableStates, species: Mapping[str, tuple[str, ...]]
) -> str:
    """Say which inputs a state needs, and how many settings allow it if that does not tell."""
    seen = {name: sorted({one[name] for one in column.settings}) for name in column.settings[0]}
    needed = [
        f"{name} = {' or '.join(map(str, own))}"
        for name, own in seen.items()
        if len(own) <= sum(node in found.model.graph for node in species[name])
    ]
    settings = counted(len(column.settings), "setting")
    if not found.complete:
        return f"at least {settings}"
    if prod(map(len, seen.values())) == len(column.settings):
        return in_words(needed, 200) if needed else "any"
    return f"{settings}, all with {in_words(needed, 200)}" if needed else settings


def count_in_words(found: StableStates) -> str:
    fixed, count = found.fixed_point_count, len(found.states)
    if not found.complete:
        known = "" if fixed is None else f" It has {large(fixed)} fixed points in all."
        return f"may have more stable states, as this list is cut at {count:,} (--limit).{known}"
    others = count - (fixed or 0)
    return f"has {counted(fixed or 0, 'fixed point')} and {counted(others, 'other minimal trap space')}."
