"""What users stored or programmed against with a release keeps working."""

import csv
import io
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest

import bnrobust
from tests import needs

SDDS = ("--sdds", 0.9, 0.5)
SAMPLED = ("null_model", "damage")


@pytest.fixture(
    params=sorted((needs.ROOT / "tests" / "stored").iterdir()), ids=lambda path: path.name
)
def stored(request, cli):
    """Work among the files of one format version."""
    shutil.copytree(request.param, ".", dirs_exist_ok=True)


def leaves(data, place=()):
    if isinstance(data, dict | list):
        items = data.items() if isinstance(data, dict) else enumerate(data)
        return {k: v for key, item in items for k, v in leaves(item, (*place, key)).items()}
    return {place: data}


def assert_kept(old, new):
    """Every stored key is still there, and every exact value is the same."""
    old, new = leaves(old), leaves(new)
    assert old.keys() <= new.keys()
    exact = {place: value for place, value in old.items() if place[0] not in SAMPLED}
    assert {place: new[place] for place in exact} == pytest.approx(exact)


@pytest.mark.usefixtures("stored")
def test_a_stored_report_is_valid_and_serves_as_a_baseline(cli):
    report = json.loads(Path("report.json").read_text())
    jsonschema.validate(report, bnrobust.report_schema())
    assert cli("check", "switch.bnet", "--baseline", "report.json").status == 0
    assert cli("check", "faure2006", "--baseline", "report.json").status == 1
    sections = ("--null", "--samples", 19, "--damage", 2, "--collective")
    assert_kept(report, cli("analyze", "switch.bnet", *SDDS, *sections, "-f", "json").json)


@pytest.mark.usefixtures("stored")
def test_a_stored_batch_table_keeps_its_columns(cli):
    batch = ("batch", "switch.bnet", "broken.bnet", *SDDS, "-f")
    assert_kept(json.loads(Path("batch.json").read_text()), cli(*batch, "json").json)
    old, new = Path("batch.csv").read_text(), cli(*batch, "csv").out
    assert_kept(*(list(csv.DictReader(io.StringIO(text))) for text in (old, new)))


@pytest.mark.usefixtures("stored")
def test_stored_annotations_open_and_are_replaced(cli):
    def annotations(path):
        ours = ElementTree.parse(path).iterfind(".//{urn:bnrobust:annotation}results/*")
        return [element.attrib | {"bnrobust_version": None} for element in ours]

    assert cli("check", "annotated.sbml", "--baseline", "report.json").status == 0
    assert cli("annotate", "annotated.sbml", *SDDS, "-o", "again.sbml").status == 0
    old, new = annotations("annotated.sbml"), annotations("again.sbml")
    assert len(old) == len(new) == 1 + 4 + 8  # The network, its nodes and its edges
    assert_kept(old, new)


@pytest.mark.parametrize(
    ("module", "names"),
    [
        (
            bnrobust,
            "Format Model ModelError Report __version__ analyze analyze_rule annotate batch check "
            "collective_canalization compare damage examples load loads long_run null_model "
            "report_schema scan",
        ),
        (
            bnrobust.theory,
            "Family exact_depth expected_derrida expected_sdds function_count k_canalizing layered "
            "layers_from_weight mean_sensitivity nested_canalizing non_canalizing_count "
            "random_function random_network weights_from_layers",
        ),
        (
            bnrobust.plot,
            "attractors c_sensitivities changes comparison damage derrida fragility ladder mutants "
            "network null_model scan sensitivities",
        ),
    ],
)
def test_the_public_names(module, names):
    assert module.__all__ == names.split()
    assert all(hasattr(module, name) for name in module.__all__)
