"""Write a rule as text that the parser reads back."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from boolean import AND, NOT, OR, Expression, Symbol

from ..errors import shortened
from .expressions import XOR, AtLeast, unknown_operator
from .syntax import in_quotes, is_plain_name

_INFIX = (AND, OR, XOR)


def spell_name(name: str) -> str:
    """Return the name, in quotes if it would otherwise read as something else."""
    return name if is_plain_name(name) else in_quotes(name)


def format_rule(
    rule: Expression, spell: Callable[[str], str] = spell_name, width: int | None = None
) -> str:
    """Write the rule in BoolNet's notation, with `^` for XOR, cut to `width` characters if given.

    >>> from .syntax import RuleParser
    >>> format_rule(RuleParser().parse("a and not b or maj(a, b, c)"))
    '(a & !b) | maj(a, b, c)'
    """
    pieces: list[str] = []
    spelled: dict[int, str] = {}
    stack: list[tuple[Iterator[Expression], str, str]] = [(iter((rule,)), "", "")]
    # Each operand is followed by a separator, and the last of them gives way to the closing.
    while stack and (width is None or len(pieces) <= 2 * width):
        operands, separator, closing = stack[-1]
        for operand in operands:
            if operand.isliteral or not operand.args:
                if id(operand) not in spelled:
                    spelled[id(operand)] = _leaf(operand, spell)
                pieces += (spelled[id(operand)], separator)
            else:
                opening, *frame = _notation(operand)
                if separator in ("", ", ") and isinstance(operand, _INFIX):
                    opening = frame[1] = ""
                pieces.append(opening)
                stack.append((iter(operand.args), frame[0], frame[1]))
                break
        else:
            stack.pop()
            pieces[-1] = closing
            if stack:
                pieces.append(stack[-1][1])
    text = "".join(pieces)
    if width is None:
        return text
    return shortened(text + " " * width if stack else text, width)


def _leaf(part: Expression, spell: Callable[[str], str]) -> str:
    if isinstance(part, Symbol):
        return spell(part.obj)
    return "!" + _leaf(part.args[0], spell) if part.args else str(int(bool(part)))


def _notation(part: Expression) -> tuple[str, str, str]:
    """Return what comes before, between and after the operands."""
    if isinstance(part, _INFIX):
        return (
            "(",
            " & " if isinstance(part, AND) else " | " if isinstance(part, OR) else " ^ ",
            ")",
        )
    if isinstance(part, NOT):
        return "!", "!", ""
    if not isinstance(part, AtLeast):
        raise unknown_operator(part)
    if part.count == len(part.args) // 2 + 1:
        return "maj(", ", ", ")"
    return "sumgt(", ", ", f", {part.count - 1})"
