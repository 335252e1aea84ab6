"""How readily one node flips in each state, as a decision diagram with numbers for leaves.

The number is a rate under asynchronous update, and otherwise the chance of a flip in one step. So
rules, probabilistic rules, SDDS propensities and MaBoSS's rates all take this one form.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from boolean import Expression
from numpy.typing import NDArray

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.network import Alternatives
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.stored import RateCases, Rates

from ...function.compiling import Function, compile_rules
from ...function.diagram import Diagram
from ...function.gates import GateList, GateRule
from ...function.truth_table import TruthTable
from ..states import States

TABLE_WIDTH = 15
"""Up to this many variables a node has a table, into which a run keeps an index up to date."""
GATE_SLOTS = 256
"""Among a diagram's gates, row k has the slot that is so many after k."""
Branches = tuple[tuple[int, int, int], ...]
Table = NDArray[np.unsignedinteger[Any]]


@dataclass(frozen=True)
class RateDiagram:
    """A branch is a place in `rows`, and where OFF and ON lead: to an earlier branch, or leaf ~k."""

    rows: tuple[int, ...]
    branches: Branches
    root: int
    leaves: tuple[float, ...]
    is_memoryless: bool = False
    """Whether the node can follow its regulators whatever its own state."""

    @cached_property
    def table(self) -> Table | None:
        """The leaf for each setting, in which row k is bit k."""
        return (
            _table(self.branches, self.root, len(self.rows))
            if len(self.rows) <= TABLE_WIDTH
            else None
        )

    @cached_property
    def branch_array(self) -> NDArray[np.int32]:
        """The branches as an array, with the network's rows in place of their places."""
        named = [(self.rows[place], low, high) for place, low, high in self.branches]
        return np.array(named, np.int32).reshape(-1, 3)

    @cached_property
    def gates(self) -> tuple[NDArray[np.uint32], int]:
        """The signals of the gates that tell whether the diagram is above 0, and their output."""
        return _gate_array(self)

    def as_gates(self, signals: Sequence[int], first_slot: int) -> GateRule:
        """Return gates that tell whether the diagram is above 0, from the signal of each of its rows."""
        gates, made = GateList(first_slot), {~k: int(one > 0) for k, one in enumerate(self.leaves)}
        for number, (place, low, high) in enumerate(self.branches):
            made[number] = gates.ite(signals[place], made[high], made[low])
        return gates.finish(made[self.root])

    @cached_property
    def mean_depth(self) -> float:
        """How many branches a random state passes on its way to a leaf."""
        depths: dict[int, float] = {}
        for number, (_, low, high) in enumerate(self.branches):
            depths[number] = 1 + (depths.get(low, 0) + depths.get(high, 0)) / 2
        return depths.get(self.root, 0)

    def sides(self, row: int) -> list[RateDiagram]:
        """Return the diagram with that row OFF, and with it ON."""
        return [self.restricted({row: value}) for value in (0, 1)]

    def restricted(self, values: Mapping[int, int]) -> RateDiagram:
        if values.keys().isdisjoint(self.rows):
            return self
        own = _restricted(self.branches, self.root, self.leaves, tuple(map(values.get, self.rows)))
        rows = tuple(map(self.rows.__getitem__, own.rows))
        return RateDiagram(rows, own.branches, own.root, own.leaves, self.is_memoryless)

    def holds_throughout(self, spaces: States) -> NDArray[np.bool_]:
        """Tell for each subspace whether the diagram is above 0 in all its states."""
        holds: list[NDArray[np.bool_]] = []

        def of(child: int) -> NDArray[np.bool_]:
            return holds[child] if child >= 0 else np.full(len(spaces), self.leaves[~child] > 0)

        for place, low, high in self.branches:
            own = spaces[:, self.rows[place]]
            holds.append(((own == 1) | of(low)) & ((own == 0) | of(high)))
        return of(self.root)

    def scaled(self, row: int, up: float, down: float) -> RateDiagram:
        """Return the diagram of that row with factors on its rates up and down."""
        builder, roots = _Builder(), []
        for value, factor in enumerate((up, down)):
            side, new = self.restricted({row: value}), list[int]()
            leaves = [builder.leaf(min(leaf * factor, sys.float_info.max)) for leaf in side.leaves]
            for place, *children in side.branches:
                low, high = (new[one] if one >= 0 else leaves[~one] for one in children)
                new.append(builder.branch(side.rows[place], low, high))
            roots.append(new[side.root] if side.root >= 0 else leaves[~side.root])
        is_memoryless = self.is_memoryless and up > 0 and down > 0
        return replace(builder.finish(builder.branch(row, *roots)), is_memoryless=is_memoryless)


NEVER = RateDiagram((), (), ~0, (0.0,))


@lru_cache(maxsize=4096)
def _restricted(
    branches: Branches, root: int, leaves: tuple[float, ...], values: tuple[int | None, ...]
) -> RateDiagram:
    """Fill in the values that some places have. The rows of the result are those places."""
    builder, new = _Builder(), list[int]()

    def moved(child: int) -> int:
        return new[child] if child >= 0 else builder.leaf(leaves[~child])

    for place, low, high in branches:
        if (value := values[place]) is None:
            new.append(builder.branch(place, moved(low), moved(high)))
        else:
            new.append(moved(high if value else low))
    return builder.finish(moved(root))


@lru_cache(maxsize=4096)
def _table(branches: Branches, root: int, width: int) -> Table:
    # Each has an axis for each row, of length 1 for those that it does not read.
    tables, leaf_type = list[Table](), np.min_scalar_type(len(branches) + 1)

    def of(child: int) -> Table:
        return tables[child] if child >= 0 else np.array(~child, leaf_type)

    for place, low, high in branches:
        is_on = np.array([False, True]).reshape(2, *[1] * place)
        tables.append(np.where(is_on, of(high), of(low)))
    return np.broadcast_to(of(root), [2] * width).flatten()


@lru_cache(maxsize=4096)
def _gate_array(diagram: RateDiagram) -> tuple[NDArray[np.uint32], int]:
    rule = diagram.as_gates([2 * (GATE_SLOTS + row) for row in diagram.rows], 1)
    return np.array(rule.gates, np.uint32).ravel(), rule.output


class _Builder:
    def __init__(self) -> None:
        self._branches: dict[tuple[int, int, int], int] = {}
        self._leaves: dict[float, int] = {}

    def leaf(self, value: float) -> int:
        return ~self._leaves.setdefault(value, len(self._leaves))

    def branch(self, row: int, low: int, high: int) -> int:
        return (
            low if low == high else self._branches.setdefault((row, low, high), len(self._branches))
        )

    def finish(self, root: int) -> RateDiagram:
        """Return the diagram of all that the root reaches."""
        branches, values, used = list(self._branches), list(self._leaves), {root}
        for number in reversed(range(len(branches))):
            if number in used:
                used.update(branches[number][1:])
        kept = sorted(child for child in used if child >= 0)
        leaves = sorted(~child for child in used if child < 0)
        new = {old: k for k, old in enumerate(kept)} | {~old: ~k for k, old in enumerate(leaves)}
        rows = {row: k for k, row in enumerate(dict.fromkeys(branches[old][0] for old in kept))}
        return RateDiagram(
            tuple(rows),
            tuple(
                (rows[row], new[low], new[high])
                for row, low, high in map(branches.__getitem__, kept)
            ),
            new[root],
            tuple(values[old] for old in leaves),
        )


def diagram_of_condition(condition: Expression, row_of: Mapping[str, int]) -> RateDiagram:
    """Compile a diagram that gives 1 where the condition holds, and else 0."""
    return _combined(*compile_rules([condition]), row_of, lambda values: values[0])


def diagram_of_node(
    node: str, alternatives: Alternatives, rates: Rates, row_of: Mapping[str, int]
) -> RateDiagram:
    """Compile a node's rules and rates into the rate at which it flips in each state."""
    conditions = [when for cases in rates for _, when in cases]
    names, functions = compile_rules(
        [Symbol(node), *(rule for _, rule in alternatives), *conditions]
    )

    def rate(values: Sequence[int]) -> float:
        own, wanted, holding = values[0], values[1:], values[1 + len(alternatives) :]
        chance = sum(p for (p, _), value in zip(alternatives, wanted, strict=False) if value != own)
        size = (
            _size(rates.down, holding[len(rates.up) :], "down")
            if own
            else _size(rates.up, holding, "up")
        )
        return float(chance) * size

    reads_itself = any(
        any(rule.rises_and_falls()[0]) for rule in functions[1 : 1 + len(alternatives)]
    )
    can_move = all(size for cases in rates for size, _ in cases)
    return replace(
        _combined(names, functions, row_of, rate), is_memoryless=can_move and not reads_itself
    )


def _size(cases: RateCases, holding: Sequence[int], direction: str) -> float:
    sizes = [size for (size, _), holds in zip(cases, holding, strict=False) if holds]
    if sizes and not 0 <= sizes[0] < math.inf:
        raise ModelError(
            f"its rate_{direction} can be {sizes[0]:g}, and a rate must be finite and not negative"
        )
    return (
        sizes[0] if sizes else max((size for size, _ in cases if 0 < size < math.inf), default=1.0)
    )


def _combined(
    names: Sequence[str],
    functions: Sequence[Function],
    row_of: Mapping[str, int],
    value: Callable[[Sequence[int]], float],
) -> RateDiagram:
    """Walk the functions together, level by level, and give each tuple of outputs its value."""
    diagrams = [one for one in functions if isinstance(one, Diagram)]
    current = [tuple(one.bits if isinstance(one, TruthTable) else 0 for one in functions)]
    levels = []
    for depth in range(len(names)):
        below: dict[tuple[int, ...], int] = {}
        half, pairs = 1 << len(names) - depth - 1, []
        for parts in current:
            if diagrams:
                own = [one.levels[depth] for one in diagrams]
                low = tuple(level.low[part] for level, part in zip(own, parts, strict=True))
                high = tuple(level.high[part] for level, part in zip(own, parts, strict=True))
            else:
                low = tuple(p & (1 << half) - 1 for p in parts)
                high = tuple(p >> half for p in parts)
            pairs.append((below.setdefault(low, len(below)), below.setdefault(high, len(below))))
        levels.append((names[diagrams[0].levels[depth].variable if diagrams else depth], pairs))
        current = list(below)
    if diagrams:
        current = [
            tuple(one.leaves[p] for one, p in zip(diagrams, parts, strict=True))
            for parts in current
        ]
    builder = _Builder()
    children = [builder.leaf(float(value(outputs))) for outputs in current]
    for name, pairs in reversed(levels):
        if name not in row_of and any(children[a] != children[b] for a, b in pairs):
            raise ModelError(
                f"its rate depends on {quoted(name)}, which has no value and is no node"
            )
        children = [builder.branch(row_of.get(name, 0), children[a], children[b]) for a, b in pairs]
    return builder.finish(children[0])
