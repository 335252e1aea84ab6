"""In a large trap space, a value is solved exactly, or averaged and tested, or left open."""

import pytest

import bnrobust
from bnrobust.model.loading import as_model
from tests.dynamics.test_sampled_fates import assert_covers
from tests.fate_oracle import Chain, maboss_text, random_case


def hidden_switch(deciding, idle):
    """A rises when all deciding nodes are ON, and falls soon after all are OFF."""
    own = [f"o{k}" for k in range(deciding)]
    return {
        "A": f"{' & '.join(own)} | A & !R",
        "R": f"!{' & !'.join(own)} | R & A",
        **{f"o{k}": f"!o{k}" for k in range(deciding + idle)},
    }


@pytest.mark.parametrize("inputs", [0, 9])
@pytest.mark.parametrize("runs", [64, 2000])
def test_a_slow_switch_on_which_few_nodes_act_is_solved_exactly(runs, inputs):
    truth = bnrobust.fates(hidden_switch(8, 0), "off", ["A"], method="exact").phenotypes["A"].value
    model = hidden_switch(8, 14) | {f"i{k}": f"i{k}" for k in range(inputs)}
    start = ["off", {f"i{k}": 0.5 for k in range(inputs)}]
    found = bnrobust.fates(model, start, ["A"], runs=runs)
    assert truth == pytest.approx(0.5006, abs=1e-4)
    assert (found.method, found.unsettled, found.averaged) == ("simulated", 0, ())
    assert found.phenotypes["A"].value == pytest.approx(truth, abs=1e-6)


@pytest.mark.parametrize("deciding", [12, 22])
def test_a_slow_switch_that_is_too_large_to_solve_is_left_open(deciding):
    found = bnrobust.fates(hidden_switch(deciding, 12), "off", ["A", "o0"], runs=1000, attractors=0)
    assert_covers(found.phenotypes["A"], 0.5)
    assert found.phenotypes["o0"].bounds == (0.5, 0.5)


def test_cells_that_settle_in_a_slow_switch_are_drawn_by_their_time_there():
    """Once L is fixed ON, N latches unless A is ON."""

    def latched(idle):
        latches = {"L": "0", "M": "M | L & A", "N": "N | L & !A & !M"}
        model = as_model(hidden_switch(8, idle) | latches)
        options = {"start": "off", "phenotypes": ["N"], "runs": 2000, "attractors": 0}
        found = bnrobust.compare(model, model.fix({"L": 1}), fates=options, settled="!L")
        return found.comparisons[0].fates.phenotypes["N"]

    assert latched(0).standard_error == 0 < latched(14).standard_error
    assert_covers(latched(14), latched(0).value)


@pytest.mark.parametrize("solves_parts", [True, False])
@pytest.mark.parametrize("seed", range(25))
def test_uneven_rates_against_brute_force(seed, solves_parts, monkeypatch):
    if not solves_parts:
        monkeypatch.setattr("bnrobust.dynamics.fates.limits.WORK_A_PART", 2**40)
    network = random_case(seed, 7)[0]
    sizes = [0.1, 1, 30]
    rates = {
        n: (sizes[(seed + k) % 3], sizes[(seed // 3 + k * k) % 3]) for k, n in enumerate(network)
    }
    chain, model = Chain(network, rates), bnrobust.loads(maboss_text(network, rates))
    found = bnrobust.fates(model, "random", method="simulate", runs=1000, attractors=0)
    assert not (solves_parts and (found.averaged or found.unsettled))
    for node, truth in chain.on(chain.start({})).items():
        assert_covers(found.probability_on[node], truth)


def test_the_report_says_which_values_are_averages_over_time():
    ring = {f"r{k}": f"r{k - 1} ^ o{k}" if k else "!r0" for k in range(12)}
    model = ring | {f"o{k}": f"!o{k}" for k in range(1, 12)} | {"F": "1"}
    found = bnrobust.fates(model, "off", ["r11", "r1", "F"], runs=500)
    assert {"r11", "r1", "F"} & set(found.averaged) == {"r11"}
    assert "r11 is an average over time" in found.to_text(width=999)


def test_rules_that_are_rarely_negated_are_estimated_and_refused_for_their_transitions(monkeypatch):
    monkeypatch.setattr("bnrobust.dynamics.fates.limits.EXACT_BUDGET", 2**20)
    rules = {f"x{k}": f"x{(k + 1) % 15} & x{(k + 4) % 15} | !x{(k + 2) % 15}" for k in range(15)}
    lines = (f"{n}, {rule}, 0.99\n{n}, !({rule}), 0.01\n" for n, rule in rules.items())
    model = bnrobust.loads("targets, factors, probabilities\n" + "".join(lines))
    with pytest.raises(bnrobust.ModelError, match="the transitions between its reachable states"):
        bnrobust.fates(model, dynamics="synchronous", method="exact")
    found = bnrobust.fates(model, dynamics="synchronous", runs=256, attractors=0)
    assert found.unsettled == 0
    # Every node has the same place in the ring.
    for one in found.probability_on.values():
        assert_covers(one, sum(map(float, found.probability_on.values())) / 15)
