"""Fates by dense linear algebra over all states. Nothing here uses the code under test."""

from random import Random

import networkx as nx
import numpy as np

from tests import oracle


class Chain:
    """Asynchronous update. `rates` has each node's rates up and down, and `held` nodes never flip."""

    def __init__(self, network, rates=None, held=()):
        self.names, self.inputs = list(network), oracle.inputs_of(network)
        self.states = oracle.states(self.names)
        self.bits = np.array([list(state.values()) for state in self.states])
        flow = np.zeros((len(self.states),) * 2)
        for number, state in enumerate(self.states):
            for name in self.names:
                if name not in held and network[name][0][1].value(state) != state[name]:
                    flow[number, self.flipped(number, name)] = (
                        rates[name][state[name]] if rates else 1
                    )
        graph = nx.DiGraph(flow)
        self.attractors = [sorted(states) for states in nx.attracting_components(graph)]
        self.generator = flow - np.diag(flow.sum(1))
        self.limit = np.eye(len(flow)) + self.generator / (2 * flow.sum(1).max() + 1)
        for _ in range(40):
            self.limit = self.limit @ self.limit
            self.limit /= self.limit.sum(axis=1, keepdims=True)

    def flipped(self, number, name):
        return number ^ 1 << len(self.names) - 1 - self.names.index(name)

    def start(self, chances):
        on = np.array([chances.get(name, 0.5) for name in self.names])
        return np.where(self.bits, on, 1 - on).prod(axis=1)

    def on(self, start):
        return dict(zip(self.names, start @ self.limit @ self.bits, strict=True))

    def share(self, start, holds):
        return start @ self.limit @ [bool(holds(state)) for state in self.states]

    def put(self, start, values):
        """The start, with these nodes set in every state."""
        moved = np.zeros(len(start))
        for state, weight in zip(self.states, start, strict=True):
            moved[self.states.index(state | values)] += weight
        return moved

    def reached(self, start):
        """For each attractor that is reached: its basin, mean state, size and recovery."""
        found = []
        for states in self.attractors:
            if (share := (start @ self.limit)[states].sum()) > 1e-13:
                weights = self.limit[states[0], states]
                back = [
                    weights
                    @ self.limit[[self.flipped(one, name) for one in states]][:, states].sum(1)
                    for name in self.names
                    if name not in self.inputs
                ]
                found.append((share, weights @ self.bits[states], len(states), np.mean(back)))
        return found


def random_case(seed, nodes=6):
    """A network, unequal rates, a start, and the same as a MaBoSS file."""
    random = Random(seed)
    network = oracle.random_network(random, nodes)
    rates = {name: (random.choice([0.25, 1, 3]), random.choice([0.5, 1, 7])) for name in network}
    start = {name: random.choice([0, 1, 0.3, 0.5]) for name in network}
    return network, rates, start, maboss_text(network, rates)


def maboss_text(network, rates):
    text = ""
    for name, ((_, rule),) in network.items():
        used = [n for n in network if n in rule.text]
        rows = [row for row in oracle.states(used) if rule.value(row)]
        terms = [
            " & ".join(["1", *(n if bit else f"!{n}" for n, bit in row.items())]) for row in rows
        ]
        logic = " | ".join(f"({term})" for term in terms) or "0"
        up, down = rates[name]
        text += (
            f"Node {name} "
            f"{{ logic = {logic}; rate_up = @logic ? {up} : 0; rate_down = @logic ? 0 : {down}; }}"
            "\n"
        )
    return text
