"""Where a Markov chain ends, and its shares of time there.

A component that can be left is solved as if what leaves came back in, as it first did. So one
stationary distribution gives both the exits of a transient component and the time in a closed one.
"""

from __future__ import annotations

import numpy as np

from ...estimates import Floats
from ..arrays import empty, zeros
from ..compiling import allocating, light_kernel, plain_integer
from ..diagrams.nodes import Integers
from .state_graph import SEVERAL, Components, Graph
from .stationary import exit_rate, stationary_times, time_in
from .wide_floats import plus, share, times, wide


@allocating
def _members(components: Components, component: int) -> Integers:
    firsts = components.first_members
    return components.members[firsts[component] : firsts[component + 1]]


@allocating
def _own_chain(
    graph: Graph, components: Components, component: int, mass: Floats, places: Integers
) -> Graph:
    """Return the chain on a component's states, numbered by their place in it.

    If it can be left, its exits lead to one more state, and from there back in as the mass came.
    """
    members = _members(components, component)
    count, edges, kept = len(members), 0, 0
    is_left = components.attractor[component] != component
    for place in range(count):
        places[members[place]] = place
        edges += graph.first_edges[members[place] + 1] - graph.first_edges[members[place]]
        edges += is_left and mass[members[place]] > 0
    own = Graph(
        zeros(count + 1 + is_left, np.int32), empty(edges, np.int32), empty(edges, np.float64)
    )
    for place in range(count):
        for edge in range(graph.first_edges[members[place]], graph.first_edges[members[place] + 1]):
            head = graph.heads[edge]
            own.heads[kept] = places[head] if components.of_state[head] == component else count
            own.rates[kept], kept = graph.rates[edge], kept + 1
        own.first_edges[place + 1] = kept
    for place in range(count if is_left else 0):
        if mass[members[place]] > 0:
            own.heads[kept], own.rates[kept], kept = place, mass[members[place]], kept + 1
    own.first_edges[-1] = kept
    return own


@light_kernel
def absorb(
    graph: Graph, components: Components, mass: Floats, budget: int
) -> tuple[Floats, float, int]:
    """Return by component the mass that ends there, a bound on the error, and the work.

    The work is -1 if it passes the budget.
    """
    ends, places = zeros(len(components.attractor), np.float64), empty(len(mass), np.int32)
    error, work = 0.0, len(mass) // 4
    for component in range(len(ends) - 1, -1, -1):
        members, total = _members(components, component), 0.0
        for state in members:
            total += mass[state]
        if not total:
            continue
        if components.attractor[component] != SEVERAL:
            ends[components.attractor[component]] += total
        elif len(members) == 1:
            state, leaving = members[0], exit_rate(graph, plain_integer(members[0]))
            for edge in range(graph.first_edges[state], graph.first_edges[state + 1]):
                mass[graph.heads[edge]] += total * share(wide(graph.rates[edge]), leaving)
            work += graph.first_edges[state + 1] - graph.first_edges[state]
        else:
            own = _own_chain(graph, components, component, mass, places)
            found = stationary_times(own, budget - work)
            error, work = error + total * found.error, work + found.work + len(own.heads)
            if not len(found.mantissas):
                return ends, error, -1
            # What leaves by all exits is what comes back in.
            leaving = times(time_in(found, len(members)), exit_rate(own, len(members)))
            for place, state in enumerate(members):
                for edge in range(graph.first_edges[state], graph.first_edges[state + 1]):
                    if components.of_state[graph.heads[edge]] != component:
                        flow = times(time_in(found, place), wide(graph.rates[edge]))
                        mass[graph.heads[edge]] += total * share(flow, leaving)
    return ends, error, work


@light_kernel
def time_shares(
    graph: Graph, components: Components, closed: Integers, budget: int
) -> tuple[Floats, float, int]:
    """Return the shares of time in these closed components, a bound on the error, and the work.

    The shares are in the order of `members`. The work is -1 if it passes the budget.
    """
    count, error, work = len(components.members), 0.0, 0
    shares, places = empty(count, np.float64), empty(count, np.int32)
    for place in range(count):
        shares[place] = 1
    for component in closed:
        first = components.first_members[component]
        if components.first_members[component + 1] > first + 1:
            own = _own_chain(graph, components, plain_integer(component), shares, places)
            found, whole = stationary_times(own, budget - work), wide(0.0)
            error, work = max(error, found.error), work + found.work
            if not len(found.mantissas):
                return shares, error, -1
            for place in range(len(found.mantissas)):
                whole = plus(whole, time_in(found, place))
            for place in range(len(found.mantissas)):
                shares[first + place] = share(time_in(found, place), whole)
    return shares, error, work
