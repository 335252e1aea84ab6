"""The exact Markov chain on the states that some states can reach, within a budget of work."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from functools import cache, cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..support.interrupts import interruptibly
from .estimates import Floats
from .method import NotExact
from .native.diagrams.nodes import Integers
from .native.listing import markov, rounds, state_graph, transient
from .native.network import Hashes, Network, hash_states
from .schemes import ASYNCHRONOUS_KERNEL, RANDOM_ORDER_KERNEL
from .states import States, WeightedStates

_WORK_A_STATE = 12
SOLVING_DISCOUNT = 160
"""A step of solving costs this much less than one of listing, which waits for memory."""
_WORK_A_CHAIN = 2000
MAX_CELLS = 2**26
"""Of states times rows, wherever states are held one byte a row."""
UNSOLVED = "its linear systems cannot be solved to a proven error within the budget"
_TOO_LONG = "that time is too long for the budget, beside the fastest of its rates"
_STEPS_A_TIME = 12
"""Going on from one time to the next costs at least as much as so many single steps."""
_GROUP_BUDGET = 2**19
_MOST_SOLVED, _EVERY = 256, slice(None)
_SMALL_CHAIN = 200
_MOST_STEPS = 1_000_000
"""Of uniformization. Each rounds by 1e-16, and these together must stay within 1e-10."""
_STEPS_BEFORE_MIXING, _MIXED = 2000, 1e-11
"""After so many steps a distribution is held against its limit, and has mixed if it is so near."""
_LONG_WORK = 2**21
"""A kernel with a larger budget may run for so long that Ctrl-C must not wait for it."""

Answer = TypeVar("Answer")


class Budget:
    """About one unit an edge. Whatever is tried, in vain too, is taken from it."""

    def __init__(self, work: int) -> None:
        self.whole = self.left = work

    @property
    def most_states(self) -> int:
        return max(self.left // _WORK_A_STATE, 1)

    def share(self, work: int) -> Budget:
        """Split off a part of the budget."""
        part = Budget(min(work, max(self.left, 0)))
        self.left -= part.left
        return part

    @contextmanager
    def attempt(self, work: int) -> Iterator[Budget]:
        """Lend a part to work that may end in NotExact, and then take back what is left of it."""
        part = self.share(work)
        with suppress(NotExact):
            yield part
        self.left += part.left

    def run(self, kernel: Callable[..., Answer], *arguments: Any) -> Answer:
        """Call a kernel that may use all that is left."""
        return interruptibly(kernel, *arguments) if self.left > _LONG_WORK else kernel(*arguments)

    def spend(self, work: int, cause: str) -> None:
        """Take the work from what is left. A kernel that has failed gives a negative number."""
        self.left = 0 if work < 0 else self.left - work
        if work < 0:
            raise NotExact(cause)


class StepReadings(NamedTuple):
    """Linear readings of a uniformized chain after each step, which serve any time up to the last."""

    pace: float
    last_time: float
    by_step: Floats

    def at(self, time: float) -> Floats:
        first, chances = steps_in(self.pace * time, True)
        return chances @ self.by_step[first : first + len(chances)]


class MarkovChain:
    """The chain on `rows`. Any other row that acts on them must be constant. Raises NotExact."""

    def __init__(
        self, network: Network, rows: Sequence[int], sources: States, budget: Budget
    ) -> None:
        """List the states that the sources reach, and find their closed classes."""
        self._rows, self._length, self._budget = np.array(rows, np.int64), sources.shape[1], budget
        self._is_continuous = network.is_continuous
        most_states, most_work = budget.most_states, max(budget.left, 0)
        work, self.sources, self._words, self._graph = budget.run(
            _list_states,
            network,
            self._rows,
            np.ascontiguousarray(sources),
            budget.left,
            most_states,
        )
        causes = {
            state_graph.TOO_MANY_STATES: "the reachable states pass the budget, of at most "
            f"{most_states:,} states",
            state_graph.TOO_MANY_TRANSITIONS: "the transitions between its reachable states pass "
            f"the budget, of at most {most_work:,}",
            state_graph.TOO_RARE: "the chance of one of its steps is below 1e-300",
        }
        budget.spend(work, causes.get(work, ""))
        budget.left -= _WORK_A_CHAIN
        self._components = state_graph.find_components(self._graph)
        sole = self._components.attractor
        self.closed: Integers = np.flatnonzero(sole == np.arange(len(sole))).astype(np.int32)
        """The closed classes, which are the attractors. Others here go by their place in this."""
        self.sizes: Integers = np.diff(self._components.first_members)[self.closed]
        self.error = 0.0
        """A bound on the error of any share that has been solved for."""

    def _run(self, kernel: Callable[..., Answer], *arguments: Any) -> Answer:
        """Call a solver. On a small chain it ends at once, and is not worth a thread."""
        is_small = len(self._graph.first_edges) < _SMALL_CHAIN
        return kernel(*arguments) if is_small else self._budget.run(kernel, *arguments)

    def _solved(self, error: float, work: int) -> None:
        self.error += error
        self._budget.spend(work // SOLVING_DISCOUNT, UNSOLVED)

    def matrix(self) -> Any:
        """Return the rates between the states, or the chances of all steps that do not stay put."""
        from scipy.sparse import csr_array

        first_edges, heads, rates = self._graph
        return csr_array((rates, heads, first_edges), (len(first_edges) - 1,) * 2, copy=True)

    def with_matrix(self, matrix: Any, sources: Integers) -> MarkovChain:
        """Return the chain with other rates and sources, of which only `distributions` may be asked."""
        other = copy(self)
        other._graph, other.sources = _graph_of(matrix), sources
        vars(other).pop("_leaving", None)
        return other

    def basin_shares(self, sources: Integers, weights: Floats) -> Floats:
        mass = np.bincount(sources, weights, len(self._components.of_state)).astype(float)
        ends, error, work = self._run(
            markov.absorb, self._graph, self._components, mass, self._budget.left * SOLVING_DISCOUNT
        )
        self._solved(error, work)
        return ends[self.closed]

    def edges(self) -> tuple[NDArray[np.intp], Integers, Floats]:
        """Return each edge's tail, head and rate, in the order of the tails."""
        first_edges, heads, rates = self._graph
        return np.repeat(np.arange(len(first_edges) - 1), np.diff(first_edges)), heads, rates

    def first_stops(self, mass: Floats, is_stop: NDArray[np.bool_]) -> Floats:
        """Return by edge the mass for which it is the first of these edges that is taken."""
        first_edges, heads, rates = self._graph
        # Each such edge leads to a state of its own, which is never left.
        ends, heads = np.arange(is_stop.sum()) + len(mass), heads.copy()
        heads[is_stop] = ends
        graph = state_graph.Graph(np.pad(first_edges, (0, len(ends)), "edge"), heads, rates)
        components = state_graph.find_components(graph)
        allowed = self._budget.left * SOLVING_DISCOUNT
        found, error, work = markov.absorb(graph, components, np.pad(mass, (0, len(ends))), allowed)
        self._solved(error, work)
        self._budget.left -= _WORK_A_CHAIN + len(heads) // 8
        stops = np.zeros(len(heads))
        stops[is_stop] = found[components.of_state[ends]]
        return stops

    def all_states(self) -> States:
        count = len(self._components.of_state)
        if count * self._length > MAX_CELLS:
            raise NotExact(f"it has too many states to hold: {count:,}")
        return self._states(np.arange(count, dtype=np.int32))

    @cached_property
    def _leaving(self) -> Floats:
        return transient.exit_rates(self._graph)

    @property
    def _pace(self) -> float:
        """The rate of the steps, of which some stay put."""
        return (float(self._leaving.max()) or 1.0) if self._is_continuous else 1.0

    def readings(
        self, weights: Floats, times: Floats, read: Callable[[Floats], Floats]
    ) -> StepReadings | None:
        """Read the distribution after each step up to the last time, if the times are close enough."""
        first, chances = steps_in(min(self._pace, 1e300) * float(times[-1]), self._is_continuous)
        steps = np.arange(min(first + len(chances), _STEPS_BEFORE_MIXING), dtype=float)
        are_few = len(steps) < min(_STEPS_BEFORE_MIXING, _STEPS_A_TIME * len(times))
        if not (self._is_continuous and are_few and self._pace < np.inf):
            return None
        by_step = np.array([*map(read, self._after(weights, steps, False))])
        return StepReadings(self._pace, float(times[-1]), by_step)

    def distributions(self, weights: Floats, times: Floats) -> Iterator[Floats]:
        """Yield the distribution over all states at each time, from the sources with these weights."""
        if self._pace == np.inf:
            raise NotExact(_TOO_LONG)
        return self._after(weights, self._pace * times, self._is_continuous)

    def _after(self, weights: Floats, steps: Floats, is_poisson: bool) -> Iterator[Floats]:
        """Yield the distribution after each number of steps, which may be the mean of a Poisson law."""
        leaving, pace = self._leaving, self._pace
        mass = np.bincount(self.sources, weights, len(leaving)).astype(float)
        work_a_step = (len(self._graph.heads) + 3 * len(mass)) // 2 + 1

        def advance(mass: Floats, steps: float) -> Floats:
            most = min(self._budget.left * SOLVING_DISCOUNT // work_a_step, _MOST_STEPS)
            first, chances = steps_in(steps, is_poisson)
            run = self._run if steps * work_a_step > _LONG_WORK else operator.call
            mass, taken = run(
                transient.propagate, self._graph, leaving, pace, mass, first, chances, most
            )
            self._budget.spend(
                taken * work_a_step // SOLVING_DISCOUNT if len(mass) else -1, _TOO_LONG
            )
            return mass

        limit = partial(_limit_on, self._graph, mass)
        for later, error in until_mixed(advance, limit, mass, steps, self._budget):
            self.error = max(self.error, error)
            yield later

    def sole_attractors(self) -> NDArray[np.intp]:
        """Return for each source the only attractor that it can reach, or -1."""
        return self.sole_by_state(self.sources)

    def sole_by_state(self, states: Integers | slice = _EVERY) -> NDArray[np.intp]:
        sole = self._components.attractor[self._components.of_state[states]]
        return np.where(sole < 0, -1, np.searchsorted(self.closed, sole))

    def successors_first(self) -> Integers:
        """Return the states in an order in which edges lead back, but for some within a component."""
        backwards = self._components.members[::-1]
        return backwards[np.argsort(self._components.of_state[backwards], kind="stable")]

    def flips(self) -> NDArray[np.intp]:
        """Return for each edge of an asynchronous chain twice its row, and 1 more if that falls."""
        first_edges, heads, _ = self._graph
        found = np.zeros(len(heads), np.intp)
        for word, own in enumerate(self._words.reshape(len(first_edges) - 1, -1).T):
            before = np.repeat(own, np.diff(first_edges))
            edges = np.flatnonzero(changed := before ^ own[heads])
            places = 64 * word + np.frexp(changed[edges].astype(float))[1] - 1
            found[edges] = 2 * self._rows[places] + (before[edges] & changed[edges] > 0)
        return found

    def drawn_attractors(self, random: np.random.Generator) -> NDArray[np.intp]:
        """Draw for each source where it ends, or give -1 where there are too many to solve for."""
        reached = self.sole_attractors()
        undecided = np.unique(self.sources[reached < 0])
        for source in undecided if len(undecided) <= _MOST_SOLVED else ():
            shares, own = self.basin_shares(np.array([source]), np.ones(1)), self.sources == source
            reached[own] = random.choice(len(shares), own.sum(), p=shares / shares.sum())
        return reached

    def sources_in_attractors(self) -> NDArray[np.bool_]:
        own = self._components.of_state[self.sources]
        return np.asarray(self._components.attractor[own] == own)

    def _states(self, numbers: Integers) -> States:
        if len(numbers) * self._length > MAX_CELLS:
            raise NotExact(f"its attractors have too many states to hold: {len(numbers):,}")
        return state_graph.unpack_states(self._words, numbers, self._rows, self._length)

    def one_state_each(self) -> States:
        return self._states(self._components.members[self._components.first_members[self.closed]])

    def hashes(self) -> Hashes:
        components = self._components
        is_closed = np.isin(components.of_state[components.members], self.closed)
        hashes = hash_states(self._states(components.members[is_closed]))
        return np.add.reduceat(hashes, np.cumsum(self.sizes) - self.sizes)

    def _span(self, attractor: int) -> slice:
        first = self._components.first_members[self.closed[attractor]]
        return slice(first, first + self.sizes[attractor])

    def states_of(self, attractor: int) -> States:
        return self._states(self._components.members[self._span(attractor)])

    def attractors(self, wanted: NDArray[np.intp]) -> list[WeightedStates]:
        if (count := int(self.sizes[wanted].sum())) * self._length > MAX_CELLS:
            raise NotExact(f"its attractors have too many states to hold: {count:,}")
        allowed = self._budget.left * SOLVING_DISCOUNT
        shares, error, work = self._run(
            markov.time_shares, self._graph, self._components, self.closed[wanted], allowed
        )
        self._solved(error, work)
        return [WeightedStates(self.states_of(k), shares[self._span(k)].copy()) for k in wanted]


def _list_states(
    network: Network, rows: NDArray[np.int64], sources: States, budget: int, most_states: int
) -> tuple[int, Integers, Hashes, state_graph.Graph]:
    if network.kernel != RANDOM_ORDER_KERNEL:
        general = None if network.kernel == ASYNCHRONOUS_KERNEL else 1
        return state_graph.list_states(network, general, rows, sources, budget, most_states)
    if len(rows) > rounds.MOST_ROWS or not np.isin(network.leaves, (0, 1)).all():
        raise NotExact(
            f"rounds of random order are listed only for up to {rounds.MOST_ROWS} nodes, "
            "and for rules without chance"
        )
    return rounds.list_rounds(network, rounds.Turns.of(network, rows), sources, budget, most_states)


def _graph_of(matrix: Any) -> state_graph.Graph:
    """Take a sparse matrix, or a small dense one, which spares the time to import SciPy."""
    if isinstance(matrix, np.ndarray):
        tails, heads = matrix.nonzero()
        first_edges = np.searchsorted(tails, np.arange(len(matrix) + 1))
        rates = matrix[tails, heads]
    else:
        first_edges, heads, rates = matrix.indptr, matrix.indices, matrix.data
    return state_graph.Graph(first_edges.astype(np.int32), heads.astype(np.int32), rates)


def limit_of(matrix: Any, mass: Floats, budget: Budget) -> tuple[Floats, float]:
    """Return where the mass is in the long run under a matrix of rates, and a bound on the error."""
    return _limit_on(_graph_of(matrix), mass, budget)


def until_mixed(
    advance: Callable[[Floats, float], Floats],
    limit: Callable[[Budget], tuple[Floats, float]],
    mass: Floats,
    steps: Floats,
    budget: Budget,
) -> Iterator[tuple[Floats, float]]:
    """Yield the distribution after each number of steps, with any error beyond that of rounding.

    A distribution never moves away from its limit. So once it is there, no later time costs anything.
    """

    @cache
    def known_limit() -> tuple[Floats, float] | None:
        with budget.attempt(budget.left // 4) as part:
            return limit(part)
        return None

    taken, error, has_mixed = 0.0, 0.0, False
    for goal in steps.tolist():
        while taken < goal and not has_mixed:
            is_checked = goal > _STEPS_BEFORE_MIXING and known_limit()
            reached = min(goal, max(2 * taken, _STEPS_BEFORE_MIXING)) if is_checked else goal
            mass, taken = advance(mass, reached - taken), reached
            mass = mass / mass.sum()
            if is_checked and np.abs(mass - is_checked[0]).sum() <= _MIXED + 2 * is_checked[1]:
                mass, error, has_mixed = is_checked[0], 4 * is_checked[1], True
        yield mass / mass.sum(), error


def _limit_on(graph: state_graph.Graph, mass: Floats, budget: Budget) -> tuple[Floats, float]:
    run = operator.call if len(mass) < _SMALL_CHAIN else budget.run
    components, allowed = state_graph.find_components(graph), budget.left * SOLVING_DISCOUNT
    ends, error, work = run(markov.absorb, graph, components, mass.copy(), allowed)
    budget.spend(work // SOLVING_DISCOUNT, UNSOLVED)
    reached = np.flatnonzero(ends).astype(np.int32)
    shares, further, work = run(markov.time_shares, graph, components, reached, allowed - work)
    budget.spend(work // SOLVING_DISCOUNT, UNSOLVED)
    limit = np.empty(len(mass))
    limit[components.members] = shares * ends[components.of_state[components.members]]
    return limit, error + further


def steps_in(mean: float, is_poisson: bool) -> tuple[int, Floats]:
    """Return the fewest steps that matter, and the chances of that many and more, but for 1e-20."""
    if not (is_poisson and 0 < mean < 2 * _MOST_STEPS):
        return int(min(mean, 2 * _MOST_STEPS)), np.ones(1)
    reach = int(10 * np.sqrt(mean)) + 25
    first, mode = max(int(mean) - reach, 0), int(mean)
    rising = np.cumprod(np.arange(mode, first, -1) / mean)[::-1]
    chances = np.concatenate([rising, [1], np.cumprod(mean / np.arange(mode + 1, mode + reach))])
    return first, chances / chances.sum()


def chains_by_group(
    network: Network, states: States, groups: Hashes, budget: Budget
) -> Iterator[tuple[NDArray[np.intp], MarkovChain]]:
    """Yield the places and the chain of each group of states that fits the budget, large groups first."""
    order = np.argsort(groups, kind="stable")
    _, firsts, sizes = np.unique(groups[order], return_index=True, return_counts=True)
    for group in np.argsort(-sizes, kind="stable"):
        if budget.left <= _WORK_A_CHAIN:
            return
        places = order[firsts[group] : firsts[group] + sizes[group]]
        with budget.attempt(_GROUP_BUDGET) as part:
            yield places, MarkovChain(network, range(states.shape[1]), states[places], part)
