"""The short grammar of a variant: `name: Rb=0, CycD->E2F=1, CycE=E2F & !p27`."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.syntax import unquoted

_WORDS = {"false": 0, "true": 1, "off": 0, "on": 1}
_PIECE = re.compile(r'"[^"]*"|[][(){},]|[^][(){},"\s=&|!]+|.', re.DOTALL)
_EXAMPLES = "'Rb=0', 'CycD->Rb=0' or 'CycE=E2F & !Rb'"


class Change(NamedTuple):
    """A node at a level, there or only in the rule of `target`; or a node with a new rule."""

    node: str
    value: int | str
    target: str | None = None


def parse_level(text: str) -> int | None:
    text = text.strip().lower()
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else _WORDS.get(text)


def parse_change(text: str) -> Change:
    left, right = _sides(text)
    level = parse_level(right)
    regulator, arrow, target = left.partition("->")
    if not arrow or left != unquoted(left):
        return Change(unquoted(left), right.strip() if level is None else level)
    if level is None:
        raise ModelError(f"an edge is fixed at 0 or 1, as in 'CycD->Rb=0', not as {quoted(text)}")
    return Change(unquoted(regulator.strip()), level, unquoted(target.strip()))


def _sides(text: str) -> tuple[str, str]:
    left, _, right = text.rpartition("=")
    # A name may hold "=", and so may a rule, as in "=>".
    if parse_level(right) is None and (found := re.match(r'((?:"[^"]*"|[^="])*)=(.*)', text, re.S)):
        left, right = found.groups()
    if not left.strip() or not right.strip():
        raise ModelError(f"expected a change such as {_EXAMPLES}, but got {quoted(text)}")
    return left.strip(), right


def parse_variant(text: str, nodes: Container[str]) -> tuple[str | None, list[Change]]:
    """Its name, if it has one, and its changes. `nodes` tell a `:` or `;` in a name from a sign."""
    name = None
    head = text.partition("=")[0]
    if not all(unquoted(part.strip()) in nodes for part in head.split("->")):
        before, colon, _ = head.partition(":")
        if colon and before.strip() and not before.lstrip().startswith('"'):
            name, text = before.strip(), text[len(before) + 1 :]
    changes = [parse_change(part) for part in _parts(text, nodes) if part.strip()]
    return name, changes or [parse_change(text)]


def _parts(text: str, nodes: Container[str]) -> Iterator[str]:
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
