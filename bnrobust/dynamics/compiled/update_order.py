"""What noise and the ordered schemes need beside the rates: the species, their ranks and their classes."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from bnrobust_parsers.errors import ModelError, listing, quoted
from bnrobust_parsers.stored import UNUSABLE

from ...model.inputs import loaded_inputs
from ...model.model import Model
from ...model.names import NodeNames

RANK_SHIFT = 16
"""A class's code is its rank shifted by so many bits, plus its number if it is synchronous."""


class UpdateOrder(NamedTuple):
    species: tuple[tuple[int, ...], ...] = ()
    """Each as its rows by rising level, without those that are fixed."""
    inputs: frozenset[int] = frozenset()
    """The inputs of the model as it was loaded, whatever their rules are now."""
    ranks: Mapping[int, int] = {}
    """By row, its turn in a round of random order."""
    classes: Mapping[int, tuple[int, int]] = {}
    """By row, the codes of the priority classes of its rise and its fall."""
    lines: tuple[tuple[int, ...], ...] = ()
    """The rows that share a line of a BooleanNet file, and so one turn in a round."""

    def without(self, rows: Container[int]) -> UpdateOrder:
        """Return the order in which nothing moves these rows, not even noise."""

        def others(groups: Iterable[Sequence[int]]) -> tuple[tuple[int, ...], ...]:
            kept = (tuple(row for row in own if row not in rows) for own in groups)
            return tuple(filter(None, kept))

        return self._replace(species=others(self.species), lines=others(self.lines))


NO_ORDER = UpdateOrder()


def update_order(
    model: Model, row_of: Mapping[str, int], inputs: Sequence[str], priorities: str | None
) -> UpdateOrder:
    """Put a model's species, inputs, ranks and priority classes into rows."""
    species, ranks = NodeNames(model.graph).species, model.stored.ranks
    turn_of = {rank: turn for turn, rank in enumerate(sorted({1, *ranks.values()}))}

    def in_rows(groups: Iterable[Sequence[str]]) -> tuple[tuple[int, ...], ...]:
        return tuple(tuple(row_of[n] for n in nodes if n in model.graph) for nodes in groups)

    return UpdateOrder(
        in_rows(species),
        frozenset(row_of[node] for node in loaded_inputs(model.graph)),
        {row_of[node]: turn_of[ranks.get(node, 1)] for node in model.graph} if ranks else {},
        {} if priorities is None else _class_codes(model, row_of, inputs, priorities),
        in_rows(model.graph.graph.get("shared_lines", ())),
    )


def chosen_priorities(model: Model, name: str | None) -> str:
    """Return the name of the priority classes that are asked for, which by default are the first."""
    stored = model.stored
    if not (names := [*stored.priorities, *stored.refused_priorities]):
        raise ModelError(
            f"{model.name} has no priority classes, which only a GINsim archive stores", model.file
        )
    if (name := names[0] if name is None else name) not in names:
        known = listing(map(quoted, names))
        raise ModelError(f"no priority classes are called {quoted(name)}; there are {known}")
    if cause := stored.refused_priorities.get(name):
        raise ModelError(
            f"the list of priority classes {quoted(name)} {UNUSABLE}: {cause}", model.file
        )
    return name


def _class_codes(
    model: Model, row_of: Mapping[str, int], inputs: Sequence[str], name: str
) -> dict[int, tuple[int, int]]:
    """Return by row the codes of the classes of its rise and its fall."""
    classes, rises, falls = model.stored.priorities[name], dict[str, int](), dict[str, int]()
    ranks = sorted({one.rank for one in classes})
    for number, one in enumerate(classes, start=1):
        code = (ranks.index(one.rank) << RANK_SHIFT) + number * one.is_synchronous
        rises |= dict.fromkeys(one.rising, code)
        falls |= dict.fromkeys(one.falling, code)
    for node in model.graph:
        if node not in inputs and not (node in rises and node in falls):
            raise ModelError(
                f"the priority classes {quoted(name)} leave out a move of {quoted(node)}",
                model.file,
            )
    return {row_of[node]: (rises.get(node, 0), falls.get(node, 0)) for node in model.graph}
