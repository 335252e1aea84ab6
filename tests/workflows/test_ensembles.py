"""Which conclusions hold across a set of variants."""

import csv
import io
import json
import zipfile
from itertools import permutations
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import bnrobust
from bnrobust.workflows.ensembles import workers
from tests import needs
from tests.report.test_contract import HERE

BASE = {"S": "S", "A": "S", "B": "!S", "Out": "A", "Far": "S"}
MEMBERS = [BASE, BASE | {"A": "!!S", "Far": "!S"}, BASE | {"Out": "B"}, BASE | {"Out": "A | B"}]
CELL = {"start": "S=1", "phenotypes": ["Out"], "executor": HERE}


def text_of(rules):
    return "".join(f"{node}, {rule}\n" for node, rule in rules.items())


def model_of(rules):
    return bnrobust.loads(text_of(rules))


def test_rules_go_by_their_logic():
    found = bnrobust.ensemble(MEMBERS, sdds=(0.9, 0.5))
    assert {
        node: [(one.rule, one.members) for one in own] for node, own in found.rules.items()
    } == {
        "Out": [("A", 2), ("B", 1), ("A | B", 1)],
        "Far": [("S", 3), ("!S", 1)],
    }
    for member, rules in zip(found.members, MEMBERS, strict=True):
        report = bnrobust.analyze(rules, sdds=(0.9, 0.5))
        assert (member.derrida_1, member.sdds_derrida_1) == (
            report.derrida_1,
            report.sdds.values[1],
        )
    signs = {(one.regulator, one.target): one.signs for one in found.regulations}
    assert (signs["S", "Far"], signs["B", "Out"]) == (
        {"positive": 3, "negative": 1},
        {"positive": 2},
    )


def test_functions_with_equal_activities_are_told_apart():
    rules = ["(a & b) | (c & d)", "(a & c) | (b & d)", "(d & c) | (b & a)"]
    assert [one.members for one in bnrobust.ensemble([{"X": one} for one in rules]).rules["X"]] == [
        2,
        1,
    ]


def test_the_spread_its_groups_and_the_shuffled_control():
    found = bnrobust.ensemble(MEMBERS, **CELL)
    spread, values = found.phenotypes["Out"], np.array([1, 1, 0, 1])
    assert (spread.mean.value, spread.min, spread.max, spread.agree) == (0.75, 0, 1, False)
    assert [(one.members, one.phenotypes["Out"]) for one in found.groups] == [(3, 1), (1, 0)]

    def explained(values):
        means = np.array([values[[0, 2, 3]].mean()] * 4)
        means[1] = values[1]
        return means.var() / values.var()

    assert list(spread.explained_by.items()) == [
        ("Out", 1),
        ("Far", pytest.approx(explained(values))),
    ]
    assert spread.by_chance["Far"] == pytest.approx(
        np.mean([explained(np.array(one)) for one in permutations(values)])
    )
    assert found.to_text().startswith("The 4 members disagree on Out (0% to 100%).")


def test_noise_alone_is_no_disagreement():
    models = [
        {"A": "!B", "B": "!A", "Out": "A & " + f"(Out | !Out | {n})", n: n} for n in ("X", "Y")
    ]
    found = bnrobust.ensemble(models, phenotypes="A", method="simulate", runs=100, executor=HERE)
    assert (found.phenotypes["A"].agree, len(found.groups)) == (None, 1)
    assert "Sampling leaves open" in found.to_text()


def test_a_resumed_scan_and_long_run_are_the_same(monkeypatch, tmp_path):
    options = CELL | {"scan": True, "long_run": True, "checkpoint": tmp_path / "kept"}
    first = bnrobust.ensemble(MEMBERS, **options)
    monkeypatch.setattr(workers, "guarded", lambda *_: pytest.fail("a member was run again"))
    assert bnrobust.ensemble(MEMBERS, **options).to_dict() == first.to_dict()


def test_members_alike_upstream_are_solved_once_and_a_run_resumes(monkeypatch, tmp_path):
    solved, real = [], workers._series
    monkeypatch.setattr(
        workers, "_series", lambda *given: solved.append(given[0].name) or real(*given)
    )
    first = bnrobust.ensemble(MEMBERS, checkpoint=tmp_path / "kept", **CELL)
    assert len(solved) == 3
    assert (
        bnrobust.ensemble(MEMBERS, checkpoint=tmp_path / "kept", **CELL).to_dict()
        == first.to_dict()
    )
    assert len(solved) == 3


@pytest.mark.filterwarnings("ignore:The start does not move")
def test_a_scan_counts_the_members_of_each_single_scan():
    found = bnrobust.ensemble(MEMBERS, down="Out", start="S=1", executor=HERE)
    for row in found.scan:
        changes = [
            bnrobust.fates(bnrobust.loads(text_of(rules)).fix(row.changes), "S=1", ["Out"])
            .phenotypes["Out"]
            .value
            - before
            for rules, before in zip(MEMBERS, (1, 1, 0, 1), strict=True)
        ]
        own = row.phenotypes["Out"]
        assert own.mean_change.value == pytest.approx(np.mean(changes))
        assert own.lowered == (0 if "Out" in row.changes else sum(one < 0 for one in changes))
    assert [(one.changes, one.works_in, one.worst_change) for one in found.scan[:2]] == [
        ({"A": 0}, 3, 0),
        ({"S": 0}, 2, 1),
    ]
    assert found.most_disputed[0].changes == {"S": 0}
    assert "1,A,0,Out,-0.75" in found.to_csv("scan")
    assert found.to_html().count("<svg") == 3


def test_experiments_and_the_long_run():
    rows = [{"start": "S=1", "phenotype": name, "min": 1} for name in ("A", "B", "Out")]
    found = bnrobust.ensemble(MEMBERS, expect=rows, long_run=True, executor=HERE)
    assert [one.passed for one in found.experiments] == [4, 0, 3]
    assert [one.experiments_passed for one in found.members] == [2, 2, 1, 2]
    assert [one.coherence for one in found.members] == [
        bnrobust.long_run(one).coherence for one in MEMBERS
    ]
    assert not found.phenotypes


def test_the_experiments_and_the_long_run_in_words_and_tables():
    rows = [{"start": "S=1", "phenotype": name, "min": 1} for name in ("A", "B", "Out")]
    latch = BASE | {"Far": "Far"}
    found = bnrobust.ensemble(
        {"plain": model_of(BASE), "latch": model_of(latch), "other": model_of(MEMBERS[2])},
        expect=rows,
        long_run=True,
        **CELL,
    )
    text = " ".join(found.to_text().split())
    assert "1 is met by every member, 1 is met by none and 1 tells the members apart" in text
    assert "Members meet from 1 to 2, led by plain and latch." in text
    # A flip lasts only in S, and in the latch also in Far.
    assert "is plain, with a coherence of 0.8. The least is latch, with 0.6." in text

    def columns(table, *names):
        rows = csv.DictReader(io.StringIO(found.to_csv(table)))
        return [" ".join(row[name] for name in names) for row in rows]

    assert columns("members", "name", "experiments_passed", "phenotype_Out", "rule_Out") == [
        "plain 2 1.0 1",
        "latch 2 1.0 1",
        "other 1 0.0 2",
    ]
    assert sorted(columns("rules", "node", "number", "rule", "members")) == [
        "Far 1 S 2",
        "Far 2 Far 1",
        "Out 1 A 2",
        "Out 2 B 1",
    ]
    assert "S B negative 3" in columns("regulations", "regulator", "target", "sign", "members")
    assert columns("phenotypes", "phenotype", "min", "max", "agree") == ["Out 0.0 1.0 False"]
    assert columns("experiments", "phenotype", "passed") == ["A 3", "B 0", "Out 2"]


RENAMED = {"S": "S", "Act": "S", "B": "!S", "Out": "Act", "Far": "S"}


@pytest.mark.parametrize("pair", [("A", "Act"), ("Act", "A")])
def test_a_pair_of_names_acts_whichever_is_the_commoner(pair):
    name, members = pair[0], [BASE, RENAMED, RENAMED | {"Act": "!S"}]
    rows = [{"phenotype": name, "min": 1}, {"variant": f"{name}=1", "phenotype": "Out", "min": 1}]
    found = bnrobust.ensemble(members, match=dict([pair]), expect=rows, **CELL)
    assert {node: [one.members for one in own] for node, own in found.rules.items()} == {
        name: [2, 1]
    }
    assert [one.passed for one in found.experiments] == [2, 3]


@pytest.mark.parametrize(
    ("match", "cause"),
    [({"A": "Akt"}, "unknown node 'Akt'"), ({"A": "B", "Act": "Far"}, "no member has all of")],
)
def test_a_pair_that_cannot_act_is_refused(match, cause):
    with pytest.raises(bnrobust.ModelError, match=cause):
        bnrobust.ensemble([BASE, RENAMED], match=match)


def test_a_node_that_does_nothing_makes_no_member_more_robust():
    found = bnrobust.ensemble([BASE, BASE | {"Idle": "0"}], long_run=True, executor=HERE)
    assert [one.coherence.value for one in found.members] == [0.8, 0.8]
    assert "over flips of the 5 nodes that all have" in " ".join(found.to_text().split())


@pytest.mark.parametrize(
    "table",
    [
        'name,variant,start\nP1,,\nP2,GATA2=0,\nP3,"PU1=0, FOG1=1",\nbad,Nope=0,\n',
        "Patients,,,,\nid,GATA2,PU1,FOG1,\nP1,,n/a,,\nP2,0E+00,,,\nP3,,0,1,\nbad,0.5,,,\n",
        ";GATA2;PU1;FOG1\nP1;;NA;\nP2;0;;\nP3;;0.0;1\nbad;high;;\n",
        "GATA2\tPU1\tFOG1\nP1\tNA\tNA\tNA\nP2\t0\tNA\tNA\nP3\tNA\t0\t1\nbad\t7\tNA\tNA\n",
    ],
)
def test_a_cohort_equals_its_variants(tmp_path, table):
    (tmp_path / "t.csv").write_text(table)
    model, cell = (
        bnrobust.load("krumsiek2011"),
        {"start": "progenitor", "phenotypes": ["granulocyte", "EKLF"]},
    )
    found = bnrobust.ensemble(model, tmp_path / "t.csv", executor=HERE, **cell)
    assert (list(found.left_out), set(found.rules)) == (["bad"], {"GATA2", "PU1", "FOG1"})
    for member, own in zip(
        found.members,
        (model, model.variant("GATA2=0"), model.variant("PU1=0, FOG1=1")),
        strict=True,
    ):
        wanted = [one.value for one in bnrobust.fates(own, **cell).phenotypes.values()]
        assert [one.value for one in member.phenotypes.values()] == pytest.approx(wanted)
        assert member.derrida_1 == bnrobust.analyze(own).derrida_1
    assert "Left out: 1. bad" in found.to_text()


def test_a_drug_overrules_a_mutation_and_each_patient_has_a_start():
    rows = [{"name": "driven", "variant": "A=1", "start": "S=0"}, {"name": "calm", "start": "S=0"}]
    found = bnrobust.ensemble(BASE, rows, down="Out", executor=HERE)
    assert [one.phenotypes["Out"].value for one in found.members] == [1, 0]
    assert (found.scan[0].changes, found.scan[0].works_in) == ({"A": 0}, 1)


@pytest.mark.parametrize(
    ("variant", "value"), [("A=0", 0), ("A=0@0.25", 0.75), ("A=S", 0), ("A->Out=0", 0), ("B=0", 1)]
)
@pytest.mark.parametrize("settled", [None, "Out"])
def test_an_experiment_overrules_a_mutation(variant, value, settled):
    patients = [{"name": "driven", "variant": "A=1"}, {"name": "also", "variant": "A=1, Far=0"}]
    rows = [{"variant": variant, "start": "S=0", "phenotype": "Out", "min": value, "max": value}]
    found = bnrobust.ensemble(BASE, patients, rows, settled=settled, executor=HERE)
    assert [one.experiments_passed for one in found.members] == [1, 1]


def test_each_member_settles_by_itself():
    members = [{"A": "A", "Out": "A"}, {"A": "A", "Out": "!A"}]
    found = bnrobust.ensemble(members, settled="Out", phenotypes="A", executor=HERE)
    assert [one.phenotypes["A"].value for one in found.members] == [1, 0]


@pytest.mark.parametrize("header", ["A,B", "A,B,"])
def test_a_trailing_separator_shifts_no_column(tmp_path, header):
    (tmp_path / "t.csv").write_text(f"{header}\n0,,\n1,,\n")
    assert list(bnrobust.ensemble(BASE, tmp_path / "t.csv").rules) == ["A"]


@pytest.mark.parametrize(
    ("table", "left_out"),
    [
        ("name,A\nP1,0\nP2,1\nTotal,1\n", ["Total"]),
        ("```csv\nname,A\nP1,0\nP2,1\n```\n", []),
        (",,\n,name,A\n,P1,0\n,P2,1\n", []),
    ],
)
def test_what_surrounds_a_matrix_is_no_patient(tmp_path, table, left_out):
    (tmp_path / "t.csv").write_text(table)
    found = bnrobust.ensemble(BASE, tmp_path / "t.csv")
    assert ([one.name for one in found.members], list(found.left_out)) == (["P1", "P2"], left_out)


def test_a_workbook_may_have_a_legend_but_not_two_cohorts(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Legend", "0 is a loss"])
    for title in ("first", "second"):
        sheet = book.create_sheet(title)
        for row in (["name", "A"], ["P1", 0], ["P2", 1]):
            sheet.append(row)
        book.save(tmp_path / f"{title}.xlsx")
    with pytest.warns(UserWarning, match="not used: 'Sheet'"):
        assert len(bnrobust.ensemble(BASE, tmp_path / "first.xlsx").members) == 2
    with pytest.raises(bnrobust.ModelError, match="in one sheet, and 2 have"):
        bnrobust.ensemble(BASE, tmp_path / "second.xlsx")


def test_a_column_that_is_no_node_is_refused():
    with pytest.raises(bnrobust.ModelError, match="no node 'TP53'"):
        bnrobust.ensemble(BASE, [{"name": "P1", "A": 1, "TP53": 0}])
    with pytest.raises(bnrobust.ModelError, match="no node 'TP53'"):
        bnrobust.ensemble(BASE, [{"TP53": 0, "A": 1}, {"TP53": 1, "A": 0}])


def test_a_matrix_may_be_a_data_frame_and_idle_mutations_share_one_solution():
    frame = needs.module("pandas").DataFrame({"Far": [0, 1, None]}, index=["a", "b", "c"])
    found = bnrobust.ensemble(BASE, frame, phenotypes="Out", method="simulate", executor=HERE)
    assert [one.name for one in found.members] == ["a", "b", "c"]
    assert len({one.phenotypes["Out"] for one in found.members}) == 1


def test_folders_and_archives_name_what_they_leave_out(cli):
    files = {f"m{k}.bnet": text_of(one) for k, one in enumerate(MEMBERS)}
    files |= {"broken.bnet": "A, B &\n", "alien.bnet": "X, Y\nY, X\n"}
    Path("set").mkdir()
    with zipfile.ZipFile("set.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(f"inner/{name}", text)
            Path("set", name).write_text(text)
    for source in ("set", "set.zip"):
        data = cli("ensemble", source, "-f", "json").json
        assert ([one["name"] for one in data["members"]], set(data["left_out"])) == (
            ["m0", "m1", "m2", "m3"],
            {"broken", "alien"},
        )
    assert cli("ensemble", "set", "--strict").status == 2
    assert "bnrobust batch" in cli("ensemble", "faure2006", "krumsiek2011", "davidich2008").err


@pytest.mark.parametrize(
    "name", ["hematopoiesis.zip", pytest.param("invasion.zip", marks=pytest.mark.slow)]
)
def test_the_published_ensembles(name):
    known = json.loads(needs.shared("reference/sets.json").read_text())[name]
    phenotypes = ["Gata1", "Cebpa", "Ikzf1"] if "members" in known else None
    found = bnrobust.ensemble(needs.shared("sets") / name, phenotypes=phenotypes, executor=HERE)
    counts = {node: [one.members for one in own] for node, own in found.rules.items()}
    assert counts == {node: own for node, own in known["rules"].items() if len(own) > 1}
    for member in found.members if phenotypes else ():
        assert {n: one.value for n, one in member.phenotypes.items()} == pytest.approx(
            known["members"][member.name], abs=1e-9
        )
    assert len(found.to_text().splitlines()) <= 25


def test_a_member_that_cannot_be_compiled_or_solved_is_left_out_with_its_cause():
    clocks = {f"x{k}": f"!x{k}" for k in range(30)}
    lacking = {node: rule for node, rule in BASE.items() if node != "Out"}
    wide = BASE | {"Out": " & ".join(clocks)}
    named = {"a": BASE, "b": MEMBERS[2], "lacking": lacking, "wide": wide}
    models = {name: model_of(rules | clocks) for name, rules in named.items()}
    found = bnrobust.ensemble(models, method="exact", **CELL)
    assert [one.name for one in found.members] == ["a", "b"]
    assert "needs 'Out'" in found.left_out["lacking"]
    assert "cannot be counted exactly" in found.left_out["wide"]
