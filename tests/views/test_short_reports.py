"""A report answers what was asked, and then stops."""

import re

import pytest
from markdown_it import MarkdownIt

import bnrobust
from tests.views.test_html import SHOWN_NAMES

CELL = ("krumsiek2011", "--start", "progenitor")


def test_the_fates_show_the_answer_its_conditions_and_the_attractors(cli):
    short, whole = cli("analyze", *CELL).out, cli("analyze", *CELL, "--all").out
    assert len(short.splitlines()) <= 25
    assert "has granulocyte 37.5%" in short
    assert "One step: D(1) = 1.023" in short
    assert ("rare flips" in short, "rare flips" in whole) == (False, True)


def test_the_sdds_values_come_first(cli):
    text = cli("analyze", *CELL, "--sdds", 0.9, 0.5).out
    assert text.index("As an SDDS") < text.index("In the long run")


def test_many_variants_are_one_table(cli):
    nodes = bnrobust.load("krumsiek2011").nodes
    variants = [f"--variant={node}={value}" for node in nodes for value in (0, 1)]
    lines = cli("compare", *CELL, *variants).out.splitlines()
    assert len(lines) <= len(variants) + 16
    assert sum("D(1)" in line for line in lines) == 1
    assert re.search(r"^PU1 = 0 +0%\* +50%\* +50%\*", "\n".join(lines), re.MULTILINE)


def test_times_lead_with_the_largest_gap(cli):
    text = cli("compare", *CELL, "--variant", "PU1=0", "--times", "1,3,10").out
    assert text.startswith("The largest gap is at time 10, where PU1 = 0 takes Gfi1 from 38.7% to")
    assert re.search(r"3 +75.4% +69.9%", text)


def test_a_single_cell_shows_its_path(cli):
    text = cli("analyze", *CELL, "--dynamics", "synchronous", "--times", "1,2").out
    assert re.search(r"0  GATA2, PU1 and CEBPa\n +1  CEBPa, cJun and Gfi1\n +2  PU1, CEBPa", text)


def test_failures_are_grouped_and_keep_their_names_and_sources():
    rows = [
        {
            "name": f"E{k}",
            "source": "Lab",
            "variant": "",
            "start": "B=0",
            "phenotype": "A",
            "min": 1,
        }
        for k in range(30)
    ]
    found = bnrobust.check({"A": "B"}, expect=rows)
    assert len(found.to_text().splitlines()) < 12
    assert re.search(r"30  A is too low .*E0, E1, E2 and 27 more \(Lab\)", found.to_text())
    assert found.to_dict()["experiments"][3]["name"] == "E3"
    assert "E29,Lab" in found.to_csv()
    assert "time,value_error,value_lower,value_upper,name,source" in found.to_csv()


@pytest.mark.parametrize("name", [*SHOWN_NAMES, "a|b", "*a*_b_", "`x`", "[a](b)", "@team", "1. x"])
def test_names_stay_text_in_markdown(name):
    quoted = name.replace('"', "")
    text = bnrobust.analyze({quoted: "B", "B": f'!"{quoted}"'}).to_markdown()
    page = MarkdownIt("commonmark").enable("table").render(text).replace("<!---->", "")
    allowed = {"h2", "h3", "p", "strong", "br", "table", "thead", "tbody", "tr", "th", "td"}
    assert set(re.findall(r"<(\w+)", page)) <= allowed | {"details", "summary", "ul", "li"}
    assert "@team" not in text


def test_long_tables_fold_in_markdown(cli, tmp_path):
    assert cli("scan", "faure2006", "-o", "scan.md").status == 0
    assert "<details><summary>All 18 rows" in (tmp_path / "scan.md").read_text()


def test_typed_priority_classes_order_the_moves():
    race = {"A": "!B", "B": "!A"}
    for classes, wanted in (("A > B", 1), ("B > *", 0), ("A down > B up > *", 0)):
        found = bnrobust.fates(race, "A=0, B=0", ["A"], priorities=classes)
        assert found.phenotypes["A"].value == wanted
    together = bnrobust.fates(race, "A=0, B=0", ["A"], priorities="[A, B]")
    assert together.attractors[0].states == 2
    with pytest.raises(bnrobust.ModelError, match="twice"):
        bnrobust.fates(race, priorities="A > A")
