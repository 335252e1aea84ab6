"""Why a set works: the path by which its values spread, and the rules that this rests on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...dynamics.stable.forcing import Forcing
from ...dynamics.stable.subspaces import Literals, values_in
from .results import SpreadValue


class Proof:
    """What a control set's values decide, as far as that bears on the goal."""

    def __init__(self, forcing: Forcing, fixed: Literals) -> None:
        """Spread the fixed values, and find the rows that the proof rests on."""
        self.fixed, self._rules, self._goal_rows = fixed, tuple(forcing.rules), forcing.goal.rows
        found = forcing.spreading(fixed, from_start=False)
        self._needs_start = bool(forcing.start) and forcing.fails.path(found.known) is not None
        self._spreading = found = forcing.spreading(fixed) if self._needs_start else found
        self.by_spreading = forcing.fails.path(found.known) is None
        self._values, self._causes = values_in(found.known), dict[int, dict[int, int]]()
        ends = (
            values_in(forcing.fails.barred_by(found.known))
            if self.by_spreading
            else forcing.goal.rows
        )
        self._on_path = self._upstream(list(ends), found.held, True)
        # Any rule upstream may let the start move further.
        self._relevant = (
            self._upstream(list(forcing.goal.rows), fixed, False)
            if self._needs_start
            else self._on_path
        )

    def _upstream(self, pending: list[int], held: Literals, by_causes: bool) -> set[int]:
        """Return the rows behind these, up to the held ones. One that follows needs only its causes."""
        found, before = set(pending), self._spreading.before
        for row in pending:
            further: Sequence[int] = () if held >> 2 * row & 3 else self._rules[row].regulators
            if by_causes and row in before:
                self._causes[row] = values_in(
                    self._rules[row].causes(self._values[row], before[row])
                )
                further = list(self._causes[row])
            pending += (new := [one for one in further if one not in found])
            found.update(new)
        return found

    def acting_rows(self) -> set[int]:
        """Return the rows that are not fixed, and have a path to the goal past no fixed one."""
        upstream = self._upstream(list(self._goal_rows), self.fixed, False)
        return upstream.difference(values_in(self.fixed))

    def rests_on(self) -> set[int]:
        """Return the rows whose rules the proof needs."""
        return self._relevant.difference(values_in(self.fixed))

    def path(self, nodes: Sequence[str]) -> Iterator[SpreadValue]:
        """Yield the fixed values, those that the start keeps, and those that follow from them."""
        causes, depths = dict(self._causes), self._kept_from_start()
        last = max((depth for depth, _ in depths.values()), default=0)
        steps = {row: 1 + last - depth for row, (depth, _) in depths.items()}
        causes |= {row: own for row, (_, own) in depths.items()}
        needed = self._on_path.union(*causes.values())
        steps |= {row: 0 for row in values_in(self.fixed) if row in needed}
        for row in self._spreading.before:
            if row in causes:
                steps[row] = 1 + max(map(steps.__getitem__, causes[row]), default=0)
        for row in sorted(steps, key=lambda row: (steps[row], row)):
            own = tuple(nodes[one] for one in causes.get(row, ()))
            yield SpreadValue(steps[row], nodes[row], self._values[row], own, row in depths)

    def _kept_from_start(self) -> dict[int, tuple[int, dict[int, int]]]:
        """Return each row that the start keeps, with its distance from the path and what keeps it."""
        held, found = self._spreading.held, {}
        kept = values_in(held & ~self.fixed)
        pending = [(row, 0) for row in kept if row in self._on_path]
        for row, depth in pending:
            if row not in found:
                causes = values_in(self._rules[row].leaves[kept[row]].barred_by(held, self.fixed))
                found[row] = depth, causes
                pending += ((one, depth + 1) for one in causes if one in kept)
        return found
