import json
from collections import Counter
from random import Random

import pytest

import bnrobust
from tests import needs, oracle
from tests.long_run_oracle import MEASURES, Synchronous, flip, mean_state
from tests.samples import PROBABILISTIC

REFERENCE = needs.SHARED / "reference" / "long_run.json"


def values(measures):
    assert all(getattr(measures, name).standard_error == 0 for name in MEASURES)
    return {name: getattr(measures, name).value for name in MEASURES}


def rings(*sizes):
    """Rings that each pass their bits round, with one negation."""
    return {
        f"r{size}_{i}": f"r{size}_{i - 1}" if i else f"!r{size}_{size - 1}"
        for size in sizes
        for i in range(size)
    }


def test_a_count_in_two_halves_is_the_same_on_any_number_of_cores(monkeypatch):
    model = bnrobust.theory.random_network(24, [2, 3], rng=1)
    whole = bnrobust.long_run(model, method="exact")
    monkeypatch.setattr("bnrobust.dynamics.long_run.limits.WORK_WORTH_A_COPY", 0)

    def on(cores):
        monkeypatch.setenv("BNROBUST_THREADS", cores)
        return bnrobust.long_run(model, method="exact")

    assert on("1").to_json() == on("2").to_json()
    assert values(on("2")) == pytest.approx(values(whole), rel=1e-12)


@pytest.mark.parametrize("in_halves", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_every_value_against_brute_force(seed, in_halves, monkeypatch):
    if in_halves:
        monkeypatch.setattr("bnrobust.dynamics.long_run.limits.WORK_WORTH_A_COPY", 0)
    network = oracle.random_network(Random(seed), 3 + seed % 5)
    truth, model = Synchronous(network), bnrobust.loads(oracle.network_text(network))
    result = bnrobust.long_run(model, attractors=128)
    assert (result.method, result.attractor_count) == ("exact", len(truth.basins))
    for inputs in ("hold", "exclude"):
        assert values(result.by_inputs[inputs]) == pytest.approx(truth.measures(inputs))
    assert values(bnrobust.long_run(model, inputs="exclude")) == values(result.by_inputs["exclude"])
    for node in result.nodes:
        assert values(node) == pytest.approx(truth.by_node[node.name])
        assert node.probability_on.value == pytest.approx(truth.on[node.name])
    cycles = [
        frozenset(tuple(map(int, state)) for state in one.states) for one in result.attractors
    ]
    shares = [one.basin_share.value for one in result.attractors]
    assert shares == sorted(shares, reverse=True)
    assert dict(zip(cycles, shares, strict=True)) == {
        cycle: size / len(truth.after) for cycle, size in truth.basins.items()
    }
    for cycle, one in zip(cycles, result.attractors, strict=True):
        assert list(one.mean_state.values()) == pytest.approx(mean_state(cycle))
        ends = Counter(
            (name, cycles.index(frozenset(truth.cycle(flip(state, place)))))
            for state in cycle
            for place, name in enumerate(network)
        )
        leaving = {key: n / len(cycle) for key, n in ends.items() if cycles[key[1]] != cycle}
        assert {(exit.node, exit.to): exit.share for exit in one.exits} == pytest.approx(leaving)
        assert one.coherence.value == pytest.approx(1 - sum(leaving.values()) / len(network))
    largest = bnrobust.long_run(model, attractors=2)
    assert [one.basin_share.value for one in largest.attractors] == shares[:2]


@pytest.mark.parametrize("name", json.loads(REFERENCE.read_text()) if REFERENCE.exists() else ["*"])
def test_published_models_match_the_reference(name):
    expected = json.loads(needs.shared("reference/long_run.json").read_text())[name]
    result = bnrobust.long_run(needs.shared(f"corpus/bnet/{name}"), method="exact", attractors=0)
    assert result.attractor_count == expected["attractor_count"]
    for inputs in ("hold", "exclude"):
        assert values(result.by_inputs[inputs]) == pytest.approx(expected[inputs], abs=1e-9)
    for key, measure in (("coherence_by_node", "coherence"), ("probability_on", "probability_on")):
        ours = {node.name: getattr(node, measure).value for node in result.nodes}
        assert ours == pytest.approx(expected[key], abs=1e-9)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("faure2006", (2, 9 / 10, 3 / 5, 4401 / 4480)),
        ("krumsiek2011", (8, 3841 / 5632, 1589 / 1408, 1605 / 1408)),
    ],
)
def test_the_bundled_models(name, expected):
    result = bnrobust.analyze(name, long_run=True).long_run
    measures = (result.coherence, result.fragility, result.final_distance)
    assert (result.attractor_count, *(one.value for one in measures)) == pytest.approx(expected)


def test_attractors_are_counted_far_past_what_a_float_holds():
    result = bnrobust.long_run({f"g{i}": f"i{i} | g{i}" for i in range(60)})
    assert result.attractor_count == 3**60
    assert result.attractors[0].basin_share.value == 2.0**-60
    assert json.loads(result.to_json())["attractor_count"] == 3**60


def test_cycles_whose_common_period_is_long():
    network = {
        name: [(1, oracle.Rule(rule, lambda s, rule=rule: s[rule.lstrip("!")] ^ (rule[0] == "!")))]
        for name, rule in rings(3, 5).items()
    }
    truth, result = Synchronous(network), bnrobust.long_run(rings(3, 5))
    assert result.attractor_count == len(truth.basins)
    assert values(result) == pytest.approx(truth.measures())


def test_past_the_budget_auto_says_that_it_simulates_and_exact_refuses(monkeypatch):
    monkeypatch.setattr("bnrobust.dynamics.long_run.limits.EXACT_BUDGET", 2000)
    result = bnrobust.long_run("krumsiek2011")
    assert (result.method, result.attractor_count) == ("simulated", None)
    assert "simulated, because it passes the budget" in result.to_text(width=500, show_all=True)
    with pytest.raises(bnrobust.ModelError, match=r"krumsiek2011 cannot be counted.*budget"):
        bnrobust.long_run("krumsiek2011", method="exact")


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        ("faure2006", {"dynamics": "asynchronous"}, "asynchronous"),
        ("faure2006", {"sdds": (0.9, 0.5)}, "SDDS"),
        (bnrobust.loads(PROBABILISTIC), {}, "probabilistic"),
    ],
)
def test_chance_is_never_counted_as_exact(model, options, cause):
    with pytest.raises(bnrobust.ModelError, match=cause):
        bnrobust.long_run(model, method="exact", **options)


def test_only_auto_gives_up_on_diagrams_that_grow_fast(monkeypatch):
    monkeypatch.setattr("bnrobust.dynamics.long_run.limits.FIRST_STEP_WORK", 10)
    assert "grow too fast" in bnrobust.long_run("krumsiek2011").reason
    assert bnrobust.long_run("krumsiek2011", method="exact").method == "exact"


def test_nodes_that_lead_to_no_loop_cost_nothing_in_counting_attractors():
    rules = {f"out{i}": f"a{i} & b{i} | x" for i in range(60)} | {"x": "y", "y": "x"}
    run = bnrobust.long_run(rules, method="exact")
    assert run.attractor_count == 3 * 2**120
    assert run.attractors[0].basin_share.value == 2.0**-121
