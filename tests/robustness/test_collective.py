from itertools import combinations, product
from random import Random
from statistics import mean

import pytest

import bnrobust
from tests import oracle
from tests.samples import PROBABILISTIC


@pytest.mark.parametrize("seed", range(40))
def test_the_definitions(seed):
    rule = oracle.random_rule(Random(seed), list("abcd"))
    names = oracle.essential(rule.value, list("abcd"))
    found = bnrobust.collective_canalization({"x": rule.text}).nodes["x"]
    if not names:
        assert found.missing == "the rule is constant"
        return
    states = [dict.fromkeys("abcd", 0) | state for state in oracle.states(names)]

    def decides(cube):
        return len({rule.value(state) for state in states if cube <= set(state.items())}) == 1

    cubes = [
        [
            frozenset(zip(subset, bits, strict=True))
            for subset in combinations(names, k)
            for bits in product((0, 1), repeat=k)
        ]
        for k in range(len(names) + 1)
    ]
    assert found.kset_canalizing_proportions == pytest.approx(
        [mean(map(decides, level)) for level in cubes]
    )
    primes = [
        c
        for level in cubes
        for c in level
        if decides(c) and not any(decides(c - {one}) for one in c)
    ]
    assert found.edge_effectiveness == pytest.approx(
        {
            name: mean(mean(name in dict(p) for p in primes if p <= set(s.items())) for s in states)
            for name in names
        }
    )


def test_past_the_width_the_value_is_missing_with_the_reason():
    rules = {f"and{n}": " & ".join(f"g{i}" for i in range(n)) for n in (14, 15)}
    nodes = bnrobust.collective_canalization(rules).nodes
    assert (nodes["and14"].canalizing_strength, nodes["and14"].effective_degree) == pytest.approx(
        (1, 1 + 13 / 2**14)
    )
    assert (nodes["and15"].canalizing_strength, nodes["and15"].missing) == (
        None,
        "15 regulators, above the limit of 14",
    )
    assert (
        "probabilistic"
        in bnrobust.collective_canalization(bnrobust.loads(PROBABILISTIC)).nodes["a"].missing
    )


@pytest.mark.parametrize("seed", range(40))
def test_effectiveness_from_the_layers_is_that_from_all_subcubes(seed, monkeypatch):
    rule = bnrobust.theory.random_function(8, depth=(8, 6, 5, 4)[seed % 4], rng=seed)
    whole = bnrobust.collective_canalization({"A": rule}).nodes["A"]
    monkeypatch.setattr("bnrobust.robustness.collective.MAX_WIDTH", 4)
    layered = bnrobust.collective_canalization({"A": rule}).nodes["A"]
    assert layered.edge_effectiveness == pytest.approx(whole.edge_effectiveness, abs=1e-12)
    assert bool(layered.missing) == (len(whole.edge_effectiveness) > 4)


def test_a_wide_rule_has_its_edges_in_the_effective_graph():
    names = [f"x{k}" for k in range(300)]
    found = bnrobust.collective_canalization({"A": f"!B & ({' | '.join(names)})"}).nodes["A"]
    assert found.edge_effectiveness["B"] == pytest.approx(1)
    assert found.edge_effectiveness["x7"] == pytest.approx(0.5 / 300)
    assert found.canalizing_strength is None
