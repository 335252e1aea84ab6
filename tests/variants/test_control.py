"""Control sets and their robustness, against brute force and against BoNesis's answers."""

import json
from random import Random

import pytest

import bnrobust
from bnrobust.dynamics.stable.forcing import Forcing
from tests import needs, oracle
from tests.control_oracle import Subspaces

SEARCH_ONLY = {"rated": 0, "tried": 0}


def in_order(sets):
    return sorted(sorted(one.items()) for one in sets)


def changes_in(found):
    return in_order(one.changes for one in found.sets)


def write_rules_as_if_wide(monkeypatch):
    monkeypatch.setattr("bnrobust.dynamics.stable.encoding._implicants", lambda *diagram: None)


def random_question(seed, nodes, probabilistic=False):
    random = Random(seed)
    network = oracle.random_network(random, nodes, probabilistic)
    a, b = random.sample(list(network), 2)
    text, goal, own = random.choice(
        [
            (a, lambda s: s[a], {a}),
            (f"!{a}", lambda s: not s[a], {a}),
            (f"{a} & !{b}", lambda s: s[a] and not s[b], {a, b}),
            (f"{a} | {b}", lambda s: s[a] or s[b], {a, b}),
            (f"{a} ^ {b}", lambda s: s[a] != s[b], {a, b}),
        ]
    )
    start = {
        name: random.randrange(2) for name in network if seed % 4 == 1 or random.random() < 0.7
    }
    return network, text, goal, own, start if seed % 2 else None


@pytest.mark.parametrize("part", range(8))
def test_the_sets_match_brute_force(part, monkeypatch):
    if part == 1:
        write_rules_as_if_wide(monkeypatch)
    beyond_spreading = 0
    for seed in range(50 * part, 50 * part + 50):
        network, text, goal, own, start = random_question(seed, 6, probabilistic=part == 7)
        moves = [{n: v} for n in network for v in (0, 1) if n not in own or part == 6]
        model = bnrobust.loads(oracle.network_text(network))
        found = bnrobust.control(
            model, text, 4, start=start, fix_goal_nodes=part == 6, **SEARCH_ONLY
        )
        assert found.complete
        assert changes_in(found) == in_order(
            Subspaces(network).control_sets(goal, moves, 4, start)
        ), seed
        beyond_spreading += sum(not one.by_spreading for one in found.sets)
    assert beyond_spreading


@pytest.mark.parametrize("part", range(3))
def test_the_sets_match_the_reference(part):
    known = json.loads(needs.shared("reference/control_sets.json").read_text())
    for name, case in list(known.items())[part::3]:
        goal = " & ".join("!" * (1 - value) + node for node, value in case["goal"].items())
        found = bnrobust.control(
            needs.shared(f"corpus/bnet/{name}"), goal, case["max_size"], **SEARCH_ONLY
        )
        assert found.complete
        assert changes_in(found) == in_order(case["sets"]), name


def check_robustness(model, goal, start):
    """Count again, by giving the model each changed rule as a user would."""
    rows = bnrobust.scan(model, rules=True).rows
    found = bnrobust.control(model, goal, 2, start=start, tried=0)
    for one in found.sets[:4]:
        own, breaking = [row for row in rows if row.target not in one.changes], {}
        for row in own:
            changed = model.replace_rule(row.target, row.rule).fix(one.changes)
            if not bnrobust.control(
                changed,
                goal,
                0,
                start=start and {n: v for n, v in start.items() if n not in one.changes},
                **SEARCH_ONLY,
            ).sets:
                breaking[row.target] = breaking.get(row.target, 0) + 1
        assert (one.small_changes, dict(one.breaking)) == (len(own), breaking)
        assert one.robustness == (
            pytest.approx(1 - sum(breaking.values()) / len(own)) if own else None
        )
        assert breaking.get(one.hangs_on, 0) == max(breaking.values(), default=0)
        if one.upstream_changes:
            right = 1 - sum(breaking.values()) / one.upstream_changes
            assert one.upstream_robustness == pytest.approx(right)
    ranks = [
        (len(one.changes), -one.upstream_robustness if one.upstream_changes else -1)
        for one in found.sets
    ]
    assert ranks == sorted(ranks)
    return len(found.sets)


@pytest.mark.parametrize("part", range(4))
def test_robustness_is_the_count_made_with_each_changed_rule(part, monkeypatch):
    if part == 0:
        monkeypatch.setattr("bnrobust.dynamics.stable.changed_rules._BRANCHES_A_SOLVER", 2)
    if part == 1:
        write_rules_as_if_wide(monkeypatch)
    sets = 0
    for seed in range(20 * part, 20 * part + 20):
        network, text, _, _, start = random_question(seed, 6)
        sets += check_robustness(bnrobust.loads(oracle.network_text(network)), text, start)
    assert sets > 10


@pytest.mark.parametrize(("name", "goal"), [("faure2006", "Rb"), ("krumsiek2011", "EKLF")])
def test_robustness_on_the_bundled_models(name, goal):
    assert check_robustness(bnrobust.load(name), goal, None)


def test_a_rule_with_many_paths_is_forced_and_rated():
    inputs = "ABCDEFG"
    rules = {"Odd": " ^ ".join(inputs), "Out": "Odd & Gate", "Gate": "Gate"}
    rules |= dict.fromkeys(inputs, "Gate")
    (only,) = bnrobust.control(rules, "Out", 1, tried=0).sets
    assert only.changes == {"Gate": 1}
    # Fixing an input OFF, or reversing it, makes the number of those that are ON even.
    assert all(only.breaking[name] == 2 for name in inputs)


def test_a_species_takes_a_level_and_counts_once(tmp_path):
    table = "Target,Level,Rule\nDose,1,A\nDose,2,A & B\nA,1,A\nB,1,B\nOut,1,Dose:1 & !Dose:2"
    (tmp_path / "m.csv").write_text(table)
    model = bnrobust.load(tmp_path / "m.csv", booleanize=True)
    with pytest.warns(UserWarning, match="encoding of their levels"):
        found = bnrobust.control(model, "Out")
    assert [one.changes for one in found.sets] == [{"Dose": 1}, {"A": 1, "B": 0}]
    for one in found.sets:
        assert (
            bnrobust.fates(model.variant(one.variant), phenotypes=["Out"]).phenotypes["Out"].value
            == 1
        )
    assert changes_in(bnrobust.control(model, "Dose>=2", **SEARCH_ONLY)) == [[("A", 1), ("B", 1)]]
    high = bnrobust.control(model, "!Out", 1, only="over-expressions", **SEARCH_ONLY)
    assert changes_in(high) == [[("B", 1)], [("Dose", 2)]]
    with pytest.raises(bnrobust.ModelError, match="can never hold"):
        bnrobust.control(model, "Dose_b2 & !Dose_b1")


def test_the_candidates_can_be_limited():
    def sets(**options):
        return changes_in(
            bnrobust.control({"A": "S & !I", "Out": "A"}, "!Out", **options, **SEARCH_ONLY)
        )

    assert sets() == [[("A", 0)], [("I", 1)], [("S", 0)]]
    assert (
        sets(only="knock-outs")
        == sets(exclude=["I"])
        == sets(among=["A", "S", "Out"])
        == [[("A", 0)], [("S", 0)]]
    )


def test_a_set_can_be_pasted_whatever_its_names():
    model = bnrobust.loads('Out, "a, b: c" & "x y"')
    (one,) = bnrobust.control(model, "Out", tried=1).sets
    assert (len(model.variant(one.variant).changes), one.probability.value) == (2, 1)


def test_an_attractor_outside_the_trap_spaces_is_flagged():
    # The six states but 000 and 111 form a cycle, and 111 is the only fixed point.
    ring = {"A": "A & B & C | !B", "B": "A & B & C | !C", "C": "A & B & C | !A"}
    rules = ring | {"Out": "A & B & C & S"}
    (one,) = bnrobust.control(rules, "Out", 1).sets
    assert (one.changes, one.by_spreading, one.defeated) == ({"S": 1}, False, True)
    assert one.probability.value == pytest.approx(
        bnrobust.fates(rules, "S=1", ["Out"]).phenotypes["Out"].value
    )
    assert one.probability.value < 1
    assert "defeats" in bnrobust.control(rules, "Out", 1).to_text()


def test_the_time_to_act_is_that_of_the_cascade():
    found = bnrobust.control({"S": "S", "A": "S", "Out": "A"}, "Out", start="off")
    times = {one.variant: one.half_time.value for one in found.sets}
    # The medians of one exponential wait, and of two in turn.
    assert times == pytest.approx({"A=1": 0.693, "S=1": 1.678}, abs=0.01)
    assert {one.defeated for one in found.sets} == {False}
    path = next(one.path for one in found.sets if one.variant == "S=1")
    assert [(one.step, one.node, one.causes) for one in path] == [
        (0, "S", ()),
        (1, "A", ("S",)),
        (2, "Out", ("A",)),
    ]


def test_a_budget_keeps_what_was_found_and_says_how_far_it_is_complete():
    whole, sizes = bnrobust.control("krumsiek2011", "Gfi1", **SEARCH_ONLY), set()
    for budget in range(1, 3000, 29):
        cut = bnrobust.control("krumsiek2011", "Gfi1", budget=budget, **SEARCH_ONLY)
        proven = [one for one in changes_in(whole) if len(one) <= cut.complete_up_to]
        assert all(one in changes_in(cut) for one in proven)
        assert all(one in changes_in(whole) for one in changes_in(cut))
        assert cut.complete == (cut.complete_up_to == 3) != ("--budget" in cut.to_text())
        sizes.add(cut.complete_up_to)
    assert sizes >= {-1, 0, 1, 3}


def test_only_the_smallest_sets_are_rated_if_there_are_too_many():
    found = bnrobust.control("faure2006", "!CycB", rated=1, tried=0)
    assert [one.robustness is None for one in found.sets] == [False] + [True] * (
        len(found.sets) - 1
    )
    assert "Only 1 of" in found.to_text()


def test_ctrl_c_shows_what_was_found_and_writes_no_file(cli, monkeypatch, tmp_path):
    judge = Forcing.counterexample

    def until_pairs(self, fixed):
        if fixed.bit_count() > 1:
            raise KeyboardInterrupt
        return judge(self, fixed)

    monkeypatch.setattr(Forcing, "counterexample", until_pairs)
    done = cli("control", "krumsiek2011", "--goal", "!Gfi1", "-o", "sets.json")
    assert done.status == 130
    assert "CEBPa=0" in done.out
    assert "complete only up to 1 node" in " ".join(done.out.split())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--goal", "!Rb", "--fix", "CycD=1"), "already holds"),
        (("--goal", "CycB & !CycA", "--max-size", "1"), "No set of up to 1 node"),
        (("--goal", "resting"), "--fix-goal-nodes"),
        (("--goal", "resting", "--fix-goal-nodes"), "CycD=0"),
    ],
)
def test_the_report_says_plainly(cli, options, words):
    assert words in " ".join(cli("control", "faure2006", *options).out.split())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--goal", "Rbb"), "unknown node 'Rbb'"),
        (("--goal", "Rb", "--among", "nil"), "unknown node 'nil'"),
        (("--goal", "Rb", "--exclude", "nil"), "unknown node 'nil'"),
        (("--goal", "Rb & !Rb"), "can never hold"),
        (("--goal", "Rb", "--fix", "Rb=0"), "given the nodes that are fixed"),
        (("--goal", "Rb", "--max-size", "-1"), "the size"),
        (("--goal", "Rb", "--fix", "p27=0@0.5"), "take no dose"),
        (("--goal", "Rb", "--explain", "99"), "no set 99"),
    ],
)
def test_bad_input_gets_a_clear_error(cli, options, words):
    done = cli("control", "faure2006", *options)
    assert (done.status, words in done.err) == (2, True)


def test_with_a_start_the_path_says_what_keeps_the_goal():
    rules = {"S": "S", "A": "S", "B": "A", "Out": "Out | B"}
    assert not bnrobust.control(rules, "!Out", **SEARCH_ONLY).sets
    found = bnrobust.control(rules, "!Out", start="off, S=1", **SEARCH_ONLY)
    path = next(one.path for one in found.sets if one.variant == "A=0")
    assert [(one.node, one.causes, one.from_start) for one in path] == [
        ("A", (), False),
        ("B", ("A",), True),
        ("Out", ("B",), True),
    ]


def test_the_page_opens_each_set_and_says_where_spreading_is_no_proof():
    found = bnrobust.control("faure2006", "!CycB", tried=0)
    page = found.to_html()
    assert page.count("<code>--variant ") == len(found.sets)
    assert (
        page.count("Spreading alone is no proof")
        == sum(not one.by_spreading for one in found.sets)
        > 0
    )
    assert page.count("<svg") == 2


def test_sets_that_differ_in_one_node_share_a_line():
    text = bnrobust.control({"Out": "A & B & (C | D | E)"}, "Out", **SEARCH_ONLY).to_text()
    assert "A=1, B=1, and one of C=1, D=1 or E=1" in text
    assert "Shared by the most sets: A=1 (3) and B=1 (3)." in text


@pytest.mark.parametrize("rate", [1e-12, 1e12])
def test_the_time_to_act_follows_the_slowest_step(rate):
    middle = f"Node A {{ logic = S; rate_up = @logic ? {rate} : 0; rate_down = @logic ? 0 : 1; }}"
    model = bnrobust.loads(f"Node S {{ logic = S; }}\n{middle}\nNode Out {{ logic = A; }}")
    (one,) = bnrobust.control(model, "Out", among=["S"], start="off").sets
    assert one.half_time.value == pytest.approx(0.693 / min(rate, 1), rel=0.1)
    assert bnrobust.control(model, "!Out", start="off").sets[0].half_time.value == 0


def test_a_faulty_rate_elsewhere_does_not_cost_the_sets():
    faulty = "Node X { logic = S; rate_up = @logic ? -1 : 0; rate_down = @logic ? 0 : 1; }"
    model = bnrobust.loads(f"Node S {{ logic = S; }}\nNode Out {{ logic = S; }}\n{faulty}")
    with pytest.warns(UserWarning, match="could not be tried"):
        (one,) = bnrobust.control(model, "Out").sets
    assert (one.changes, one.probability) == ({"S": 1}, None)
