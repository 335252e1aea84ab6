"""Name each state's attractor by its smallest state, count the names, and find the largest basins."""

from __future__ import annotations

import heapq
from itertools import count as counter

import numpy as np

from ...function.gates import OFF
from ..circuit import Circuit
from ..cycles import States
from .diagrams import Functions
from .settling import Window


class Names:
    """Given the inputs, the `telling` rows of a name decide the rest of it."""

    def __init__(self, circuit: Circuit, window: Window) -> None:
        self._diagrams = diagrams = window.maps[0].owner
        self._inputs = sorted(circuit.inputs)
        smallest = window.maps[0]
        for later in window.maps[1 : window.longest]:
            smallest = later.precedes(smallest).choose(later, smallest)
        names = diagrams.on
        # Constant rows come first, as they narrow the set at no cost.
        for row in np.argsort(smallest.edges > 1, kind="stable").tolist():
            names &= ~((smallest[row] & names) ^ diagrams.variables[row])
        self.count = diagrams.count_states(names)
        self.telling = []
        for row in reversed(range(diagrams.width)):
            if row not in circuit.inputs:
                if_off, if_on = names.given({row: 0}), names.given({row: 1})
                if (if_off & if_on).edge == OFF:
                    names = if_off | if_on
                else:
                    self.telling.append(row)
        self._bits = smallest[self.telling]

    def changed_by(self, row: int) -> Functions:
        """The states whose attractor a flip changes."""
        return self._diagrams.on if row in self._inputs else self._bits.changed_by(row).any()

    def basin_share(self, smallest: States) -> float:
        bits = self._bits.given({row: int(smallest[row]) for row in self._inputs})
        wrong = Functions(self._diagrams, bits.edges ^ smallest[self.telling]).any()
        return float(np.ldexp((~wrong).shares()[0], -len(self._inputs)))

    def in_largest_basins(self, count: int) -> States:
        """A state of each, by best-first search over the telling rows and then the inputs.

        No setting of the inputs gives a set more states than all the settings together do.
        """
        diagrams, order, random = self._diagrams, counter(), np.random.default_rng(0)
        frontier = [(-1.0, 0, next(order), diagrams.on, tuple[int, ...]())]
        found: list[States] = []
        while frontier and len(found) < count:
            _, height, _, states, values = heapq.heappop(frontier)
            if -height == len(self.telling) + len(self._inputs):
                found.append(diagrams.some_state(states, random))
                found[-1][self._inputs] = values
                continue
            for bit in (0, 1):
                if -height < len(self.telling):
                    row = self._bits[-height]
                    part, settings = states & (row if bit else ~row), values
                else:
                    part, settings = states.given({self._inputs[len(values)]: bit}), (*values, bit)
                if part.edge != OFF:
                    bound = part.for_some(self._inputs[len(settings) :]).shares()[0]
                    heapq.heappush(frontier, (-bound, height - 1, next(order), part, settings))
        return np.array(found)
