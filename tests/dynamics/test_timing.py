"""Sensitivities to rates against differences of the dense chain, and what is said to hold."""

import numpy as np
import pytest
from scipy.linalg import expm

import bnrobust
from bnrobust.dynamics.timing import limits
from tests.dynamics.test_noise_and_schemes import MYELOID
from tests.dynamics.test_sampled_fates import assert_covers
from tests.fate_oracle import Chain, random_case

RACE = {"A": "!B", "B": "!A", "Either": "A | B", "Copy": "Input", "Input": "Input"}


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(limits, "DRAWS", 2)


def by_differences(network, rates, start, time, node, way):
    ends = []
    for step in (1e-4, -1e-4):
        own = list(rates[node])
        own[way] *= np.exp(step)
        chain = Chain(network, rates | {node: own})
        move = chain.limit if time is None else expm(time * chain.generator)
        ends.append(chain.start(start) @ move @ chain.bits)
    return (ends[0] - ends[1]) / 2e-4


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize("time", [None, 1.5])
@pytest.mark.parametrize("seed", range(16))
def test_sensitivities_match_differences_and_estimates_cover_them(seed, time):
    network, rates, start, text = random_case(seed, 5)
    exact, sampled = (
        bnrobust.timing(
            bnrobust.loads(text), start, list(network), time=time, method=method, runs=8000
        )
        for method in ("exact", "simulate")
    )
    for node in network:
        for way, direction in enumerate(("up", "down")):
            slopes = by_differences(network, rates, start, time, node, way)
            early = slopes
            if sampled.horizon:
                early = by_differences(network, rates, start, sampled.horizon, node, way)
            for name, slope, then in zip(network, slopes, early, strict=True):
                found = exact.sensitivities[name][node][direction]
                assert found.value == pytest.approx(slope, abs=1e-7)
                estimate = sampled.sensitivities[name][node][direction]
                assert abs(estimate.value - then) <= 5 * estimate.standard_error + 1e-7


def test_the_race_for_the_granulocyte():
    found = bnrobust.analyze(
        "krumsiek2011", fates={"start": "progenitor"}, timing={"phenotypes": MYELOID[2]}
    )
    slopes = found.to_dict()["timing"]["sensitivities"]["Gfi1"]
    rates = (("GATA2", "down"), ("PU1", "down"), ("Gfi1", "up"), ("GATA1", "up"))
    assert [slopes[n][way]["value"] for n, way in rates] == pytest.approx(
        [3 / 16, -3 / 16, 1 / 8, 0]
    )
    assert "GATA2 falling (+0.19) before PU1 falling (-0.19)" in found.to_text()


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_a_race_at_extreme_rates_after_a_slow_step(method):
    fast = "rate_up = @logic ? 1e200 : 0; rate_down = @logic ? 0 : 1e200;"
    model = bnrobust.loads(
        f"Node Go {{ logic = 1; }}\nNode A {{ logic = Go & !B; {fast} }}\n"
        f"Node B {{ logic = Go & !A; {fast} }}"
    )
    slopes = bnrobust.timing(model, "off", ["A"], method=method).sensitivities["A"]
    for node, slope in (("A", 0.25), ("B", -0.25), ("Go", 0)):
        assert (
            abs(slopes[node]["up"].value - slope) <= 4 * slopes[node]["up"].standard_error + 1e-12
        )


def test_it_says_what_is_proven_and_what_moves():
    found = bnrobust.timing(RACE, ["off", {"Input": 0.3}], ["A", "Either", "Copy"])
    assert [one.under_rates for one in found.ranges.values()] == ["fails", "proven", "proven"]
    race = found.ranges["A"]
    assert 1 / 101 <= race.lowest < 0.1 < 0.9 < race.highest <= 100 / 101
    either = found.ranges["Either"]
    assert either.by_scheme["synchronous"].value == pytest.approx(0.5)
    assert (either.by_scheme["random-order"].value, either.under_schemes) == (1, "fails")


def test_a_range_is_net_of_sampling_error():
    found = bnrobust.timing(RACE, ["off", {"Input": 0.5}], ["Copy"], method="simulate").ranges[
        "Copy"
    ]
    # The 100 draws themselves span some five errors of 0.011.
    assert 0.48 < found.lowest <= found.highest < 0.52
    assert found.under_rates == "observed"


def test_a_comparison_says_whether_an_effect_keeps_its_sign(cli):
    rules = {"A": "!B", "B": "!A", "Out": "A & C", "C": "1"}
    model, cell = bnrobust.model.loading.as_model(rules), {"start": "off", "phenotypes": ["Out"]}
    variants = model.fix({"C": 0}), model.replace_rule("Out", "B & C")
    lost, swapped = bnrobust.compare(model, *variants, fates=cell, timing=True).comparisons
    assert lost.fates.timing["Out"].under_rates == "observed"
    assert lost.fates.timing["Out"].highest < 0
    assert swapped.fates.timing["Out"].under_rates == "fails"
    assert swapped.fates.timing["Out"].lowest < 0 < swapped.fates.timing["Out"].highest
    command = "compare krumsiek2011 --variant GATA2=0 --start progenitor --phenotype Gfi1 --timing"
    assert "keep its sign" in " ".join(cli(*command.split()).out.split())


@pytest.mark.usefixtures("few_draws")
def test_a_protocol_gets_ranges_and_no_sensitivities():
    found = bnrobust.timing(*MYELOID, protocol={1: "PU1=0", 3: "release PU1"})
    assert not found.sensitivities
    assert_covers(
        found.ranges["Gfi1"].by_scheme["asynchronous"], found.fates.phenotypes["Gfi1"].value
    )
    assert "not given under a protocol" in " ".join(found.to_text().split())


def test_other_dynamics_are_refused():
    with pytest.raises(ValueError, match="begins from asynchronous update"):
        bnrobust.timing("krumsiek2011", dynamics="synchronous")
