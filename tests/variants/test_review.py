"""What was edited, what it broke, and which edit did it."""

import shutil
import subprocess
from pathlib import Path

import pytest

import bnrobust
from tests import needs

OLD = {"S": "S", "A": "S", "B": "S", "Out": "A | B", "Far": "S"}
NEW = OLD | {"A": "!S", "B": "!S", "Far": "!(!S)"}


def row(phenotype, least, most, start="S=1", variant=""):
    return {"variant": variant, "start": start, "phenotype": phenotype, "min": least, "max": most}


def only(*models, **options):
    return bnrobust.compare(*models, **options).comparisons[0]


@pytest.mark.parametrize(
    ("before", "after", "field", "value", "words"),
    [
        ("A", "A & !B", "added", ("B",), "B is new, and blocks it"),
        ("A | B", "A", "dropped", ("B",), "B is dropped"),
        ("A & B", "A & !B", "sign_changed", ("B",), "B now inhibits"),
        ("A & B", "A | B", "now_sufficient", ("A", "B"), "each of A and B now suffices"),
        (
            "A & B & C",
            "A & (B | C)",
            "now_overrules",
            (("A", "B"), ("A", "C")),
            "A now overrules B and C",
        ),
    ],
)
def test_an_edit_is_told_by_its_layers(before, after, field, value, words):
    inputs = {name: name for name in "ABC"}
    found = bnrobust.compare(inputs | {"X": before}, inputs | {"X": after})
    (edit,) = found.comparisons[0].edits
    assert (edit.node, edit.before, edit.after, getattr(edit, field)) == ("X", before, after, value)
    assert words in " ".join(found.to_text().split())


def test_a_long_rule_is_cut_around_its_difference():
    terms = [f"(a{k} & b{k})" for k in range(7)]
    old, new = ({"X": " | ".join([*terms[:4], own, *terms[4:]])} for own in ("here", "!here"))
    text = bnrobust.compare(old, new).to_text()
    assert "| !here |" in text
    assert "a0 & b0" not in text


def test_a_page_cannot_sort_a_rule_away_from_its_node():
    page = bnrobust.compare(dict.fromkeys("ABCD", "S"), dict.fromkeys("ABCD", "!S")).to_html()
    edits = page.partition('id="edits-1"')[2].partition("</section>")[0]
    assert (edits.count("before"), "sortable" in edits) == (4, False)


def test_each_effect_is_that_of_the_model_with_that_edit():
    old = bnrobust.load("krumsiek2011")
    rules = {"EKLF": "GATA1", "cJun": "PU1 | !Gfi1", "GATA2": "GATA2 & !PU1"}

    def edited(nodes):
        return old.variant(", ".join(f"{node}={rules[node]}" for node in nodes))

    cell = {"start": "progenitor", "phenotypes": ["EKLF", "Gfi1"]}
    for edit in (edits := only(old, edited(rules), **cell).edits):
        for side, nodes in ((edit.alone, [edit.node]), (edit.undone, set(rules) - {edit.node})):
            wanted = bnrobust.fates(edited(nodes), **cell).phenotypes
            assert [one.value for one in side.values()] == pytest.approx(
                [one.value for one in wanted.values()]
            )
    assert len(edits) == 3


def test_an_edit_brings_the_nodes_that_it_needs():
    found = only({"A": "1", "B": "1"}, {"A": "N", "N": "M", "M": "0", "B": "!N"}, phenotypes=["A"])
    assert {one.node: (one.alone["A"].value, one.undone["A"].value) for one in found.edits} == {
        "A": (0, 1),
        "B": (1, 0),
    }


def test_edits_that_act_only_together_are_named():
    found = bnrobust.compare(OLD, NEW, start="S=1", phenotypes=["Out"])
    assert [one.alone["Out"].value for one in found.comparisons[0].edits] == [1, 1]
    assert "The edits of A and B move Out that way only together" in " ".join(
        found.to_text().split()
    )


def test_a_short_review_names_the_nodes_that_only_one_model_has():
    later = {node: rule for node, rule in OLD.items() if node != "Far"} | {"New": "A"}
    text = bnrobust.compare(OLD, later, phenotypes="Out").to_text()
    assert "New was added. Far was removed." in " ".join(text.split())
    model = bnrobust.load("krumsiek2011")
    assert "removed" not in bnrobust.compare(model, model.fix({"Gfi1": 0}), fates=True).to_text()


def test_propensities_follow_a_node_to_its_other_name():
    pairs = {"A": (0.9, 0.5), "B": (0.3, 0.8), "Out": (0.6, 0.7), "Far": (1, 0.2)}
    later = {"S": "S", "Act": "S", "B": "S", "Out": "Act | B", "Far": "S"}
    found = only(OLD, later, match={"A": "Act"}, sdds=pairs, start="S=1", phenotypes="A", time=2)
    # Half of the cells begin OFF, and each round leaves a tenth of those.
    assert found.fates.phenotypes["A"].value == pytest.approx(1 - 0.5 * 0.1**2)
    assert found.delta_sdds_derrida_1 == 0


def test_a_fixed_node_is_one_edit():
    model = bnrobust.load("faure2006")
    found = only(model, model.variant("Rb=0, CycE=!p27"), start="CycD=0", phenotypes=["CycE"])
    assert [(one.node, one.after) for one in found.edits] == [("Rb", "0"), ("CycE", "!p27")]
    alone = bnrobust.fates(model.fix({"Rb": 0}), "CycD=0", ["CycE"]).phenotypes["CycE"]
    assert found.edits[0].alone["CycE"].value == pytest.approx(alone.value)


def test_broken_experiments_name_the_edits_that_restore_them():
    rows = [row("Out", 1, 1), row("A & B", 1, 1), row("Far", 1, 1), row("Far", 0, 0)]
    found = bnrobust.compare(OLD, NEW, expect=rows)
    data = found.to_dict()["comparisons"][0]
    assert [
        (one["line"], one["before"], one["after"], one["restored_by"])
        for one in data["experiments"]
    ] == [
        (2, True, False, ["A", "B"]),
        (3, True, False, []),
        (4, True, True, []),
        (5, False, False, []),
    ]
    assert (data["repair"]["edits"], found.report.fates) == (["A", "B"], None)
    assert "Undoing A and B restores all" in found.to_markdown()
    assert "restored_by" in found.to_csv("experiments")
    assert "What was edited?" in found.to_html()


def test_an_undoing_that_is_too_close_to_call_is_neither_claimed_nor_ruled_out():
    # Either edit undone gives one half, which is the bound. P and Q race, so it takes runs.
    race = {"P": "!Q", "Q": "!P", "Out": "A & P | B & Q"}
    rows = [row("Out", 0.5, 1, "S=1, P=0, Q=0")]
    found = bnrobust.compare(OLD | race, NEW | race, expect=rows, method="simulate")
    (new,) = found.comparisons
    (broken,) = new.experiments
    assert (broken.restored_by, broken.perhaps_restored_by) == ((), ("A", "B"))
    assert new.repair.edits == ("A", "B")
    assert "perhaps A or B" in found.to_markdown()


def test_no_repair_may_lose_a_mended_experiment():
    found = only(OLD, NEW, expect=[row("A", 1, 1), row("A", 1, 1, "S=0")])
    assert (found.repair.edits, found.repair.complete) == ((), True)
    assert (found.edits[0].breaks, found.edits[0].mends) == ((0,), (1,))


def test_a_cut_search_for_a_repair_says_so(monkeypatch):
    monkeypatch.setattr("bnrobust.variants.comparing.experiments._MOST_REPAIRS_TRIED", 2)
    old = dict.fromkeys("ABCD", "1")
    found = bnrobust.compare(old, dict.fromkeys(old, "0"), expect=[row("A & B & C", 1, 1, "")])
    repair = found.comparisons[0].repair
    assert (repair.edits, repair.complete, repair.cut_after) == ((), False, 2)
    assert "before the search was cut" in found.to_markdown()


def test_a_row_may_name_a_node_of_one_model_but_not_of_none():
    (one,) = only(OLD, OLD | {"N": "S"}, expect=[row("N", 1, 1)]).experiments
    assert (one.verdict_before, one.before, one.after) == (None, False, True)
    with pytest.raises(bnrobust.ModelError, match=r"line 2.*Nope"):
        bnrobust.compare(OLD, NEW, expect=[row("Nope", 1, 1)])


@pytest.fixture
def files(cli):
    for name, rules in (("old", OLD), ("new", NEW)):
        Path(f"{name}.bnet").write_text("".join(f"{n}, {rule}\n" for n, rule in rules.items()))
    Path("e.csv").write_text("variant,start,phenotype,min,max\n,S=1,Out,1,1\n,S=1,Far,0,0\n")


@pytest.mark.parametrize("baseline", ["old.bnet", "old.json", "old.csv"])
def test_the_gate_fails_only_for_what_the_baseline_passed(cli, files, baseline):
    if baseline != "old.bnet":
        assert cli("check", "old.bnet", "--expect", "e.csv", "-o", baseline).status == 1
    # The rows move, and one that fails is added.
    Path("e.csv").write_text(
        "variant,start,phenotype,min,max\n,S=1,Far,0,0\n,S=0,S,1,1\n,S=1,Out,1,1\n"
    )
    assert cli("check", "old.bnet", "--expect", "e.csv", "--baseline", baseline).status == 0
    failed = cli("check", "new.bnet", "--expect", "e.csv", "--baseline", baseline)
    assert (failed.status, "fails 1 that old" in failed.out) == (1, True)
    assert bnrobust.check("new.bnet", expect="e.csv", baseline=baseline).broken == (2,)


def test_a_saved_report_keeps_its_meaning_beside_experiments(cli, files):
    cli("analyze", "old.bnet", "-o", "report.json")
    assert cli("check", "old.bnet", "--expect", "e.csv", "--baseline", "report.json").status == 1
    assert cli("compare", "old.bnet", "new.bnet", "--expect", "e.csv").status == 0


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_revision_has_its_own_model_and_side_files(cli, monkeypatch):
    Path("m").mkdir()
    Path("m/a.bnd").write_text("Node A { rate_up = $on; rate_down = 1 - $on; }")
    Path("m/a.cfg").write_text("$on = 1;")
    for command in ("init -q -b main", "add .", "-c user.name=t -c user.email=t@t commit -qm m"):
        subprocess.run(["git", *command.split()], check=True)
    Path("m/a.cfg").write_text("$on = 0;")
    found = cli("compare", "main:m/a.bnd", "m/a.bnd", "-f", "json").json["comparisons"][0]
    assert [(one["before"], one["after"]) for one in found["edits"]] == [("1", "0")]
    monkeypatch.chdir("m")
    for name in ("main:a.bnd", "HEAD:m/a.bnd", "main:a.cfg"):
        assert str(bnrobust.load(name).rules["A"]) == "1"
    assert bnrobust.batch(["main:a.bnd"], executor=1).rows[0]["name"] == "main:a"
    for name in ("--output=x:a.bnd", "$(touch x):a.bnd", "main:b.bnd"):
        with pytest.raises(bnrobust.ModelError, match="no such file"):
            bnrobust.load(name)
    assert not Path("x").exists()
    Path("main:a.bnd").write_text("B, B")
    assert bnrobust.load("main:a.bnd").nodes == ("B",)


def test_likely_pairs_are_suggested_and_not_applied():
    paths = (next(needs.shared("corpus/bnet").glob(f"{number}*")) for number in ("003", "096"))
    found = only(*paths)
    assert {("v_cMYC", "v_MYC"), ("v_CycD1", "v_CyclinD1"), ("v_ERa", "v_ERalpha")} <= set(
        found.suggested_matches
    )
    assert "v_MYC" in found.added
    assert not only({"A": "B", "Apoptosis": "A"}, {"A": "B", "Zinc": "B"}).suggested_matches
