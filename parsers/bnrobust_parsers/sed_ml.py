"""What a SED-ML file says about a model: where it is, how to change it, and how long to run it."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from .errors import listing, quoted
from .network import Network, pass_over, stored_in
from .source import Companion
from .stored import INITIAL, Change, Joint, Start
from .text.decoding import decode
from .text.xml_tree import Element, parse_xml

_ROOT = re.compile(rb"<(\w+:)?sedML[\s>]")
_ATTRIBUTE = re.compile(
    r"""@(?:\w+:)?id\s*=\s*['"]([^'"]+)['"]\s*\]/@(?:\w+:)?(\w+)$|^(\w+)\.istate$"""
)
"""A species' attribute in SBML, or a node's initial state in MaBoSS."""


def is_sed_ml(content: bytes) -> bool:
    return _ROOT.search(content, 0, 2000) is not None


def sources_in(content: bytes | str) -> list[str]:
    """Return the files that it simulates, as it names them."""
    models = parse_xml(decode(content)).find_all("listOfModels", "model")
    ids = {model.get("id") for model in models}
    named = (model.get("source") or "" for model in models)
    return list(dict.fromkeys(one for one in named if one.removeprefix("#") not in ids))


def store_simulation(network: Network, file: Companion) -> None:
    """Store with the model the initial levels, the mutants and the end time that the file gives.

    The first model's initial levels go into the start `initial`. Each later model's make a start of
    its name, and any model's fixed levels a variant. What else it changes is named as not used.
    """
    root, stored = parse_xml(decode(file.content)), stored_in(network)
    starts, variants, unused = dict(stored.starts), dict(stored.variants), []
    changes_of: dict[str | None, list[Element]] = {}
    for number, model in enumerate(root.find_all("listOfModels", "model")):
        own = [one for parent in model.find_all("listOfChanges") for one in parent.children]
        inherited = changes_of.get((model.get("source") or "").removeprefix("#"), [])
        changes = changes_of[model.get("id")] = [*inherited, *own]
        name = model.get("name") or model.get("id") or "unnamed"
        initial, fixed, others = _read_changes(
            network, changes, stored.starts.get(INITIAL, Start())
        )
        unused += others
        if initial:
            joints = [*stored.starts.get(INITIAL, Start()).joints, *initial]
            starts[name if number else INITIAL] = Start(joints)
        if fixed:
            variants[name] = tuple(fixed)
    times = _end_times(root)
    replaced = replace(
        stored, starts=starts, variants=variants, time=times[0] if times else stored.time
    )
    network.graph["stored"] = replaced
    if unused:
        pass_over(
            network,
            [f"the changes to {listing(map(quoted, dict.fromkeys(unused)), 5)} in {file.name}"],
        )
    pass_over(network, (f"the further end time {time:g} in {file.name}" for time in times[1:]))
    if starts != stored.starts or variants != stored.variants:
        note = f"The changes in {file.name} are stored as starts and variants, which `show` lists."
        network.graph["notes"] = [*network.graph.get("notes", ()), note]


def _end_times(root: Element) -> list[float]:
    times = []
    for course in root.find_all("listOfSimulations", "uniformTimeCourse"):
        with suppress(ValueError):
            times.append(
                float(course.get("outputEndTime") or "") - float(course.get("initialTime") or 0)
            )
    return [time for time in dict.fromkeys(times) if 0 <= time < math.inf]


def _read_changes(
    network: Network, changes: Sequence[Element], start: Start
) -> tuple[list[Joint], list[Change], list[str]]:
    """Return the initial levels that are set, the species that are fixed, and the other targets."""
    species, attributes, others = network.graph.get("booleanized", {}), {}, []
    for change in changes:
        target, value = change.get("target") or change.tag, (change.get("newValue") or "").strip()
        found = _ATTRIBUTE.search(target) if change.tag == "changeAttribute" else None
        id, attribute = (found[1] or found[3], found[2] or "initialLevel") if found else ("", "")
        top = len(species.get(id, [id] * (id in network)))
        levels = {
            "initialLevel": [*map(str, range(top + 1))],
            "maxLevel": ["0"],
            "constant": ["true"],
        }
        if top and value.removesuffix(".0") in levels.get(attribute, ()):
            attributes[id, attribute] = value.removesuffix(".0")
        else:
            others.append(f"{id}.{attribute}" if found else target.rpartition("/")[2])
    initial, fixed = [], []
    for (id, attribute), value in attributes.items():
        nodes = species.get(id, (id,))
        level = attributes.get((id, "initialLevel")) or sum(
            start.get(node, math.nan) for node in nodes
        )
        if attribute == "initialLevel":
            initial.append(Joint.of_levels(nodes, [int(value)]))
        elif attribute == "maxLevel" or float(level).is_integer():
            fixed.append(Change(id, 0 if attribute == "maxLevel" else int(level)))
        else:
            others.append(f"{id}.{attribute}")
    return initial, fixed, others
