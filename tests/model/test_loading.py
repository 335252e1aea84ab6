import pickle

import boolean
import networkx as nx
import pytest

import bnrobust

TEXT = "A, B & !C\nB, A"


def graph_with_rules():
    graph = nx.DiGraph([("B", "A"), ("C", "A"), ("A", "B")])
    nx.set_node_attributes(graph, {"A": boolean.BooleanAlgebra().parse("B & ~C"), "B": "A"}, "rule")
    return graph


def test_analyze_takes_a_path_a_dict_or_a_graph(tmp_path):
    (tmp_path / "m").write_text(TEXT)
    expected = bnrobust.analyze(bnrobust.loads(TEXT)).to_dict()["nodes"]
    for source in (
        tmp_path / "m",
        str(tmp_path / "m"),
        {"A": "B & !C", "B": "A"},
        graph_with_rules(),
    ):
        assert (
            sorted(bnrobust.analyze(source).to_dict()["nodes"], key=lambda node: node["name"])
            == expected
        )


def test_a_rule_edited_in_the_graph_is_the_one_analyzed():
    model = bnrobust.loads(TEXT)
    model.graph.nodes["B"]["rule"] = boolean.BooleanAlgebra().parse("A | C")
    assert bnrobust.analyze(model).nodes["B"].regulators == ("A", "C")


def test_what_is_no_model_is_refused():
    with pytest.raises(TypeError, match="got int"):
        bnrobust.analyze(3)
    with pytest.raises(bnrobust.ModelError, match="'b' has regulators but no 'rule'"):
        bnrobust.analyze(nx.DiGraph([("a", "b")]))
    with pytest.raises(bnrobust.ModelError, match="the rule of 'a'"):
        bnrobust.analyze({"a": 0.5})
    with pytest.raises(bnrobust.ModelError, match="unknown format 'xls'"):
        bnrobust.loads(TEXT, format="xls")


def test_bundled_models_cover_the_formats_and_give_way_to_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert {bnrobust.load(name).format for name in bnrobust.examples()} == {
        "bnet",
        "boolnet",
        "sbml",
    }
    assert bnrobust.analyze("velizcuba2011", sdds="velizcuba2011").sdds.propensities["P"] == (
        0.8,
        0.2,
    )
    (tmp_path / "faure2006").write_text(TEXT)
    assert len(bnrobust.load("faure2006").graph) == 3


def test_reports_can_be_sent_between_processes():
    report = bnrobust.analyze("davidich2008", sdds=(0.9, 0.5))
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()


@pytest.mark.parametrize("name", bnrobust.examples())
def test_a_bundled_model_has_usable_starts_phenotypes_and_mutants(name):
    model = bnrobust.load(name)
    found = bnrobust.fates(model, "random", list(model.stored.phenotypes), attractors=0)
    assert found.definitions == model.stored.phenotypes
    for start in model.stored.starts.values():
        assert 0 < sum(start.values()) < len(start) == len(model.graph)
    for variant in model.stored.variants:
        assert len(model.variant(variant).graph) == len(model.graph) - 1
    assert bnrobust.fates(model, attractors=0).start == ("random",)
