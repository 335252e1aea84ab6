"""The exact values of every flip, from the window of late maps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import isclose
from typing import NamedTuple

import numpy as np

from ....function.gates import GateRule
from ...compiled.circuit import Circuit
from ...estimates import Floats
from ...tally import (
    COHERENCE,
    FINAL_DISTANCE,
    FRAGILITY,
    MEASURES,
    QUASICOHERENCE,
    SETTLED_DERRIDA_1,
    Tally,
)
from .composition import Program, Window, sensitivity_rule
from .diagrams import Functions
from .halves import Halves
from .node_trajectories import KIND, OUT_OF_STEP, SHARE_ON, Trajectories
from .representatives import Representatives


class _Course(NamedTuple):
    """Of one node in the long run: its shares of time, and by flipped row the distances caused."""

    off: float
    on: float
    influences: Floats


def tally_of(
    circuit: Circuit, window: Window, representatives: Representatives
) -> tuple[Tally, int]:
    """Count every measure of every flip. The work includes all that the diagrams have taken so far."""
    rows = len(circuit.nodes)
    halves = Halves(window.maps[0].owner, _Counter(window, representatives))
    by_flip, kind_changes = np.zeros((len(MEASURES), rows)), np.zeros((rows, rows))
    off, on = np.zeros((2, rows))
    alike = _rows_by_trajectory(circuit, window)
    for own, course in zip(
        alike, halves.map(_Counter.course, [own[0] for own in alike]), strict=True
    ):
        off[own], on[own] = course.off, course.on
        by_flip[FINAL_DISTANCE] += len(own) * course.influences[:, OUT_OF_STEP]
        by_flip[FRAGILITY] += len(own) * course.influences[:, SHARE_ON]
        kind_changes[:, own[0]] = course.influences[:, KIND]
    kept = halves.map(lambda own, row: own.coherences(row, kind_changes[row]), circuit.present)
    for row, shares in zip(circuit.present, kept, strict=True):
        by_flip[[COHERENCE, QUASICOHERENCE], row] = shares
    by_flip[SETTLED_DERRIDA_1] = _settled_spreads(circuit, window, halves, on, off)
    return Tally(on[None], by_flip[None]), halves.work


def _rows_by_trajectory(circuit: Circuit, window: Window) -> list[list[int]]:
    """Group the rows whose trajectories differ only by a shift in time, which changes no mean."""
    over_time, alike = np.array([state.edges for state in window.maps]).T, defaultdict(list)
    for row in circuit.present:
        shift = over_time[row].argmin() if window.whole else 0
        alike[np.roll(over_time[row], -shift).tobytes()].append(row)
    return list(alike.values())


class _Counter:
    def __init__(self, window: Window, representatives: Representatives) -> None:
        self._window, self._representatives, self._kinds = window, representatives, _Kinds(window)

    def course(self, row: int) -> _Course:
        maps = self._window.maps
        values = Functions(maps[0].owner, [state.edges[row] for state in maps])
        trajectories = Trajectories(values, self._window)
        return _Course(
            trajectories.share_at(0), trajectories.share_at(1), trajectories.influences()
        )

    def coherences(self, flipped: int, kind_changes: Floats) -> tuple[float, float]:
        """Return the shares of states in which the flip keeps the attractor, and the kind of every node."""
        leaving = self._representatives.changed_by(flipped)
        changed = self._kinds.changed_by(flipped, kind_changes, leaving)
        return (~leaving).shares()[0], (~changed).shares()[0]

    def shares_of_time(self, conditions: Sequence[GateRule]) -> Floats:
        window, count = self._window, len(conditions)
        program = Program(conditions, len(window.maps[0]))
        over_time = window.maps[0].owner.joined([program(state) for state in window.maps])
        if window.whole:
            return np.asarray(over_time.shares().reshape(-1, count).mean(axis=0))
        courses = (Trajectories(over_time[k::count], window) for k in range(count))
        return np.array([one.share_at(1) for one in courses])


class _Kinds:
    """For each node, the states from which it is ever ON in the end, and ever OFF."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._known: dict[int, Functions] = {}

    def changed_by(self, flipped: int, chances: Floats, leaving: Functions) -> Functions:
        """Return the states in which the flip changes some node's kind.

        `chances` are those of a change in each node's kind. Only `leaving` states can have one.
        """
        if self._window.longest == 1 or isclose(chances.max(), leaving.shares()[0], rel_tol=1e-14):
            return leaving
        changed = leaving.owner.off
        for row in np.argsort(-chances, kind="stable")[: np.count_nonzero(chances)].tolist():
            changed = self._of(row).boolean_difference(flipped).any(changed)
            if changed.edge == leaving.edge:
                break
        return changed

    def _of(self, row: int) -> Functions:
        if row not in self._known:
            maps = self._window.maps[: self._window.longest]
            values = Functions(maps[0].owner, np.unique([state.edges[row] for state in maps]))
            self._known[row] = values.owner.joined([values.any(), (~values).any()])
        return self._known[row]


def _settled_spreads(
    circuit: Circuit, window: Window, halves: Halves[_Counter], on: Floats, off: Floats
) -> Floats:
    """Sum, for each regulator, the shares of time for which its targets are sensitive to it."""
    # Many such conditions are one node's value, or recur.
    shares = {
        GateRule((), 2 * (row + 1) + is_negated): own[row]
        for is_negated, own in enumerate((on, off))
        for row in circuit.present
    }
    links, batches, known = list[tuple[int, GateRule]](), [], set(shares)
    for target in circuit.present:
        regulators = circuit.regulators(target)
        window.maps[0].owner.spend(20 * len(regulators) * len(circuit.rules[target].gates))
        rules = [sensitivity_rule(circuit, regulator, target) for regulator in regulators]
        links += zip(regulators, rules, strict=True)
        if new := [rule for rule in dict.fromkeys(rules) if rule not in known]:
            batches.append(new)
            known.update(new)
    for batch, found in zip(batches, halves.map(_Counter.shares_of_time, batches), strict=True):
        shares.update(zip(batch, found, strict=True))
    spreads = np.zeros(len(circuit.nodes))
    for regulator, rule in links:
        spreads[regulator] += shares[rule]
    return spreads
