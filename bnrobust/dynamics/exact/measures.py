"""The exact values of every flip, from the window of late maps."""

from __future__ import annotations

from math import isclose

import numpy as np

from ...function.gates import GateRule
from ..circuit import Circuit
from ..estimates import Floats
from ..tally import (
    COHERENCE,
    FINAL_DISTANCE,
    FRAGILITY,
    MEASURES,
    QUASICOHERENCE,
    SETTLED_DERRIDA_1,
    Tally,
)
from .attractor_names import Names
from .composition import Program, Window, sensitivity_rule
from .diagrams import Functions
from .node_trajectories import KIND, OUT_OF_STEP, SHARE_ON, Trajectories


def tally_of(circuit: Circuit, window: Window, names: Names) -> Tally:
    diagrams, rows = window.maps[0].owner, len(circuit.nodes)
    over_time = np.array([state.edges for state in window.maps]).T
    by_flip, (off, on) = np.zeros((len(MEASURES), rows)), np.zeros((2, rows))
    kind_changes = np.zeros((rows, rows))
    known: dict[bytes, tuple[float, float, Floats]] = {}
    for row in circuit.present:
        # Nodes along a chain have one trajectory, shifted in time, and a shift changes no mean.
        edges = (
            np.roll(over_time[row], -over_time[row].argmin()) if window.whole else over_time[row]
        )
        if first := edges.tobytes() not in known:
            trajectories = Trajectories(Functions(diagrams, edges), window)
            shares = trajectories.share_at(0), trajectories.share_at(1)
            known[edges.tobytes()] = *shares, trajectories.influences()
            del trajectories
        off[row], on[row], influences = known[edges.tobytes()]
        by_flip[FINAL_DISTANCE] += influences[:, OUT_OF_STEP]
        by_flip[FRAGILITY] += influences[:, SHARE_ON]
        if first:
            kind_changes[:, row] = influences[:, KIND]
    kinds = _Kinds(window)
    for row in circuit.present:
        leaving = names.changed_by(row)
        by_flip[COHERENCE, row] = (~leaving).shares()[0]
        by_flip[QUASICOHERENCE, row] = (
            ~kinds.changed_by(row, kind_changes[row], leaving)
        ).shares()[0]
    by_flip[SETTLED_DERRIDA_1] = _settled_spreads(circuit, window, on, off)
    return Tally(on[None], by_flip[None])


class _Kinds:
    """For each node, the states from which it is ever ON in the end, and ever OFF."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._known: dict[int, Functions] = {}

    def changed_by(self, flipped: int, chances: Floats, leaving: Functions) -> Functions:
        """`chances` are those of a change in each node's kind. Only `leaving` states can have one."""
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


def _settled_spreads(circuit: Circuit, window: Window, on: Floats, off: Floats) -> Floats:
    """Each regulation adds the share of time for which its target is sensitive to it."""
    diagrams, rows = window.maps[0].owner, len(circuit.nodes)
    # Many such conditions are one node's value, or recur.
    shares = {
        GateRule((), 2 * (row + 1) + is_negated): own[row]
        for is_negated, own in enumerate((on, off))
        for row in circuit.present
    }
    spreads = np.zeros(rows)
    for target in circuit.present:
        regulators = circuit.regulators(target)
        diagrams.spend(20 * len(regulators) * len(circuit.rules[target].gates))
        rules = [sensitivity_rule(circuit, regulator, target) for regulator in regulators]
        if new := [rule for rule in dict.fromkeys(rules) if rule not in shares]:
            shares.update(zip(new, _shares_of_time(Program(new, rows), window), strict=True))
        spreads[regulators] += [shares[rule] for rule in rules]
    return spreads


def _shares_of_time(program: Program, window: Window) -> Floats:
    over_time = window.maps[0].owner.joined([program(state) for state in window.maps])
    count = len(over_time) // len(window.maps)
    if window.whole:
        return np.asarray(over_time.shares().reshape(-1, count).mean(axis=0))
    return np.array([Trajectories(over_time[k::count], window).share_at(1) for k in range(count)])
