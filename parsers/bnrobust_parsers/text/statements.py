"""What the formats with one rule a line have in common."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from ..errors import MULTI_VALUED, ModelError, quoted
from ..network import NetworkBuilder, check_node_count
from ..rules.syntax import RuleParser, is_plain_name, unquoted
from .lines import Line

_OPERATOR = re.compile(r"[&|!~=]|\b(AND|OR|NOT)\b")
_WORDS = re.compile(r"(?!(?i:true|false|on|off|not .*|.* (and|x?or) .*)$)[^\W\d][\w .-]{2,60}")
_RULE_HEADING = re.compile(
    r"\b(expression|formula|logic|function|rule|equation)s?\b", re.IGNORECASE
)
_TITLE_LINES = 10


def target_name(text: str, spaces: bool = False) -> str:
    """Return the node that the left side of a rule names."""
    name = unquoted(unquoted(text.strip()))  # A spreadsheet puts its own quotes around a name's.
    if not name:
        raise ModelError("the rule has no target")
    if ":" in name and re.fullmatch(r".+:\d{1,2}", name):
        raise ModelError(f"{quoted(name)} refers to a level: {MULTI_VALUED}")
    in_quotes = name != text.strip()
    if not name.isprintable() or not (
        in_quotes or is_plain_name(name.replace(" ", "_") if spaces else name)
    ):
        raise ModelError(
            f"{quoted(name)} cannot be a node's name as it stands. Put it in double quotes"
        )
    return name


def without_title(
    lines: Sequence[Line], is_statement: Callable[[str], object], builder: NetworkBuilder
) -> Sequence[Line]:
    """Drop the prose above the first rule. What may be a broken rule stays, to be reported."""
    first = next((i for i, line in enumerate(lines[:_TITLE_LINES]) if is_statement(line.text)), 0)
    if not first:
        return lines
    rules = "\n".join(line.text for line in lines[first:])
    kept = []
    for line in lines[:first]:
        words = line.text.split()
        names_a_node = len(words) <= 2 and any(_occurs(word, rules) for word in words)
        if names_a_node or _OPERATOR.search(line.text):
            kept.append(line)
        else:
            builder.warnings.append(f"{quoted(line.text)} was taken as a title and skipped.")
    return [*kept, *lines[first:]]


def without_heading(
    rules: Sequence[tuple[int, str, str]], builder: NetworkBuilder
) -> Sequence[tuple[int, str, str]]:
    """Drop a first line such as `Node, Expression`, none of whose words occurs again."""
    if len(rules) < 3:
        return rules
    (number, target, text), *rest = rules
    cells = [unquoted(cell.strip()) for cell in (target, text)]
    if cells[0] == cells[1] or not all(map(_WORDS.fullmatch, cells)) or _OPERATOR.search(text):
        return rules
    body = "\n".join(f"{target} {text}" for _, target, text in rest)
    # Among rules that have no names in common, the first would not stand out.
    names = re.findall(r"\w+", body[:100_000])
    if len(set(names)) == len(names) or any(_occurs(cell, body) for cell in cells):
        return rules
    if not _RULE_HEADING.search(text):
        builder.warnings.append(
            f"Line {number} was taken as a header, as neither {quoted(cells[0])} nor "
            f"{quoted(cells[1])} occurs again. If it is a rule, move it below another."
        )
    return rest


def _occurs(word: str, text: str) -> bool:
    return word[:100] in text and bool(re.search(rf"(?<!\w){re.escape(word[:100])}(?!\w)", text))


def add_rules(
    builder: NetworkBuilder, rules: Sequence[tuple[int, str, str]], *, aeon: bool = False
) -> None:
    """Parse and add rules, given as line, target and text."""
    check_node_count(len(rules))
    parser = RuleParser({target for _, target, _ in rules}, aeon=aeon)
    for line, target, text in rules:
        with builder.reading(line, target):
            builder.add_rule(target, parser.parse(text, words_first=not aeon), line)
