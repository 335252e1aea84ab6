import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import bnrobust


def run(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, check=True, **options
    ).stdout


def test_json_is_the_librarys_report(cli):
    expected = bnrobust.analyze(
        bnrobust.load("faure2006").fix({"Rb": 0}), "exclude", (0.9, 0.5)
    ).to_dict()
    assert (
        cli(
            "analyze",
            "faure2006",
            "--format",
            "json",
            "--inputs",
            "exclude",
            "--sdds",
            0.9,
            0.5,
            "--fix",
            "Rb=0",
        ).json
        == expected
    )


def test_rules_and_edges_can_be_changed(cli):
    data = cli(
        "analyze",
        "faure2006",
        "-f",
        "json",
        "--rule",
        "CycE=E2F | Rb",
        "--fix-edge",
        "Cdh1->CycB=0",
    ).json
    rules = {node["name"]: node["rule"] for node in data["nodes"]}
    assert (rules["CycE"], rules["CycB"]) == ("E2F | Rb", "!Cdc20")


def test_a_file_of_propensities_overrides_the_pair_and_may_name_a_fixed_node(cli):
    Path("p.csv").write_text("Rb,0.1,0.2\nE2F,0.3,0.4")
    pairs = cli(
        "analyze",
        "faure2006",
        "-f",
        "json",
        "--propensities",
        "p.csv",
        "--sdds",
        1,
        1,
        "--fix",
        "E2F=0",
    ).json["sdds"]["propensities"]
    assert (pairs["Rb"], pairs["p27"], "E2F" in pairs) == ([0.1, 0.2], [1, 1], False)


def test_the_further_sections_are_opt_in(cli):
    sections = ("null_model", "damage", "collective")
    plain = cli("analyze", "faure2006", "-f", "json").json
    options = [
        "--keep",
        "depth",
        "--samples",
        20,
        "--damage",
        4,
        "--dynamics",
        "asynchronous",
        "--collective",
        "--seed",
        5,
    ]
    full = cli("analyze", "faure2006", "-f", "json", *options).json
    assert [plain[section] for section in sections] == [None] * 3
    assert (
        full["damage"] == bnrobust.damage("faure2006", 4, dynamics="asynchronous", rng=5).to_dict()
    )
    assert (
        full["null_model"]
        == bnrobust.null_model("faure2006", ["depth"], samples=20, rng=5).to_dict()
    )
    assert all(
        title in cli("analyze", "faure2006", *options).out
        for title in ("Null model", "an estimated", "Collective")
    )


@pytest.mark.parametrize(
    ("name", "start"),
    [("r.json", "{"), ("r.csv", "name,"), ("r.HTML", "<!doctype"), ("r.txt", "faure2006 is")],
)
def test_the_extension_chooses_the_form(cli, name, start):
    assert cli("analyze", "faure2006", "-o", name) == (0, "", "")
    assert Path(name).read_text().startswith(start)


def test_warnings_go_to_standard_error(cli):
    Path("m").write_text("CycE, !cyce")
    outcome = cli("analyze", "m", "-f", "json")
    assert outcome.err == f"warning: {outcome.json['warnings'][0]}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "bad.bnet"], "bad.bnet, line 2: the rule of 'B': unbalanced brackets"),
        (["analyze", "absent.bnet"], "absent.bnet: cannot be read"),
        (["analyze", "."], "cannot be read"),
        (["analyze", "faure"], "faure2006"),
        (["analyze", "faure2006", "--sdds", 2, 1], "outside [0, 1]"),
        (["analyze", "faure2006", "--fix", "Rbb=0"], "the nearest is 'Rb'"),
        (["analyze", "faure2006", "--fix", "Rb"], "--fix Rb=0"),
        (["analyze", "faure2006", "--fix", "\x1b[2J=0"], "\\x1b[2J"),
        (["analyze", "faure2006", "--fix", "Rb=0", "--fix", "Rb=1"], "both 0 and 1"),
        (["analyze", "faure2006", "--flips", 2], "--damage"),
        (["analyze", "faure2006", "--table", "genes"], "nodes, edges, derrida"),
        (["analyze", "faure2006", "-o", "nowhere/r.json"], "nowhere/r.json"),
        (["analyze", "faure2006", "--format", "pdf"], "--format"),
        (["compare", "faure2006"], "at least two"),
        (["convert", "faure2006", "out.xyz"], "extension"),
        (["convert", "faure2006", "--to", "aeon"], "read but not written"),
        (["rule", "011"], "truth table"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, arguments, message):
    Path("bad.bnet").write_text("A, B\nB, (A")
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize("command", ["analyze", "scan", "convert", "annotate"])
def test_the_input_is_not_replaced_unasked(cli, command):
    bnrobust.load("faure2006").save("m.sbml")
    Path("link.sbml").symlink_to("m.sbml")
    before = Path("m.sbml").read_bytes()
    assert (cli(command, "m.sbml", "-o", "link.sbml").status, Path("m.sbml").read_bytes()) == (
        2,
        before,
    )
    assert cli(command, "m.sbml", "-o", "m.sbml", "--force").status == 0


def test_convert_reports_renaming(cli):
    Path("m").write_text("IL-2 = NOT Ca2+")
    outcome = cli("convert", "m", "--to", "bnet")
    assert "IL_2, !Ca2_plus" in outcome.out
    assert outcome.err == "renamed 'IL-2' to 'IL_2'\nrenamed 'Ca2+' to 'Ca2_plus'\n"


def test_one_rule(cli):
    assert "if a = 0: 0\n  else if b = 1 or c = 1: 1\n  else: 0" in cli("rule", "a & (b | c)").out
    assert cli("rule", "0110", "-f", "json").json["canalization"]["monomial_form"] == "x1 ⊕ x2"


def test_listings(cli):
    assert all(name in cli("models").out for name in bnrobust.examples())
    assert cli("schema").json == bnrobust.report_schema()
    assert cli("--version").out == f"bnrobust {bnrobust.__version__}\n"


def test_standard_input():
    output = run(
        "-m",
        "bnrobust",
        "analyze",
        "-",
        "-f",
        "json",
        input=gzip.compress("A, !A".encode("utf-16")),
    )
    assert json.loads(output)["derrida"]["values"] == [0, 1]


@pytest.mark.parametrize(
    "command",
    [
        [
            "analyze",
            "--null",
            "--samples",
            "9",
            "--damage",
            "2",
            "--inputs",
            "exclude",
            "-f",
            "html",
        ],
        ["scan", "--edges", "-f", "json"],
    ],
)
@pytest.mark.slow
def test_output_is_the_same_on_every_run(command):
    first, second = (
        run("-m", "bnrobust", *command, "velizcuba2011", env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second


def test_a_plain_analysis_imports_nothing_heavy():
    command = "bnrobust.cli.main(['analyze', 'faure2006'])"
    script = f"import sys, bnrobust.cli\ntry: {command}\nfinally: print(*sys.modules)"
    loaded = set(run("-c", script).decode().split())
    assert "bnrobust.report.analysis" in loaded
    assert not loaded & {
        "scipy",
        "matplotlib",
        "pandas",
        "jinja2",
        "lxml",
        "oxidd",
        "bnrobust.theory",
        "bnrobust.dynamics.damage",
        "numba",
    }
