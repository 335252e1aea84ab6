import os
import re
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import bnrobust

READING = "--from --booleanize --cfg --strict"
EDITING = "--fix --fix-edge --rule --propagate"
NOISE = "--sdds --propensities"
LONG_RUN = "--long-run --method --dynamics --pairs --seed"
SECTIONS = f"{LONG_RUN} --full --null --keep --samples --damage --flips --collective"


@pytest.mark.parametrize(
    ("command", "further"),
    [
        *((name, f"{NOISE} {SECTIONS}") for name in ("analyze", "figures", "annotate", "batch")),
        *((name, f"{NOISE} {LONG_RUN}") for name in ("compare", "scan")),
        *((name, "") for name in ("check", "convert", "rule")),
    ],
)
def test_each_command_has_its_groups(cli, command, further):
    text = cli(command, "--help").out
    assert set(f"{READING} {EDITING} {further}".split()) <= set(re.findall("--[a-z-]+", text))
    assert text.index("\nReading:") < text.index("--strict") < text.index("\nEditing:")


@pytest.mark.parametrize(
    ("arguments", "ignored"),
    [
        (["analyze", "--samples", 9], "--samples"),
        (["analyze", "--seed", 9], "--seed"),
        (["analyze", "--long-run", "--pairs", 64], "--pairs"),
        (["analyze", "--propagate"], "--propagate"),
        (["analyze", "--force"], "--force"),
        (["scan", "-j", 2], "--jobs"),
        (["check", "--max", 2, "--tolerance", 1], "--tolerance"),
    ],
)
def test_an_option_without_effect_says_so(cli, arguments, ignored):
    outcome = cli(*arguments, "faure2006")
    assert (outcome.status, outcome.err.split()[:4]) == (0, ["warning:", ignored, "is", "ignored:"])


def test_one_flag_gives_every_section_as_the_keywords_do(cli):
    options = {"null": True, "damage": 20, "collective": True, "long_run": True, "rng": 4}
    outcome = cli("analyze", "faure2006", "--full", "--seed", 4, "-f", "json")
    assert (outcome.json, outcome.err) == (bnrobust.analyze("faure2006", **options).to_dict(), "")


def test_the_rule_of_a_node(cli):
    assert cli("rule", "faure2006", "CycE").out.startswith("CycE = E2F & !Rb is nested canalizing")
    assert cli("rule", "faure2006", "CycE", "--fix", "Rb=0", "-f", "json").json["rule"] == "E2F"
    assert "name one of its nodes" in cli("rule", "faure2006").err


@pytest.mark.parametrize("command", ["analyze", "scan", "batch", "convert", "annotate", "check"])
@pytest.mark.parametrize("name", ["other.bnet", "other.txt", "r.pdf", "r.xlsx", "nowhere/r.json"])
def test_a_bad_output_is_refused_before_any_work(cli, command, name):
    if command == "convert" and name.startswith("other"):
        name = "nowhere/" + name  # It may replace a model, and keeps a backup.
    for other in ("other.bnet", "other.txt"):
        Path(other).write_text("A, B\nB, A\n")
    outcome = cli(command, "absent.bnet", "-o", name)
    assert outcome.status == 2
    assert name in outcome.err or "extension" in outcome.err
    assert "absent" not in outcome.err
    assert {path.read_text() for path in Path().iterdir()} == {"A, B\nB, A\n"}


def test_a_report_may_replace_a_report(cli):
    for name in ("r.txt", "r.csv", "r.json", "r.html"):
        assert [cli("analyze", "faure2006", "-o", name).status for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    "arguments",
    [
        ["--damage", 2, "--pairs", 10**12],
        ["--long-run", "--pairs", 10**12],
        ["--null", "--samples", 10**9],
        ["--damage", 2, "--burn-in", 10**9],
        ["--damage", 10**9],
    ],
)
def test_work_past_the_limits_is_refused(cli, arguments):
    outcome = cli("analyze", "faure2006", *arguments)
    assert (outcome.status, "must be from" in outcome.err) == (2, True)


def test_a_missing_argument_or_folder_is_status_2(cli):
    assert (cli("analyze").status, cli("batch", "nofolder").status) == (2, 2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_warnings_first_then_progress_and_ctrl_c_stops_it(tmp_path):
    (tmp_path / "m").write_text("CycE, !cyce & x\nx, CycE")
    ours, theirs = os.openpty()
    endless = ["--damage", "100000", "--pairs", "100000000"]
    command = [sys.executable, "-m", "bnrobust", "analyze", tmp_path / "m", *endless]
    # A shell's background jobs ignore Ctrl-C, and their children would inherit that.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        command, stderr=theirs, stdout=subprocess.PIPE, preexec_fn=listen
    ) as process:
        try:
            os.close(theirs)
            shown = b""
            while b"%" not in shown:
                shown += os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
            assert (process.communicate(timeout=60)[0], process.returncode) == (b"", 130)
        finally:
            process.kill()
            os.close(ours)
    assert shown.startswith(b"warning: ")


def test_many_warnings_of_one_kind_are_one_line(cli):
    Path("m.bnet").write_text("".join(f"x{k}, a | a & b\n" for k in range(5)) + "a, a\nb, b")
    assert cli("analyze", "m.bnet").err.count("no effect") == 1
    assert "4 more like it" in cli("analyze", "m.bnet").err
    assert cli("analyze", "m.bnet", "--all").err.count("no effect") == 5


def test_one_run_writes_several_files_and_its_figures(cli, tmp_path, monkeypatch):
    calls, scan = [], bnrobust.scan
    monkeypatch.setattr(bnrobust, "scan", lambda *a, **k: calls.append(1) or scan(*a, **k))
    command = ("scan", "faure2006", "--fates", "--among", "Rb,p27")
    files = [part for name in ("s.json", "s.html", "a.csv", "b.csv", "-") for part in ("-o", name)]
    done = cli(
        *command,
        *files,
        "--table",
        "rows",
        "--table",
        "doubles",
        "--figures",
        "f",
        "--figure-format",
        "pdf",
    )
    assert (done.status, len(calls)) == (0, 1)
    assert "Double mutants" in done.out
    assert (tmp_path / "s.json").read_text() == cli(*command, "-f", "json").out
    assert (tmp_path / "b.csv").read_text() == cli(*command, "--table", "doubles").out
    assert "<svg" in (tmp_path / "s.html").read_text()
    assert (tmp_path / "f/faure2006_pairs.pdf").read_bytes().startswith(b"%PDF")
    assert cli("states", "faure2006", "--figures", "f").status == 0
    assert (tmp_path / "f/faure2006_stable_states.svg").exists()


def test_several_outputs_are_all_checked_first_and_a_wrong_table_costs_no_other(cli, tmp_path):
    for options in (("-o", "a.json", "-o", "no/b.json"), ("-o", "a.json", "--table", "nodes")):
        assert cli("analyze", "faure2006", *options).status == 2
    assert not list(tmp_path.iterdir())
    done = cli("analyze", "faure2006", "-o", "a.csv", "--table", "nil", "-o", "a.json")
    assert (done.status, "no table 'nil'" in done.err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["a.json"]
