"""Turn the MathML of a function term into a Boolean rule."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from boolean import Expression

from ... import limits
from ...errors import quoted
from ...rules import arithmetic
from ...rules.arithmetic import Number
from ...rules.cases import Cases, as_cases, as_condition, combined, gathered
from ...rules.expressions import FALSE, TRUE, conjunction, disjunction, negation, parity
from ...rules.levels import Level
from ...rules.syntax import TIME_DELAYED
from ...text.xml_tree import Element

Value = Expression | Cases | Level
_WRAPPERS = ("math", "semantics", "degree", "logbase", "otherwise")
_IGNORED = ("annotation", "annotation-xml")
_CALL_DEPTH = 50


def parse_number(text: str | None, element: Element) -> Number:
    try:
        return arithmetic.exact(float(text or ""))
    except ValueError:
        raise element.error(f"{quoted(text or '')} is not a number") from None


class MathReader:
    """Reads the terms of one transition. `scope` gives the meaning of each `<ci>`."""

    def __init__(self, scope: Mapping[str, Value], functions: Mapping[str, Element]) -> None:
        self._scope = scope
        self._functions = functions
        self._steps = 0
        self._depth = 0
        self._comparisons: dict[tuple[str, ...], Value] = {}

    def condition(self, math_element: Element) -> Expression:
        return _truth(self._evaluate(math_element, self._scope))

    def _evaluate(self, root: Element, scope: Mapping[str, Value]) -> Value:
        """Evaluate an element from its leaves up, without recursion."""
        results: list[Value] = []
        stack = [(root, iter(_operands(root)), 0)]
        while stack:
            element, pending, first = stack[-1]
            for operand in pending:
                if not self._depth and (key := _comparison_key(operand)) in self._comparisons:
                    results.append(self._comparisons[key])
                else:
                    stack.append((operand, iter(_operands(operand)), len(results)))
                    break
            else:
                stack.pop()
                results[first:] = [self._value(element, results[first:], scope)]
                if self._depth:
                    self._spend(1, element)
                elif key := _comparison_key(element):
                    self._comparisons[key] = results[-1]
        return results[0]

    def _spend(self, steps: int, element: Element) -> None:
        self._steps += steps
        if self._steps > limits.MATH_STEPS:
            raise element.error(f"its arithmetic passes the limit of {limits.MATH_STEPS:,} steps")

    def _value(self, element: Element, operands: list[Value], scope: Mapping[str, Value]) -> Value:
        """Return an element's value, given those of its operands."""
        tag = element.tag
        if _is_lone_apply(element):
            return operands[0]
        if tag == "apply" and element.children:
            return self._apply(element.children[0], operands)
        if tag == "ci":
            if element.text.strip() not in scope:
                known = "a species, a constant parameter, or an input or output with a level"
                raise element.error(f"{quoted(element.text.strip())} is not {known}")
            return scope[element.text.strip()]
        if tag == "cn":
            return {_read_cn(element): TRUE}
        if tag in ("true", "false"):
            return TRUE if tag == "true" else FALSE
        if tag in arithmetic.CONSTANTS:
            return {arithmetic.CONSTANTS[tag]: TRUE}
        if tag == "piecewise":
            return self._piecewise(element, operands)
        if tag == "csymbol" and (element.get("definitionURL") or "").endswith("/avogadro"):
            return {arithmetic.AVOGADRO: TRUE}
        if tag in _WRAPPERS and len(operands) == 1:
            return operands[0]
        raise _unusable(element, operands)

    def _apply(self, head: Element, operands: list[Value]) -> Value:
        """Apply an operator or a function to values."""
        tag, count = head.tag, len(operands)
        if tag in ("and", "or"):
            return (conjunction if tag == "and" else disjunction)(map(_truth, operands))
        if tag == "xor":
            return parity([_truth(operand) for operand in operands])
        if tag == "not" and count == 1:
            return negation(_truth(operands[0]))
        if tag == "implies" and count == 2:
            return disjunction([negation(_truth(operands[0])), _truth(operands[1])])
        if tag in arithmetic.RELATIONS and count >= 2 and (tag != "neq" or count == 2):
            return conjunction(self._compare(head, a, b) for a, b in pairwise(operands))
        if tag in arithmetic.ASSOCIATIVE and (operands or tag in ("plus", "times")):
            # Combining in pairs keeps the rule for a long sum short enough to write out.
            values = operands or [{int(tag == "times"): TRUE}]
            while len(values) > 1:
                pairs = zip(values[::2], values[1::2], strict=False)
                merged = [self._combine(head, arithmetic.ASSOCIATIVE[tag], pair) for pair in pairs]
                values = [*merged, *values[2 * len(merged) :]]
            return values[0]
        if tag in arithmetic.UNARY and count == 1:
            return self._combine(head, arithmetic.UNARY[tag], operands)
        if tag in arithmetic.BINARY and count == 2:
            return self._combine(head, arithmetic.BINARY[tag], operands)
        if tag == "ci":
            return self._call(head, operands)
        raise _unusable(head, operands)

    def _compare(self, head: Element, left: Value, right: Value) -> Expression:
        holds = arithmetic.RELATIONS[head.tag]
        if isinstance(left, Level) and isinstance(right, dict) and len(right) == 1:
            return left.where(lambda level: holds(level, *right))
        return _truth(self._combine(head, lambda a, b: int(holds(a, b)), [left, right]))

    def _combine(
        self, head: Element, function: Callable[..., Number], operands: Sequence[Value]
    ) -> Cases:
        cases = [_cases(operand) for operand in operands]
        self._spend(5 * math.prod(map(len, cases)), head)
        return combined(function, cases)

    def _piecewise(self, element: Element, operands: list[Value]) -> Cases:
        # Where no piece applies the value is undefined, which compares as false.
        otherwise: Value = operands.pop() if len(operands) % 2 else {math.nan: TRUE}
        outcomes: list[tuple[Number, Expression]] = []
        still_open = TRUE
        for value, test in (*zip(operands[::2], operands[1::2], strict=True), (otherwise, TRUE)):
            cases = _cases(value)
            self._spend(len(cases) * (1 + len(still_open.args)), element)
            applies = conjunction([still_open, _truth(test)])
            outcomes += ((number, conjunction([applies, when])) for number, when in cases.items())
            still_open = conjunction([still_open, negation(_truth(test))])
        return gathered(outcomes)

    def _call(self, head: Element, operands: list[Value]) -> Value:
        """Evaluate a function definition with these arguments."""
        name = head.text.strip()
        if name not in self._functions or not self._functions[name].children:
            raise head.error(f"the function {quoted(name)} is not defined")
        definition = self._functions[name]
        parameters = [ci.text.strip() for ci in definition.find_all("bvar", "ci")]
        if len(parameters) != len(operands):
            raise head.error(f"the function {quoted(name)} takes {len(parameters)} arguments")
        if self._depth == _CALL_DEPTH:
            raise head.error(f"calls of {quoted(name)} nest deeper than the limit of {_CALL_DEPTH}")
        self._depth += 1
        result = self._evaluate(
            definition.children[-1], dict(zip(parameters, operands, strict=True))
        )
        self._depth -= 1
        return result


def _is_lone_apply(element: Element) -> bool:
    """Tell whether an `<apply>` only wraps another, as CellNOptR writes a rule of one regulator."""
    return element.tag == "apply" and [one.tag for one in element.children] == ["apply"]


def _operands(element: Element) -> list[Element]:
    """Return the children whose values an element needs."""
    children = element.children
    if element.tag in _WRAPPERS:
        return [child for child in children if child.tag not in _IGNORED]
    if element.tag == "piecewise":
        pieces, others = element.find_all("piece"), element.find_all("otherwise")
        if (
            any(len(piece.children) != 2 for piece in pieces)
            or len(others) > 1
            or len(pieces + others) < len(children)
        ):
            raise element.error(
                "<piecewise> holds pieces of a value and a test, and one <otherwise>"
            )
        return [part for piece in pieces for part in piece.children] + others
    if element.tag != "apply" or not children:
        return []
    if _is_lone_apply(element):
        return children
    if children[0].tag not in ("and", "or"):
        return children[1:]
    # Gather a whole chain of one operator at once, or flattening it would take quadratic time.
    operands, pending = [], children[:0:-1]
    while pending:
        child = pending.pop()
        if child.tag == "apply" and child.children and child.children[0].tag == children[0].tag:
            pending += child.children[:0:-1]
        else:
            operands.append(child)
    return operands


def _comparison_key(element: Element) -> tuple[str, ...]:
    """Return what identifies `A = 1`, of which a large file is mostly made. Anything else gives ()."""
    if element.tag == "apply" and len(element.children) == 3:
        head, left, right = element.children
        if left.tag == "ci" and right.tag == "cn" and not right.children:
            return head.tag, head.text, left.text, right.text
    return ()


def _read_cn(element: Element) -> Number:
    parts = [parse_number(part, element) for part in element.text.split() or [""]]
    if len(parts) == 1:
        return parts[0]
    if len(parts) == 2 and element.get("type") == "rational":
        return arithmetic.calculate(arithmetic.BINARY["divide"], *parts)
    return parse_number("e".join(element.text.split()), element)


def _cases(value: Value) -> Cases:
    if isinstance(value, Level):
        return {level: value.between(level, level) for level in range(value.top + 1)}
    return as_cases(value)


def _truth(value: Value) -> Expression:
    """Make a condition of a value. A number is true unless it is zero, as in SBML Level 3 Version 2."""
    if isinstance(value, Level):
        return value.between(1, value.top)
    return as_condition(value)


def _unusable(element: Element, operands: Sequence[Value]) -> Exception:
    if element.tag == "csymbol":
        symbol = (element.get("definitionURL") or "").rpartition("/")[2]
        if symbol in ("time", "delay", "rateOf"):
            return element.error(f"it uses the symbol '{symbol}': {TIME_DELAYED}")
        if "/distrib/" in (element.get("definitionURL") or ""):
            return element.error(f"it draws from {quoted(symbol)}, so the model is probabilistic")
    return element.error(
        f"<{element.tag[:40]}> with {len(operands)} operands is not MathML that SBML allows"
    )
