"""Name each state's attractor by its smallest state, count the names, and find the largest basins."""

from __future__ import annotations

import heapq
from itertools import count as counter

import numpy as np

from ....function.gates import OFF, ON
from ...compiled.circuit import Circuit
from ...states import States, WeightedStates
from .composition import Window
from .diagrams import Functions


class Representatives:
    """Given the inputs, the `markers` of a representative decide the rest of it."""

    def __init__(self, circuit: Circuit, window: Window) -> None:
        """Find the few rows that tell the cycles apart, and their values in each state's representative."""
        self._diagrams = diagrams = window.maps[0].owner
        self._inputs = sorted(circuit.inputs)
        core = _feedback_core(circuit)
        cyclic = diagrams.off
        for place in window.returns:
            cyclic |= _unmoved(window.maps[place][core], diagrams.variables[core], diagrams.on)
        self._deciding = _deciding_rows(cyclic, core)
        smallest = _smallest(window, self._deciding)
        representatives, self.markers = cyclic, self._deciding
        if window.longest > 1:
            representatives = _unmoved(smallest, diagrams.variables[self._deciding], cyclic)
            projected = representatives.exists(set(core).difference(self._deciding))
            self.markers = _deciding_rows(projected, self._deciding)
        following = diagrams.width - len(core) - len(self._inputs)
        self.count = diagrams.sat_count(representatives) >> following
        self._bits = smallest[[self._deciding.index(row) for row in self.markers]]

    def changed_by(self, row: int) -> Functions:
        """Return the states whose attractor a flip changes."""
        return (
            self._diagrams.on if row in self._inputs else self._bits.boolean_difference(row).any()
        )

    def basin_share(self, cycle: WeightedStates) -> float:
        smallest = min(cycle.states, key=lambda state: state[self._deciding].tobytes())
        bits = self._bits.restrict({row: int(smallest[row]) for row in self._inputs})
        wrong = Functions(self._diagrams, bits.edges ^ smallest[self.markers]).any()
        return float(np.ldexp((~wrong).shares()[0], -len(self._inputs)))

    def in_largest_basins(self, count: int) -> States:
        """Return a state of each of the largest basins, by best-first search over markers and then inputs.

        No setting of the inputs gives a set more states than all the settings together do.
        """
        diagrams, order, random = self._diagrams, counter(), np.random.default_rng(0)
        frontier = [(-1.0, 0, next(order), diagrams.on, tuple[int, ...]())]
        found: list[States] = []
        while frontier and len(found) < count:
            _, height, _, states, values = heapq.heappop(frontier)
            if -height == len(self.markers) + len(self._inputs):
                found.append(diagrams.pick_state(states, random))
                found[-1][self._inputs] = values
                continue
            for bit in (0, 1):
                if -height < len(self.markers):
                    row = self._bits[-height]
                    part, settings = states & (row if bit else ~row), values
                else:
                    part = states.restrict({self._inputs[len(values)]: bit})
                    settings = (*values, bit)
                if part.edge != OFF:
                    bound = part.exists(self._inputs[len(settings) :]).shares()[0]
                    heapq.heappush(frontier, (-bound, height - 1, next(order), part, settings))
        return np.array(found)


def _smallest(window: Window, rows: list[int]) -> Functions:
    """Return the cycle's first state in the order of these rows. Each row rules out some times."""
    maps = window.maps[: window.longest]
    diagrams = maps[0].owner
    bits, left = [maps[0][:0]], Functions(diagrams, [ON] * len(maps))
    for row in rows:
        off = left & ~diagrams.joined(state[row] for state in maps)
        bits.append(~off.any())
        left = bits[-1].ite(left, off)
    return diagrams.joined(bits)


def _unmoved(values: Functions, variables: Functions, among: Functions) -> Functions:
    """Return the states in which each of the values equals its variable."""
    # Constant rows come first, as they narrow the set at no cost.
    for row in np.argsort(values.edges > 1, kind="stable").tolist():
        among &= ~((values[row] & among) ^ variables[row])
    return among


def _feedback_core(circuit: Circuit) -> list[int]:
    """Return the rows, other than inputs, that lead to a loop. On a cycle, all others follow from them."""
    wiring = circuit.wiring()
    wiring.remove_nodes_from(circuit.inputs)
    ends = [row for row, targets in wiring.out_degree if not targets]
    while ends:
        row = ends.pop()
        ends += [one for one in wiring.predecessors(row) if wiring.out_degree(one) == 1]
        wiring.remove_node(row)
    return list(wiring)


def _deciding_rows(states: Functions, rows: list[int]) -> list[int]:
    """Choose few of the rows, which with the inputs still tell these states apart."""
    deciding = []
    for row in reversed(rows):
        if_off, if_on = states.restrict({row: 0}), states.restrict({row: 1})
        if (if_off & if_on).edge == OFF:
            states = if_off | if_on
        else:
            deciding.append(row)
    return deciding
