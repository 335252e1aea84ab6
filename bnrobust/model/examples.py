"""The classic models that are installed with the package."""

from __future__ import annotations

import os
import tomllib
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.network import Network, store
from bnrobust_parsers.revisions import read_anywhere
from bnrobust_parsers.stored import Change, Joint, Start, Stored


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    """Return for each name its `model` file, `title` and `source`, and what its paper defines."""
    return tomllib.loads((files("bnrobust_models") / "catalogue.toml").read_text("utf-8"))


def examples() -> dict[str, str]:
    """Return the names of the bundled models, which `load` takes, each with what it models."""
    return {name: entry["title"] for name, entry in catalogue().items()}


def read_file_or_example(
    path: str | os.PathLike[str], kind: Literal["model", "propensities"] = "model"
) -> bytes:
    name = os.fspath(path)
    if "\n" in name:
        raise ModelError("expected the path of a file; bnrobust.loads reads a model's text")
    if name.isidentifier() and not Path(name).is_file():
        if kind in catalogue().get(name, ()):
            return (files("bnrobust_models") / str(catalogue()[name][kind])).read_bytes()
        if not Path(name).exists():
            bundled = ", ".join(known for known, entry in catalogue().items() if kind in entry)
            raise ModelError(f"no such file, and not among the bundled ones: {bundled}", name)
    return read_anywhere(name)


def store_paper(graph: Network, path: str) -> None:
    """Give a bundled model the starts, phenotypes and mutants of its paper."""
    if path.isidentifier() and not Path(path).is_file() and (entry := catalogue().get(path)):
        starts = {
            name: Start(Joint.single(node, node in on) for node in graph)
            for name, on in entry["starts"].items()
        }
        variants = {
            name: tuple(Change(*one) for one in fixed.items())
            for name, fixed in entry.get("variants", {}).items()
        }
        store(graph, Stored(starts, variants, phenotypes=entry["phenotypes"]))
