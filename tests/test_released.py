"""What users stored or programmed against with a release keeps working."""

import csv
import io
import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest

import bnrobust
from tests import needs

SDDS = ("--sdds", 0.9, 0.5)
SAMPLED = re.compile("null_|damage|time_course|half_times")  # The last were corrected.
STORED = needs.ROOT / "tests" / "stored"


FATES = ("--start", "off", "--start", "A=0.5,B=1", "--phenotype", "both=A&B", "--phenotype", "D")
SCORE = ("--score", "sum=A+B")
# For each release, the further options of its report, and of its batch table and annotations.
RELEASES = {
    "1": ((), ()),
    "1-f048d27": (("--long-run", "--dynamics", "synchronous"), ("--full",)),
    "1-f37184b": (("--long-run", *FATES), ("--full", *FATES)),
    "1-ee9ccad": (("--long-run", *FATES, *SCORE), ("--full", *FATES, *SCORE)),
}


@pytest.fixture(params=RELEASES)
def stored(request, cli):
    """Work among the files of one release."""
    shutil.copytree(STORED / request.param, ".", dirs_exist_ok=True)
    return RELEASES[request.param]


def test_every_stored_release_is_tested():
    assert {path.name for path in STORED.iterdir()} == set(RELEASES)
    released = {
        json.loads((STORED / release / "report.json").read_text()).get("bnrobust_version", "1.0.0")
        for release in RELEASES
    }
    assert bnrobust.__version__ not in released


def leaves(data, place=()):
    if isinstance(data, dict | list):
        items = data.items() if isinstance(data, dict) else enumerate(data)
        return {k: v for key, item in items for k, v in leaves(item, (*place, key)).items()}
    return {place: data}


def assert_kept(old, new):
    """Every stored key is still there, and every exact value is the same."""
    old, new = leaves(old), leaves(new)
    assert old.keys() <= new.keys()
    exact = {
        place: value
        for place, value in old.items()
        if not SAMPLED.search(str(place)) and place[-1] != "bnrobust_version"
    }
    assert {place: new[place] for place in exact} == pytest.approx(exact)


def test_a_stored_report_is_valid_and_serves_as_a_baseline(cli, stored):
    report = json.loads(Path("report.json").read_text())
    jsonschema.validate(report, bnrobust.report_schema())
    assert cli("check", "switch.bnet", "--baseline", "report.json").status == 0
    assert cli("check", "faure2006", "--baseline", "report.json").status == 1
    sections = ("--null", "--samples", 19, "--damage", 2, "--collective", *stored[0])
    assert_kept(report, cli("analyze", "switch.bnet", *SDDS, *sections, "-f", "json").json)


def test_a_stored_batch_table_keeps_its_columns(cli, stored):
    batch = ("batch", "switch.bnet", "broken.bnet", *SDDS, *stored[1], "-f")
    assert_kept(json.loads(Path("batch.json").read_text()), cli(*batch, "json").json)
    old, new = Path("batch.csv").read_text(), cli(*batch, "csv").out
    assert_kept(*(list(csv.DictReader(io.StringIO(text))) for text in (old, new)))


def test_stored_annotations_open_and_are_replaced(cli, stored):
    def annotations(path):
        ours = ElementTree.parse(path).iterfind(".//{urn:bnrobust:annotation}results/*")
        return sorted(
            (one.attrib for one in ours),
            key=lambda one: (one.get("name", ""), one.get("target", "")),
        )

    assert cli("check", "annotated.sbml", "--baseline", "report.json").status == 0
    assert cli("annotate", "annotated.sbml", *SDDS, *stored[1], "-o", "again.sbml").status == 0
    old, new = annotations("annotated.sbml"), annotations("again.sbml")
    assert len(old) == len(new) == 1 + 4 + 8  # The network, its nodes and its edges
    assert_kept(old, new)


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("1-f048d27/comparison.json", "compare switch.bnet --variant D=0 --long-run"),
        ("1-f048d27/scan.json", "scan switch.bnet --among A,B --edges"),
        ("1-f048d27/asynchronous.json", "analyze switch.bnet --long-run --dynamics asynchronous"),
        ("1-f37184b/comparison.json", "compare switch.bnet --variant C=0 --fates"),
        ("1-f37184b/scan.json", "scan switch.bnet --among A,B --fates"),
        ("1-f37184b/simulated.json", "analyze switch.bnet --fates --method simulate --runs 256"),
        ("1-ee9ccad/comparison.json", "compare switch.bnet --variant C=0@0.5 --time 2"),
        ("1-ee9ccad/scan.json", "scan switch.bnet --among A,B --dose 0.5"),
        ("1-ee9ccad/control.json", "control switch.bnet --goal A"),
    ],
)
def test_comparisons_scans_and_estimates_keep_their_keys(cli, file, command):
    """Their values may differ, as some were corrected."""
    shutil.copytree((STORED / file).parent, ".", dirs_exist_ok=True)
    old, new = json.loads((STORED / file).read_text()), cli(*command.split(), "-f", "json").json

    def keys(data):
        return {tuple(key for key in place if isinstance(key, str)) for place in leaves(data)}

    assert keys(old) - {place[:end] for place in keys(new) for end in range(9)} == set()


@pytest.mark.parametrize("command", ["convert", "annotate"])
def test_a_second_run_replaces_the_output_and_keeps_what_differed(cli, command):
    run = (command, "giacomantonio2010", "-o", "out.sbml")
    assert [cli(*run).status, cli(*run).status, Path("out.sbml.bak").exists()] == [0, 0, False]
    Path("out.sbml").write_text("A, B\nB, A\n")
    assert cli(*run).status == 0
    assert Path("out.sbml.bak").read_text() == "A, B\nB, A\n"


def test_an_explicit_format_decides_over_the_extension(cli):
    assert cli("analyze", "faure2006", "-f", "csv", "-o", "x.tsv").status == 0
    assert Path("x.tsv").read_text().startswith("name,")


def test_figures_keep_the_names_of_both_releases(cli):
    cli("figures", "faure2006")
    assert {"network.svg", "derrida.svg", "faure2006_network.svg"} <= {
        path.name for path in Path("figures").iterdir()
    }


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
    assert set(names.split()) <= set(module.__all__)
    assert all(hasattr(module, name) for name in module.__all__)
