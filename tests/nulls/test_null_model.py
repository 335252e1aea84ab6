from itertools import product
from statistics import mean

import pytest

import bnrobust
from tests import needs, oracle
from tests.samples import PROBABILISTIC

KEEPS = [(), ("bias",), ("depth",), ("bias", "depth")]


@pytest.mark.parametrize("inputs", ["hold", "exclude"])
@pytest.mark.parametrize("keep", KEEPS)
@pytest.mark.parametrize("allow_idle", [False, True])
def test_one_random_rule_against_enumeration(allow_idle, keep, inputs):
    names = ["a", "b", "i"]
    flippable, nodes = (names, 4) if inputs == "hold" else (names[:2], 3)

    def traits(table):
        value = oracle.table_function(table, names)
        depth = (
            sum(len(layer) for _, layer in oracle.layers(value, names)[0])
            if len(set(table)) > 1
            else None
        )
        exposure = sum(oracle.change_probability(value, names, {name}) for name in flippable)
        return {
            "bias": sum(table),
            "depth": depth,
            "idle": len(oracle.essential(value, names)) < 3,
            "derrida": (exposure + (inputs == "hold")) / nodes,
        }

    observed = traits([0, 0, 0, 1, 0, 1, 1, 1])
    family = [
        one
        for one in map(traits, product((0, 1), repeat=8))
        if all(one[k] == observed[k] for k in keep) and (allow_idle or not one["idle"])
    ]
    null = bnrobust.null_model(
        {"x": "maj(a, b, i)", "a": "0", "b": "1"},
        keep,
        samples=4000,
        inputs=inputs,
        allow_idle=allow_idle,
        rng=1,
    )
    assert null.allow_idle == allow_idle
    assert null.derrida_1.observed == float(observed["derrida"])
    assert null.derrida_1.expected == float(mean(one["derrida"] for one in family))
    assert null.canalizing_share.expected == mean(bool(one["depth"]) for one in family)
    assert null.derrida_1.p_lower == pytest.approx(
        mean(one["derrida"] <= observed["derrida"] for one in family), abs=0.03
    )
    assert null.derrida_1.p_higher == pytest.approx(
        mean(one["derrida"] >= observed["derrida"] for one in family), abs=0.03
    )
    inside = mean(
        null.derrida_1.interval[0] - 1e-12 <= one["derrida"] <= null.derrida_1.interval[1] + 1e-12
        for one in family
    )
    assert inside > 0.93


@pytest.mark.parametrize("keep", KEEPS)
@pytest.mark.parametrize("name", ["faure2006", "davidich2008"])
def test_samples_centre_on_the_exact_expectation(name, keep):
    null = bnrobust.null_model(name, keep, samples=400, rng=2)
    for statistic in (null.derrida_1, null.canalizing_share):
        assert (
            abs(statistic.sample_mean - statistic.expected) <= 4 * statistic.standard_error + 1e-12
        )
    assert null == bnrobust.null_model(name, keep, samples=400, rng=null.seed)


def test_wide_rules_stay_as_they_are_and_are_listed():
    null = bnrobust.null_model({"x": " | ".join(f"g{i}" for i in range(30))}, samples=10, rng=1)
    assert (null.wide_rules, null.derrida_1.expected, null.derrida_1.p_value) == (
        ("x",),
        null.derrida_1.observed,
        1,
    )


def test_what_has_no_null_model_is_refused():
    with pytest.raises(bnrobust.ModelError, match="'a' is probabilistic"):
        bnrobust.null_model(bnrobust.loads(PROBABILISTIC))
    with pytest.raises(ValueError, match="not 'signs'"):
        bnrobust.null_model("faure2006", ["signs"])


def test_idle_regulators_would_reverse_the_conclusion_for_t_cell_signalling():
    model = bnrobust.load(next(needs.shared("corpus/bnet").glob("032-*")))
    proper, idle = (bnrobust.null_model(model, allow_idle=flag, rng=1) for flag in (False, True))
    values = (proper.derrida_1.observed, proper.derrida_1.expected, idle.derrida_1.expected)
    assert values == pytest.approx((0.986, 1.105, 0.725), abs=5e-4)
    assert ("is below" in proper.to_text(), "is above" in idle.to_text()) == (True, True)
    assert "may ignore" in idle.to_text()


@pytest.mark.parametrize("keep", KEEPS)
def test_wide_random_rules_centre_on_their_expectation(keep):
    model = bnrobust.theory.random_network(30, [1, 2, 4, 7, 9], depth=1, rng=3)
    one = bnrobust.null_model(model, keep, samples=3000, rng=2).derrida_1
    assert abs(one.sample_mean - one.expected) <= 4 * one.standard_error
