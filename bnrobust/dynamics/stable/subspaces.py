"""Subspaces as sets of literals, and how fixed values spread through the rules.

A literal says that a row has a value, and is the bit 2 × row + value of an integer.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from ..compiled.rate_diagrams import RateDiagram

Literals = int
_MOST_CACHED = 2**14


def literal(row: int, value: int) -> Literals:
    return 1 << 2 * row + value


def both_values(row: int) -> Literals:
    return 3 << 2 * row


def literals_of(values: Mapping[int, int]) -> Literals:
    return sum(literal(*one) for one in values.items())


def bits_in(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def values_in(known: Literals) -> dict[int, int]:
    return dict(divmod(bit, 2) for bit in bits_in(known))


def opposites(known: Literals) -> Literals:
    off = ((4 << known.bit_length() // 2 * 2) - 1) // 3
    return (known & off) << 1 | known >> 1 & off


class Outcome:
    """The states in which a diagram is above 0, or those in which it is 0."""

    def __init__(self, diagram: RateDiagram, is_positive: bool) -> None:
        self._diagram, self._is_positive = diagram, is_positive
        self._mask = sum([3 << 2 * row for row in diagram.rows])
        self._paths: dict[Literals, Literals | None] = {}
        self._bars: dict[tuple[Literals, Literals], Literals] = {}

    def path(self, known: Literals) -> Literals | None:
        """Return literals that the subspace allows and that lead to this outcome, or None if none do."""
        known &= self._mask
        if known not in self._paths:
            if len(self._paths) > _MOST_CACHED:
                self._paths, self._bars = {}, {}
            self._paths[known] = self._searched(known)
        return self._paths[known]

    def _searched(self, known: Literals) -> Literals | None:
        """Return the values on a path to the wanted leaf that agrees with those known, if there is one."""
        diagram, seen = self._diagram, set()
        pending = [(diagram.root, 0)]
        while pending:
            node, taken = pending.pop()
            if node < 0:
                if (diagram.leaves[~node] > 0) == self._is_positive:
                    return taken
            elif node not in seen:
                seen.add(node)
                place, low, high = diagram.branches[node]
                off = literal(diagram.rows[place], 0)
                if not known & off:
                    pending.append((high, taken | off << 1))
                if not known & off << 1:
                    pending.append((low, taken | off))
        return None

    def barred_by(self, known: Literals, kept: Literals = 0) -> Literals:
        """Return a few of the literals that rule this outcome out, with few beyond those `kept`."""
        key = needed, kept = known & self._mask, known & kept & self._mask
        if key not in self._bars:
            for bit in (*bits_in(needed & ~kept), *bits_in(kept)):
                if self.path(needed ^ 1 << bit) is None:
                    needed ^= 1 << bit
            self._bars[key] = needed
        return self._bars[key]


class Rule:
    """For each value of one row, the states in which it can leave that, and those in which it stays."""

    def __init__(self, row: int, diagram: RateDiagram) -> None:
        self.diagram, self.regulators = diagram, [one for one in diagram.rows if one != row]
        self.sides = sides = diagram.sides(row)
        self.leaves = [Outcome(side, True) for side in sides]
        self.stays = [Outcome(side, False) for side in sides]

    def settles_at(self, known: Literals) -> int | None:
        """Return the value that the row must come to within a subspace, if there is one."""
        for value in (0, 1):
            if self.leaves[value].path(known) is None and self.stays[1 - value].path(known) is None:
                return value
        return None

    def causes(self, value: int, known: Literals) -> Literals:
        """Return a few of the literals by which the row settles at that value."""
        keeping = self.leaves[value].barred_by(known)
        return keeping | self.stays[1 - value].barred_by(known, keeping)


def spread(
    rules: Sequence[Rule], targets: Sequence[Sequence[int]], known: Literals, rows: Iterable[int]
) -> tuple[Literals, dict[int, Literals]]:
    """Percolate a subspace, beginning at these rows.

    Return it, and for each row that it came to fix, what was known before that.
    """
    before = {}
    # In rounds, so that each value has causes that came as early as they could.
    while pending := set(rows):
        earlier, rows = known, []
        for row in sorted(pending):
            if not known >> 2 * row & 3 and (value := rules[row].settles_at(earlier)) is not None:
                before[row] = earlier
                known |= literal(row, value)
                rows += targets[row]
    return known, before


def trap_space_around(
    rules: Sequence[Rule], targets: Sequence[Sequence[int]], known: Literals, fixed: Literals
) -> tuple[Literals, dict[int, Literals]]:
    """Widen a subspace until it cannot be left, with some rows fixed.

    Return it, and for each literal that it came to allow, by its bit, those that led there.
    """
    known = known & ~opposites(fixed) | fixed
    pending, paths = list(range(len(rules))), {}
    for row in pending:
        if own := (known & ~fixed) >> 2 * row & 3:
            value = own >> 1
            if (path := rules[row].leaves[value].path(known)) is not None:
                paths[2 * row + 1 - value] = path
                known ^= literal(row, value)
                pending += targets[row]
    return known, paths
