from pathlib import Path

import numpy as np
import pytest

import bnrobust
from tests import oracle
from tests.fate_oracle import Chain, random_case
from tests.long_run_oracle import Synchronous, stochastic

SWITCH = {"A": "!B", "B": "!A"}
RACE = (
    "Node Live { rate_up = Die ? 0 : 1; rate_down = 0; }\nNode Die { rate_up = Live ? 0 : "
    "$k; rate_down = 0; }"
)


def values(mapping):
    return {name: one.value for name, one in mapping.items()}


@pytest.mark.parametrize("seed", range(40))
def test_every_measure_against_brute_force_with_unequal_rates(seed):
    network, rates, start, text = random_case(seed)
    chain = Chain(network, rates)
    found = bnrobust.fates(bnrobust.loads(text), start, {"both": "n0 & !n2"}, attractors=64)
    first, truth = chain.start(start), chain.reached(chain.start(start))
    assert (found.method, found.attractor_count) == ("exact", len(truth))
    assert found.fixed_point_count == sum(size == 1 for _, _, size, _ in truth)
    assert values(found.probability_on) == pytest.approx(chain.on(first), abs=1e-9)
    both = chain.share(first, lambda state: state["n0"] and not state["n2"])
    assert found.phenotypes["both"].value == pytest.approx(both, abs=1e-9)
    for share, mean, size, recovery in truth:
        (own,) = (
            one
            for one in found.attractors
            if np.allclose([one.mean_state[n] for n in network], mean)
        )
        assert (own.basin_share.value, own.states, own.recovery.value) == pytest.approx(
            (share, size, recovery), abs=1e-9
        )
        tipped = sum(tip.probability.value for tip in own.tips) / len(network.keys() - chain.inputs)
        assert tipped == pytest.approx(1 - recovery, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_synchronous_update_and_sdds_from_a_start(seed):
    network = random_case(seed, 4)[0]
    model = bnrobust.loads(oracle.network_text(network))
    found = bnrobust.fates(model, dynamics="synchronous")
    assert values(found.probability_on) == pytest.approx(Synchronous(network).on)
    truth = stochastic(network, propensities=dict.fromkeys(network, (0.9, 0.5)))["on"]
    found = bnrobust.fates(model, sdds=(0.9, 0.5))
    assert (found.dynamics, values(found.probability_on)) == (
        "sdds",
        pytest.approx(truth, abs=1e-7),
    )


def test_the_files_rates_and_start_decide_a_race(cli):
    Path("race.bnd").write_text(RACE)
    Path("race.cfg").write_text("$k = 0.25; [Live, Die].istate = 1 [0, 0];")
    Path("fast.cfg").write_text("$k = 4;")

    def dying(*options):
        found = cli("analyze", "race.bnd", "--fates", *options, "-f", "json").json["fates"]
        return pytest.approx(found["probability_on"]["Die"]["value"])

    assert (dying(), dying("--no-rates")) == (0.2, 0.5)
    assert dying("--cfg", "race.cfg", "--cfg", "fast.cfg") == 0.8
    assert dying("--start", "Die=1") == 1


def test_default_phenotypes_are_the_outputs_and_what_tells_attractors_apart():
    found = bnrobust.fates({**SWITCH, "death": "death | A & B", "out": "0"})
    assert {"out", "death"} <= set(found.leading)
    assert {"A", "B"} & set(found.leading)


def test_many_settings_of_the_inputs_do_not_hide_what_tells_the_fates_apart():
    rules = {
        "death": "death | a | b",
        "a": "a & !death",
        "b": "b & !death",
        "out": "0 & i & j & k & l & m",
    }
    assert "death" in bnrobust.fates(rules).leading


def test_a_phenotype_may_name_a_fixed_node_or_a_level():
    model = bnrobust.loads("Target,Level,Rule\nX,1,S\nX,2,S & T\nOut,1,X>=2\n", booleanize=True)
    found = bnrobust.fates(model.fix({"S": 1}), phenotypes={"low": "X=1 & S", "high": "X>=2"})
    assert values(found.phenotypes) == {"low": 0.5, "high": 0.5}


def test_a_random_start_draws_levels_and_not_variables():
    model = bnrobust.loads("Target,Level,Rule\nOut,1,Dose>=2\n", booleanize=True)
    assert bnrobust.fates(model).phenotypes["Out"].value == pytest.approx(1 / 3)


def test_inputs_get_a_table_and_attractors_that_differ_only_there_are_one():
    found = bnrobust.fates({"out": "i & j"})
    table = {tuple(one.inputs.values()): one.phenotypes["out"].value for one in found.by_inputs}
    assert table == {(0, 0): 0, (0, 1): 0, (1, 0): 0, (1, 1): 1}
    assert [(one.count, one.basin_share.value) for one in found.groups] == [(3, 0.75), (1, 0.25)]
    many = bnrobust.fates({"out": "i0 & !i1", "rest": " & ".join(f"i{k}" for k in range(7))})
    effects = [many.input_effects[name]["out"].value for name in ("i0", "i1", "i2")]
    assert (many.by_inputs, effects) == ((), [0.5, -0.5, 0])


def test_an_inputs_largest_effect_is_sought_among_all_phenotypes():
    rules = {f"out{k:02}": f"i{k % 7} & i{(k + 1) % 7}" for k in range(14)} | {"z": "i0"}
    assert bnrobust.fates(rules).input_effects["i0"]["z"].value == 1


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_one_fate_under_many_inputs_crowds_out_no_other(method):
    inputs = {f"i{k}": f"i{k}" for k in range(5)}
    rules, start = {"dead": "dead & fuel", "fuel": "1", **inputs}, {"dead": 0.9, "fuel": 1}
    found = bnrobust.fates(rules, start, method=method, runs=20_000, attractors=4)
    assert [one.mean_state["dead"] for one in found.attractors] == [1, 1, 1, 0]
    assert [(group.count, group.members) for group in found.groups] == [(32, (0, 1, 2)), (32, (3,))]
    for number, group in enumerate(found.groups):
        for place in group.members:
            tip = found.attractors[place].tips[0]
            assert (tip.node, tip.probability.value, tip.group) == ("dead", 1, 1 - number)
    assert "(of 1)" in found.to_text()


def test_the_time_course_follows_the_exponential_law():
    course = bnrobust.fates({"A": "1"}, "off", ["A"]).time_course
    for time, value, error in zip(
        course.times, course.values["A"], course.errors["A"], strict=True
    ):
        assert abs(value - (1 - np.exp(-time))) <= 4 * error + 1e-12


def test_past_the_budget_auto_simulates_and_exact_refuses(monkeypatch):
    monkeypatch.setattr("bnrobust.dynamics.fates.limits.EXACT_BUDGET", 100)
    found = bnrobust.fates("krumsiek2011", runs=200)
    assert (found.method, "limit" in found.reason) == ("simulated", True)
    with pytest.raises(bnrobust.ModelError, match="cannot be counted exactly"):
        bnrobust.fates("krumsiek2011", method="exact")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--start", "CycDD=1"], "CycD"),
        (["--phenotype", "go=CycBB & Rb"], "CycB"),
        (["--start", "Rb=1.5"], "1.5"),
        (["--fates", "--runs", 10**13], "runs"),
    ],
)
def test_bad_input_is_refused_by_name(cli, options, words):
    outcome = cli("analyze", "faure2006", *options)
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize("rate", ["-1", "1/0"])
def test_a_negative_or_infinite_rate_is_refused(rate):
    with pytest.raises(bnrobust.ModelError, match=r"Die|\$k|line"):
        bnrobust.fates(bnrobust.loads(RACE, cfg=f"$k = {rate};"))


def test_batch_and_annotate_carry_the_fates(cli):
    Path("m.bnet").write_text("A, !B\nB, !A")
    options = ("--start", "off", "--phenotype", "A")
    (row,) = cli("batch", "m.bnet", *options, "-f", "json").json["rows"]
    assert (row["phenotype_A"], row["fates_attractor_count"]) == (0.5, 2)
    assert cli("annotate", "m.bnet", *options, "-o", "m.graphml").status == 0
    assert "fates_probability_on" in Path("m.graphml").read_text()
