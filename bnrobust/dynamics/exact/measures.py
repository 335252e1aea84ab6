"""The exact values of every flip, from the window of late maps."""

from __future__ import annotations

from math import isclose

import numpy as np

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
    by_flip, on = np.zeros((len(MEASURES), rows)), np.zeros(rows)
    kind_changes = np.zeros((rows, rows))
    known: dict[bytes, tuple[float, Floats]] = {}
    for row in circuit.present:
        # Nodes along a chain have one trajectory, shifted in time, and a shift changes no mean.
        edges = (
            np.roll(over_time[row], -over_time[row].argmin()) if window.whole else over_time[row]
        )
        if first := edges.tobytes() not in known:
            trajectories = Trajectories(Functions(diagrams, edges), window)
            known[edges.tobytes()] = trajectories.share_on(), trajectories.influences()
            del trajectories
        on[row], influences = known[edges.tobytes()]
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
    by_flip[SETTLED_DERRIDA_1] = _settled_spreads(circuit, window)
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


def _settled_spreads(circuit: Circuit, window: Window) -> Floats:
    diagrams, rows = window.maps[0].owner, len(circuit.nodes)
    spreads = np.zeros(rows)
    for target in circuit.present:
        regulators = circuit.regulators(target)
        diagrams.spend(20 * len(regulators) * len(circuit.rules[target].gates))
        program = Program([sensitivity_rule(circuit, r, target) for r in regulators], rows)
        over_time = diagrams.joined([program(state) for state in window.maps])
        if window.whole:
            spreads[regulators] += over_time.shares().reshape(len(window.maps), -1).mean(axis=0)
            continue
        for number, regulator in enumerate(regulators):
            spreads[regulator] += Trajectories(
                over_time[number :: len(regulators)], window
            ).share_on()
    return spreads
