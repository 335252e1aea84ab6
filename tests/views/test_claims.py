"""A sentence or a label says no more than is so."""

from pathlib import Path

import pytest

import bnrobust
from bnrobust.wording.values import from_to

BLOOD = ("analyze", "krumsiek2011", "--start", "progenitor", "--phenotype", "EKLF")


def test_a_coin_toss_has_no_order_of_events():
    found = bnrobust.fates({"A": "!A & !B", "B": "!A & !B"})
    assert found.attractors[0].events is None
    assert "order" not in found.to_text()


def test_an_order_is_not_certain_if_a_node_can_miss_a_round():
    model = bnrobust.loads("A, !A\nB, A").variant("B*9")
    text = " ".join(bnrobust.fates(model).to_text(show_all=True).split())
    assert ("the nodes rise in the order" in text, "can miss a round" in text) == (False, True)


def test_an_attractor_is_not_all_off_because_its_markers_are():
    text = bnrobust.fates({"A": "!B", "B": "A", "Src": "Src", "Mark": "Src"}).to_text()
    assert ("all OFF" in text, "OFF: Mark" in text) == (False, True)


def test_two_values_that_differ_never_read_alike():
    before, after = bnrobust.Value(0.14401), bnrobust.Value(0.14404)
    assert from_to(before, after, False) == "from 0.14401 to 0.14404"
    assert from_to(before, after, True) == "from 14.401% to 14.404%"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--fix", "PU1=0", "--at", "1: PU1=1"), "cannot move 'PU1'"),
        (("--fix", "PU1=0", "--at", "1: PU1=GATA1"), "cannot move 'PU1'"),
        (("--fix", "PU1=0", "--at", "1: PU1=0", "--at", "2: release PU1"), "cannot move 'PU1'"),
        (("--at", "1: PU1=0, PU1=1"), "two ways at once"),
        (("--at", "1: PU1=0", "--at", "1: PU1=1"), "two ways at once"),
        (("--at", "1: PU1->GATA1=0, PU1->GATA1=1"), "two ways at once"),
    ],
)
def test_a_step_that_cannot_act_is_refused(cli, options, cause):
    outcome = cli(*BLOOD, *options)
    assert (outcome.status, cause in outcome.err) == (2, True)


def test_a_variant_that_overrules_a_step_is_warned_of(cli):
    outcome = cli("compare", *BLOOD[1:], "--variant", "PU1=0", "--at", "1: PU1=1")
    assert (outcome.status, "cannot move 'PU1'" in outcome.err) == (0, True)


def test_a_new_rule_takes_over_from_an_earlier_step():
    found = bnrobust.fates({"A": "0", "B": "1"}, "off", ["A"], protocol={1: "A=0", 2: "A=B"})
    assert found.phenotypes["A"].value == 1


@pytest.mark.parametrize(
    ("command", "sentence"),
    [
        ("analyze", "The protocol's time counts from settling"),
        ("compare", "The variant acts after the cells have settled"),
        ("scan", "The cells settle with Fli1 = 0 already made"),
    ],
)
def test_a_report_on_settled_cells_says_when_the_variant_acts(cli, command, sentence):
    outcome = cli(command, *BLOOD[1:], "--settled", "EKLF", "--variant", "Fli1=0")
    assert sentence in " ".join(outcome.out.split())


def test_where_no_cell_settles_the_error_points_to_a_step_at_time_0(cli):
    outcome = cli("scan", *BLOOD[1:], "--settled", "EKLF", "--variant", "GATA1=0")
    assert "--at '0: " in outcome.err


def test_a_control_set_is_rated_by_the_rules_that_can_act_on_the_goal():
    rules = {"S": "S", "T": "T", "A": "S & T", "Out": "A"}
    idle = {f"x{k}": "S & (T | Out)" for k in range(20)}
    small, large = (bnrobust.control(own, "!Out", tried=0) for own in (rules, rules | idle))
    assert [one.changes for one in small.sets] == [one.changes for one in large.sets]
    for few, many in zip(small.sets, large.sets, strict=True):
        assert many.upstream_robustness == few.upstream_robustness < many.robustness
    # With A fixed, only the three changes to the rule of Out count, and one of them keeps it OFF.
    (own,) = (one for one in large.sets if one.changes == {"A": 0})
    assert (own.upstream_changes, own.upstream_robustness) == (3, pytest.approx(1 / 3))


def test_a_given_pair_leaves_the_loose_matching_on_and_edits_take_either_name(cli):
    Path("a.bnet").write_text("Akt, Myc & CycD\nMyc, !Akt | In\nCycD, Myc\nIn, In")
    Path("b.bnet").write_text("AKT, MYC & CyclinD\nMYC, !AKT | In\nCyclinD, MYC\nIn, In")
    both = ("compare", "a.bnet", "b.bnet", "--match", "CycD=CyclinD", "-f", "json")
    for edits in ((), ("--fix", "CyclinD=1"), ("--fix", "CycD=1"), ("--rule", "AKT=Myc")):
        (variant,) = cli(*both, *edits).json["comparisons"]
        assert variant["nodes"] == []
    assert cli(*both, "--variant", "CyclinD=0").json["comparisons"][1]["removed"] == ["CycD"]


def test_a_batch_has_columns_for_collective_canalization(cli):
    Path("m.bnet").write_text("A, maj(B, C, D)")
    (row,) = cli("batch", "m.bnet", "--collective", "-f", "json").json["rows"]
    assert (row["collective_rules"], row["mean_effective_degree"]) == (1, 2)


def test_a_synthetic_effect_of_next_to_nothing_is_called_so():
    model = {"A": "1", "B": "1", "Rare": "Rare", "Out": "A | B | !Rare"}
    texts = [
        " ".join(
            bnrobust.scan(
                model,
                start={"Rare": rare},
                phenotypes="Out",
                among=["A", "B"],
                only="knock-outs",
                executor=1,
            )
            .to_text()
            .split()
        )
        for rare in (1e-6, 0.5)
    ]
    assert "1 is synthetic, but by under 0.1 points." in texts[0]
    assert "1 is synthetic, led by A = 0, B = 0 (0.5)." in texts[1]


def test_no_fall_is_larger_than_the_value_that_it_is_from():
    # Without S nearly all cells lose Out, and their runs say nothing of the wild type's.
    model = {"S": "1", "P": "!Q", "Q": "!P", "Rare": "Rare", "Out": "P & (S | Rare)"}
    for seed in range(5):
        found = bnrobust.scan(
            model, start={"Rare": 0.01}, phenotypes="Out", method="simulate", executor=1, rng=seed
        )
        (row,) = (one for one in found.rows if (one.node, one.value) == ("S", 0))
        shift = row.fates.phenotypes["Out"]
        assert shift.change == pytest.approx(shift.value - shift.before)
