import json
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import product
from math import comb, isfinite
from statistics import mean, stdev

import numpy as np
import pytest
from scipy.special import hyp2f1

import bnrobust
from bnrobust import theory
from tests import needs, oracle


@cache
def all_functions(n):
    """By brute force: each table's layer sizes, weight, and its chance of changing at each flip."""
    rows = np.arange(2**n)
    tables = np.arange(2**2**n)[:, None] >> rows & 1
    changes = np.stack([(tables != tables[:, rows ^ flip]).sum(1) for flip in rows], axis=1)
    halves = [(rows >> i & 1) == bit for i in range(n) for bit in (0, 1)]
    canalizing = np.any([np.ptp(tables[:, half], axis=1) == 0 for half in halves], axis=0)
    names = list("abcd"[:n])
    found = []
    for table, change, peel in zip(tables.tolist(), changes.tolist(), canalizing, strict=True):
        layers = oracle.layers(oracle.table_function(table, names), names)[0] if peel else []
        if 0 < sum(table) < 2**n:
            found.append((tuple(len(layer) for _, layer in layers), sum(table), change))
    return found


def mean_plain(changes, n):
    totals = np.sum(changes, axis=0).tolist()
    return tuple(
        Fraction(
            sum(total for flip, total in enumerate(totals) if flip.bit_count() == c),
            len(changes) << n,
        )
        for c in range(n + 1)
    )


def test_the_reference_values():
    reference = json.loads(needs.shared("reference/theory.json").read_text())
    for n, depths in reference["by_exact_depth"].items():
        for depth, values in depths.items():
            assert theory.mean_sensitivity(int(n), int(depth)) == Fraction(
                values["mean_average_sensitivity"]
            )
            assert theory.function_count(int(n), int(depth)) == values["count"]
    for n, counts in reference["non_canalizing_by_weight"].items():
        assert {w: theory.non_canalizing_count(int(n), int(w)) for w in counts} == counts
    for key, activities in reference["k_canalizing_expected_activities"].items():
        n, k = (int(part[2:]) for part in key.split(","))
        assert theory.k_canalizing(n, k).expected_activities == tuple(map(Fraction, activities))
    for weight, values in reference["ncf_n5_N100"].items():
        assert list(theory.layers_from_weight(5, int(weight))) == values["layers"]
        curve = theory.expected_derrida(theory.layered(5, values["layers"]), 100)
        assert curve[1:4] == pytest.approx(values["derrida_1_2_3"], rel=1e-12)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_means_over_distinct_functions_match_enumeration(n):
    by_depth, by_both = defaultdict(list), defaultdict(list)
    for layers, weight, change in all_functions(n):
        by_depth[sum(layers)].append(change)
        by_both[sum(layers), weight].append(change)
    for depth, changes in by_depth.items():
        family = theory.exact_depth(n, depth)
        assert family.expected_plain_c_sensitivities == mean_plain(changes, n)
        ranked = np.sort(np.array(changes)[:, 2 ** np.arange(n)])[:, ::-1]
        assert family.expected_activities[:depth] == tuple(
            Fraction(int(t), len(changes) << n) for t in ranked.sum(0)[:depth]
        )
        assert theory.function_count(n, depth) == len(changes)
        if depth:
            deeper = [change for k in range(depth, n + 1) for change in by_depth[k]]
            assert theory.k_canalizing(
                n, depth, "functions"
            ).expected_plain_c_sensitivities == mean_plain(deeper, n)
    for depth, weight in product(range(n + 1), range(2**n + 1)):
        changes = by_both[depth, weight]
        assert theory.function_count(n, depth, weight) == len(changes)
        if not depth:
            assert theory.non_canalizing_count(n, weight) == len(changes)
        if changes:
            assert theory.mean_sensitivity(n, depth, weight) == mean_plain(changes, n)[1]


def assert_family_is_the_mean_of(family, n, parameters):
    names = list("abcd"[:n])

    def function(outputs, core):
        rest = (
            oracle.table_function(core, names[len(outputs) :])
            if len(core) > 1
            else lambda state: core[0]
        )
        return lambda state: next(
            (b for name, b in zip(names, outputs, strict=False) if state[name]), rest(state)
        )

    members = [function(*one) for one in parameters]
    assert list(family.expected_activities) == [
        mean(oracle.change_probability(f, names, {x}) for f in members) for x in names
    ]
    curves = [oracle.c_sensitivities(f, names, names) for f in members]
    assert list(family.expected_c_sensitivities) == [
        mean(column) for column in zip(*curves, strict=True)
    ]


@pytest.mark.parametrize(("n", "k"), [(2, 0), (3, 1), (3, 2), (4, 2), (4, 3), (4, 4)])
def test_theorems_3_2_and_3_3(n, k):
    choices = product(product((0, 1), repeat=k), product((0, 1), repeat=2 ** (n - k)))
    allowed = [(outputs, core) for outputs, core in choices if not k or set(core) != {outputs[-1]}]
    assert_family_is_the_mean_of(theory.k_canalizing(n, k), n, allowed)


@pytest.mark.parametrize(
    ("layers", "v"),
    [([], 1), ([1], 3), ([2], 2), ([1, 1], 1), ([1, 2], 2), ([1, 1, 2], 1), ([2], 4)],
)
def test_theorem_3_5(layers, v):
    outputs = [number % 2 for number, size in enumerate(layers) for _ in range(size)]
    last = outputs[-1] if outputs else 0
    cores = [
        core
        for core in product((0, 1), repeat=2 ** (4 - len(outputs)))
        if core.count(1 - last) == v
    ]
    assert_family_is_the_mean_of(
        theory.layered(4, layers, v), 4, [(outputs, core) for core in cores]
    )


@pytest.mark.parametrize("n", [2, 5, 30])
def test_corollary_3_4(n):
    values = theory.nested_canalizing(n).expected_c_sensitivities
    assert values[1] == Fraction(1, n)
    assert values[2:] == pytest.approx(
        [c / (2 * n) * hyp2f1(1, c - n, 1 - n, 0.5) for c in range(2, n + 1)]
    )


def test_weights_and_layers_map_to_each_other():
    nested = {(layers, weight) for layers, weight, _ in all_functions(4) if sum(layers) == 4}
    assert nested == {(theory.layers_from_weight(4, weight), weight) for weight in range(1, 16, 2)}
    assert all(weight in theory.weights_from_layers(layers) for layers, weight in nested)
    assert Counter(layers for layers, _ in nested) == dict.fromkeys(
        [(4,), (2, 2), (1, 3), (1, 1, 2)], 2
    )


def test_theorem_4_2_for_a_mix():
    shares = {theory.k_canalizing(4, 2): 0.25, theory.layered(3, [1, 2]): 0.75}
    expected = [
        sum(
            9 * Fraction(share) * Fraction(comb(f.n, c) * comb(9 - f.n, m - c), comb(9, m)) * s
            for f, share in shares.items()
            for c, s in enumerate(f.expected_c_sensitivities[: m + 1])
        )
        for m in range(10)
    ]
    assert list(theory.expected_derrida(shares, 9, exact=True)) == expected


def test_curves_are_the_means_of_sampled_models():
    reports = [
        bnrobust.analyze(theory.random_network(6, 4, depth=2, rng=seed), sdds=(0.9, 0.4))
        for seed in range(300)
    ]
    family = theory.exact_depth(4, 2)
    for curves, expected in (
        ([report.derrida.values for report in reports], theory.expected_derrida(family, 6)),
        ([report.sdds.values for report in reports], theory.expected_sdds(family, 6, (0.9, 0.4))),
    ):
        for column, value in zip(zip(*curves, strict=True), expected, strict=True):
            assert abs(mean(column) - value) <= 4 * stdev(column) / 300**0.5


def test_large_parameters_do_not_overflow():
    family = theory.k_canalizing(100, 10)
    assert family.expected_activities[10] == 2.0**-11
    for curve in (
        theory.expected_derrida(family, 100_000),
        theory.expected_sdds(family, 100_000, (1, 1)),
    ):
        assert all(map(isfinite, curve))
        assert curve[1] == pytest.approx(family.expected_sensitivity, rel=1e-12)
    assert theory.mean_sensitivity(100, 0) == 50
    assert theory.mean_sensitivity(np.int64(100), 1) == 0.5 + 99 / 4
    assert theory.non_canalizing_count(100, 2) == 2**99
    assert theory.mean_sensitivity(100, 100) == pytest.approx(
        theory.mean_sensitivity(50, 50), abs=1e-12
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.k_canalizing(3, 4), "k must be from 0 to 3"),
        (lambda: theory.k_canalizing(3.5, 1), "whole number"),
        (lambda: theory.k_canalizing(3, 1, "tables"), "over must be"),
        (lambda: theory.layered(3, [2, 1]), "at least 2 variables"),
        (lambda: theory.layered(3, [2, 2]), "only 3"),
        (lambda: theory.layered(4, [2], 5), "v must be from 1 to 4"),
        (lambda: theory.layered(4, [2], 0), "v must be from 1 to 4"),
        (lambda: theory.layered(4, [2]), "v is needed"),
        (lambda: theory.layers_from_weight(5, 6), "odd weight"),
        (lambda: theory.weights_from_layers([2, 1]), "at least 2 variables"),
        (lambda: theory.non_canalizing_count(2, 5), "from 0 to 4"),
        (lambda: theory.mean_sensitivity(1, 0), "no function"),
        (lambda: theory.mean_sensitivity(3, 0, 1), "no function"),
        (lambda: theory.expected_derrida(theory.layered(5, [5]), 4), "from 5 to"),
        (
            lambda: theory.expected_derrida(theory.k_canalizing(30, 1), 40, exact=True),
            "no exact fractions",
        ),
        (lambda: theory.expected_sdds(theory.layered(2, [2]), 4, (2, 0)), "outside"),
        (lambda: theory.random_function(3, layers=[2, 1]), "at least 2 variables"),
        (lambda: theory.random_function(4, depth=4, weight=6), "no function"),
        (lambda: theory.random_function(30, depth=2), "limit"),
    ],
)
def test_impossible_parameters(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_work_past_the_limits_is_refused():
    with pytest.raises(ValueError, match="to 300"):
        theory.nested_canalizing(1000)
    with pytest.raises(ValueError, match="to 10000000"):
        theory.expected_derrida(theory.nested_canalizing(3), nodes=10**9)
