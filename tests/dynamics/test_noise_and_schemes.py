"""Noise, random order and priority classes, against dense matrices that are built from their definitions."""

import zipfile
from itertools import permutations, product
from random import Random

import numpy as np
import pytest
from scipy.linalg import expm

import bnrobust
from tests import needs
from tests.dynamics.test_sampled_fates import assert_covers
from tests.fate_oracle import Chain, random_case

MYELOID = ("krumsiek2011", "progenitor", ["EKLF", "Gfi1", "cJun"])


def limit_of(step):
    step = (step + np.eye(len(step))) / 2
    for _ in range(50):
        step = step @ step
        step /= step.sum(axis=1, keepdims=True)
    return step


def moved(chain, network, number, names):
    state = chain.states[number]
    return chain.states.index(
        state | {name: int(network[name][0][1].value(state)) for name in names}
    )


def rounds(chain, network, orders):
    """One round, for equally likely orders of sets of nodes that move together."""
    step = np.zeros((len(chain.states),) * 2)
    for number, order in product(range(len(step)), orders):
        now = number
        for names in order:
            now = moved(chain, network, now, names)
        step[number, now] += 1 / len(orders)
    return step


def priority_rates(chain, network, classes):
    flow = np.zeros((len(chain.states),) * 2)
    for number, state in enumerate(chain.states):
        due = {(n, "+-"[state[n]]) for n in network if network[n][0][1].value(state) != state[n]}
        able = [
            (rank, mode, [n for n, _ in due & moves])
            for rank, mode, moves in classes
            if due & moves
        ]
        for rank, mode, names in able:
            for together in [[n] for n in names] if mode else [names]:
                flow[number, moved(chain, network, number, together)] += rank == min(able)[0]
    return flow


def noisy(chain, matrix, noise, is_continuous):
    for name in set(chain.names) - set(chain.inputs):
        flips = np.eye(len(matrix))[[chain.flipped(k, name) for k in range(len(matrix))]]
        kept = (1 - noise) * np.eye(len(matrix))
        matrix = matrix + noise * flips if is_continuous else matrix @ (kept + noise * flips)
    return matrix


def with_classes(model, classes):
    from dataclasses import replace

    from bnrobust_parsers.stored import PriorityClass

    own = tuple(
        PriorityClass(rank, not mode, *(tuple(n for n, s in moves if s == sign) for sign in "+-"))
        for rank, mode, moves in classes
    )
    model.graph.graph["stored"] = replace(model.stored, priorities={"drawn": own})
    return model


def case(seed, dynamics):
    """The model, its start, its chain, and its rates or the chances of one round."""
    network, rates, start, text = random_case(seed, 5)
    chain, model, random = Chain(network, rates), bnrobust.loads(text), Random(seed)
    if dynamics == "priority":
        classes = [(random.randrange(1, 3), random.randrange(2), set()) for _ in range(3)]
        for move in product(network, "+-"):
            random.choice(classes)[2].add(move)
        return with_classes(model, classes), start, chain, priority_rates(chain, network, classes)
    if dynamics == "asynchronous":
        return model, start, chain, chain.generator - np.diag(np.diag(chain.generator))
    singly = list(permutations([name] for name in network))
    orders = [[list(network)]] if dynamics == "synchronous" else singly
    return model, start, chain, rounds(chain, network, orders)


@pytest.mark.parametrize("dynamics", ["asynchronous", "synchronous", "random-order", "priority"])
@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("seed", range(8))
def test_exact_values_match_and_estimates_cover_them(seed, noise, dynamics):
    model, start, chain, matrix = case(seed, dynamics)
    is_continuous = dynamics in ("asynchronous", "priority")
    matrix = noisy(chain, matrix, noise, is_continuous)
    if is_continuous:
        generator = matrix - np.diag(matrix.sum(axis=1))
        moves = {3: expm(3 * generator), None: limit_of(expm(generator))}
    else:
        moves = {3: np.linalg.matrix_power(matrix, 3), None: limit_of(matrix)}
    for time, move in moves.items():
        options = {"dynamics": dynamics, "noise": noise, "time": time, "attractors": 0}
        exact = bnrobust.fates(model, start, method="exact", **options)
        sampled = bnrobust.fates(model, start, method="simulate", runs=4000, **options)
        for name, value in zip(chain.names, chain.start(start) @ move @ chain.bits, strict=True):
            assert exact.probability_on[name].value == pytest.approx(value, abs=1e-8)
            assert_covers(sampled.probability_on[name], value)


def test_noise_moves_the_myeloid_fates_as_published():
    found = bnrobust.fates(*MYELOID, noise=0.01)
    assert found.method == "exact"
    values = [one.value for one in found.phenotypes.values()]
    assert values == pytest.approx([0.246414, 0.111746, 0.248986], abs=1e-6)
    assert "with noise of 0.01" in " ".join(found.to_text().split())


def test_many_runs_go_on_until_they_have_mixed():
    found = bnrobust.fates(*MYELOID, noise=0.01, method="simulate", runs=100_000)
    assert not found.unsettled
    assert_covers(found.phenotypes["Gfi1"], 0.111746)


@pytest.mark.parametrize("dynamics", ["asynchronous", "synchronous"])
def test_a_chain_too_large_to_eliminate_is_still_exact(dynamics):
    rules = {f"x{k}": "1" for k in range(12)} | {"input": "input", "out": "x0 & input"}
    found = bnrobust.fates(rules, "off", ["x3", "out"], dynamics, noise=0.001, attractors=0)
    off, low = (0.001, 0.001) if dynamics == "synchronous" else (0.001 / 1.002,) * 2
    assert found.method == "exact"
    assert [one.value for one in found.phenotypes.values()] == pytest.approx(
        [1 - off, low], abs=1e-9
    )


@pytest.mark.parametrize("dynamics", ["asynchronous", "synchronous"])
def test_a_switch_that_only_two_flips_turn_is_left_open(dynamics, monkeypatch):
    monkeypatch.setattr("bnrobust.dynamics.fates.limits.MIXING_EVENTS_A_RUN", 2**11)
    majority = dict.fromkeys("ABC", "A & B | A & C | B & C")
    options = {"noise": 1e-7, "method": "simulate", "runs": 1000}
    found = bnrobust.fates(majority, "off", ["A"], dynamics, **options)
    assert found.phenotypes["A"].bounds == (0, 1)
    assert "had not mixed" in " ".join(found.to_text().split())


@pytest.mark.parametrize("dynamics", ["asynchronous", "synchronous", "random-order"])
@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_noise_moves_a_species_by_one_level(dynamics, method, tmp_path):
    (tmp_path / "m.csv").write_text("Target,Level,Rule\nDose,1,Off\nDose,2,Off & Dose:1\nOff,1,0")
    model = bnrobust.load(tmp_path / "m.csv", booleanize=True).fix({"Off": 0})
    levels = {"one": "Dose>=1", "two": "Dose>=2"}
    found = bnrobust.fates(model, "off", levels, dynamics, method=method, noise=0.5)
    falls = np.array([[1, 0, 0], [1, 0, 0], [0, 1, 0]])
    flips = np.array([[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]])
    step = expm(falls + flips / 2 - 1.5 * np.eye(3))
    shares = limit_of(step if dynamics == "asynchronous" else falls @ (np.eye(3) + flips) / 2)[0]
    assert_covers(found.phenotypes["one"], 1 - shares[0])
    assert_covers(found.phenotypes["two"], shares[2])


def test_a_scan_and_a_comparison_leave_a_fixed_node_out_of_the_noise():
    model, cell = bnrobust.load("krumsiek2011"), {"start": "progenitor", "noise": 0.05}
    cell |= {"phenotypes": ["Gfi1"]}
    alone = bnrobust.fates(model.fix({"GATA1": 0}), **cell).phenotypes["Gfi1"].value
    compared = bnrobust.compare(model, model.fix({"GATA1": 0}), fates=cell).comparisons[0]
    rows = bnrobust.scan(model, fates=cell, only="knock-outs").rows
    for one in (compared, next(row for row in rows if row.node == "GATA1")):
        assert one.fates.phenotypes["Gfi1"].value == pytest.approx(alone)


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize(("ranks", "chance"), [((1, 2), 1), ((2, 1), 0), ((1, 1), 0.5)])
def test_random_order_takes_booleannets_ranks_in_turn(ranks, chance, method):
    model = bnrobust.loads("A = B = False\n{}: A* = not B\n{}: B* = not A".format(*ranks))
    found = bnrobust.fates(model, None, ["A"], "random-order", method=method)
    assert_covers(found.phenotypes["A"], chance)


def archive(classes):
    nodes = "".join(f'<node id="{name}" maxvalue="1"><parameter val="1"/></node>' for name in "AB")
    edges = (
        '<edge id="A:B" from="A" to="B" minvalue="1"/><edge id="B:A" from="B" to="A" minvalue="1"/>'
    )
    with zipfile.ZipFile("m.zginml", "w") as file:
        graph = f'<gxl><graph class="regulatory" nodeorder="A B">{nodes}{edges}</graph></gxl>'
        file.writestr("GINsim-data/regulatoryGraph.ginml", graph)
        lists = (
            f'<priorityClassList id="{name}">'
            + "".join(
                f'<class mode="1" rank="{k}" content="{one}"/>' for k, one in enumerate(own, 1)
            )
            + "</priorityClassList>"
            for name, own in classes.items()
        )
        file.writestr("GINsim-data/reg2dyn_parameters", f"<all>{''.join(lists)}</all>")
    return bnrobust.load("m.zginml")


def test_priority_classes_are_shown_and_chosen_by_name(cli):
    model = archive({"A first": ["A,+", "A,- B"], "B first": ["B", "A"], "typo": ["A", "C"]})
    for options, chance in (({"dynamics": "priority"}, 1), ({"priorities": "B first"}, 0)):
        assert bnrobust.fates(model, "off", ["A"], **options).phenotypes["A"].value == chance
    assert all(name in cli("show", "m.zginml").out for name in ("A first", "B first", "typo"))
    for name, cause in (("typo", "'C', which is not a node"), ("other", "there are 'A first'")):
        with pytest.raises(bnrobust.ModelError, match=cause):
            bnrobust.fates(model, priorities=name)
    with pytest.raises(bnrobust.ModelError, match="leave out a move of 'B'"):
        bnrobust.fates(archive({"short": ["A", "B,+"]}), dynamics="priority")


def test_every_stored_list_of_priority_classes_can_be_read():
    paths = sorted(needs.shared("corpus/ginsim").glob("*.zginml"))
    models = [bnrobust.load(path, booleanize=True) for path in paths]
    assert not [one.stored.refused_priorities for one in models if one.stored.refused_priorities]
    assert sum(bool(one.stored.priorities) for one in models) == 17


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"noise": -0.1}, "the noise must be"),
        ({"noise": "nan"}, "the noise must be"),
        ({"noise": 2, "dynamics": "synchronous"}, "a chance from 0 to 1"),
        ({"dynamics": "priority"}, "has no priority classes"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(bnrobust.ModelError, match=cause):
        bnrobust.fates("krumsiek2011", **options)


@pytest.mark.parametrize("section", [bnrobust.long_run, bnrobust.damage])
def test_other_sections_refuse_the_ordered_schemes_by_name(section):
    with pytest.raises(ValueError, match="only the fates have random-order"):
        section("krumsiek2011", dynamics="random-order")
