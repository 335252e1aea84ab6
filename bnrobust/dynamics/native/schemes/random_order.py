"""Random order: a round updates each species once, rank by rank, and later ones see the earlier."""

from __future__ import annotations

from ..compiling import helper
from ..network import ABOVE, ALONG, LOWEST, RANK, Network
from .cell import Cell, can_flip, flip, gather_movers, rate_of, uniform


@helper
def advance(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """Take whole rounds. Each update in one counts as an event."""
    done, time, order, count = 0, 0.0, network.order, network.moving_species
    while done < events and not 0 <= duration < time + 1 and gather_movers(network, cell):
        first = 0
        for place in range(count):
            first = first if order[place, RANK] == order[first, RANK] else place
            other = first + int(uniform(cell) * (place - first + 1))
            cell.due[place] = cell.due[other]
            cell.due[other] = order[place, LOWEST]
        for place in range(count):
            # The other nodes of a line read the same state, so they wait behind the turns.
            row, waiting = order[cell.due[place], ALONG], count
            while row >= 0:
                if can_flip(network, cell, row):
                    cell.due[waiting], waiting = row, waiting + 1
                row = order[row, ALONG]
            # From a level only one of a species' variables can flip, and so it moves by one level.
            row = cell.due[place] + 0
            while row >= 0 and not can_flip(network, cell, row):
                row = order[row, ABOVE]
            if row >= 0 and uniform(cell) < rate_of(network, cell, row):
                flip(network, cell, row)
            for other in range(count, waiting):
                flip(network, cell, cell.due[other] + 0)
        done, time = done + count, time + 1
    return done, time
