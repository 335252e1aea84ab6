"""The distribution of a Markov chain at a time, by uniformization (Jensen 1953).

The chain is made to step at one rate, with steps that may stay put. The number of steps up to a time
is then Poisson. Under an update in rounds it is certain, and the same loop serves.
"""

from __future__ import annotations

import numpy as np

from ...estimates import Floats
from ..arrays import empty, zeros
from ..compiling import light_kernel
from .state_graph import Graph

_AT_REST = 1e-17
"""Once less than this share of the cells can move at all, further steps change nothing."""


@light_kernel
def exit_rates(graph: Graph) -> Floats:
    rates = zeros(len(graph.first_edges) - 1, np.float64)
    for state in range(len(rates)):
        for edge in range(graph.first_edges[state], graph.first_edges[state + 1]):
            rates[state] += graph.rates[edge]
    return rates


@light_kernel
def propagate(
    graph: Graph, leaving: Floats, pace: float, mass: Floats, first: int, chances: Floats, most: int
) -> tuple[Floats, int]:
    """Return the distribution after `first` or more steps, with these chances, and the steps taken.

    `pace` is the rate of the steps. The distribution is empty if it needs more than the `most` steps.
    """
    now, later, result = mass.copy(), empty(len(mass), np.float64), zeros(len(mass), np.float64)
    for step in range(min(first + len(chances), most + 1)):
        restless = 0.0
        for state in range(len(now)):
            restless += now[state] if leaving[state] else 0.0
            later[state] = now[state] * max(1 - leaving[state] / pace, 0.0)
        is_last = restless < _AT_REST or step == first + len(chances) - 1
        if is_last or step >= first:
            chance = chances[max(step - first, 0) :].sum() if is_last else chances[step - first]
            for state in range(len(now)):
                result[state] += chance * now[state]
        if is_last:
            return result, step
        for state in range(len(now)):
            moving = now[state] / pace
            begin = np.uint32(graph.first_edges[state])
            end = np.uint32(graph.first_edges[state + 1])
            for edge in range(begin, end if moving else begin):
                later[np.uint32(graph.heads[edge])] += moving * graph.rates[edge]
        now, later = later, now
    return zeros(0, np.float64), most
