import json
from math import hypot
from random import Random

import numpy as np
import pytest

import bnrobust
from tests import needs, oracle
from tests.long_run_oracle import MEASURES, stochastic

PARK = needs.SHARED / "corpus" / "park2023" / "published.json"


def errors_off(estimate, truth):
    assert estimate.standard_error > 0
    return abs(estimate.value - truth) / estimate.standard_error


def pairs_of(simulated, exact):
    for ours, theirs in zip((simulated, *simulated.nodes), (exact, *exact.nodes), strict=True):
        for name in (*MEASURES, *["probability_on"] * (ours is not simulated)):
            yield getattr(ours, name), getattr(theirs, name).value


def random_model(seed, nodes):
    return bnrobust.loads(oracle.network_text(oracle.random_network(Random(seed), nodes)))


@pytest.mark.parametrize("seed", range(12))
def test_synchronous_estimates_match_the_exact_values(seed):
    model = random_model(seed, 14)
    simulated, exact = (bnrobust.long_run(model, method=m) for m in ("simulate", "exact"))
    assert max(errors_off(*pair) for pair in pairs_of(simulated, exact)) < 4.5
    basins = {
        one.states: one.basin_share for one in bnrobust.long_run(model, attractors=999).attractors
    }
    assert simulated.attractors
    for one in simulated.attractors:
        assert errors_off(one.basin_share, basins[one.states].value) < 4.5


@pytest.mark.parametrize("dynamics", ["asynchronous", "sdds", "probabilistic"])
@pytest.mark.parametrize("seed", range(8))
def test_runs_with_chance_match_their_markov_chain(seed, dynamics):
    network = oracle.random_network(Random(seed), 4, probabilistic=dynamics == "probabilistic")
    model, sdds = bnrobust.loads(oracle.network_text(network)), (0.9, 0.4)
    options = {"sdds": {"sdds": sdds}, "asynchronous": {"dynamics": dynamics}}.get(dynamics, {})
    result = bnrobust.long_run(model, method="simulate", **options)
    chances = dict.fromkeys(network, sdds) if dynamics == "sdds" else None
    truth = stochastic(network, dynamics == "asynchronous", chances)
    assert errors_off(result.final_distance, truth["final_distance"]) < 4.5
    assert errors_off(result.coherence, truth["coherence"]) < 4.5
    assert max(errors_off(n.probability_on, truth["on"][n.name]) for n in result.nodes) < 4.5
    if dynamics == "sdds" or any(len(rules) > 1 for rules in network.values()):
        assert errors_off(result.control.final_distance, truth["control"]) < 4.5
        assert "with no flip" in bnrobust.analyze(
            model, sdds=options.get("sdds"), long_run=True
        ).to_text(width=500)


def test_the_stated_errors_cover_the_truth_as_often_as_they_claim():
    model, offs = bnrobust.load("krumsiek2011"), []
    exact = bnrobust.long_run(model)
    for seed in range(60):
        simulated = bnrobust.long_run(model, method="simulate", pairs=512, rng=seed, attractors=0)
        offs += (errors_off(*pair) for pair in pairs_of(simulated, exact) if 0.02 < pair[1] != 1)
    assert np.mean(np.array(offs) < 1) == pytest.approx(0.68, abs=0.05)
    assert np.mean(np.array(offs) < 2) == pytest.approx(0.95, abs=0.02)


@pytest.mark.slow
def test_errors_are_honest_about_the_order_of_updates_that_runs_share():
    # Whichever node moves first decides the outcome, in all runs of a block alike.
    network = {
        name: [(1, oracle.Rule(f"!{other}", lambda state, other=other: 1 - state[other]))]
        for name, other in ("ab", "ba", "ca")
    }
    truth, model = stochastic(network, True), bnrobust.loads(oracle.network_text(network))
    offs = []
    for seed in range(300):
        result = bnrobust.long_run(model, "asynchronous", pairs=256, steps=16, rng=seed)
        offs += [
            errors_off(result.nodes[0].probability_on, truth["on"]["a"]),
            errors_off(result.nodes[0].coherence, 1 / 2),
        ]
    assert np.mean(np.array(offs) < 1) == pytest.approx(0.68, abs=0.06)
    assert np.mean(np.array(offs) < 2) == pytest.approx(0.95, abs=0.03)


def test_an_event_too_rare_to_be_seen_is_within_the_error():
    inputs = [f"i{n}" for n in range(24)]
    model = {"latch": f"latch | {' & '.join(inputs)}"} | dict.fromkeys(inputs, "0")
    simulated, exact = (bnrobust.long_run(model, method=m, pairs=64) for m in ("simulate", "exact"))
    assert simulated.nodes[1].coherence.value == 1 > exact.nodes[1].coherence.value
    assert errors_off(simulated.nodes[1].coherence, exact.nodes[1].coherence.value) < 1


@pytest.mark.parametrize("dynamics", ["synchronous", "asynchronous"])
def test_runs_that_have_not_settled_are_counted_and_reported(dynamics):
    chain = {f"g{i}": f"g{i - 1}" if i else "0" for i in range(60)}
    short, long = (bnrobust.long_run(chain, dynamics, method="simulate", steps=n) for n in (8, 400))
    assert short.runs == long.runs == 60 * long.pairs
    assert (short.unsettled > short.runs / 2, long.unsettled) == (True, 0)
    assert "had not settled" in short.to_text(width=900)


@pytest.mark.parametrize("options", [{}, {"dynamics": "asynchronous"}, {"sdds": (0.9, 0.5)}])
def test_the_number_of_cores_changes_nothing(options, monkeypatch):
    results = set()
    for cores in "137":
        monkeypatch.setenv("BNROBUST_THREADS", cores)
        run = bnrobust.long_run("krumsiek2011", method="simulate", pairs=640, **options)
        results.add((run.to_json(), bnrobust.damage("krumsiek2011", rng=1, **options).to_json()))
    assert len(results) == 1


@pytest.mark.slow
@pytest.mark.parametrize("dynamics", ["synchronous", "asynchronous"])
@pytest.mark.parametrize("name", json.loads(PARK.read_text()) if PARK.exists() else ["*"])
def test_the_values_of_park_et_al(name, dynamics):
    """They ran 2,500 pairs a node for 50N + 1000 steps, and then watched for 5(N + 1000)."""
    published = json.loads(needs.shared("corpus/park2023/published.json").read_text())[name]
    model = bnrobust.load(needs.shared(f"corpus/park2023/{name}"))
    nodes, options = len(model.graph), {"steps": 2048}
    inputs_count = sum(node.is_input for node in bnrobust.analyze(model).nodes.values())
    if dynamics == "asynchronous":
        # In the time that they allowed, the two copies of this one had not yet met.
        options = {"steps": 50 + 1000 // nodes} if name.startswith("egfr") else {}
    result = bnrobust.long_run(
        model, dynamics, method="simulate", pairs=512, attractors=0, **options
    )
    for inputs, theirs in published[dynamics].items():
        ours = result.by_inputs[inputs]

        def margin(estimate):
            return 4.5 * hypot(
                estimate.standard_error, estimate.standard_error * (512 / 2500) ** 0.5
            )

        for measure in ("quasicoherence", "final_distance"):
            estimate = getattr(ours, measure)
            assert estimate.value == pytest.approx(theirs[measure], abs=margin(estimate)), measure
        # A finite window overstates fragility, by a share of the distance that is mere phase.
        counted = nodes - inputs_count * (inputs == "exclude")
        excess = counted * (1 - theirs["fuzzy_quasicoherence"]) - ours.fragility.value
        phase = ours.final_distance.value - ours.fragility.value
        assert -margin(ours.fragility) < excess < margin(ours.fragility) + 0.15 * abs(phase)
