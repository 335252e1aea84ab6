from pathlib import Path

import openpyxl
import pytest

import bnrobust
from tests.parsers.test_tabularqual import workbook

HEADER = "variant,start,phenotype,min,max\n"
SWITCH = {"A": "!B", "B": "!A"}


@pytest.fixture(autouse=True)
def switch(cli):
    Path("m.bnet").write_text("A, !B\nB, !A")


def test_each_experiment_is_printed_and_any_failure_exits_with_1(cli):
    Path("e.csv").write_text(HEADER + ",off,A,0.4,0.6\nB=0,,A & !B,1,\n")
    outcome = cli("check", "m.bnet", "--expect", "e.csv")
    assert (outcome.status, "0.5  0.4 to 0.6" in outcome.out) == (0, True)
    Path("e.csv").write_text(HEADER + ",off,A,0.4,0.6\nB=1,,A,0.5,1\n")
    assert cli("check", "m.bnet", "--expect", "e.csv").status == 1
    assert [one.passed for one in bnrobust.check("m.bnet", expect="e.csv").experiments] == [
        True,
        False,
    ]


def test_a_workbook_serves_as_well():
    book = openpyxl.Workbook()
    for row in (HEADER.strip().split(","), [None, "off", "A", 0.4, 0.6]):
        book.active.append(row)
    book.save("e.xlsx")
    assert bnrobust.check(SWITCH, expect="e.xlsx").experiments[0].value.value == 0.5


@pytest.mark.parametrize("seed", range(3))
def test_an_estimate_is_sampled_further_and_never_passes_by_luck(seed, monkeypatch):
    monkeypatch.setattr("bnrobust.dynamics.fates.probabilities.run_counts.MAX_RUNS", 300_000)
    Path("e.csv").write_text(HEADER + ",off,A,0.49,1\n,off,A,0.5,1\n")
    options = {"method": "simulate", "runs": 64}
    close, edge = bnrobust.check(SWITCH, expect="e.csv", fates=options, rng=seed).experiments
    assert (close.passed, close.runs > 10_000) == (True, True)
    assert (edge.passed, edge.decided) == (False, False)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("C=0,,A,0,1", "'C'"),
        (",,A,0.9,0.1", "above the max"),
        (",,A,,", "a min or a max"),
        (",,A,0,2", "2"),
    ],
)
def test_a_bad_row_is_named(cli, row, words):
    Path("e.csv").write_text(f"{HEADER},,A,0,1\n{row}\n")
    outcome = cli("check", "m.bnet", "--expect", "e.csv")
    assert (outcome.status, "e.csv, line 3" in outcome.err, words in outcome.err) == (2, True, True)


def test_a_baseline_holds_its_fates_and_on_request_its_long_run(cli):
    def status(baseline, *options):
        return cli("check", "faure2006", "--baseline", baseline, *options).status

    cli("analyze", "faure2006", "--fates", "-o", "fates.json")
    cli("analyze", "faure2006", "--long-run", "-o", "run.json")
    edit = ("--rule", "Cdc20=!CycB")
    assert (status("fates.json"), status("fates.json", *edit)) == (0, 1)
    assert (status("run.json", *edit), status("run.json", "--long-run")) == (0, 0)
    assert status("run.json", "--long-run", *edit) == 1


def test_unsettled_runs_neither_confirm_a_baseline_nor_prove_a_drift():
    oscillators = {f"o{i}": f"!o{i}" for i in range(26)}
    latch = {"L": "L | " + " & ".join(oscillators), **oscillators}
    options = {"start": "off", "phenotypes": ["L"], "runs": 64, "attractors": 0}
    never, slow = (bnrobust.analyze(rules, fates=options) for rules in (latch | {"L": "L"}, latch))
    assert slow.fates.phenotypes["L"].value == never.fates.phenotypes["L"].value == 0
    found = bnrobust.check(latch, baseline=never, tolerance=0.5)
    assert not found
    assert "unsettled runs leave these in doubt: L from 0 to 0–1" in found.failures[0]
    assert not any("drifted" in failure for failure in found.failures)
    assert "in doubt" in bnrobust.check(latch, baseline=slow).failures[0]


COLUMNS, MET, MISSED = (
    HEADER.strip().split(","),
    ["", "off", "A", 0.4, 0.6],
    ["B=1", "", "A", 0.9, 1],
)


def test_a_merged_variant_holds_for_each_of_its_rows():
    rows = [COLUMNS, ["B=1", "off", "B", 0.9, 1], [None, *MET[1:]]]
    Path("e.xlsx").write_bytes(workbook(["A2:A3"], S=rows))
    verdicts = bnrobust.check(SWITCH, expect="e.xlsx").experiments
    assert [(one.variant, one.passed) for one in verdicts] == [("B=1", True), ("B=1", False)]


@pytest.mark.parametrize(
    "rows", [[["variant", "start", "read-out", "min", "max"], MISSED], [MISSED], [MISSED, COLUMNS]]
)
def test_experiments_under_no_header_are_an_error_with_their_sheet(cli, rows):
    Path("e.xlsx").write_bytes(workbook(wild=[COLUMNS, MET], mutants=rows))
    outcome = cli("check", "m.bnet", "--expect", "e.xlsx")
    assert (outcome.status, "e.xlsx, sheet mutants, row 1" in outcome.err) == (2, True)


def test_experiments_on_several_sheets_go_by_their_sheets(cli):
    Path("e.xlsx").write_bytes(workbook(wild=[COLUMNS, MET], mutants=[COLUMNS, MISSED]))
    assert "mutants:2  FAIL" in cli("check", "m.bnet", "--expect", "e.xlsx").out


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (',off,A,0.4,0.6,"5 um\nB=1,,A,0.9,1,x\n', "line 2: a quote is not closed"),
        (',off,A,0.4,0.6,"5 um\nB=1,,A,0.9,1,3"\n', "line 2: a quote is not closed"),
        ('#,"see below\nB=1,,A,0.9\n,off,A,0.4,0.6,"x"\n', "line 2: a quote is not closed"),
        (",off,A,0.4,0.6\n#REF!,,A,0.9,1\n", "line 3: a cell holds the spreadsheet's error"),
    ],
)
def test_no_row_is_lost_to_a_quote_or_an_error_cell(cli, rows, words):
    Path("e.csv").write_text(HEADER.strip() + ",note\n" + rows)
    outcome = cli("check", "m.bnet", "--expect", "e.csv")
    assert (outcome.status, words in outcome.err) == (2, True)


def test_rows_that_are_not_run_are_counted_as_comments(cli):
    rows = ',off,A,0.4,0.6,"two lines,\nof a note"\n#B=1,,A,0.9,1\n,,,,,only a note\n\n'
    Path("e.csv").write_text("Our experiments\n" + HEADER.strip() + ",note\n" + rows)
    outcome = cli("check", "m.bnet", "--expect", "e.csv")
    assert (outcome.status, "3 other rows are comments" in outcome.out) == (0, True)
    Path("e.xlsx").write_bytes(workbook(About=[["Made in", 2024]], Data=[COLUMNS, MET]))
    assert bnrobust.check(SWITCH, expect="e.xlsx").comments == 1


@pytest.mark.parametrize("name", ["WT", "wild type", "Wild-type"])
def test_the_wild_type_may_be_named(name):
    Path("e.csv").write_text(f"{HEADER}{name},off,A,0.5,0.5\n")
    assert bnrobust.check(SWITCH, expect="e.csv").passed
