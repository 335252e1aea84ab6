import pytest

import bnrobust
from tests import needs

BOOLEAN = ["bnet", "pyboolnet", "sbml-published", "sbml-aeon", "aeon", "booleannet", "equations"]
MULTI_VALUED = ["sbml-multivalued", "ginsim"]


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-12)


def load(folder, name):
    return bnrobust.load(needs.shared(f"corpus/{folder}/{name}"), booleanize=folder in MULTI_VALUED)


def assert_curve(values, expected):
    assert {m: values[int(m)] for m in expected} == close(expected)


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "name"), needs.corpus(*BOOLEAN, "maboss", *MULTI_VALUED))
def test_values_match_and_survive_every_writer(folder, name):
    model, expected = load(folder, name), needs.expected(folder)[name]
    report = bnrobust.analyze(model, sdds=(0.9, 0.5))
    assert len(report.nodes) == expected["nodes"]
    assert sum(node.is_input for node in report.nodes.values()) == expected["inputs"]
    assert_curve(report.derrida.values, expected["derrida"])
    assert_curve(report.sdds.values, expected["sdds_0.9_0.5"])
    assert_curve(
        bnrobust.analyze(model, "exclude").derrida.values, expected["derrida_inputs_excluded"]
    )
    for node, rule in expected.get("rules", {}).items():
        found = report.nodes[node]
        assert [sorted(layer.inputs) for layer in found.canalization.layers] == rule["layers"]
        assert found.activities == close(rule["activities"])
        assert list(found.c_sensitivities) == close(rule["c_sensitivities"])
    # All but the small models share the writers among them, as the largest take seconds.
    formats, edges = ("bnet", "boolnet", "sbml"), model.graph.number_of_edges()
    for text in {model.dumps(one) for one in (formats if edges < 40 else [formats[edges % 3]])}:
        back = bnrobust.analyze(bnrobust.loads(text), sdds=(0.9, 0.5))
        assert (back.derrida, back.sdds.values) == (report.derrida, report.sdds.values)


def test_false_alarms_of_typos_are_rare():
    names = needs.expected("bnet")
    alarms = sum(len(load("bnet", name).graph.graph["warnings"]) for name in names)
    assert alarms < 0.01 * sum(expected["inputs"] for expected in names.values())


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("faure2006", "pyboolnet/faure_cellcycle.bnet"),
        ("davidich2008", "pyboolnet/davidich_yeast.bnet"),
        ("krumsiek2011", "pyboolnet/krumsiek_myeloid.bnet"),
        ("giacomantonio2010", "equations/cortical-area-development-20862356.txt"),
        ("velizcuba2011", "equations/lac-operon-21563979.txt"),
    ],
)
def test_bundled_models_have_the_logic_of_independent_copies(name, published):
    texts = [model.dumps().lower() for model in (bnrobust.load(name), load(*published.split("/")))]
    ours, theirs = (
        bnrobust.loads(text.partition("#")[0].replace("coup_fti", "coup_tfi")) for text in texts
    )
    assert bnrobust.compare(ours, theirs).comparisons[0].nodes == ()
