import re
from fractions import Fraction
from itertools import product
from math import comb
from random import Random

import numpy as np
import pytest

from bnrobust import analyze_rule
from tests import oracle


def polynomial_value(form, state):
    """Evaluate a monomial form, innermost brackets first."""

    def flat(text):
        terms = (term.split("·") for term in text.split(" ⊕ "))
        return str(
            sum(all(int(state.get(factor, factor)) for factor in term) for term in terms) % 2
        )

    while "(" in form:
        form = re.sub(r"\(([^()]*)\)", lambda found: flat(found[1]), form)
    return int(flat(form))


def assert_matches_definitions(result, value, names):
    essential = oracle.essential(value, names)
    sensitivities = oracle.c_sensitivities(value, names, essential)
    assert sorted(result.regulators) == essential
    assert result.probability_on == sum(map(value, oracle.states(names))) / 2 ** len(names)
    assert result.activities == {
        name: oracle.change_probability(value, names, {name}) for name in essential
    }
    assert result.signs == {name: oracle.sign(value, names, name) for name in essential}
    assert result.average_sensitivity == sum(result.activities.values())
    assert list(result.c_sensitivities) == [float(s) for s in sensitivities]
    assert list(result.plain_c_sensitivities) == [
        s * comb(len(essential), c) for c, s in enumerate(sensitivities)
    ]

    layers, undecided = oracle.layers(value, names)
    core = sorted(set(essential) - {name for _, layer in layers for name in layer})
    found = result.canalization
    assert [(layer.output, layer.inputs) for layer in found.layers] == layers
    assert (sorted(found.core), found.depth, found.nested) == (
        core,
        len(essential) - len(core),
        bool(layers) and not core,
    )
    if core:
        assert found.core_weight == sum(map(value, undecided)) * 2 ** len(core) // len(undecided)
        assert found.core_function.objects <= set(core)
        assert all(bool(found.core_function(**state)) == value(state) for state in undecided)
    if "core" not in found.monomial_form:
        assert all(
            polynomial_value(found.monomial_form, state) == value(state)
            for state in oracle.states(names)
        )


@pytest.mark.usefixtures("every_engine")
@pytest.mark.parametrize("seed", range(120))
def test_random_expressions(seed):
    names = list("abcde")
    rule = oracle.random_rule(Random(seed), names)
    result = analyze_rule(rule.text)
    assert_matches_definitions(result, rule.value, names)
    assert set(result.inessential) == set(re.findall(r"\b[a-e]\b", rule.text)) - set(
        result.regulators
    )


def test_every_table_of_three_inputs():
    for table in product((0, 1), repeat=8):
        assert_matches_definitions(
            analyze_rule(table, "abc"), oracle.table_function(table, "abc"), list("abc")
        )


@pytest.mark.parametrize("n", [7, 13, 18])
def test_random_tables_too_rough_for_a_diagram(n):
    table = np.random.default_rng(n).integers(2, size=2**n)
    rows = np.arange(2**n)
    direct = analyze_rule(table)
    for result in (direct, analyze_rule(direct.rule)):
        assert result.activities == {
            f"x{i + 1}": np.mean(table != table[rows ^ 1 << n - 1 - i]) for i in range(n)
        }
        pairs = [
            np.mean(table != table[rows ^ (1 << i | 1 << j)]) for i in range(n) for j in range(i)
        ]
        assert result.plain_c_sensitivities[2] == sum(pairs)
        assert result.c_sensitivities[n] == np.mean(table != table[::-1])


def test_an_and_of_200_inputs():
    result = analyze_rule(" & ".join(f"g{i}" for i in range(200)))
    assert result.c_sensitivities == (0, *[2.0**-199] * 200)
    assert (result.canalization.nested, len(result.canalization.layers)) == (True, 1)


def test_100_alternating_layers():
    text = "".join(f"g{i} {'&|'[i % 2]} (" for i in range(100)) + "g100" + ")" * 100
    assert [len(layer.inputs) for layer in analyze_rule(text).canalization.layers] == [1] * 99 + [2]


def test_a_majority_of_41():
    def change(c):
        ways = sum(
            comb(c, a) * comb(41 - c, b)
            for a in range(c + 1)
            for b in range(42 - c)
            if (a + b > 20) != (c - a + b > 20)
        )
        return float(Fraction(ways, 2**41))

    result = analyze_rule(f"maj({', '.join(f'g{i}' for i in range(41))})")
    assert list(result.c_sensitivities) == [change(c) for c in range(42)]
    assert (result.canalization.depth, result.canalization.core_weight) == (0, 2**40)


def test_a_parity_of_80():
    assert analyze_rule(" ^ ".join(f"g{i}" for i in range(80))).c_sensitivities == tuple(
        c % 2 for c in range(81)
    )


def test_a_rule_that_is_small_only_in_an_order_that_neither_names_nor_text_give():
    pairs = " | ".join(f"a{i} & b{i}" for i in range(40))
    result = analyze_rule(f"({' | '.join(f'a{i}' for i in range(40))}) & ({pairs})")
    assert result.activities["a3"] == float(Fraction(3, 4) ** 39 / 2)


def test_sifting_rescues_a_rule_that_every_heuristic_orders_badly(monkeypatch):
    from bnrobust.function import diagram_building, variable_order

    monkeypatch.setattr(diagram_building, "HEURISTICS", [variable_order.by_name])
    result = analyze_rule(" | ".join(f"a{i} & b{i}" for i in range(13)))
    assert result.activities["a3"] == float(Fraction(3, 4) ** 12 / 2)
    assert result.c_sensitivities[26] == float(2 * (Fraction(3, 4) ** 13 - Fraction(1, 2) ** 13))


@pytest.mark.parametrize("table", [[0, 1, 1], [0, 2], []])
def test_a_malformed_table_is_refused(table):
    with pytest.raises(ValueError, match="truth table"):
        analyze_rule(table)
