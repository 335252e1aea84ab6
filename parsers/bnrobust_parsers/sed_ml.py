"""What a SED-ML file says about a model: where it is, how to change it, and how long to run it."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from .errors import ModelError, listing, quoted
from .names import UniqueNames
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
_SYNCHRONOUS = "KISAO:0000449"
_ASYNCHRONOUS = ("KISAO:0000450", "KISAO:0000581")
"""Asynchronous logical simulation, and MaBoSS's Boolean kinetic Monte Carlo."""
_OF_ITS_OWN_RUNS = ("KISAO:0000488", "KISAO:0000326")
"""The seed and the number of samples."""


def is_sed_ml(content: bytes) -> bool:
    return _ROOT.search(content, 0, 2000) is not None


def sources_in(content: bytes | str) -> list[str]:
    """Return the files that it simulates, as it names them."""
    models = parse_xml(decode(content)).find_all("listOfModels", "model")
    ids = {model.get("id") for model in models}
    named = (model.get("source") or "" for model in models)
    return list(dict.fromkeys(one for one in named if one.removeprefix("#") not in ids))


def store_simulations(network: Network, files: Sequence[Companion]) -> None:
    """Store with the model the initial levels, the mutants and the end time that the files give.

    The initial levels of the first model that is read from a file go into the start `initial`. Each
    other model's make a start of its name, and any model's fixed levels a variant. All else that
    would change an answer is named as not used.
    """
    unread = (file.name for file in files if not file.content)
    pass_over(network, (f"{name}, which cannot be read as a run of this model" for name in unread))
    if not (files := [file for file in files if file.content]):
        return
    stored, roots = stored_in(network), [parse_xml(decode(file.content)) for file in files]
    starts, variants, unused = dict(stored.starts), dict(stored.variants), list[str]()
    start = stored.starts.get(INITIAL, Start())
    models = [
        one for file, root in zip(files, roots, strict=True) for one in _models_in(file, root)
    ]
    first = next((one for one in models if not one.is_derived), None)
    names, taken = Counter(one.name for one in models), UniqueNames([*starts, *variants, INITIAL])
    for model in models:
        initial, fixed, others = _read_changes(network, model.changes, start)
        name = taken.claim(f"{model.name} ({model.id})" if names[model.name] > 1 else model.name)
        if initial:
            starts[INITIAL if model is first else name] = Start([*start.joints, *initial])
        elif first and first.changes and not model.changes and start:
            starts[name] = start
        if fixed:
            variants[name] = tuple(fixed)
        unused += _changes_in_words(others, model.file)
    times: dict[float, str] = {}
    for file, root in zip(files, roots, strict=True):
        times |= {time: file.name for time in _end_times(root) if time not in times}
        unused += (f"{one} in {file.name}" for one in (*_tasks_in(root), *_algorithms_in(root)))
    unused += (f"the further end time {time:g} in {name}" for time, name in [*times.items()][1:])
    network.graph["stored"] = replace(
        stored, starts=starts, variants=variants, time=next(iter(times), stored.time)
    )
    pass_over(network, unused)
    if starts != stored.starts or variants != stored.variants:
        sources = listing(file.name for file in files)
        note = f"The changes in {sources} are stored as starts and variants, which `show` lists."
        network.graph["notes"] = [*network.graph.get("notes", ()), note]


class _Model(NamedTuple):
    id: str
    name: str
    file: str
    changes: list[Element]
    """Those of the models that it derives from, and then its own."""
    is_derived: bool


def _models_in(file: Companion, root: Element) -> Iterator[_Model]:
    models = root.find_all("listOfModels", "model")
    by_id = {model.get("id"): model for model in models}
    for model in models:
        lineage = [model]
        while parent := by_id.get((lineage[0].get("source") or "").removeprefix("#")):
            if any(one is parent for one in lineage):
                raise ModelError("its models derive from one another in a circle", file.name)
            lineage.insert(0, parent)
        lists = (own for one in lineage for own in one.find_all("listOfChanges"))
        id = model.get("id") or "unnamed"
        changes = [change for own in lists for change in own.children]
        yield _Model(id, model.get("name") or id, file.name, changes, len(lineage) > 1)


def _changes_in_words(targets: Sequence[str], file: str) -> list[str]:
    names = listing(map(quoted, dict.fromkeys(targets)), 5)
    return [f"the changes to {names} in {file}"] if targets else []


def _tasks_in(root: Element) -> Iterator[str]:
    """Name each task that does more than run a model once."""
    for task in (one for own in root.find_all("listOfTasks") for one in own.children):
        name, settings = quoted(task.get("id") or ""), task.find_all("listOfChanges", "setValue")
        found = (_ATTRIBUTE.search(one.get("target") or "") for one in settings)
        if targets := [quoted(one[1] or one[3]) if one else "a value" for one in found]:
            yield f"the setValue of {listing(dict.fromkeys(targets), 5)} by the repeated task {name}"
        elif task.tag == "repeatedTask":
            is_chained = (task.get("resetModel") or "").lower() not in ("true", "1")
            if is_chained or len(task.find_all("listOfSubTasks", "subTask")) > 1:
                yield f"the repeated task {name}, whose runs go on from one another"
        elif task.tag not in ("task", "notes", "annotation"):
            yield f"the {task.tag} {name}"


def _algorithms_in(root: Element) -> Iterator[str]:
    """Name each algorithm and each of its parameters by which the default fates would differ."""
    for simulation in (one for own in root.find_all("listOfSimulations") for one in own.children):
        if simulation.tag == "oneStep":
            yield f"the single step of {quoted(simulation.get('step') or '')} (see --time)"
        for algorithm in simulation.find_all("algorithm"):
            if (term := _kisao_term(algorithm)) == _SYNCHRONOUS:
                yield "the synchronous algorithm (see --dynamics synchronous)"
            elif term not in _ASYNCHRONOUS:
                yield f"the algorithm {quoted(term)}"
            for one in algorithm.find_all("listOfAlgorithmParameters", "algorithmParameter"):
                if (term := _kisao_term(one)) not in _OF_ITS_OWN_RUNS:
                    yield f"the value {quoted(one.get('value') or '')} of the parameter {quoted(term)}"


def _kisao_term(element: Element) -> str:
    return (element.get("kisaoID") or "").strip().upper().replace("_", ":")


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
