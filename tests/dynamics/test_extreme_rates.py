"""Exact values must stay right however far apart the rates are."""

from decimal import Decimal, localcontext
from random import Random

import networkx as nx
import numpy as np
import pytest

import bnrobust
from bnrobust.dynamics.estimates import Series
from bnrobust.dynamics.native.listing.markov import time_shares as solved_shares
from bnrobust.dynamics.native.listing.state_graph import Graph, find_components
from tests import oracle
from tests.fate_oracle import maboss_text, random_case


def eliminate(flow, state):
    """Route all that enters the state on to its successors. Returns what entered it, and its exits."""
    exits = flow.pop(state)
    total = sum(exits.values())
    entering = {other: own.pop(state) for other, own in flow.items() if state in own}
    for other, rate in entering.items():
        for head in exits.keys() - {other}:
            flow[other][head] = flow[other].get(head, 0) + rate * exits[head] / total
    return entering, total


def time_shares(flow):
    first, *others = flow
    steps = [(state, *eliminate(flow, state)) for state in others]
    times = {first: Decimal(1)}
    for state, entering, total in reversed(steps):
        times[state] = sum(times[other] * rate for other, rate in entering.items()) / total
    return {state: time / sum(times.values()) for state, time in times.items()}


def probabilities_on(network, rates):
    """From a random start, in decimals of 60 digits whose exponents have no limit that matters."""
    names, states = list(network), oracle.states(list(network))
    flow = {
        number: {
            number ^ 1 << len(names) - 1 - k: Decimal(rates[name][state[name]])
            for k, name in enumerate(names)
            if network[name][0][1].value(state) != state[name]
        }
        for number, state in enumerate(states)
    }
    attractors = list(nx.attracting_components(nx.DiGraph({a: list(b) for a, b in flow.items()})))
    flow["start"], on = dict.fromkeys(flow, Decimal(1) / len(states)), dict.fromkeys(names, 0)
    for state in set(range(len(states))).difference(*attractors):
        eliminate(flow, state)
    for own in attractors:
        basin = sum(flow["start"].get(state, 0) for state in own)
        for state, time in time_shares({state: flow[state] for state in own}).items():
            on = {name: on[name] + basin * time * states[state][name] for name in names}
    return {name: float(value) for name, value in on.items()}


@pytest.mark.parametrize("seed", range(90))
def test_rates_from_1e_minus_300_to_1e300_against_extended_arithmetic(seed):
    random, network = Random(seed), random_case(seed, 7)[0]
    sizes = [[1, 1e300], [1e-300, 1, 3, 1e300], [10.0**k for k in range(-300, 301, 5)]][seed % 3]
    rates = {name: (random.choice(sizes), random.choice(sizes)) for name in network}
    found = bnrobust.fates(bnrobust.loads(maboss_text(network, rates)), "random", attractors=0)
    with localcontext(prec=60):
        truth = probabilities_on(network, rates)
    assert found.method == "exact"
    assert {n: one.value for n, one in found.probability_on.items()} == pytest.approx(
        truth, abs=1e-11
    )


def race(fast, flickering):
    """Live wins two thirds of the races, though C is OFF for only 1 / fast of the time."""
    text = f"""
        Node C {{ rate_up = Live | Die ? 0 : {fast}; rate_down = Live | Die ? 0 : 1; }}
        Node Live {{ rate_up = C | Die ? 0 : {fast}; rate_down = 0; }}
        Node Die {{ rate_up = C & !Live ? 1 : 0; rate_down = 0; }}
    """
    for k in range(flickering):
        text += f"Node o{k} {{ rate_up = {fast}; rate_down = {fast}; }}"
    return bnrobust.loads(text)


@pytest.mark.parametrize(("fast", "flickering"), [(1e3, 5), (1e15, 5), (1e100, 12), (1e308, 7)])
def test_a_race_is_decided_alike_however_fast_its_fast_steps_are(fast, flickering):
    found = bnrobust.fates(race(fast, flickering), "off", ["Die"], attractors=0, method="exact")
    assert found.phenotypes["Die"].value == pytest.approx(1 / 3, abs=1e-10)


def test_what_can_be_neither_eliminated_nor_proven_is_not_called_exact():
    with pytest.raises(bnrobust.ModelError, match="cannot be solved to a proven error"):
        bnrobust.fates(race(1e308, 12), "off", ["Die"], attractors=0, method="exact")


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_rates_whose_sum_overflows(method):
    model = bnrobust.loads(
        """Node A { rate_up = B ? 0 : 1.5e308; rate_down = 0; }
        Node B { rate_up = A ? 0 : 0.5e308; rate_down = 0; }"""
    )
    found = bnrobust.fates(model, "off", ["A"], method=method, runs=4000)
    won = found.phenotypes["A"]
    assert won.value == pytest.approx(0.75, abs=1e-12 + 4 * won.standard_error)
    assert found.time_course.values["A"][-1] == pytest.approx(0.75, abs=0.04)


@pytest.mark.parametrize("seed", range(6))
def test_the_error_of_an_iteration_is_within_its_bound(seed):
    """The chain is reversible, so each state's time is known beforehand."""
    random, bits = np.random.default_rng(seed), 12
    times = 10 ** random.uniform(0, 0.3 * seed, 2**bits)
    heads = np.arange(2**bits)[:, None] ^ 1 << np.arange(bits)
    first_edges = np.arange(0, heads.size + 1, bits, dtype=np.int32)
    graph = Graph(first_edges, heads.ravel().astype(np.int32), times[heads].ravel())
    components = find_components(graph)
    shares, error, _ = solved_shares(graph, components, np.zeros(1, np.int32), 2**30)
    assert np.abs(shares * times.sum() / times[components.members] - 1).max() <= error < 1e-7


def test_a_difference_within_the_solvers_error_is_not_clear():
    a, b = (Series(np.array([value]), rounding=1e-11) for value in (0.5, 0.5 + 2e-12))
    assert not (b - a).summary().is_clear
    assert (Series.exactly(0.5 + 1e-9) - a).summary().is_clear
