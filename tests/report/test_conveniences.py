"""The library takes and gives what a user would try first."""

import pandas
import pytest

import bnrobust

ROWS = [
    {"start": "progenitor", "phenotype": "erythrocyte", "min": 0.2},
    {"variant": "GATA2=0", "start": "progenitor", "phenotype": "erythrocyte", "min": 0.2},
]


def test_a_batch_takes_models_and_bundled_names():
    model = bnrobust.load("faure2006")
    rows = bnrobust.batch(["faure2006", model, model, model.fix({"Rb": 0})], executor=1).rows
    assert [row["nodes"] for row in rows] == [10, 10, 10, 9]
    assert len({row["file"] for row in rows}) == 4
    assert bnrobust.batch(model, executor=1).rows[0]["derrida_1"] == 1.01875


def test_a_check_takes_a_data_frame_or_dicts():
    frame = pandas.DataFrame(ROWS).assign(max=None)
    for table in (ROWS, frame):
        verdicts = bnrobust.check("krumsiek2011", expect=table).experiments
        assert [(one.line, one.passed) for one in verdicts] == [(2, True), (3, False)]


def test_the_obvious_attributes():
    model = bnrobust.loads("A, B & !C\nB, A")
    assert (model.nodes, str(model.rules["A"])) == (("A", "B", "C"), "B&~C")
    assert bnrobust.analyze(model.rules).derrida_1 == 1


def test_results_for_nodes_go_by_name_and_by_place():
    nodes = bnrobust.long_run("faure2006").nodes
    assert nodes["Rb"] is nodes[[one.name for one in nodes].index("Rb")]
    assert ("Rb" in nodes, "X" in nodes) == (True, False)
    with pytest.raises(KeyError):
        nodes["X"]
    (variant,) = bnrobust.compare({"A": "B"}, {"A": "B & C"}).comparisons
    assert variant.nodes["A"].status == "changed"


def test_a_figure_takes_the_report_that_holds_its_section():
    report = bnrobust.analyze("faure2006", fates=True, long_run=True, null=True, damage=2)
    names = (
        "phenotypes time_course tips landscape stable_states attractors fragility null_model damage"
    )
    blood = bnrobust.analyze("krumsiek2011", start="progenitor")
    for name in names.split():
        axes = getattr(bnrobust.plot, name)(blood if name in ("tips", "landscape") else report)
        assert axes.has_data()
    with pytest.raises(ValueError, match="long_run=True"):
        bnrobust.plot.fragility(blood)


def test_a_rule_prints_and_exports(cli):
    rule = bnrobust.analyze_rule("a & (b | c)")
    assert str(rule) == cli("rule", "a & (b | c)").out
    assert rule.to_dict() == cli("rule", "a & (b | c)", "-f", "json").json
    assert rule.to_csv().splitlines()[1] == "a,positive,0.75"
    assert "nested canalizing" in rule.to_html()
