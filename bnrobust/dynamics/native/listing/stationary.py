"""The shares of time in an irreducible Markov chain, by elimination or with a proven error."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import Floats
from ..arrays import empty, zeros
from ..compiling import allocating, helper, inlined
from .state_graph import Graph
from .wide_floats import SMALLEST, Wide, over, plus, share, times, wide

LARGEST_ERROR = 1e-7
"""An iteration counts as exact only if each share's relative error is proven to be below this."""
MOST_ELIMINATED = 2100
_FEWEST_SWEEPS, _SWEEPS_BEFORE_ELIMINATION = 40, 2000
_PLAIN_STEPS_A_UNIT, _WIDE_STEPS_A_UNIT = 6, 1
"""How many steps of elimination cost as much as one edge of a sweep."""
_DAMPING = 0.85
"""The share of a state's mass that a sweep moves on. With all of it, a cycle would never converge."""
_CONVERGED, _NEARLY_CONVERGED = 1e-13, 1e-11
"""Of the relative change between checks. The second is enough once rounding stops all progress."""
_SWEEPS_A_CHECK = 4
_TINY, _ROUNDOFF = 1e-280, 1e-15


class Times(NamedTuple):
    """For each state its time, as a wide float and up to a common factor. Empty if it is not known."""

    mantissas: Floats
    powers: NDArray[np.int64]
    error: float
    """A bound on the relative error of any share that is formed from them."""
    work: int


@inlined
def time_in(found: Times, state: int) -> Wide:
    return found.mantissas[state], found.powers[state]


@inlined
def exit_rate(graph: Graph, state: int) -> Wide:
    total = wide(0.0)
    for edge in range(graph.first_edges[state], graph.first_edges[state + 1]):
        total = plus(total, wide(graph.rates[edge]))
    return total


@allocating
def _unsolved(work: int) -> Times:
    return Times(zeros(0, np.float64), zeros(0, np.int64), 0.0, work)


@allocating
def _eliminated(graph: Graph, budget: int) -> Times:
    """Eliminate one state after another, as Grassmann, Taksar and Heyman (1985) do.

    Nothing is subtracted, so each share keeps its digits however uneven the rates are.
    """
    count = len(graph.first_edges) - 1
    rates, powers = zeros((count, count), np.float64), zeros((count, count), np.int64)
    is_wide, work = zeros(count, np.bool_), count * count // _PLAIN_STEPS_A_UNIT
    found = Times(empty(count, np.float64), zeros(count, np.int64), 0.0, 0)
    found.mantissas[0] = 1
    for state in range(count):
        for edge in range(graph.first_edges[state], graph.first_edges[state + 1]):
            cell = state, graph.heads[edge]
            rates[cell], powers[cell] = plus((rates[cell], powers[cell]), wide(graph.rates[edge]))
            is_wide[state] |= powers[cell] != 0
    for last in range(count - 1, 0, -1):
        leaving, least = wide(0.0), np.inf
        for other in range(last):
            leaving = plus(leaving, (rates[last, other], powers[last, other]))
            least = min(least, rates[last, other]) if rates[last, other] else least
        for state in range(last):
            if not rates[state, last]:
                continue
            through = over((rates[state, last], powers[state, last]), leaving)
            rates[state, last], powers[state, last] = through
            if is_wide[state] or is_wide[last] or through[1] or through[0] * least < SMALLEST:
                is_wide[state], work = False, work + last // _WIDE_STEPS_A_UNIT
                for other in range(last):
                    detour = times(through, (rates[last, other], powers[last, other]))
                    cell = state, np.int32(other)
                    rates[cell], powers[cell] = plus((rates[cell], powers[cell]), detour)
                    is_wide[state] |= powers[cell] != 0
            else:
                work += last // _PLAIN_STEPS_A_UNIT
                own, eliminated = rates[state], rates[last]
                for other in range(last):
                    own[other] += through[0] * eliminated[other]
        if work > budget:
            return _unsolved(work)
    for state in range(1, count):
        total = wide(0.0)
        for other in range(state):
            inflow = times(time_in(found, other), (rates[other, state], powers[other, state]))
            total = plus(total, inflow)
        found.mantissas[state], found.powers[state] = total
    return Times(found.mantissas, found.powers, 0.0, work)


@helper
def _sweep(jumps: Graph, mass: Floats, visits: Floats) -> None:
    """Move each state's mass on in turn, which is a step of the Gauss-Seidel method."""
    for state in range(len(mass)):
        visits[state] = moving = _DAMPING * mass[state]
        mass[state] -= moving
        first, end = np.uint32(jumps.first_edges[state]), np.uint32(jumps.first_edges[state + 1])
        for edge in range(first, end):
            mass[np.uint32(jumps.heads[edge])] += moving * jumps.rates[edge]


@allocating
def _balanced_visits(jumps: Graph, most_sweeps: int) -> tuple[Floats, int]:
    """Sweep until no state's visits change. Return them, or none, and the number of sweeps."""
    count = len(jumps.first_edges) - 1
    mass = zeros(count, np.float64)
    visits = zeros(count, np.float64)
    before = zeros(count, np.float64)
    mass[count - 1], last_change = 1.0, np.inf
    for sweep in range(1, most_sweeps + 1):
        _sweep(jumps, mass, visits)
        if sweep % _SWEEPS_A_CHECK == 0:
            change = 0.0
            for state in range(count):
                change = max(change, abs(visits[state] - before[state]) / (visits[state] + _TINY))
                before[state] = visits[state]
            if change < _CONVERGED or last_change <= change < _NEARLY_CONVERGED:
                return visits, sweep
            last_change = change
    return zeros(0, np.float64), most_sweeps


@inlined
def _add_exactly(sums: Floats, state: int, term: float) -> None:
    """Add to a sum whose rounding errors are gathered beside it (Knuth's two-sum)."""
    old = sums[state, 0]
    new = sums[state, 0] = old + term
    taken = new - old
    sums[state, 1] += (old - (new - taken)) + (term - taken)


@allocating
def _imbalances(jumps: Graph, visits: Floats) -> Floats:
    """Return for each state a bound on the gap between what flows in and what flows out."""
    sums, gaps = zeros((len(visits), 2), np.float64), empty(len(visits), np.float64)
    for state in range(len(visits)):
        for edge in range(jumps.first_edges[state], jumps.first_edges[state + 1]):
            flow = visits[state] * jumps.rates[edge]
            _add_exactly(sums, np.int64(jumps.heads[edge]), flow)  # type: ignore[arg-type]
            _add_exactly(sums, state, -flow)
    for state in range(len(visits)):
        gaps[state] = abs(sums[state, 0] + sums[state, 1]) + _ROUNDOFF * visits[state]
    return gaps


@allocating
def _proven_error(jumps: Graph, visits: Floats, most_sweeps: int) -> tuple[float, int]:
    """Return a bound on the relative error of these visits, and the number of sweeps.

    Hold the most visited state at its value. The others' errors e then solve e (I - Q) = r, for
    their imbalances r and the chances Q among them. The inverse of I - Q has no negative entry, so
    any y with y (I - Q) >= |r| / 2 has |e| <= 2 y. Sweeps that feed in |r| find such a y.
    """
    count, held, fed = len(visits), 0, 0.0
    for state in range(count):
        held = state if visits[state] > visits[held] else held
        if not visits[state] > _TINY:
            return np.inf, 0
    sources = _imbalances(jumps, visits)
    for state in range(count):
        fed += sources[state] if state != held else 0.0
    sources[held] = -fed
    mass = zeros(count, np.float64)
    before = zeros(count, np.float64)
    errors = zeros(count, np.float64)
    for sweep in range(1, most_sweeps + 1):
        for state in range(count):
            before[state] = mass[state]
            mass[state] += sources[state]
        _sweep(jumps, mass, errors)
        is_proven, lowest, highest = True, np.inf, -np.inf
        for state in range(count):
            is_proven &= state == held or mass[state] - before[state] <= sources[state] / 2
            ratio = errors[state] / visits[state]
            lowest, highest = min(lowest, ratio), max(highest, ratio)
        # A multiple of the visits takes the lowest to 0. Forming a share doubles the error again.
        error = 4 * (highest - lowest)
        if is_proven or error > 1:
            return error, sweep
    return np.inf, most_sweeps


@allocating
def _iterated(graph: Graph, most_sweeps: int) -> Times:
    """Solve the chain of jumps by iteration. The work is given in sweeps."""
    count = len(graph.first_edges) - 1
    jumps = Graph(graph.first_edges, graph.heads, empty(len(graph.rates), np.float64))
    found = Times(empty(count, np.float64), empty(count, np.int64), 0.0, 0)
    for state in range(count):
        leaving = found.mantissas[state], found.powers[state] = exit_rate(graph, state)
        for edge in range(graph.first_edges[state], graph.first_edges[state + 1]):
            jumps.rates[edge] = share(wide(graph.rates[edge]), leaving)
    visits, sweeps = _balanced_visits(jumps, most_sweeps)
    if not len(visits):
        return _unsolved(sweeps)
    error, further = _proven_error(jumps, visits, most_sweeps - sweeps)
    if not error <= LARGEST_ERROR:
        return _unsolved(sweeps + further)
    for state in range(count):
        time = over(wide(visits[state]), time_in(found, state))
        found.mantissas[state], found.powers[state] = time
    return Times(found.mantissas, found.powers, error, sweeps + further)


@allocating
def stationary_times(graph: Graph, budget: int) -> Times:
    """Solve an irreducible chain: by iteration if it is large, and else or then by elimination."""
    count = len(graph.first_edges) - 1
    work_a_sweep, can_eliminate = (len(graph.heads) + 2 * count) // 2, count <= MOST_ELIMINATED
    sweeps, work = budget // work_a_sweep, len(graph.heads)
    if can_eliminate:
        as_costly = count * count * count // (8 * _PLAIN_STEPS_A_UNIT) // work_a_sweep
        sweeps = min(sweeps, as_costly, _SWEEPS_BEFORE_ELIMINATION)
    if sweeps >= _FEWEST_SWEEPS:
        found = _iterated(graph, sweeps)
        work += found.work * work_a_sweep
        if len(found.mantissas):
            return Times(found.mantissas, found.powers, found.error, work)
    if not can_eliminate:
        return _unsolved(work)
    found = _eliminated(graph, budget - work)
    return Times(found.mantissas, found.powers, found.error, work + found.work)
