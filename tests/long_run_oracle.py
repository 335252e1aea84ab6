"""The long run by brute force over all states. Nothing here uses the code under test."""

from collections import Counter
from functools import cache
from itertools import product
from math import lcm
from statistics import fmean

import numpy as np

from tests import oracle

MEASURES = ("coherence", "quasicoherence", "fragility", "final_distance", "settled_derrida_1")


def with_fixed(network, values, target=None):
    """The nodes put into every rule and dropped, or put into the rule of one `target`."""

    def held(rule):
        return rule._replace(value=lambda state: rule.value(state | values))

    return {
        name: [(p, held(rule) if target in (None, name) else rule) for p, rule in rules]
        for name, rules in network.items()
        if target or name not in values
    }


def flip(state, place):
    return (*state[:place], 1 - state[place], *state[place + 1 :])


def distance(x, y):
    return sum(abs(a - b) for a, b in zip(x, y, strict=True))


def mean_state(cycle):
    return [fmean(column) for column in zip(*cycle, strict=True)]


def kinds(cycle):
    return [mean if mean in (0, 1) else "varying" for mean in mean_state(cycle)]


class Synchronous:
    def __init__(self, network):
        self.names = list(network)
        self.inputs = oracle.inputs_of(network)
        self.after = {
            tuple(state.values()): tuple(network[name][0][1].value(state) for name in network)
            for state in oracle.states(self.names)
        }
        self.cycle = cache(self._cycle)
        self.basins = Counter(frozenset(self.cycle(state)) for state in self.after)
        self.on = {
            name: fmean(mean_state(self.cycle(state))[place] for state in self.after)
            for place, name in enumerate(self.names)
        }
        self.by_node = {name: self._of_flip(place) for place, name in enumerate(self.names)}

    def _cycle(self, state):
        """From the same late time for every state, so that phases compare."""
        for _ in self.after:
            state = self.after[state]
        cycle = [state]
        while self.after[cycle[-1]] != state:
            cycle.append(self.after[cycle[-1]])
        return cycle

    def _of_flip(self, place):
        rows = []
        for state in self.after:
            x, y = self.cycle(state), self.cycle(flip(state, place))
            times = range(lcm(len(x), len(y)))
            rows.append(
                (
                    set(x) == set(y),
                    kinds(x) == kinds(y),
                    distance(mean_state(x), mean_state(y)),
                    fmean(distance(x[t % len(x)], y[t % len(y)]) for t in times),
                    fmean(distance(self.after[s], self.after[flip(s, place)]) for s in x),
                )
            )
        return dict(zip(MEASURES, np.mean(rows, axis=0), strict=True))

    def flipped(self, inputs="hold"):
        return {name for name in self.names if inputs == "hold" or name not in self.inputs}

    def measures(self, inputs="hold", among=None):
        nodes = among or self.flipped(inputs)
        return {one: fmean(self.by_node[name][one] for name in nodes) for one in MEASURES}


def _limit(chain):
    """The time average of a Markov chain, as the limit of its lazy form."""
    limit = (chain + np.eye(len(chain))) / 2
    for _ in range(30):
        limit = limit @ limit
        limit /= limit.sum(axis=1, keepdims=True)
    return limit


def stochastic(network, asynchronous=False, propensities=None):
    """The mean final distance with a flip and with none, the coherence, and each node's time ON.

    Asynchronous copies update the same node. Any other chance is drawn for each copy.
    """
    names, states = list(network), oracle.states(list(network))
    bits = np.array([list(state.values()) for state in states])
    on = np.array(
        [[float(oracle.chance_on(network, n, s, propensities)) for n in names] for s in states]
    )
    moves = [
        np.where(bits[None], (q := np.where(mask, on, bits))[:, None], 1 - q[:, None]).prod(2)
        for mask in (np.eye(len(names), dtype=bool) if asynchronous else [True])
    ]
    alone, together = _limit(np.mean(moves, 0)), _limit(np.mean([np.kron(m, m) for m in moves], 0))
    apart = together @ (bits[:, None] != bits).sum(2).ravel()
    closed = alone > 1e-9
    same_attractor = together @ (closed[:, None] == closed).all(2).ravel()
    count = len(states)
    flipped = [
        x * count + (x ^ 1 << place) for x, place in product(range(count), range(len(names)))
    ]
    return {
        "final_distance": apart[flipped].mean(),
        "control": apart[:: count + 1].mean(),
        "coherence": same_attractor[flipped].mean(),
        "on": dict(zip(names, alone.mean(axis=0) @ bits, strict=True)),
    }
