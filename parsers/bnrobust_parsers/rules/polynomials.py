"""Rules written as arithmetic on 0 and 1, such as `B * (1 - C)`, which BoolForge writes.

A sum may also mean OR, or addition modulo 2. Where it stays within 0 and 1 all three agree, and
anything else is refused.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from boolean import Expression

from .. import limits
from ..errors import ModelError, quoted
from .tables import check_table_width, rule_from_outputs

_LOGIC = re.compile(r'[&|!~^,"¬∧∨⊕⇒⇔]|\b(?i:and|or|not|xor)\b')
_ARITHMETIC = re.compile(r"[\w)]\s*\*\s*[\w(]|\S\s+[-+]\s+\S|(?:^|\()\s*1(?:\s-|-[\s(])")
_OPERATORS = {"+": (1, operator.add), "-": (1, operator.sub), "*": (2, operator.mul)}
_ADVICE = "write & for AND, | for OR, ^ for XOR and ! for NOT"


def is_polynomial(text: str) -> bool:
    has_sign = "*" in text or "-" in text or "+" in text
    return has_sign and not _LOGIC.search(text) and _ARITHMETIC.search(text) is not None


def rule_from_polynomial(text: str, targets: Collection[str]) -> Expression:
    tokens = list(_tokens(text, targets))
    names = [t for t in dict.fromkeys(tokens) if t not in (*"()", *_OPERATORS) and not _number(t)]
    check_table_width(len(names))
    if len(tokens) << len(names) > limits.POLYNOMIAL_STEPS:
        raise ModelError(f"its arithmetic passes the limit of {limits.POLYNOMIAL_STEPS:,} steps")
    values: dict[str, Any] = {token: np.float64(token) for token in tokens if _number(token)}
    values.update(zip(names, np.ix_(*[np.array([0.0, 1.0])] * len(names)), strict=True))
    with np.errstate(all="ignore"):
        table = np.broadcast_to(_evaluate(tokens, values), (2,) * len(names)).ravel()
    if len(beyond := table[(table != 0) & (table != 1)]):
        raise ModelError(f"as arithmetic it can be {beyond[0]:g}, not only 0 or 1; {_ADVICE}")
    return rule_from_outputs((table == 1).tolist(), names)


def _number(token: str) -> bool:
    return re.fullmatch("[0-9]{1,9}", token) is not None


def _tokens(text: str, targets: Collection[str]) -> Iterator[str]:
    for chunk in re.findall(r"[()*]|[^\s()*]+", text):
        yield from [chunk] if chunk in targets else re.findall("[-+]|[^-+]+", chunk)


def _evaluate(tokens: list[str], values: dict[str, Any]) -> Any:
    """Evaluate arithmetic by the operators' precedence, with `values` for the operands."""
    operands: list[Any] = []
    pending: list[str] = []
    wants_operand = True
    for token in ("(", *tokens, ")"):
        if wants_operand != (token in values or token == "(") or (operands and not pending):
            raise ModelError(f"unexpected {quoted(token)} in its arithmetic; {_ADVICE}")
        wants_operand = token == "(" or token in _OPERATORS
        if token in values:
            operands.append(values[token])
            continue
        rank = _OPERATORS[token][0] if token in _OPERATORS else 0
        while token != "(" and pending[-1] != "(" and _OPERATORS[pending[-1]][0] >= rank:
            operands[-2:] = [_OPERATORS[pending.pop()][1](*operands[-2:])]
        if token == ")":
            pending.pop()
        else:
            pending.append(token)
    if pending:
        raise ModelError("unbalanced brackets: a '(' is never closed")
    return operands[0]
