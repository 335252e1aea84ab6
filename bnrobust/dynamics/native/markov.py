"""Where a Markov chain ends, and its shares of time there. Nothing is subtracted, so tiny rates keep.

A component that can be left is solved as if what leaves came back in, as it first did. So one
stationary distribution gives both the exits of a transient component and the time in a closed one.
"""

from __future__ import annotations

import numpy as np

from ..estimates import Floats
from .compiling import allocating, kernel, plain_integer
from .diagrams import Integers
from .random_numbers import mixed, unit_interval
from .state_graph import SEVERAL, Components, Graph

_ALWAYS_ELIMINATED, _MOST_ELIMINATED = 48, 1500
_SWEEPS_BEFORE_ELIMINATION = 2000
_DAMPING = 0.85
"""The share of a state's mass that a sweep moves on. With all of it, a cycle would never converge."""
_AGREEMENT = 2e-12
_SWEEPS_A_CHECK = 4


@allocating
def _eliminated(graph: Graph, leaks: Floats, entries: Floats) -> Floats:
    """The algorithm of Grassmann, Taksar and Heyman (1985)."""
    count = len(leaks)
    matrix, visits = np.empty((count, count)), np.ones(count)
    for state in range(count):
        for other in range(count):
            matrix[state, other] = leaks[state] * entries[other]
        for edge in range(graph.first_edges[state], graph.first_edges[state + 1]):
            matrix[state, graph.heads[edge]] += graph.chances[edge]
    for last in range(count - 1, 0, -1):
        leaving = 0.0
        for other in range(last):
            leaving += matrix[last, other]
        for state in range(last):
            through = matrix[state, last] = matrix[state, last] / leaving
            for other in range(last if through else 0):
                matrix[state, other] += through * matrix[last, other]
    for state in range(1, count):
        visits[state] = 0
        for other in range(state):
            visits[state] += visits[other] * matrix[other, state]
    return visits


@allocating
def _iterated(
    graph: Graph, leaks: Floats, entries: Floats, weights: Floats, sweeps: int
) -> tuple[Floats, int]:
    """Gauss-Seidel sweeps from two starts, until they agree. Returns no visits if they never do.

    One start alone could seem to stand still between two parts that are barely joined.
    """
    count = len(leaks)
    mass, visits = np.zeros((count, 2)), np.zeros((count, 2))
    for state in range(count):
        mass[state, 0], mass[state, 1] = (
            state == 0,
            unit_interval(mixed(np.uint64(state + 1))) / count,
        )
    for sweep in range(1, sweeps + 1):
        left_a = left_b = total_a = total_b = 0.0
        for state in range(count):
            a, b = _DAMPING * mass[state, 0], _DAMPING * mass[state, 1]
            visits[state, 0], visits[state, 1] = a, b
            mass[state, 0] *= 1 - _DAMPING
            mass[state, 1] *= 1 - _DAMPING
            for edge in range(
                np.uint32(graph.first_edges[state]), np.uint32(graph.first_edges[state + 1])
            ):
                head = np.uint32(graph.heads[edge])
                mass[head, 0] += a * graph.chances[edge]
                mass[head, 1] += b * graph.chances[edge]
            left_a, left_b = left_a + a * leaks[state], left_b + b * leaks[state]
            total_a, total_b = total_a + a * weights[state], total_b + b * weights[state]
        for state in range(count if left_a or left_b else 0):
            mass[state, 0] += left_a * entries[state]
            mass[state, 1] += left_b * entries[state]
        if sweep % _SWEEPS_A_CHECK == 0:
            gap = 0.0
            for state in range(count):
                gap += weights[state] * abs(visits[state, 0] / total_a - visits[state, 1] / total_b)
            if gap < _AGREEMENT:
                return visits[:, 0].copy(), sweep
    return np.zeros(0), sweeps


@allocating
def _shares(
    graph: Graph,
    components: Components,
    component: int,
    mass: Floats,
    places: Integers,
    budget: int,
) -> tuple[Floats, Floats, int]:
    """For its states, the shares of exits or else of time, and the chances to leave; and the work.

    The shares are empty if the budget does not suffice.
    """
    members = components.members[
        components.first_members[component] : components.first_members[component + 1]
    ]
    count, edges, entering = len(members), 0, 0.0
    for place in range(count):
        places[members[place]] = place
        edges += graph.first_edges[members[place] + 1] - graph.first_edges[members[place]]
        entering += mass[members[place]]
    inner = Graph(
        np.zeros(count + 1, np.int32), np.empty(edges, np.int32), np.empty(edges), np.empty(0)
    )
    leaks, entries, weights, kept = np.zeros(count), np.zeros(count), np.empty(count), 0
    for place in range(count):
        state = members[place]
        for edge in range(graph.first_edges[state], graph.first_edges[state + 1]):
            if components.of_state[graph.heads[edge]] == component:
                inner.heads[kept], inner.chances[kept] = (
                    places[graph.heads[edge]],
                    graph.chances[edge],
                )
                kept += 1
            else:
                leaks[place] += graph.chances[edge]
        inner.first_edges[place + 1] = kept
        is_closed = components.attractor[component] == component
        entries[place] = 0 if is_closed else mass[state] / entering
        weights[place] = 1 / graph.exit_rates[state] if is_closed else leaks[place]
    visits, work = np.zeros(0), edges
    if count > _ALWAYS_ELIMINATED:
        sweeps = budget // (edges + 2 * count)
        sweeps = min(sweeps, _SWEEPS_BEFORE_ELIMINATION) if count <= _MOST_ELIMINATED else sweeps
        visits, sweeps = _iterated(inner, leaks, entries, weights, sweeps)
        work += sweeps * (edges + 2 * count)
    if not len(visits) and count <= _MOST_ELIMINATED:
        work += count**3 // 16
        visits = _eliminated(inner, leaks, entries) if work <= budget else visits
    total = 0.0
    for place in range(len(visits)):
        visits[place] *= weights[place]
        total += visits[place]
    for place in range(len(visits)):
        visits[place] /= total
    return visits if 0 < total < np.inf else np.zeros(0), leaks, work


@kernel
def absorb(graph: Graph, components: Components, mass: Floats, budget: int) -> tuple[Floats, int]:
    """By component, the mass that ends there, and the work, which is -1 if it passes the budget."""
    ends, places, work = (
        np.zeros(len(components.attractor)),
        np.empty(len(mass), np.int32),
        len(mass) // 4,
    )
    for component in range(len(ends) - 1, -1, -1):
        first, count = components.first_members[component], components.first_members[component + 1]
        count, total = count - first, 0.0
        for place in range(count):
            total += mass[components.members[first + place]]
        if not total:
            continue
        if components.attractor[component] != SEVERAL:
            ends[components.attractor[component]] += total
            continue
        if count > 1:
            shares, leaks, spent = _shares(
                graph, components, component, mass, places, budget - work
            )
            work += spent
            if not len(shares):
                return ends, -1
            for place in range(count):
                mass[components.members[first + place]] = (
                    total * shares[place] / leaks[place] if leaks[place] else 0
                )
        for place in range(count):
            state = components.members[first + place]
            for edge in range(graph.first_edges[state], graph.first_edges[state + 1]):
                if components.of_state[graph.heads[edge]] != component:
                    mass[graph.heads[edge]] += mass[state] * graph.chances[edge]
            work += graph.first_edges[state + 1] - graph.first_edges[state]
    return ends, work


@kernel
def time_shares(
    graph: Graph, components: Components, closed: Integers, budget: int
) -> tuple[Floats, int]:
    """In the order of `members`, the shares of time in these closed components; and the work, or -1."""
    count, work = len(components.members), 0
    shares, places = np.ones(count), np.empty(count, np.int32)
    for component in closed:
        first = components.first_members[component]
        if components.first_members[component + 1] > first + 1:
            own, _, spent = _shares(
                graph,
                components,
                plain_integer(component),
                shares,
                places,
                budget - work,
            )
            work += spent
            if not len(own):
                return shares, -1
            for place in range(len(own)):
                shares[first + place] = own[place]
    return shares, work
