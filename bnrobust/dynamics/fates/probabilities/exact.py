"""Exact fates: list the reachable states, and solve the Markov chain on them.

Only the core is listed, as the nodes behind all feedback follow it. In a cycle their shares of time
depend on the timing, so a cyclic attractor is then listed again with all nodes.
"""

from __future__ import annotations

import numpy as np

from ...markov_chain import MAX_CELLS, Budget, MarkovChain
from ...method import NotExact
from ...native.cells.runs import CLOSED_CLASS, FIXED_POINT
from ...native.network import Hashes, follow_regulators, hash_states, observe_states
from ...states import StartDistribution, States, WeightedStates
from .. import limits
from ..setup.ends import Ends, Solution
from ..setup.process import MarkovProcess


def core_chain(process: MarkovProcess, sources: States, budget: Budget) -> MarkovChain:
    return MarkovChain(process.network, process.kinetics.core, sources, budget)


def listed_start(start: StartDistribution, budget: Budget) -> WeightedStates:
    if start.is_sample:
        raise NotExact("the settled cells are a sample")
    if start.size() > (most := min(budget.most_states, MAX_CELLS // len(start.certain))):
        raise NotExact(f"the start has more states than the limit of {most:,}")
    return start.listed()


def hash_of_set(states: States) -> int:
    return int(hash_states(np.ascontiguousarray(states)).sum())


def class_values(process: MarkovProcess, attractor: WeightedStates) -> np.ndarray:
    return attractor._replace(states=observe_states(process.network, attractor.states)).mean_state()


def exact_solution(process: MarkovProcess, budget: Budget) -> Solution:
    """Solve the process exactly within the budget, or raise NotExact."""
    on_core = process.start.holding(dict.fromkeys(process.kinetics.downstream, 0))
    network, start = process.network, listed_start(on_core, budget)
    chain = core_chain(process, start.states, budget)
    if len(chain.closed) * len(network.roots) > limits.MOST_VALUES:
        raise NotExact(f"it has too many attractors to list: {len(chain.closed):,}")
    shares, states = chain.basin_shares(chain.sources, start.weights), chain.one_state_each()
    is_fixed = follow_regulators(network, np.array(process.kinetics.downstream, np.int64), states)
    values = observe_states(network, states).astype(float)
    hashes: Hashes = hash_states(states)
    classes, error = {}, chain.error
    if len(cyclic := np.flatnonzero(~is_fixed)):
        budget.left -= limits.WORK_A_CYCLE * len(cyclic)
        sole = cyclic
        if process.kinetics.downstream:
            chain = MarkovChain(network, range(process.rows), states[cyclic], budget)
            sole = chain.sole_attractors()
        attractors = chain.attractors(sole)
        error += chain.error
        for end, attractor in zip(cyclic, attractors, strict=True):
            hashes[end], states[end] = hash_of_set(attractor.states), attractor.states[0]
            values[end], classes[int(hashes[end])] = class_values(process, attractor), attractor
    kinds = np.where(is_fixed, FIXED_POINT, CLOSED_CLASS).astype(np.uint8)
    shares /= shares.sum()
    ends = Ends(shares, kinds, hashes, states, values, classes=classes)
    return Solution((shares @ values)[None], ends, budget.whole - budget.left, rounding=error)


def settled_states(ends: Ends) -> StartDistribution:
    """Return the distribution of settled cells: an attractor by its basin, then a state by its time."""
    is_fixed = ends.kinds == FIXED_POINT
    parts = [WeightedStates(ends.states[is_fixed], ends.weights[is_fixed])]
    for end in np.flatnonzero(~is_fixed):
        states, weights = ends.classes[int(ends.hashes[end])]
        parts.append(WeightedStates(states, ends.weights[end] * weights))
    return StartDistribution.among(WeightedStates(*map(np.concatenate, zip(*parts, strict=True))))
