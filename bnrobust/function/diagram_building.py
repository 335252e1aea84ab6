"""Build decision diagrams with OxiDD, in a good variable order and within limits."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import chain

from boolean import Expression
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.rules.expressions import walk

from .diagram import Diagram, Level
from .evaluation import Operator, evaluate
from .truth_table import MAX_WIDTH, TruthTable
from .variable_order import HEURISTICS

MAX_NODES = 2**21
MAX_STEPS = 15_000_000
_STACK_SETTING, _STACK_BYTES = "OXIDD_STACK_SIZE", 2**23
_FIRST_TRY_NODES = 2**16
_SMALL_NODES_PER_VARIABLE = 14
_LONG_CHAIN = 16
_LARGEST_SIFTED = 30_000
_STEPS_WORTH_SIFTING = 500_000
_BYTES_PER_STEP = 400
_MAX_LEVEL_BYTES = 250 * 2**20


@dataclass
class _Built:
    manager: BDDManager
    roots: list[BDDFunction]
    variables: list[int]
    """Which of the rule's variables each of the manager's is."""

    def size(self) -> int:
        return sum(root.node_count() for root in self.roots)


def build_wide(
    walks: Sequence[Sequence[Expression]], names: Sequence[str]
) -> list[Diagram] | list[TruthTable]:
    """Return the rules as diagrams in one order, or as tables if they have too little structure."""
    built = _smallest(walks, names)
    diagrams = _levelled(built)
    steps = _pair_steps(diagrams)
    if len(names) <= MAX_WIDTH and steps > 2 ** len(names) // 4:
        return [diagram.to_table() for diagram in diagrams]
    if steps > _STEPS_WORTH_SIFTING and built.size() <= _LARGEST_SIFTED:
        _sift(built, moves=int(min(steps, MAX_STEPS) // 2000))
        diagrams = _levelled(built)
        steps = _pair_steps(diagrams)
    if steps > MAX_STEPS:
        raise _too_wide()
    return diagrams


def bdd_of(
    rule: Expression, names: Sequence[str], keep_order: bool
) -> tuple[BDDFunction, list[str]]:
    """Return a rule's decision diagram, with its variables from the top."""
    walks = [walk(rule)]
    built = _build(walks, names, names, MAX_NODES // 4) if keep_order else _smallest(walks, names)
    return built.roots[0], [names[variable] for variable in built.variables]


def bdds_of(walks: Sequence[Sequence[Expression]], names: Sequence[str]) -> list[BDDFunction]:
    """Return diagrams that are equal exactly when the rules are equivalent."""
    return _smallest(walks, names).roots


def _manager(capacity: int, cache: int) -> BDDManager:
    # By default each reserves 1 GiB of stack, which aborts under a cluster's address-space limit.
    if _STACK_SETTING in os.environ:
        return BDDManager(capacity, cache, 1)
    os.environ[_STACK_SETTING] = str(_STACK_BYTES)
    try:
        return BDDManager(capacity, cache, 1)
    finally:
        os.environ.pop(_STACK_SETTING, None)


def _too_wide() -> ModelError:
    return ModelError(
        f"its decision diagram is too wide to count exactly within the limit of {MAX_STEPS:,} steps"
    )


def _smallest(walks: Sequence[Sequence[Expression]], names: Sequence[str]) -> _Built:
    """Try the orders of variables, first with little room, and keep the smallest diagrams."""
    operands = sum(len(part.args) for parts in walks for part in parts)
    for capacity in sorted({min(_FIRST_TRY_NODES + 8 * operands, MAX_NODES), MAX_NODES}):
        candidates: list[_Built] = []
        tried = []
        for heuristic in HEURISTICS:
            order = heuristic(names, chain.from_iterable(walks))
            if order in tried:
                continue
            tried.append(order)
            with suppress(DDMemoryError):
                candidates.append(_build(walks, names, order, capacity))
                if candidates[-1].size() <= _SMALL_NODES_PER_VARIABLE * len(names) * len(walks):
                    break
        if candidates:
            return min(candidates, key=_Built.size)
    raise ModelError(f"its decision diagram passes the limit of {MAX_NODES:,} nodes")


def _build(
    walks: Sequence[Sequence[Expression]], names: Sequence[str], order: Sequence[str], capacity: int
) -> _Built:
    """Build the rules' diagrams in one order of variables, with room for so many nodes."""
    manager = _manager(capacity, capacity // 8)
    manager.add_vars(len(order))
    variables = {name: manager.var(number) for number, name in enumerate(order)}
    # Nothing may be collected meanwhile, so that the capacity bounds the work and not only the size.
    kept: list[BDDFunction] = []

    def in_pairs(operator: Operator, operands: Iterable[BDDFunction]) -> BDDFunction:
        values = list(operands)
        while len(values) > _LONG_CHAIN:
            merged = list(map(operator, values[::2], values[1::2]))
            kept.extend(merged)
            values = merged + values[2 * len(merged) :]
        kept.append(reduce(operator, reversed(values)))
        return kept[-1]

    roots = [evaluate(parts, variables, manager.true(), in_pairs) for parts in walks]
    position = {name: index for index, name in enumerate(names)}
    return _Built(manager, roots, [position[name] for name in order])


def _sift(built: _Built, moves: int) -> None:
    """Move each variable in turn to its best level (Rudell 1993), while the moves last."""
    # OxiDD aborts the process if it runs out of nodes while it reorders, so give it room.
    roomy = _manager(MAX_NODES, 2**16)
    roomy.add_vars(len(built.variables))
    built.roots = [_copy(diagram, roomy) for diagram in _levelled(built)]
    built.manager = roomy
    order = list(range(len(built.variables)))
    smallest = built.size()
    for variable in 2 * order:
        start = best = order.index(variable)
        order.remove(variable)
        for places in (range(start + 1, len(order) + 1), range(start - 1, -1, -1)):
            for place in places[: max(moves, 0)]:
                roomy.set_var_order([*order[:place], variable, *order[place:]])
                size = built.size()
                moves -= 1 + size // 5000
                if size < smallest:
                    smallest, best = size, place
                if size > 1.2 * smallest:
                    break
        order.insert(best, variable)
        roomy.set_var_order(order)
        roomy.gc()
        if moves <= 0:
            return


def _copy(diagram: Diagram, manager: BDDManager) -> BDDFunction:
    below = [manager.true() if leaf else manager.false() for leaf in diagram.leaves]
    for level, (_, low, high) in reversed(list(enumerate(diagram.levels))):
        variable = manager.var(level)
        below = [variable.ite(below[b], below[a]) for a, b in zip(low, high, strict=True)]
    return below[0]


def _levelled(built: _Built) -> list[Diagram]:
    return [_diagram_of(root, built) for root in built.roots]


def _diagram_of(root: BDDFunction, built: _Built) -> Diagram:
    """Lay a decision diagram out by levels, so that no edge skips one."""
    levels = []
    current = {root: 0}
    entries = 0
    for level in range(len(built.variables)):
        entries += len(current)
        if entries > MAX_NODES:
            raise _too_wide()
        below: dict[BDDFunction, int] = {}
        lows, highs = [], []
        for node in current:
            high, low = (node.node_level() == level and node.cofactors()) or (node, node)
            lows.append(below.setdefault(low, len(below)))
            highs.append(below.setdefault(high, len(below)))
        variable = built.variables[built.manager.level_to_var(level)]
        levels.append(Level(variable, tuple(lows), tuple(highs)))
        current = below
    return Diagram(tuple(levels), tuple(int(leaf.valid()) for leaf in current))


def _pair_steps(diagrams: Sequence[Diagram]) -> float:
    """Estimate the steps on short polynomials that counting pairs takes, or infinity if memory forbids."""
    width = diagrams[0].width
    steps = 0.0
    for depth, levels in enumerate(zip(*(diagram.levels for diagram in diagrams), strict=True)):
        pairs = sum(len(level.low) for level in levels) ** 2
        polynomial_bytes = (width - depth) * width / 4
        if pairs * (polynomial_bytes + 50) > _MAX_LEVEL_BYTES:
            return float("inf")
        steps += pairs * (1 + polynomial_bytes / _BYTES_PER_STEP)
    return steps
