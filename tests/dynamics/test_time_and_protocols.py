"""The cells at a time, at a dose and under a protocol, against the matrix exponential."""

import json
from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pytest
from scipy.linalg import expm

import bnrobust
from tests import needs, oracle
from tests.dynamics.test_sampled_fates import assert_covers
from tests.fate_oracle import Chain, random_case

MYELOID = ("krumsiek2011", "progenitor", ["EKLF", "Gfi1", "cJun"])


def random_protocol(seed, names):
    """Steps of a time, a node and what is done to it."""
    random = Random(seed)
    a, b, c = random.sample(names, 3)
    steps = [(0, a, ("fix", random.randrange(2), random.choice([1, 0.6])))]
    steps += [(0.5, b, ("fix", random.randrange(2), random.choice([1, 0.3])))]
    steps += [(random.choice([0, 1]), c, ("factor", 0.1, 3)), (1.5, random.choice([a, b, c]), None)]
    return sorted(random.sample(steps[:3], 3) + steps[3:], key=lambda step: step[0])


def text_of(node, action):
    if action is None:
        return f"release {node}"
    if action[0] == "fix":
        return f"{node}={action[1]}@{action[2]}"
    return f"{node} up*{action[1]}, {node} down*{action[2]}"


def by_matrix_exponential(network, rates, start, steps, time):
    total = 0
    doses = [action[2] if action and action[0] == "fix" else 1 for _, _, action in steps]
    for taken in product([True, False], repeat=len(steps)):
        share = np.prod([dose if on else 1 - dose for dose, on in zip(doses, taken, strict=True)])
        if not share:
            continue
        held, own, chain, now = set(), dict(rates), Chain(network, rates), 0
        mass = chain.start(start)
        for when, node, action in (step for step, on in zip(steps, taken, strict=True) if on):
            mass, now = mass @ expm(chain.generator * (when - now)), when
            if action is None:
                held, own[node] = held - {node}, rates[node]
            elif action[0] == "fix":
                held, mass = held | {node}, chain.put(mass, {node: action[1]})
            else:
                own[node] = rates[node][0] * action[1], rates[node][1] * action[2]
            chain = Chain(network, own, held)
        total += (
            share * mass @ (chain.limit if time is None else expm(chain.generator * (time - now)))
        )
    return dict(zip(network, total @ chain.bits, strict=True))


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize("seed", range(24))
def test_doses_and_protocols_against_the_matrix_exponential(seed, method):
    network, rates, start, text = random_case(seed, 5)
    steps = random_protocol(seed, list(network)) if seed % 4 else []
    time = [1.5, 2.25, None][seed % 3]
    protocol = [f"{when}: {text_of(node, action)}" for when, node, action in steps]
    found = bnrobust.fates(
        bnrobust.loads(text),
        start,
        method=method,
        time=time,
        protocol=protocol,
        runs=4000,
        attractors=20 if seed < 6 else 0,
        rng=seed,
    )
    assert (found.time, found.unsettled) == (time, 0)
    for node, truth in by_matrix_exponential(network, rates, start, steps, time).items():
        assert_covers(found.probability_on[node], truth)
        assert method == "simulate" or not found.probability_on[node].standard_error


@pytest.mark.parametrize(
    ("options", "values"),
    [
        ({"time": 3}, [0.205790, 0.754222, 0.160003]),
        ({"protocol": {0: "GATA2=0@0.6"}}, [0.1, 0.6, 0.2]),
        ({"protocol": {1: "PU1=0", 3: "release PU1"}}, [0.283834, 0.424457, 0.007875]),
    ],
)
def test_the_myeloid_progenitor(options, values):
    found = bnrobust.fates(*MYELOID, **options)
    assert [one.value for one in found.phenotypes.values()] == pytest.approx(values, abs=1e-6)


def test_a_dose_or_a_factor_is_the_same_as_a_variant_an_option_or_a_step():
    model, cell = (
        bnrobust.load(MYELOID[0]),
        dict(zip(["start", "phenotypes"], MYELOID[1:], strict=True)),
    )
    for text, options in [
        ("GATA2=0@60%", {"protocol": {0: "GATA2=0@0.6"}}),
        ("PU1 down*0.2", {"rate_factors": {"PU1": (1, 0.2)}}),
    ]:
        (variant,) = bnrobust.compare(model, model.variant(text), fates=cell).comparisons
        truth = bnrobust.fates(*MYELOID, **options).phenotypes["Gfi1"].value
        assert variant.fates.phenotypes["Gfi1"].value == pytest.approx(truth) != 0.375


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_no_shortcut_of_the_limit_is_taken_at_a_time(method):
    found = bnrobust.fates({"A": "1", "B": "A"}, "off", time=1, method=method, runs=8000)
    assert_covers(found.probability_on["A"], 1 - np.exp(-1))
    assert_covers(found.probability_on["B"], 1 - 2 * np.exp(-1))


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize("seed", range(4))
def test_under_synchronous_update_time_counts_rounds(seed, method):
    network = random_case(seed, 5)[0]
    states = oracle.states(list(network))
    for _ in range(3):
        states = [{n: network[n][0][1].value(state) for n in network} for state in states]
    model = bnrobust.loads(oracle.network_text(network))
    found = bnrobust.fates(model, dynamics="synchronous", time=3.7, method=method, runs=4000)
    for node in network:
        assert_covers(found.probability_on[node], np.mean([state[node] for state in states]))


def test_a_very_long_time_is_exact_once_the_cells_are_at_rest():
    found = bnrobust.fates(*MYELOID, time=1e12)
    assert (found.method, found.phenotypes["Gfi1"].value) == ("exact", pytest.approx(0.375))


def test_stiff_rates_are_sampled_and_a_time_of_endless_events_is_refused_at_the_start():
    slow = "Node B { rate_up = A ? 1 : 0; rate_down = 0; }"
    instant = bnrobust.loads("Node A { rate_up = 1e300; rate_down = 0; }" + slow)
    found = bnrobust.fates(instant, "off", time=1)
    assert found.method == "simulated"
    assert_covers(found.probability_on["B"], 1 - np.exp(-1))
    flicker = bnrobust.loads("Node A { rate_up = 1e12; rate_down = 1e12; }" + slow)
    with pytest.raises(bnrobust.ModelError, match="hours or more"):
        bnrobust.fates(flicker, "off", time=1)


def test_a_rare_run_that_never_gets_there_counts_as_unsettled():
    model = bnrobust.loads(
        "Node R {} Node A { rate_up = R ? 1e12 : 0; rate_down = 1e12; } Node B { logic = 1; }"
    )
    found = bnrobust.fates(model, ["off", "R=0.002"], time=1, runs=4000, attractors=0)
    assert 0 < found.unsettled < 30
    assert found.probability_on["B"].lower < found.probability_on["B"].upper


def test_half_times_and_one_grid_tell_a_variant_that_is_only_faster(cli):
    Path("m.bnet").write_text("Closure, Signal\nSignal, 1")
    run = ("compare", "m.bnet", "--start", "Signal=1,Closure=0", "--variant", "Closure up*4")
    text = " ".join(cli(*run).out.split())
    assert (
        "moves no phenotype in the long run, but takes the half-time of Closure from 0.693 to 0.173"
        in text
    )
    data = cli(*run, "--times", "0:1:0.5", "-f", "json").json
    for rate, fates in ((1, data["fates"]), (4, data["comparisons"][0]["fates"])):
        course = fates["time_course"]
        assert course["times"] == [0, 0.5, 1]
        assert course["values"]["Closure"] == pytest.approx(
            1 - np.exp(-rate * np.array([0, 0.5, 1]))
        )
    assert len(cli(*run, "--times", "1,2", "--table", "time_course").out.splitlines()) == 1 + 2 * 2


def test_a_sampled_half_time_covers_the_truth():
    for seed in range(20):
        half = bnrobust.fates({"A": "1"}, "off", ["A"], method="simulate", rng=seed).half_times["A"]
        assert abs(half.value - np.log(2)) < 4 * half.standard_error < 0.15


def test_time_counts_from_the_change_in_a_settled_cell(cli):
    Path("m.bnet").write_text("Sick, 1\nDrug, 0\nDead, Dead | Drug & Sick")
    cell = ("m.bnet", "--start", "off", "--settled", "Sick", "--time", 1, "--phenotype", "Dead")
    Path("e.csv").write_text("variant,start,phenotype,min,max\nDrug=1,,Dead,0.632,0.633\n")
    outputs = [
        cli("analyze", *cell, "--variant", "Drug=1").out,
        cli("analyze", *cell, "--at", "0: Drug=1").out,
        cli("compare", *cell, "--variant", "Drug=1").out,
        cli("scan", *cell).out,
    ]
    assert all("63.2%" in out for out in outputs)
    assert cli("check", *cell, "--expect", "e.csv").status == 0
    assert "0.63212" in cli("batch", *cell, "--at", "0: Drug=1", "-f", "csv").out


def test_an_experiment_may_have_a_time_a_dose_and_a_score(cli):
    Path("m.bnet").write_text("A, 1\nB, 0")
    rows = ",off,A,0.63,0.64,1\n,off,A,1,1,\nA=0@0.25,off,A,0.75,0.75,\n,off,net,-2,-2,\n"
    Path("e.csv").write_text("variant,start,phenotype,min,max,time\n" + rows)
    assert cli("check", "m.bnet", "--expect", "e.csv", "--score", "net=B - 2*A").status == 0
    assert cli("check", "m.bnet", "--expect", "e.csv", "--score", "net=B - A").status == 1


def test_a_baseline_is_repeated_with_its_time_its_protocol_and_its_scores(cli):
    options = ("--time", 2, "--at", "1: Rb=0@0.5", "--rate-factor", "E2F=2", "--score", "s=CycE-Rb")
    cli("analyze", "faure2006", "--start", "stimulated", *options, "-o", "saved.json")
    assert cli("check", "faure2006", "--baseline", "saved.json").status == 0
    saved = json.loads(Path("saved.json").read_text())
    saved["fates"]["scores"]["s"] = {"value": 5, "standard_error": 0}
    Path("saved.json").write_text(json.dumps(saved))
    assert "Of the scores" in cli("check", "faure2006", "--baseline", "saved.json").out


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("IL-2 - 0.5*Dose", 0),
        ("-IL-2+Dose", 1),
        ("2 Dose + 3*(IL-2 & Dose>=2) - 1", 6),
        ("Dose_b1", 1),
    ],
)
def test_a_score_sums_nodes_levels_and_conditions(text, value):
    model = bnrobust.loads("Target,Level,Rule\nDose,2,1\nIL-2,1,1", booleanize=True)
    assert bnrobust.fates(model, scores={"s": text}).scores["s"].value == value


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--time", -1], "a time must be a finite number of 0 or more"),
        (["--time", "file"], "the file has no time of its own"),
        (["--at", "5: Rb=0@1.5"], "dose"),
        (["--at", "5: release Rb"], "no earlier step has fixed it"),
        (["--at", "Rb=0"], "expected a step such as"),
        (["--at", "1: Rbb=0"], "the step at time 1: unknown node"),
        (["--variant", "release Rb"], "only a step of a protocol"),
        (["--variant", "Rb=0.5"], "'Rb=0@0.5'"),
        (["--fix", "Rb=0.5"], "'Rb up*0.5'"),
        (["--rate-factor", "Rb=-1"], "a factor on a rate must be"),
        (["--rate-factor", "Rb=2", "--dynamics", "synchronous"], "needs asynchronous update"),
        (["--score", "s=Rb +"], "the score 's': expected a sum"),
        (["--score", "Rb=CycE"], "has the name of a phenotype or a node"),
        (["--times", "3:1:1"], "from 1 to 2,000 times"),
        (["--set", "$k=1"], "only a MaBoSS model"),
    ],
)
def test_bad_input_is_refused_by_name(cli, options, words):
    outcome = cli("analyze", "faure2006", *options)
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err


def test_the_first_lines_give_the_answer_at_the_files_own_time_too(cli):
    Path("m.bnd").write_text("Node Dead { rate_up = $slow; rate_down = 0; }")
    Path("m.cfg").write_text("$base = 0.005; $slow = 2 * $base; Dead.istate = 0; max_time = 24;")
    assert "At the file's time of 24 it has Dead 21.3%" in " ".join(
        cli("analyze", "m.bnd", "--fates").out.split()
    )
    assert "At time 24, m has Dead 21.3%" in cli("analyze", "m.bnd", "--time", "file").out
    assert "Dead 90.9%" in cli("analyze", "m.bnd", "--time", "file", "--set", "$base=0.05").out
    assert "file's time" not in cli("analyze", "m.bnd", "--fates", "--set", "base=5").out
    assert "no parameter '$bass'" in cli("analyze", "m.bnd", "--set", "$bass=1").err


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_a_schedule_sets_a_node_and_does_not_hold_it(method):
    text = "Node Drug { logic = 0; } Node Death { logic = Drug | Death; }"
    model = bnrobust.loads(
        text, cfg="Drug.istate=0; Death.istate=0; Drug.schedule = 5: 1, 900: 0.5;"
    )
    found = bnrobust.fates(model, method=method, runs=8000)
    assert_covers(found.phenotypes["Death"], 1 - 0.5 * 0.75)
    assert bnrobust.fates(model, method=method, time=4.9).phenotypes["Death"].value == 0


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_in_discrete_time_each_flip_takes_one_tick(method):
    text = """Node Tick { logic = !Tock; rate_up = @logic ? 0.1 : 0; rate_down = @logic ? 0 : 1; }
        Node Tock { logic = Tick; } Node Idle { rate_up = 0.3; rate_down = 0; }"""
    model = bnrobust.loads(text, cfg="discrete_time = 1; time_tick = 0.1;")
    assert_covers(bnrobust.fates(model, "off", method=method, runs=4000).phenotypes["Tick"], 0.5)
    early = bnrobust.fates(model, "off", ["Tick"], method=method, time=0.1, runs=4000)
    assert_covers(early.phenotypes["Tick"], 0.25)


def test_sed_ml_gives_initial_levels_mutants_and_the_end_time(cli):
    Path("m.bnet").write_text("Lig, Lig\nRec, Lig\nOut, Rec")
    cli("convert", "m.bnet", "m.xml", "--to", "sbml")

    def change(id, attribute, value):
        target = f"/sbml/qual:qualitativeSpecies[@qual:id='{id}']/@qual:{attribute}"
        return f'<listOfChanges><changeAttribute target="{target}" newValue="{value}"/></listOfChanges>'

    Path("run.sedml").write_text(
        f"""<sedML><listOfModels><model id="m" source="m.xml">{change("Lig", "initialLevel", 1)}</model>
        <model id="ko" source="#m">{change("Rec", "maxLevel", 0)}</model>
        <model id="odd" source="#m">{change("Out", "name", "x")}</model></listOfModels><listOfSimulations>
        <uniformTimeCourse initialTime="1" outputEndTime="11"/></listOfSimulations></sedML>"""
    )
    model = bnrobust.load("run.sedml")
    assert (model.stored.time, model.stored.passed_over) == (
        10,
        ("the changes to 'Out.name' in run.sedml",),
    )
    for cell, value in ((model, 1), (model.variant("ko"), 0)):
        assert bnrobust.fates(cell, "initial", ["Out"]).phenotypes["Out"].value == value


@pytest.mark.parametrize("case", range(8))
def test_maboss_at_its_times(case):
    known = list(json.loads(needs.shared("reference/maboss_times.json").read_text()).values())[case]
    model = bnrobust.load(needs.shared(f"corpus/{known['file']}")).fix(known["fix"])
    found = bnrobust.fates(model, known["start"], time=known["time"], runs=20_000, attractors=0)
    for node, theirs in known["probability_on"].items():
        if ours := found.probability_on.get(node):
            error = np.hypot(
                ours.standard_error, np.sqrt(max(theirs * (1 - theirs), 1e-4) / known["runs"])
            )
            assert abs(ours.value - theirs) < 4.5 * error, node


def test_waits_are_exponential_far_into_their_tail():
    times = [0.001, 0.1, 0.5, 1, 2, 4, 7, 8, 10]
    found = bnrobust.fates({"A": "1"}, "off", ["A"], method="simulate", times=times, runs=2_000_000)
    truth = 1 - np.exp(-np.array(times))
    gaps = (found.time_course.values["A"] - truth) / np.sqrt(truth * (1 - truth) / 2e6)
    assert np.abs(gaps).max() < 4
