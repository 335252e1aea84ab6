"""A methods paragraph lets a reader repeat the work, and a page has every warning."""

import html
import re
from pathlib import Path

import pytest

import bnrobust

LEVELS = "Target,Level,Rule\nDose,1,In\nDose,2,In & Out\nOut,1,Dose:2 | In\nEnd,1,Out & In\n"


def page_of(outcome):
    assert outcome.status == 0, outcome.err
    return " ".join(html.unescape(re.sub("<[^>]*>", "", outcome.out)).split())


def test_a_scan_of_rules_names_its_kinds_and_its_targets(cli):
    page = page_of(cli("scan", "faure2006", "--kind", "sign", "--target", "Rb", "-f", "html"))
    assert "Of 9 rules, only that of Rb was changed" in page
    assert "a regulator was negated. A result counts as unmoved within 0.05." in page
    assert "Each rule was changed" in page_of(cli("scan", "faure2006", "--rules", "-f", "html"))


def test_rules_that_are_left_out_are_in_the_methods_and_among_the_warnings():
    with pytest.warns(UserWarning, match="are not changed"):
        found = bnrobust.scan(bnrobust.loads(LEVELS, booleanize=True), rules=True)
    assert "'Dose_b1', 'Dose_b2' are not changed" in found.warnings[-1]
    assert "Of 4 rules, only those of Out and End were changed" in found.to_html()


def test_the_methods_give_the_whole_start_and_each_phenotype(cli):
    nodes = list(bnrobust.load("faure2006").graph)
    start = ",".join(f"{node}=0.123456" for node in nodes)
    run = ("analyze", "faure2006", "--phenotype", "late=CycB & !Rb", "-f", "html", "--start")
    page = page_of(cli(*run, start))
    assert all(f"{node} = 0.123456" in page for node in nodes)
    assert "defined late as CycB & !Rb" in page
    assert "random start" not in page
    assert "random start" in page_of(cli(*run, start.partition(",")[2]))


@pytest.mark.parametrize(
    "command",
    [
        "analyze m.csv --booleanize --fix Dose_b2=1 --fix In=0 --start In=1 --runs 100",
        "compare m.csv --booleanize --variant Dose_b1=0 --seed 3",
        "scan m.csv --booleanize --rules --sdds 0.5 0.5",
    ],
)
def test_every_warning_in_the_terminal_is_on_the_page(cli, command):
    Path("m.csv").write_text(LEVELS)
    outcome = cli(*command.split(), "-f", "html")
    said = [
        line.removeprefix("warning: ") for line in outcome.err.splitlines() if "warning" in line
    ]
    assert len(said) >= 3
    assert [one for one in said if one not in page_of(outcome)] == []


def test_a_time_course_that_is_asked_for_is_computed_or_refused(cli):
    outcome = cli("analyze", "faure2006", "--fates", "--attractors", 0, "--table", "time_course")
    assert len(outcome.out.splitlines()) > 40
    with pytest.raises(ValueError, match="no time course"):
        bnrobust.fates("faure2006", attractors=0).to_csv("time_course")


def test_the_header_of_a_table_passes_no_escape(cli):
    out = cli("scan", "faure2006", "--phenotype", "a\x1b[31m=Rb", "-f", "csv").out
    assert "\x1b" not in out
    assert "phenotype_a\\x1b[31m" in out
