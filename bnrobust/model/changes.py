"""The short grammar of a variant: `name: Rb=0, CycD->E2F=1, CycE=E2F & !p27`."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.syntax import unquoted
from bnrobust_parsers.spelling import nearest_names
from bnrobust_parsers.stored import UNUSABLE, Stored
from bnrobust_parsers.stored import Change as Change

_WORDS = {"false": 0, "true": 1, "off": 0, "on": 1}
_PIECE = re.compile(r'"[^"]*"|[][(){},]|[^][(){},"\s=&|!]+|.', re.DOTALL)
_EXAMPLES = "'Rb=0', 'CycD->Rb=0' or 'CycE=E2F & !Rb'"


def parse_level(text: str) -> int | None:
    text = text.strip().lower()
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else _WORDS.get(text)


def parse_change(text: str, nodes: Container[str]) -> Change:
    left, right = _sides(text, nodes)
    level = parse_level(right)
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
    text: str, nodes: Container[str], stored: Stored
) -> tuple[str | None, list[Change]]:
    """Its name, if it has one, and its changes. `nodes` tell a `:` or `;` in a name from a sign."""
    if (known := _stored_changes(text, stored)) is not None:
        return text.strip(), known
    name = None
    head = text.partition("=")[0]
    if not all(unquoted(part.strip()) in nodes for part in head.split("->")):
        before, colon, _ = head.partition(":")
        if colon and before.strip() and not before.lstrip().startswith('"'):
            name, text = before.strip(), text[len(before) + 1 :]
    changes = []
    for part in [part for part in split_list(text, nodes) if part.strip()] or [text]:
        if (known := _stored_changes(part, stored)) is None and "=" not in part and stored.variants:
            nearest = nearest_names(part.strip(), stored.variants)
            raise ModelError(f"no variant {quoted(part.strip())} is stored; {nearest}")
        changes += [parse_change(part, nodes)] if known is None else known
    return name, changes


def _stored_changes(text: str, stored: Stored) -> list[Change] | None:
    for name in (text.strip(), unquoted(text.strip())):
        if name in stored.refused_variants:
            raise ModelError(
                f"the variant {quoted(name)} {UNUSABLE}: {stored.refused_variants[name]}"
            )
        if name in stored.variants:
            return list(stored.variants[name])
    return None


def split_list(text: str, nodes: Container[str]) -> Iterator[str]:
    """At the commas and semicolons that are in no bracket, no quotes and no node's name."""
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
