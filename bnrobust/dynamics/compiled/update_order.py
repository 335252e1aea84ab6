"""What noise and the ordered schemes need beside the rates: the species, their ranks and their classes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from bnrobust_parsers.errors import ModelError, listing, quoted
from bnrobust_parsers.rules.syntax import unquoted
from bnrobust_parsers.stored import UNUSABLE, PriorityClass

from ...model.changes import split_list
from ...model.inputs import loaded_inputs
from ...model.model import Model
from ...model.names import NodeNames

RANK_SHIFT = 16
"""A class's code is its rank shifted by so many bits, plus its number if it is synchronous."""
_TYPED = re.compile(r"[>,*[]")
_SIDE = re.compile(r"(.+?)(?:\s+(up|down))?", re.DOTALL)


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
    names = [*stored.priorities, *stored.refused_priorities]
    if name is not None and name not in names and _TYPED.search(name):
        return name
    if not names:
        raise ModelError(
            f"{model.name} has no priority classes, which only a GINsim archive stores. Type them, "
            "as in --priorities 'A, B down > [C, D] > *'",
            model.file,
        )
    if (name := names[0] if name is None else name) not in names:
        known = listing(map(quoted, names))
        raise ModelError(f"no priority classes are called {quoted(name)}; there are {known}")
    if cause := stored.refused_priorities.get(name):
        raise ModelError(
            f"the list of priority classes {quoted(name)} {UNUSABLE}: {cause}", model.file
        )
    return name


def _typed_classes(model: Model, text: str) -> list[PriorityClass]:
    """Read classes such as `A, B down > [C, D] > *`.

    The ranks go from left to right. Moves in brackets are made as one, and `*` is all other moves.
    """
    names, taken = NodeNames(model.graph), set[tuple[str, str]]()
    classes: list[tuple[int, bool, list[tuple[str, str]], object]] = []
    for rank, group in enumerate(
        re.findall(r'(?:"[^"]*"|[^>])+|(?<=>)(?=>|$)|^(?=>)', text), start=1
    ):
        for item in map(str.strip, split_list(group, names)):
            is_synchronous = item[:1] + item[-1:] == "[]" and not names.knows(item)
            for move in map(str.strip, split_list(item[1:-1], names) if is_synchronous else [item]):
                if not move:
                    raise ModelError(
                        f"rank {rank} of the priority classes {quoted(text)} lacks a node"
                    )
                node, ways = _SIDE.fullmatch(move).groups()  # type: ignore[union-attr]
                nodes = [] if move == "*" else names.variables(unquoted(node))
                moves = [
                    (one, way) for one in nodes for way in ([ways] if ways else ["up", "down"])
                ]
                if not taken.isdisjoint(moves := moves or [("*", "")]):
                    raise ModelError(f"the priority classes name {quoted(move)} twice")
                taken.update(moves)
                classes.append((rank, is_synchronous, moves, (rank, item)))
    rest = [
        (node, way) for node in model.graph for way in ("up", "down") if (node, way) not in taken
    ]
    merged = defaultdict[tuple[int, bool, object], list[tuple[str, str]]](list)
    for rank, is_synchronous, moves, key in classes:
        merged[rank, is_synchronous, key] += rest if moves == [("*", "")] else moves
    return [
        PriorityClass(
            rank, is_synchronous, *(tuple(n for n, w in own if w == way) for way in ("up", "down"))
        )
        for (rank, is_synchronous, _), own in merged.items()
    ]


def _class_codes(
    model: Model, row_of: Mapping[str, int], inputs: Sequence[str], name: str
) -> dict[int, tuple[int, int]]:
    """Return by row the codes of the classes of its rise and its fall."""
    classes = model.stored.priorities.get(name) or _typed_classes(model, name)
    rises, falls = dict[str, int](), dict[str, int]()
    ranks = sorted({one.rank for one in classes})
    for number, one in enumerate(classes, start=1):
        code = (ranks.index(one.rank) << RANK_SHIFT) + number * one.is_synchronous
        rises |= dict.fromkeys(one.rising, code)
        falls |= dict.fromkeys(one.falling, code)
    for node in model.graph:
        if node not in inputs and not (node in rises and node in falls):
            raise ModelError(
                f"the priority classes {quoted(name)} leave out a move of {quoted(node)}"
                + ". End them with '> *' for all others" * (name not in model.stored.priorities),
                model.file,
            )
    return {row_of[node]: (rises.get(node, 0), falls.get(node, 0)) for node in model.graph}
