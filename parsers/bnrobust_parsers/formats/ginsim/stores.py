"""The mutants, states and priority classes in a `.zginml`. A fault in one never stops the loading."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ...errors import ModelError, Notice, listing, quoted
from ...names import UniqueNames
from ...network import Network, store
from ...rules.levels import Level
from ...source import Companion, is_settings
from ...stored import UNUSABLE, Change, Joint, PriorityClass, Start, Stored
from ...text.decoding import decode
from ...text.xml_tree import Element, parse_xml

Item = TypeVar("Item")


def read_stores(network: Network, files: Sequence[Companion], levels: Mapping[str, Level]) -> None:
    """Store the archive's starts, mutants and priority classes, and why any cannot be used."""
    elements: list[Element] = []
    for file in (file for file in files if not is_settings(file)):
        try:
            found = parse_xml(decode(file.content)).descendants()
            elements += sorted(found, key=lambda element: element.start)
        except ModelError as error:
            network.graph["warnings"].append(
                Notice(f"The file {quoted(file.name)} {UNUSABLE}: {error}.")
            )
    starts, bad_starts = _named(elements, ("initialState", "input"), partial(_start, levels))
    variants, bad_variants = _named(elements, ("mutant",), partial(_changes, network, levels))
    # One class alone gives no node priority.
    lists = [one for one in elements if len(one.find_all("class")) > 1]
    priorities, bad_lists = _named(lists, ("priorityClassList",), partial(_classes, levels), "id")
    stored = Stored(starts, variants, refused_starts=bad_starts, refused_variants=bad_variants)
    store(network, replace(stored, priorities=priorities, refused_priorities=bad_lists))
    conditional = [
        quoted(one.get("name") or "")
        for one in elements
        if one.tag == "mutant"
        and any((part.get("condition") or "").strip() for part in one.children)
    ]
    if conditional:
        note = (
            f"As in GINsim, the conditions of these mutants are ignored: {listing(conditional, 3)}."
        )
        network.graph["notes"] = [note]


def _named(
    elements: Sequence[Element],
    tags: Collection[str],
    read: Callable[[Element], Item],
    key: str = "name",
) -> tuple[dict[str, Item], dict[str, str]]:
    """Read the items that can be used, by name, and say why the others cannot."""
    unique, items, refused = UniqueNames(), {}, {}
    for element in (one for one in elements if one.tag in tags):
        name = unique.claim((element.get(key) or "").strip() or "unnamed")
        try:
            items[name] = read(element)
        except ModelError as error:
            refused[name] = error.cause
    return items, refused


def _species(id: str | None, levels: Mapping[str, Level]) -> str:
    if id is None or id not in levels:
        raise ModelError(f"it names {quoted(id or '')}, which is not a node")
    return id


def _level(text: str | None, id: str, levels: Mapping[str, Level]) -> int:
    if text is None or not re.fullmatch("[0-9]{1,9}", text) or int(text) > levels[id].top:
        raise ModelError(f"{quoted(text or '')} is not a level of {quoted(id)}")
    return int(text)


def _start(levels: Mapping[str, Level], state: Element) -> Start:
    joints = []
    for entry in (state.get("value") or "").split():
        name, *texts = entry.rstrip(";").split(";")
        id = _species(name, levels)
        allowed = [_level(text, id, levels) for text in texts] or range(levels[id].top + 1)
        joints.append(Joint.of_levels(levels[id].nodes, allowed))
    return Start(joints)


def _classes(levels: Mapping[str, Level], listed: Element) -> tuple[PriorityClass, ...]:
    """Read a list of priority classes, each with its rank, its mode and the moves that it holds."""
    classes, taken = [], set[tuple[str, str]]()
    for one in listed.find_all("class"):
        rank, mode, moves = one.get("rank") or "", one.get("mode"), dict[str, list[str]]()
        if not re.fullmatch("[0-9]{1,9}", rank) or mode not in ("0", "1"):
            raise ModelError("a class needs a whole number as its rank, and 0 or 1 as its mode")
        for entry in (one.get("content") or "").split():
            name, signs = (entry[:-2], entry[-1]) if entry[-2:] in (",+", ",-") else (entry, "+-")
            for sign in signs:
                if (name, sign) in taken:
                    raise ModelError(f"it has a move of {quoted(name)} twice")
                taken.add((name, sign))
                moves.setdefault(sign, []).extend(levels[_species(name, levels)].nodes)
        rising, falling = (tuple(moves.get(sign, ())) for sign in "+-")
        classes.append(PriorityClass(int(rank), mode == "0", rising, falling))
    return tuple(classes)


def _changes(network: Network, levels: Mapping[str, Level], mutant: Element) -> tuple[Change, ...]:
    """Read a mutant's changes. A range of levels fixes the variables below and above it."""
    changes, ranges = [], dict[str, tuple[int, int]]()
    for part in mutant.children:
        if part.tag == "regulatorChange":
            changes.append(_regulation(network, levels, part))
        elif part.tag == "change":
            id = _species(part.get("target"), levels)
            low, high = (_level(part.get(end), id, levels) for end in ("min", "max"))
            if low > high:
                raise ModelError(f"the range of {quoted(id)} is empty")
            # Each change confines what the earlier ones leave.
            least, most = ranges.get(id, (0, levels[id].top))
            ranges[id] = min(max(least, low), high), min(max(most, low), high)
        elif part.tag not in ("annotation", "comment"):
            raise ModelError(f"it has a change of the unknown kind {quoted(part.tag)}")
    for id, (low, high) in ranges.items():
        if low == high:
            changes.append(Change(id, low))
        else:
            changes += (Change(node, 1) for node in levels[id].nodes[:low])
            changes += (Change(node, 0) for node in levels[id].nodes[high:])
    return tuple(changes)


def _regulation(network: Network, levels: Mapping[str, Level], part: Element) -> Change:
    source, target = (_species(part.get(end), levels) for end in ("regulator", "target"))
    if source == target and levels[source].top > 1:
        raise ModelError(f"the encoding of {quoted(source)} cannot fix its effect on itself")
    if not any(network.has_edge(a, b) for a in levels[source].nodes for b in levels[target].nodes):
        raise ModelError(f"{quoted(source)} does not regulate {quoted(target)}")
    return Change(source, _level(part.get("value"), source, levels), target)
