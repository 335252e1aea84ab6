import numpy as np
import pytest

import bnrobust
from bnrobust.dynamics.fates import limits
from bnrobust.dynamics.fates.analysis import fates_with
from bnrobust.dynamics.fates.probabilities import run_counts
from bnrobust.dynamics.options import STAGES, Stage
from tests.fate_oracle import Chain, random_case

OSCILLATORS = {f"o{i}": f"!o{i}" for i in range(26)}
SLOW_LATCH = {"L": "L | " + " & ".join(OSCILLATORS), **OSCILLATORS}


def assert_covers(estimate, truth):
    margin = 4.5 * estimate.standard_error + 1e-9
    assert estimate.lower - margin <= truth <= estimate.upper + margin


@pytest.mark.parametrize("seed", range(30))
def test_estimates_and_counts_against_brute_force(seed):
    network, rates, start, text = random_case(seed, 7)
    chain = Chain(network, rates)
    found = bnrobust.fates(bnrobust.loads(text), start, method="simulate", runs=4000, rng=seed)
    for node, truth in chain.on(chain.start(start)).items():
        assert_covers(found.probability_on[node], truth)
    reached = chain.reached(chain.start(start))
    assert (found.unsettled, found.attractor_count) == (0, len(reached))
    assert found.fixed_point_count == sum(size == 1 for _, _, size, _ in reached)
    first = found.attractors[0]
    mean = np.array([first.mean_state[node] for node in network])
    share, _, _, recovery = min(reached, key=lambda one: abs(one[1] - mean).sum())
    assert_covers(first.basin_share, share)
    assert_covers(first.recovery, recovery)


@pytest.mark.parametrize("seed", range(40))
def test_counts_without_listing_match_those_with(seed):
    model = bnrobust.theory.random_network(12, [1, 2, 3], rng=seed)
    exact = bnrobust.fates(model, attractors=0)
    found = fates_with(model, method="simulate", runs=64, **{STAGES: Stage.COUNT})
    assert found.fixed_point_count == exact.fixed_point_count
    assert found.attractor_count in (None, exact.attractor_count)


@pytest.mark.parametrize(("model", "node"), [("krumsiek2011", "EKLF"), ("faure2006", "CycB")])
@pytest.mark.slow
def test_the_errors_cover_the_truth_as_often_as_they_claim(model, node):
    model = bnrobust.load(model)
    truth = bnrobust.fates(model, attractors=0).probability_on[node].value
    runs = (
        bnrobust.fates(model, method="simulate", runs=1000, attractors=0, rng=k) for k in range(300)
    )
    gaps = np.array(
        [
            (one.probability_on[node].value - truth) / one.probability_on[node].standard_error
            for one in runs
        ]
    )
    assert 0.58 < np.mean(abs(gaps) < 1) < 0.82
    assert np.mean(abs(gaps) < 2) > 0.9
    assert abs(gaps.mean()) < 0.25


def test_the_number_of_cores_does_not_matter(monkeypatch):
    def on(cores):
        monkeypatch.setenv("BNROBUST_THREADS", cores)
        return bnrobust.fates("faure2006", method="simulate", runs=5000).to_json()

    assert on("1") == on("3")


def test_a_slow_escape_never_passes_for_settled():
    found = bnrobust.fates(SLOW_LATCH, runs=64, attractors=0)
    assert found.unsettled > 0
    assert_covers(found.probability_on["L"], 1)
    run = bnrobust.long_run(SLOW_LATCH, dynamics="asynchronous", pairs=64, steps=20)
    assert_covers(run.nodes[0].probability_on, 1)
    assert "had not settled" in run.to_text(width=999).splitlines()[0]


@pytest.mark.parametrize("needed", [4, 7, 26])
def test_a_slow_switch_within_a_trap_space_never_passes_for_mixed(needed):
    toggle = {"T": f"T ^ ({' & '.join(list(OSCILLATORS)[:needed])})", **OSCILLATORS}
    found = bnrobust.fates(toggle, "off", runs=2000, attractors=0)
    assert_covers(found.probability_on["T"], 0.5)
    assert needed > 4 or not found.unsettled


def test_a_slow_sdds_is_not_taken_for_settled():
    run = bnrobust.long_run("faure2006", sdds=(0.9, 0.00001), pairs=256)
    assert_covers(run.coherence, 0.9)


def test_a_wide_rule_needs_no_table():
    inputs = [f"i{k}" for k in range(40)]
    model = bnrobust.loads(f"out, sumgt({', '.join(inputs)}, 20)")
    assert_covers(bnrobust.fates(model, runs=4000, attractors=0).phenotypes["out"], 0.43731)


def test_slow_runs_of_wide_rules_are_few_and_announced_with_no_pilot(monkeypatch):
    names = [f"x{k}" for k in range(17)]
    rules = {"Clock": "!Clock"} | {name: " ^ ".join(names) for name in names}
    monkeypatch.setattr(limits, "LONG_PILOT", 0)
    monkeypatch.setattr(limits, "LONG_WAIT", 0)
    monkeypatch.setattr(limits, "EVENTS", 0)
    streams, sample = [], run_counts.sample

    def watched(process, runs, seed, stream=0, **options):
        streams.append(stream)
        return sample(process, runs, seed, stream, **options)

    monkeypatch.setattr(run_counts, "sample", watched)
    with pytest.warns(UserWarning, match="Wide rules make each run slow"):
        found = bnrobust.fates(rules, "off", ["Clock"], method="simulate", attractors=0)
    assert (found.runs, streams) == (100, [0])
    assert found.phenotypes["Clock"].value == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("model", ["faure2006", "krumsiek2011"])
def test_synchronous_counts_without_listing_match_those_with(model):
    exact, found = (
        fates_with(model, dynamics="synchronous", method=method, **{STAGES: Stage.COUNT})
        for method in ("exact", "simulate")
    )
    assert found.attractor_count == exact.attractor_count > exact.fixed_point_count
    assert found.fixed_point_count == exact.fixed_point_count
