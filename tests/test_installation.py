"""The package as users get it: installed, and run outside the checkout."""

import os
import subprocess
import sys

import pytest

from tests import needs

PLUGIN = """
import networkx as nx
from bnrobust import Format

def read(source):
    graph = nx.DiGraph()
    for line in source.lines[1:]:
        node, rule = line.text.split(" follows ")
        graph.add_node(node, rule=rule)
    return graph

FORMAT = Format("prose", lambda source: source.text.startswith("PROSE"), read)
"""
PLUGIN_PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "bnrobust-prose"
version = "1"
entry-points."bnrobust.formats" = { prose = "bnrobust_prose:FORMAT", broken = "bnrobust_prose:absent" }
[tool.hatch.build]
include = ["bnrobust_prose.py"]
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def pip(*arguments):
    needs.module("hatchling")
    run(
        sys.executable,
        "-m",
        "pip",
        *arguments,
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "-q",
    )


def python_with(folder, *arguments):
    return run(
        sys.executable, *arguments, cwd=folder.parent, env=os.environ | {"PYTHONPATH": str(folder)}
    )


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_analyzes_a_bundled_model(route, tmp_path):
    if route == "wheel":
        pip("wheel", needs.ROOT, "-w", tmp_path)
        source = next(tmp_path.glob("*.whl"))
    else:
        if not (needs.ROOT / ".git").exists():
            needs.missing("a git checkout")
        source = f"git+{needs.ROOT.as_uri()}"
    site = tmp_path / "site"
    pip("install", source, "--target", site)
    places = python_with(
        site, "-c", "import bnrobust as a, bnrobust_parsers as b; print(a.__file__, b.__file__)"
    )
    assert [path.startswith(str(site)) for path in places.stdout.split()] == [True, True]
    assert (site / "bnrobust_models" / "faure2006.bnet").exists()
    assert (
        "D(1) = 1.01875"
        in python_with(site, site / "bin" / "bnrobust", "analyze", "faure2006").stdout
    )
    assert (
        "<svg" in python_with(site, "-m", "bnrobust", "analyze", "faure2006", "-f", "html").stdout
    )
    assert "$schema" in python_with(site, "-m", "bnrobust", "schema").stdout


def test_another_package_adds_a_format(tmp_path):
    (tmp_path / "plugin").mkdir()
    (tmp_path / "plugin" / "bnrobust_prose.py").write_text(PLUGIN)
    (tmp_path / "plugin" / "pyproject.toml").write_text(PLUGIN_PROJECT)
    (tmp_path / "model").write_text("PROSE\nA follows B and not C\nB follows A\n")
    pip("install", tmp_path / "plugin", "--target", tmp_path / "site")
    done = python_with(tmp_path / "site", "-m", "bnrobust", "analyze", "model", "-f", "json")
    assert '"format": "prose", "nodes": 3, "edges": 4' in done.stdout
    assert "plugin broken did not load" in done.stderr
