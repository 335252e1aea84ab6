import io
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import bnrobust
from bnrobust.dynamics.estimates import Bounded
from bnrobust.wording.values import distinct_names, measured, measured_percent, percent, with_error
from tests import needs
from tests.samples import PROBABILISTIC


def lines(model, **options):
    return bnrobust.analyze(model, **options).to_text(width=1000).splitlines()


def test_the_verdict_claims_one_step_and_no_more():
    verdict = lines({"a": "b", "b": "a"})[0]
    assert verdict == (
        "model is near-critical, over one step. One flip of a random state leaves on "
        "average 1 node different a step later."
    )
    assert "no flip leaves" in lines(bnrobust.loads(PROBABILISTIC))[0]


def test_the_verdict_says_when_the_treatment_of_inputs_changes_the_regime():
    assert lines({"a": "i & j"})[0].startswith(
        "model is near-critical with inputs held, and ordered with inputs excluded, over one step."
    )


def test_the_long_run_leads_with_its_scheme_and_the_flips_that_leave_inputs_alone():
    first, second, *_ = lines("faure2006", long_run=True)
    assert first.startswith("Under synchronous update the model has 2 attractors")
    assert "after 100% of single flips (exact), or 90% if inputs are flipped too" in first
    assert "only under synchronous update" in second
    noisy = lines("faure2006", long_run={"dynamics": "asynchronous"})[0]
    assert ("Under asynchronous update" in noisy, "(estimated)" in noisy) == (True, True)


@pytest.mark.parametrize(
    "arguments",
    [
        *(
            ["analyze", *more.split()]
            for more in ("", "--long-run", "--fates", "--null", "--damage 20")
        ),
        *(["scan", *more.split()] for more in ("", "--long-run", "--fates", "--rules --fates")),
        *(
            ["compare", "--variant", "Rb=0", *more.split()]
            for more in ("", "--long-run", "--fates")
        ),
    ],
    ids=" ".join,
)
def test_a_report_with_one_section_is_short(cli, arguments):
    outcome = cli(*arguments, "faure2006")
    assert 5 < len(outcome.out.splitlines()) <= 60


@pytest.mark.parametrize(
    ("arguments", "facts"),
    [
        (
            "analyze maboss/cellfate.bnd --start TNF=1",
            ["Apoptosis 95.2%", "NonACD 3.0%", "Survival 1.8%", "TNF = 1", "asynchronous"],
        ),
        (
            "analyze ginsim/183.zginml --booleanize --fates",
            ["25 attractors, 20 of them fixed points"],
        ),
        (
            "scan bnet/074-t-lgl-survival-network-2011-reduced.bnet --settled !v_Apoptosis_",
            [
                "v_BID_ = 1",
                "v_Caspase = 1",
                "v_Ceramide_ = 1",
                "v_DISC_ = 1",
                "v_MCL1 = 0",
                "v_S1P = 0",
                "6 move it, to 100%",
            ],
        ),
    ],
)
def test_the_first_five_lines_give_the_published_result(cli, arguments, facts):
    command, model, *options = arguments.split()
    first = " ".join(cli(command, needs.shared(f"corpus/{model}"), *options).out.splitlines()[:5])
    assert [fact for fact in facts if fact not in first] == []


def test_an_edit_draws_no_warning_about_its_own_effect(cli):
    Path("m.bnet").write_text("A, A\nB, B\nC, A | B")
    assert cli("analyze", "m.bnet", "--fix", "A=1").err == ""


@pytest.mark.parametrize("command", ["analyze", "scan", "compare", "check"])
def test_help_opens_with_examples(cli, command):
    assert f"bnrobust {command} " in "".join(cli(command, "--help").out.splitlines()[2:30])


def test_each_section_opens_with_its_answer():
    text = lines("faure2006", null=True, damage=5, collective=True, long_run=True)
    answers = [text[place + 1] for place, line in enumerate(text) if line.endswith("?")]
    starts = [
        "Yes: D(1) = 1.019 is below",
        "5 steps after",
        "In the 8",
    ]
    assert [a[: len(s)] for a, s in zip(answers, starts, strict=True)] == starts
    assert text[0].startswith("Under synchronous update the model has 2 attractors")
    assert "One step: D(1) = 1.019, which is near-critical (exact, inputs held)." in text


def test_the_long_run_names_the_rates_that_it_does_not_use():
    text = " ".join(lines(needs.shared("corpus/maboss/metastasis.bnd"), long_run=True))
    assert "the sizes of the rates, and the initial states, are not used" in text


def test_inferred_inputs_are_named():
    assert "Taken as inputs, for want of a rule: C." in lines(
        bnrobust.loads("A, B & C\nB, A\nD, D")
    )


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_report_prints_on_a_legacy_console(encoding, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", console)
    print(bnrobust.analyze({"NFκB": "!x", "x": "NFκB"}), flush=True)
    assert b"NF\\u03baB" in console.buffer.getvalue()


def test_rounding_never_makes_all_or_nothing():
    assert list(map(percent, (1, 0.99999, 0.5, 1e-6, 0))) == [
        "100%",
        ">99.9%",
        "50%",
        "0.0001%",
        "0%",
    ]
    assert with_error(0.123456, 1e-7) == "0.1235 ± 0.0001"


@pytest.mark.parametrize("place", [0, 9, 20, 31, 40, 200])
def test_shortened_names_stay_distinct(place):
    names = [("x" * 300)[:place] + letter + "y" * 40 for letter in "abc"]
    short = distinct_names(names, 20).values()
    assert len(set(short)) == 3
    assert max(map(len, short)) < 55


def test_a_comparison_gives_the_errors_of_both_models():
    model = bnrobust.load("krumsiek2011")
    comparison = bnrobust.compare(model, model.fix({"SCL": 0}), long_run={"method": "simulate"})
    row = next(line for line in comparison.to_text().splitlines() if line.startswith("Fragility  "))
    assert row.count("±") == 3


@pytest.mark.parametrize(
    ("upper", "as_number", "in_percent"),
    [
        (0.5004, "0.5000 ± 0.0004", "50.0% ± 0.1%"),
        (0.504, "0.5 to 0.504", "50% to 50.4%"),
        (0.61, "0.5 to 0.61", "50% to 61%"),
    ],
)
def test_what_unsettled_runs_leave_open_is_never_rounded_away(upper, as_number, in_percent):
    one = Bounded(0.5, 0.0001, lower=0.5, upper=upper)
    assert (measured(one), measured_percent(one)) == (as_number, in_percent)


def test_attractors_are_told_apart_by_the_nodes_that_differ():
    rules = {"P": "P & !Q | !Q", "Q": "!P"} | {f"Follower_{k}": "P" for k in range(15)}
    text = bnrobust.fates(rules | {"Y": "!Z", "Z": "!Y"}, phenotypes=["P"]).to_text()
    rows = [line.split("%")[-1].strip() for line in text.splitlines() if "fixed point  " in line]
    assert len(rows) == len(set(rows)) == 4


def test_a_shortened_name_keeps_its_beginning():
    names = [f"Gene {letter} dominant negative E1" for letter in "AB"] + [
        "Gene A dominant active E1"
    ]
    assert all(one.startswith("Gene ") for one in distinct_names(names, 14).values())


def test_default_phenotypes_lead_with_the_output_and_end_with_copies_of_inputs():
    rules = {"I": "I", "J": "J", "K": "K", "Copy": "I", "M": "I & J & K", "N": "M"}
    rules |= {"Out_b1": "N | Out_b2", "Out_b2": "N & Out_b1"}
    found = bnrobust.fates(rules)
    assert {"Copy", "Out_b1", "Out_b2"} <= set(found.leading)
    assert found.to_text().startswith("In the long run, the model has Out_b1 12.5%, Out_b2 12.5%")
    assert "--phenotype" in found.to_text()


def test_the_table_of_pairs_names_its_phenotype_in_full():
    death = "Programmed_death_of_the_cell"
    rules = {"A": "1", "B": "1", death: "!A & !B", "Other": "A"}
    text = bnrobust.scan(rules, fates=True, among=["A", "B"]).to_text()
    assert any(line.startswith("A = 0, B = 0") and death in line for line in text.splitlines())


def test_a_single_mutant_goes_before_a_tied_one_of_many_genes():
    model = bnrobust.load(needs.shared("corpus/ginsim/179.zginml"), booleanize=True)
    rows = bnrobust.scan(model, stored=True, fates={"runs": 4000}).rows
    assert [row.label for row in rows[:2]] == ["FAK_SRC E2", "FAK_SRC E2, RPTP_L E1"]


RELAY = {"S": "S", "A": "S", "B": "!S", "Out": "A", "Far": "S"}


def test_a_scan_by_experiments_names_only_the_repairs_that_break_nothing():
    rows = [{"start": "S=1", "phenotype": name, "min": 1} for name in ("A", "B", "Out")]

    def text(**options):
        return " ".join(bnrobust.scan(RELAY, expect=rows, **options).to_text().split())

    # S = 0 mends B, but breaks A and Out. B = 0 and Far = 0 change no outcome.
    assert text(only="knock-outs").startswith(
        "The model meets 2 of 3 experiments. No change mends one without breaking another. "
        "Of 5 changes, 2 leave every outcome as it is."
    )
    assert "1 change mends one without breaking another: B = 1." in text(only="over-expressions")


def test_a_scan_rules_out_no_repair_that_is_too_close_to_call():
    rows = [{"start": "S=1", "phenotype": name, "min": 1} for name in ("A", "B")]
    scan = bnrobust.scan(RELAY, expect=rows, only="knock-outs")
    (mending,) = [row for row in scan.rows if row.mends]
    in_doubt = replace(scan, rows=(replace(mending, breaks=(), undecided=mending.breaks),))
    assert "No change clearly mends one without" in " ".join(in_doubt.to_text().split())


def test_the_long_run_of_several_variants_is_one_table():
    model = bnrobust.loads("".join(f"{node}, {rule}\n" for node, rule in RELAY.items()))
    variants = model.fix({"A": 0}), model.variant("Far=!!S"), model.fix({"S": 1})
    text = " ".join(bnrobust.compare(model, *variants, long_run=True).to_text().split())
    assert "2 of 3 variants change how often some node is ON" in text
    assert "A = 0 0.5 0.75 Out -0.5" in text
