"""The short grammar of a variant: `name: Rb=0, CycD->E2F=1, CycE=E2F & !p27, ERK=0@0.6, MEK up*0.1`."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from bnrobust_parsers.errors import ModelError, errors_about, quoted
from bnrobust_parsers.rules.syntax import unquoted
from bnrobust_parsers.spelling import nearest_names
from bnrobust_parsers.stored import UNUSABLE, Stored
from bnrobust_parsers.stored import Change as Change
from bnrobust_parsers.text.columns import parse_probability

from .inputs import environments_of
from .names import NodeNames

_WORDS = {"false": 0, "true": 1, "off": 0, "on": 1}
_PIECE = re.compile(r'"[^"]*"|[][(){},]|[^][(){},"\s=&|!]+|.', re.DOTALL)
_EXAMPLES = "'Rb=0', 'CycD->Rb=0' or 'CycE=E2F & !Rb'"
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_FACTOR = re.compile(rf"\s*([^=]+?)(?:\s+(up|down))?\s*\*\s*({_NUMBER})\s*")
_RELEASE = re.compile(r"\s*release\s+([^=]+?)\s*", re.IGNORECASE)


class Dosed(NamedTuple):
    """Changes that take effect together, in this share of the cells."""

    changes: tuple[Change, ...]
    dose: float


class Factor(NamedTuple):
    """Factors on the rates at which a node rises and falls."""

    node: str
    up: float
    down: float


class Release(NamedTuple):
    """In a protocol, the end of all changes to a node."""

    node: str


Treatment = Change | Dosed | Factor | Release


def refuse_fraction(node: str, value: str) -> None:
    """Offer what a value such as 0.5 may have been meant for."""
    if re.fullmatch(rf"{_NUMBER}\s*%?", value := value.strip()) and parse_level(value) is None:
        raise ModelError(
            f"a node is fixed at a whole level, and not at {quoted(value)}. For a knock-out in half of "
            f"the cells write {quoted(node + '=0@0.5')}, and for half its rate of rising "
            f"{quoted(node + ' up*0.5')}"
        )


def checked_factor(factor: float) -> float:
    if not 0 <= factor < math.inf:
        raise ModelError(f"a factor on a rate must be finite and not negative, and not {factor:g}")
    return factor


def parse_level(text: str) -> int | None:
    text = text.strip().lower()
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else _WORDS.get(text)


def parse_change(text: str, nodes: Container[str]) -> Change:
    left, right = _sides(text, nodes)
    level = parse_level(right)
    if right.strip() not in nodes:
        refuse_fraction(left, right)
    regulator, arrow, target = left.partition("->")
    if not arrow or left != unquoted(left):
        return Change(unquoted(left), right.strip() if level is None else level)
    if level is None:
        raise ModelError(f"an edge is fixed at 0 or 1, as in 'CycD->Rb=0', not as {quoted(text)}")
    return Change(unquoted(regulator.strip()), level, unquoted(target.strip()))


def _sides(text: str, nodes: Container[str]) -> tuple[str, str]:
    left, _, right = text.rpartition("=")
    # A name may hold "=", and so may a rule, as in "=>" and "Dose>=1".
    is_level = parse_level(right) is not None and left.strip() in nodes
    if not is_level and (found := re.match(r'((?:"[^"]*"|[^="])*)=(.*)', text, re.S)):
        left, right = found.groups()
    if not left.strip() or not right.strip():
        raise ModelError(f"expected a change such as {_EXAMPLES}, but got {quoted(text)}")
    return left.strip(), right


def parse_variant(
    text: str, nodes: NodeNames, stored: Stored
) -> tuple[str | None, list[Treatment]]:
    """Return a variant's name, if any, and its changes. `nodes` tell a `:` in a name from a sign."""
    if (known := _stored_changes(text, nodes, stored)) is not None:
        return text.strip(), [*known]
    name = None
    head = text.partition("=")[0]
    if not all(unquoted(part.strip()) in nodes for part in head.split("->")):
        before, colon, _ = head.partition(":")
        if colon and before.strip() and not before.lstrip().startswith('"'):
            name, text = before.strip(), text[len(before) + 1 :]
    parts = [part for part in split_list(text, nodes) if part.strip()] or [text]
    return name, [one for part in parts for one in _treatments(part, nodes, stored)]


def _treatments(text: str, nodes: NodeNames, stored: Stored) -> list[Treatment]:
    """Read one item of a variant, which may be a stored name, a dose, a factor or a release."""
    if (known := _stored_changes(text, nodes, stored)) is not None:
        return [*known]
    subject, sign, dose = text.rpartition("@")
    if sign and subject.strip() and re.fullmatch(rf"\s*{_NUMBER}(/[0-9]+|\s*%)?\s*|\s*", dose):
        share = float(parse_probability(dose.strip(), "dose"))
        every = _treatments(subject, nodes, stored)
        if len(changes := tuple(one for one in every if isinstance(one, Change))) < len(every):
            raise ModelError(
                f"only a fixed node or a new rule has a dose, unlike {quoted(text.strip())}"
            )
        return [*changes] if share == 1 else [Dosed(changes, share)]
    if found := _FACTOR.fullmatch(text):
        factor, side = checked_factor(float(found[3])), found[2]
        return [
            Factor(unquoted(found[1]), *(1.0 if side == one else factor for one in ("down", "up")))
        ]
    if found := _RELEASE.fullmatch(text):
        return [Release(unquoted(found[1]))]
    if "=" not in text and (names := [*stored.variants, *environments_of(nodes.graph)]):
        nearest = nearest_names(text.strip(), names)
        raise ModelError(f"no variant {quoted(text.strip())} is stored; {nearest}")
    return [parse_change(text, nodes)]


def parse_steps(
    steps: Iterable[tuple[float, str]], names: NodeNames, stored: Stored
) -> Iterator[tuple[float, Treatment]]:
    """Yield each change of a protocol with its time, given its steps in the order of time."""
    changed: set[str] = set()
    made: dict[tuple[float, str, str | None], int | str] = {}
    for time, text in steps:
        with errors_about(f"the step at time {time:g}"):
            for one in parse_variant(text, names, stored)[1]:
                own = one.changes if isinstance(one, Dosed) else [one]
                subjects = (getattr(part, "target", None) or part.node for part in own)
                nodes = {node for name in subjects for node in names.variables(name)}
                if isinstance(one, Release) and changed.isdisjoint(nodes):
                    raise ModelError(
                        f"{quoted(one.node)} is released, but no earlier step has fixed it"
                    )
                for subject, value in _settings(one, names) if isinstance(one, Change) else ():
                    if made.setdefault((time, *subject), value) != value:
                        raise ModelError(f"{quoted(own[0].node)} is set in two ways at once")
                changed = changed - nodes if isinstance(one, Release) else changed | nodes
                yield time, one


def _settings(
    change: Change, names: NodeNames
) -> Iterator[tuple[tuple[str, str | None], int | str]]:
    """Yield each node that a change sets, with the rule in which it does so, and its value."""
    target = change.target and names.variables(change.target)[0]
    for place, node in enumerate(names.variables(change.node)):
        value = change.value
        yield (node, target), value if isinstance(value, str) else int(place < value)


def overruled_nodes(treatment: Treatment, names: NodeNames) -> Iterator[str]:
    """Yield each node that a change would move or release, but that the model has fixed for good."""
    for one in treatment.changes if isinstance(treatment, Dosed) else [treatment]:
        if isinstance(one, Release) and one.node not in names:
            yield one.node
        elif isinstance(one, Change) and one.target is None:
            values = ((names.fixed.get(node, new), new) for (node, _), new in _settings(one, names))
            yield from [one.node] * any(old != new for old, new in values)


def lasting_and_partial(
    treatments: Iterable[Treatment],
) -> tuple[list[Change], list[Dosed | Factor]]:
    """Split a variant's changes into those that hold in full, and those that only the fates can use."""
    every = list(treatments)
    if any(isinstance(one, Release) for one in every):
        raise ModelError(
            "only a step of a protocol can release a node, as in --at '20: release Drug'"
        )
    partial = [one for one in every if isinstance(one, Dosed | Factor)]
    return [one for one in every if isinstance(one, Change)], partial


def _stored_changes(text: str, nodes: NodeNames, stored: Stored) -> list[Change] | None:
    """Return the changes of a stored variant or environment, or None if the text names neither."""
    for name in (text.strip(), unquoted(text.strip())):
        if name in stored.refused_variants:
            raise ModelError(
                f"the variant {quoted(name)} {UNUSABLE}: {stored.refused_variants[name]}"
            )
        if name in stored.variants:
            return list(stored.variants[name])
        if name in nodes.stored_states:
            if changes := environments_of(nodes.graph).get(name):
                return list(changes)
            if "=" not in name:
                raise ModelError(
                    f"the stored state {quoted(name)} is no variant, as it does not just fix inputs. "
                    "It serves for --start, --settled and --phenotype"
                )
    return None


def split_list(text: str, nodes: Container[str]) -> Iterator[str]:
    """Split a text at the commas and semicolons that are in no bracket, no quotes and no node's name."""
    part, depth = "", 0
    for piece in _PIECE.findall(text):
        depth += (piece in "([{") - (piece in ")]}")
        is_name = piece[0] == '"' or all(name in nodes for name in piece.split("->"))
        if piece == "," and depth <= 0:
            first, *rest = "", ""
        else:
            first, *rest = [piece] if is_name else piece.split(";", 1)
        part += first
        for start in rest:
            yield part
            part = start
    yield part
