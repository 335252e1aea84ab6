from collections import Counter
from random import Random

import pytest
from scipy.stats import chisquare

from bnrobust import analyze, analyze_rule, theory
from bnrobust.function.compiling import table_of
from bnrobust.theory.sampling import Sampler
from tests import oracle
from tests.theory.test_closed_forms import all_functions

CONDITIONS = [
    *((3, {"depth": depth}) for depth in range(4)),
    *((3, {"weight": weight}) for weight in (1, 3, 4, 7)),
    *((4, {"depth": 4}), (4, {"depth": 2}), (4, {"layers": (2,)}), (4, {"layers": (1, 1)})),
    *((3, {"layers": (1,)}), (4, {"depth": 0, "weight": 3}), (4, {"depth": 0, "weight": 14})),
    *(
        (4, {"depth": 1, "weight": 5}),
        (4, {"depth": 2, "weight": 12}),
        (4, {"layers": (1, 2), "weight": 6}),
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("n", "conditions"), CONDITIONS, ids=str)
def test_every_function_that_meets_the_conditions_is_equally_likely(n, conditions):
    def meets(layers, weight):
        return (
            conditions.items() <= {"layers": layers, "depth": sum(layers), "weight": weight}.items()
        )

    size = sum(meets(layers, weight) for layers, weight, _ in all_functions(n))
    names, sampler, random = list("abcd"[:n]), Sampler(n, **conditions), Random(1)
    counts = Counter(
        table_of(sampler.draw(random).rule(names), names).bits for _ in range(30 * size)
    )
    for bits in counts:
        table = [bits >> row & 1 for row in range(2**n)]
        layers, _ = oracle.layers(oracle.table_function(table, names), names)
        assert meets(tuple(len(layer) for _, layer in layers), sum(table))
    assert len(counts) == size
    assert chisquare(list(counts.values())).pvalue > 1e-3


def test_with_no_condition_every_table_is_equally_likely():
    names = ["x1", "x2"]
    counts = Counter(table_of(theory.random_function(2, rng=seed), names) for seed in range(1600))
    assert len(counts) == 16
    assert chisquare(list(counts.values())).pvalue > 1e-3


def test_wide_functions_have_the_layers_asked_for():
    found = analyze_rule(theory.random_function(100, layers=[60, 1, 34], rng=2)).canalization
    assert ([len(layer.inputs) for layer in found.layers], len(found.core)) == ([60, 1, 34], 5)
    assert (
        analyze_rule(theory.random_function(14, depth=0, weight=2, rng=2)).canalization.core_weight
        == 2
    )


def test_a_seed_gives_one_network_and_it_has_its_familys_curve():
    first, again, other = (
        theory.random_network(40, 5, depth=5, weight=11, rng=seed) for seed in (1, 1, 2)
    )
    assert first.dumps() == again.dumps() != other.dumps()
    assert analyze(first).derrida.values == theory.expected_derrida(
        theory.layered(5, [1, 1, 1, 2]), 40
    )
