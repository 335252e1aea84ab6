"""Every column of a table of experiments is used, named or refused."""

from pathlib import Path

import pytest

import bnrobust

HEADER, ROW = "variant,start,phenotype,min,max", ",progenitor,erythrocyte,0.2,0.3"


def checked(cli, text, *options, model="krumsiek2011"):
    Path("e.csv").write_text(text)
    return cli("check", model, "--expect", "e.csv", *options)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ('"Cited, year",time', "Li,3"),
        ('"Cited,\nyear",time', "Li,3"),
        ("Time (h)", "3"),
        ("time [min]", "3"),
    ],
)
def test_a_heading_with_a_comma_or_a_unit_moves_no_column(cli, headings, cells):
    outcome = checked(cli, f"{HEADER},{headings}\n{ROW},{cells}", "-f", "json")
    assert outcome.status == 1
    assert '"value": 0.138' in outcome.out


@pytest.mark.parametrize("heading", ["dose", "Dose (uM)", "drug_2", "Hours", "GATA1", "phenotype"])
def test_a_column_that_would_change_the_experiment_is_refused(cli, heading):
    outcome = checked(cli, f"{HEADER},{heading}\n{ROW},1")
    assert (outcome.status, heading in outcome.err) == (2, True)
    assert checked(cli, f"{HEADER},#{heading}\n{ROW},1").status == 0


def test_any_other_column_is_named(cli):
    outcome = checked(cli, f"{HEADER},PMID,,Notes on the dose\n{ROW},1,x,high")
    assert outcome.status == 0
    assert "'PMID', column 7 (no heading), 'Notes on the dose'" in outcome.err


def test_a_second_table_beside_the_first_is_refused(cli):
    for lower in ("", ",,,,,,\n"):
        beside = f"{HEADER},,{HEADER}\n{ROW},,{ROW}"
        staggered = f"{HEADER},,,,,,\n{ROW},,{HEADER}\n{lower}"
        assert checked(cli, staggered if lower else beside).status == 2


@pytest.mark.parametrize(
    "text",
    [
        '"variant","start","phenotype","min","max","time"\n"WT",NA,"erythrocyte",NA,0.9,NA',
        "variant;start;phenotype;min;max\nGATA2=0@0,6;progenitor;erythrocyte;0,09;0,11",
        "variant,start,phenotype,min (%),max (%)\n,progenitor,erythrocyte,20,30",
    ],
)
def test_tables_as_r_and_spreadsheets_write_them(cli, text):
    assert checked(cli, text).status == 0


def test_never_and_always_pass_if_no_run_says_otherwise(cli):
    Path("m.bnet").write_text("A, !B\nB, !A")
    rows = ",off,A & B,0,0\n,off,A | B,1,1\n,off,A & B,0,1e-9"
    options = ("--method", "simulate", "--runs", 500)
    outcome = checked(cli, f"{HEADER}\n{rows}", *options, model="m.bnet")
    assert outcome.status == 0
    assert "never seen in 500 runs" in outcome.out


def test_one_run_that_has_it_fails_never(tmp_path):
    (tmp_path / "e.csv").write_text(f"{HEADER}\n,A=0.0002,A,0,0")
    found = bnrobust.check({"A": "A"}, expect=tmp_path / "e.csv", fates={"method": "simulate"})
    assert (found.experiments[0].passed, found.experiments[0].decided) == (False, True)


def test_a_scan_gives_the_lines_that_a_change_mends(cli):
    Path("e.csv").write_text(f"# A title\n{HEADER}\n,progenitor,erythrocyte,0,0")
    rows = cli("scan", "krumsiek2011", "--expect", "e.csv", "-f", "json").json["rows"]
    assert (rows[0]["mends"], rows[0]["mends_lines"]) == ([0], [3])


def test_a_scan_by_experiments_keeps_the_fates_that_are_asked_for(cli):
    Path("e.csv").write_text(f"{HEADER}\n{ROW}")
    command = (
        "scan",
        "krumsiek2011",
        "--target",
        "EKLF",
        "--expect",
        "e.csv",
        "--start",
        "progenitor",
    )
    plain, both = (cli(*command, *more, "-f", "json").json["rows"][0] for more in ([], ["--fates"]))
    assert (plain["fates"], plain["breaks"]) == (None, both["breaks"])
    assert both["fates"]["method"] == "exact"
