"""Canalization across many models, and where one stands."""

from collections import Counter
from itertools import combinations, permutations, product
from math import prod

import numpy as np
import pytest
from hypothesis import given, strategies

import bnrobust
from bnrobust.nulls.long_run import _statistic
from bnrobust.report.standing import standing_of
from bnrobust.robustness import wiring
from tests import needs
from tests.report.test_contract import HERE

MODELS = [
    {"A": "B & C", "B": "A ^ C", "C": "A & (B | C)"},
    {"C": "(C | B) & A", "A": "!(!C | !B)", "B": "C ^ A"},
    {"A": "!B", "B": "B", "K": "1"},
]


def test_the_summary_counts_models_and_rules():
    found = bnrobust.batch(MODELS, executor=HERE, null={"keep": ["bias"]}, rng=4)
    summary = found.to_dict()["summary"]
    assert (summary["models"], summary["same_rules_as_another"], summary["rules"]) == (3, 2, 7)
    assert summary["derrida_1"]["mean"] == pytest.approx(
        np.mean([bnrobust.analyze(one).derrida_1 for one in MODELS])
    )
    two, three = summary["by_in_degree"][1:]
    assert (two["rules"], two["canalizing"], two["nested_by_chance"]) == (4, 0.5, 0.8)
    assert (three["canalizing_by_chance"], three["nested_by_chance"]) == pytest.approx(
        (88 / 218, 64 / 218)
    )
    assert (summary["null_model"]["keep"], summary["null_model"]["seed"]) == (["bias"], 4)
    assert (
        summary["null_model"]["derrida_1"]["families"]["bias"]
        == summary["null_model"]["derrida_1"]["expected"]
    )
    assert len(found.to_csv("rules").splitlines()) == 8
    assert found.to_text().startswith("Over 3 models")
    assert found.to_html().count("<svg") == 4


def test_the_rules_go_to_a_file(cli, tmp_path):
    assert cli("batch", "faure2006", "--table", "rules", "-o", "r.csv", "-j", 1).status == 0
    assert "faure2006,Rb,5,5,True,2 1 2" in (tmp_path / "r.csv").read_text()
    assert cli("batch", "faure2006", "--table", "rules", "-o", "r.json").status == 2


@pytest.mark.parametrize("keep", [(), ("bias",), ("depth",), ("bias", "depth")])
def test_null_networks_keep_what_they_should_and_have_the_exact_mean(keep):
    original = bnrobust.analyze("faure2006")
    reports = [bnrobust.analyze(one) for one in bnrobust.null_networks("faure2006", 60, keep)]
    for report, (name, old) in product(reports, original.nodes.items()):
        new = report.nodes[name]
        assert (set(new.regulators), new.is_input) == (set(old.regulators), old.is_input)
        assert "bias" not in keep or new.probability_on == old.probability_on
        assert "depth" not in keep or new.canalization.depth == old.canalization.depth
    values, null = (
        np.array([one.derrida_1 for one in reports]),
        bnrobust.null_model("faure2006", keep, rng=0),
    )
    assert abs(values.mean() - null.derrida_1.expected) <= 4 * values.std() / 60**0.5 + 1e-12
    assert null.derrida_1.expected in [one.derrida_1 for one in null.families.values()]


@pytest.mark.parametrize(
    ("model", "inputs"),
    [("davidich2008", "exclude"), (MODELS[2], "hold"), ("faure2006", "exclude")],
)
def test_small_networks_agree_with_the_engine(model, inputs):
    null = bnrobust.analyze(model, inputs, null={"samples": 6}, long_run=True).null_model
    runs = [bnrobust.long_run(one, inputs=inputs) for one in bnrobust.null_networks(model, 6)]
    for name in ("coherence", "fragility", "attractor_count"):
        assert getattr(null, name).sample_mean == pytest.approx(
            np.mean([float(getattr(one, name)) for one in runs])
        )


def test_simulated_networks_are_kept():
    null = bnrobust.analyze(
        "faure2006", null={"samples": 4}, long_run=True, method="simulate"
    ).null_model
    assert (null.long_run_exact, null.coherence.undecided, null.attractor_count) == (0, 0, None)


def test_the_long_run_is_tested_on_the_networks_of_its_seed():
    report = bnrobust.analyze(
        "faure2006", null={"samples": 19, "keep": ["each"]}, long_run=True, rng=2
    )
    runs = [bnrobust.long_run(one) for one in bnrobust.null_networks("faure2006", 19, rng=2)]
    own, values = report.null_model.coherence, np.array([one.coherence.value for one in runs])
    assert (own.observed, own.sample_mean) == (0.9, pytest.approx(values.mean()))
    assert own.p_higher == (1 + (values >= 0.9 - 1e-9).sum()) / 20
    assert report.null_model.attractor_count.sample_mean == pytest.approx(
        np.mean([one.attractor_count for one in runs])
    )
    assert report.to_dict()["null_model"]["families"]["both"]["fragility"]["p_value"] >= 0.1
    assert "so p is at least 0.1." in " ".join(report.to_text().split())
    assert "attractor_count" in report.to_csv("null_model")


def test_a_sample_with_no_value_counts_against_the_model():
    found = _statistic(bnrobust.Value(1), [bnrobust.Value(0)] * 7 + [None] * 2)
    assert (found.p_higher, found.sample_mean, found.undecided) == (0.3, None, 2)


@given(strategies.lists(strategies.integers(0, 1), min_size=16, max_size=16))
def test_symmetry_groups_equal_brute_force(bits):
    table, found = np.array(bits).reshape([2] * 4), bnrobust.analyze_rule(bits, "abcd")
    together = {
        frozenset(pair) for group in found.symmetry_groups for pair in combinations(group, 2)
    }
    for a, b in combinations(found.regulators, 2):
        is_same = (table == table.swapaxes("abcd".index(a), "abcd".index(b))).all()
        assert is_same == (frozenset((a, b)) in together)


def test_symmetry_groups_of_a_wide_core():
    found = bnrobust.analyze_rule(" | ".join(f"(a{k} & b{k})" for k in range(15)))
    assert found.symmetry_groups == tuple((f"a{k}", f"b{k}") for k in range(15))


def test_loops_equal_brute_force_and_say_when_they_are_cut(monkeypatch):
    report = bnrobust.analyze("faure2006")
    words = {"positive": 1, "negative": -1}
    signs = {
        (r, n): words[s]
        for n, one in report.nodes.items()
        for r, s in one.signs.items()
        if not one.is_input
    }
    found = report.wiring
    for length in range(1, 5):
        cycles = (
            list(zip(one, one[1:] + one[:1], strict=True))
            for one in permutations(report.nodes, length)
        )
        counts = Counter(prod(map(signs.get, one)) for one in cycles if signs.keys() >= set(one))
        assert found.feedback_loops[str(length)] == {
            "positive": counts[1] // length,
            "negative": counts[-1] // length,
            "dual": 0,
        }
    triples = ([(a, b), (b, c), (a, c)] for a, b, c in permutations(report.nodes, 3))
    counts = Counter(prod(map(signs.get, one)) for one in triples if signs.keys() >= set(one))
    assert found.feed_forward_loops == {"coherent": counts[1], "incoherent": counts[-1], "dual": 0}
    assert (found.complete, list(map(len, found.modules))) == (True, [9])
    monkeypatch.setattr(wiring, "_MOST_LOOPS", 5)
    assert "The count was cut." in " ".join(report.to_text(show_all=True).split())


def test_the_effective_graph_is_shown():
    report = bnrobust.analyze("faure2006", collective=True)
    assert "Effectiveness" in report.to_text()
    assert "CANA's counts idle ones" in " ".join(report.to_text().split())
    assert "The effective graph" in report.to_html()


def test_a_percentile_counts_ties_by_half():
    assert (
        standing_of(0, "derrida_1_hold").percentile,
        standing_of(9, "derrida_1_hold").percentile,
    ) == (0, 100)
    assert 50 < standing_of(1, "nested_share").percentile < 100
    report = bnrobust.analyze("faure2006", long_run=True)
    assert list(report.to_dict()["standing"]) == [
        "derrida_1",
        "nested_share",
        "mean_in_degree",
        "coherence",
    ]


@pytest.mark.slow
def test_the_table_of_published_models_is_that_of_the_corpus():
    rows = bnrobust.batch(sorted(needs.shared("corpus/bnet").glob("*.bnet")), executor=HERE).rows
    for column in ("derrida_1_hold", "derrida_1_exclude", "nested_share", "mean_in_degree"):
        values = np.array([row[column] for row in rows])
        for value in values[::20]:
            wanted = 50 * ((values < value - 1e-9).mean() + (values <= value + 1e-9).mean())
            assert standing_of(value, column).percentile == pytest.approx(wanted)
