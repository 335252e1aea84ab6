import re
from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import pytest
from lxml import etree

import bnrobust
from tests.samples import AWKWARD_NAMES, apply, awkward_model, sbml, transition

OURS = "{urn:bnrobust:annotation}"
SOURCE = sbml(
    {"a": 'qual:name="é &gt; b"', "b": 'qual:maxLevel="2"', "x": ""},
    transition("x", [(1, apply("and", "a", apply("lt", "b", 1)))]),
    "\r\n<notes><p xmlns='http://www.w3.org/1999/xhtml'>Keep   me</p></notes><!-- and me -->",
).replace(
    '"false" />',
    "\"false\" ><annotation><mine xmlns='urn:x'/></annotation></qual:qualitativeSpecies>",
)


def test_results_go_onto_the_users_own_graph():
    graph = nx.DiGraph([(2, "x")], colour="red")
    graph.add_nodes_from([("x", {"rule": "y & !z", "mine": 1}), ("y", {"rule": "x"}), "z"])
    assert bnrobust.annotate(graph) is graph
    assert (
        graph.nodes["x"].items()
        >= {"rule": "y & !z", "mine": 1, "average_sensitivity": 1, "depth": 2}.items()
    )
    assert (graph.edges["z", "x"], graph.edges[2, "x"]["sign"]) == (
        {"sign": "negative", "activity": 0.5},
        "none",
    )
    assert (graph.graph["colour"], graph.graph["derrida_1"]) == ("red", 1)


def test_graphml_has_typed_columns_and_names_as_typed(tmp_path):
    model = awkward_model()
    report = replace(bnrobust.analyze(model), collective=bnrobust.collective_canalization(model))
    bnrobust.annotate(model, tmp_path / "out.graphml", report=report)
    graph = nx.read_graphml(tmp_path / "out.graphml")
    assert [label for _, label in graph.nodes(data="label")] == [
        name.replace("\x1b", "\\x1b") for name in AWKWARD_NAMES
    ]
    assert graph.nodes["n0"].items() >= {"spread": 1.0, "nested": True, "rule": "n1 & !n2"}.items()
    assert graph.edges["n2", "n0"] == {
        "sign": "negative",
        "interaction": "negative",
        "activity": 0.5,
        "effectiveness": 0.625,
    }
    assert model.graph.edges["n2", "n0"]["effectiveness"] == 0.625


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_sbml_keeps_everything_else(encoding, tmp_path):
    source = SOURCE.replace("UTF-8", encoding.removesuffix("-sig"))
    bnrobust.annotate(
        bnrobust.loads(source.encode(encoding), booleanize=True), tmp_path / "once.sbml"
    )
    bnrobust.annotate(
        bnrobust.load(tmp_path / "once.sbml", booleanize=True), tmp_path / "twice.sbml"
    )
    written = (tmp_path / "once.sbml").read_bytes()
    assert (tmp_path / "twice.sbml").read_bytes() == written
    stripped = re.sub("<bnrobust:results.*?</bnrobust:results>", "", written.decode(encoding))
    stripped = re.sub('<annotation xmlns="[^"]*"></annotation>', "", stripped)
    assert stripped.replace('"></qual:qualitativeSpecies>', '"/>') == source
    root = etree.fromstring(written)
    assert [node.get("name") for node in root.iter(f"{OURS}node")] == ["a", "b_b1", "b_b2", "x"]
    assert root.find(f".//{OURS}network").get("derrida_1") == "1.0"


def test_any_model_can_become_annotated_sbml(tmp_path):
    model = bnrobust.loads("IL-2, !x").fix_edge("x", "IL-2", 0)
    bnrobust.annotate(model, tmp_path / "out.xml")
    assert bnrobust.compare(model, tmp_path / "out.xml").comparisons[0].nodes == ()
    with pytest.raises(ValueError, match="graphml or sbml"):
        bnrobust.annotate(model, tmp_path / "out.txt")


def test_graphml_has_the_long_run_and_no_key_twice(cli):
    assert cli("annotate", "faure2006", "--full", "-o", "m.graphml").status == 0
    ids = [key.get("id") for key in ElementTree.parse("m.graphml").iterfind("{*}key")]
    assert len(ids) == len(set(ids))
    graph = nx.read_graphml("m.graphml")
    assert (graph.graph["name"], graph.graph["attractor_count"]) == ("faure2006", 2)
    assert graph.nodes["CycD"]["fragility"] == pytest.approx(6)
