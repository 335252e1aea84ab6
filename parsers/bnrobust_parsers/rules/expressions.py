"""Build, walk and rewrite boolean.py expressions, and add the two operators that it lacks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar

from boolean import AND, NOT, OR, Expression, Symbol
from boolean.boolean import Function

from . import algebra
from .algebra import FALSE as FALSE
from .algebra import TRUE as TRUE


class _Counting(algebra.Operator):
    """An operator that counts its true operands.

    Written with AND and OR it would be exponentially long, and boolean.py's own methods would
    never finish on it.
    """

    def __init__(self, *args: Expression) -> None:
        super().__init__(*args)
        self.sort_order = 30

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.args == other.args

    def __hash__(self) -> int:
        return hash((type(self).__name__, self.args))

    def simplify(self) -> Expression:
        return reapplied(self, [arg.simplify() for arg in self.args])

    @property
    def dual(self) -> Callable[..., Expression]:
        """What boolean.py applies to the negated operands, to negate this expression."""
        raise NotImplementedError


class XOR(_Counting):
    """True when an odd number of the operands are."""

    def __call__(self, **values: Any) -> bool:
        return sum(bool(arg(**values)) for arg in self.args) % 2 == 1

    def __str__(self) -> str:
        return "^".join(str(arg) if arg.isliteral else f"({arg})" for arg in self.args)

    @property
    def dual(self) -> Callable[..., Expression]:
        return lambda *args: XOR(*args) if len(args) % 2 else XOR(negation(args[0]), *args[1:])


class AtLeast(_Counting):
    """True when at least `count` of the operands are."""

    count: ClassVar[int]

    def __call__(self, **values: Any) -> bool:
        return sum(bool(arg(**values)) for arg in self.args) >= self.count

    def __str__(self) -> str:
        return f"sumgt({', '.join(map(str, self.args))}, {self.count - 1})"

    def __reduce__(self) -> tuple[Any, ...]:
        return threshold, (self.count, self.args)

    @property
    def dual(self) -> Callable[..., Expression]:
        return lambda *args: threshold(len(args) - self.count + 1, args)


@cache
def _at_least_class(count: int) -> type[AtLeast]:
    # boolean.py rebuilds an expression from its class and its operands alone.
    return type(f"AtLeast{count}", (AtLeast,), {"count": count})


def threshold(count: int, operands: Sequence[Expression]) -> Expression:
    """Return "at least `count` of the operands", keeping every operand even where it cannot matter."""
    return _at_least_class(min(max(count, 0), len(operands) + 1))(*operands)


def constant(value: object) -> Expression:
    return TRUE if value else FALSE


def is_constant(rule: Expression) -> bool:
    return not rule.args and not rule.isliteral


def negation(rule: Expression) -> Expression:
    if isinstance(rule, NOT):
        return rule.args[0]
    return constant(not rule) if is_constant(rule) else algebra.NOT(rule)


def conjunction(operands: Iterable[Expression]) -> Expression:
    """Join by AND, with constants folded, nested ANDs flattened and repeats dropped."""
    return _chain(algebra.AND, operands, decisive=False)


def disjunction(operands: Iterable[Expression]) -> Expression:
    """Join by OR, with constants folded, nested ORs flattened and repeats dropped."""
    return _chain(algebra.OR, operands, decisive=True)


def _chain(operator: type[Function], operands: Iterable[Expression], decisive: bool) -> Expression:
    kept: dict[int, Expression] = {}
    same = OR if decisive else AND
    for operand in operands:
        if isinstance(operand, same):
            kept.update(zip(map(id, operand.args), operand.args, strict=True))
        elif not is_constant(operand):
            kept[id(operand)] = operand
        elif bool(operand) == decisive:
            return constant(decisive)
    if len(kept) > 1:
        return operator(*kept.values())
    return next(iter(kept.values()), constant(not decisive))


def parity(operands: Sequence[Expression]) -> Expression:
    """Join by XOR, with constants folded."""
    kept, true_count = _without_constants(operands)
    rest = XOR(*kept) if len(kept) > 1 else disjunction(kept)
    return negation(rest) if true_count % 2 else rest


def at_least(count: int, operands: Sequence[Expression]) -> Expression:
    """Return a threshold, with constants folded."""
    kept, true_count = _without_constants(operands)
    count -= true_count
    if not 0 < count <= len(kept):
        return constant(count <= 0)
    if count == 1:
        return disjunction(kept)
    return conjunction(kept) if count == len(kept) else threshold(count, kept)


def _without_constants(operands: Sequence[Expression]) -> tuple[list[Expression], int]:
    kept = [operand for operand in operands if not is_constant(operand)]
    return kept, sum(bool(operand) for operand in operands if is_constant(operand))


def reapplied(part: Expression, operands: Sequence[Expression]) -> Expression:
    """Apply the operator of `part` to other operands."""
    if isinstance(part, AND):
        return conjunction(operands)
    if isinstance(part, OR):
        return disjunction(operands)
    if isinstance(part, NOT):
        return negation(operands[0])
    if isinstance(part, AtLeast):
        return at_least(part.count, operands)
    if isinstance(part, XOR):
        return parity(operands)
    raise unknown_operator(part)


def unknown_operator(part: Expression) -> TypeError:
    return TypeError(f"a rule uses the unknown operator {type(part).__name__}")


def walk(rule: Expression) -> list[Expression]:
    """List every distinct part of a rule, each after its operands, so that the rule comes last."""
    parts: list[Expression] = []
    seen: set[int] = set()
    stack = [(rule, iter(rule.args))]
    while stack:
        for operand in stack[-1][1]:
            if id(operand) not in seen:
                seen.add(id(operand))
                if operand.args:
                    stack.append((operand, iter(operand.args)))
                    break
                parts.append(operand)
        else:
            parts.append(stack.pop()[0])
    return parts


def names_in(parts: Iterable[Expression]) -> tuple[str, ...]:
    """Return the names among the parts of a rule, in order of first appearance."""
    return tuple({part.obj: None for part in parts if isinstance(part, Symbol)})


def literal_count(rule: Expression) -> int:
    """Count the names that the rule has when it is written out, with shared parts repeated."""
    sizes: dict[int, int] = {}
    for part in walk(rule):
        sizes[id(part)] = sum(sizes[id(operand)] for operand in part.args) or 1
    return sizes[id(rule)]


def substitute(
    rule: Expression,
    values: Mapping[str, Expression],
    rebuild: Callable[[Expression, Sequence[Expression]], Expression] = reapplied,
) -> Expression:
    """Put expressions in place of names, and fold the constants."""
    new: dict[int, Expression] = {}
    for part in walk(rule):
        if part.args:
            new[id(part)] = rebuild(part, [new[id(operand)] for operand in part.args])
        else:
            new[id(part)] = values.get(part.obj, part) if isinstance(part, Symbol) else part
    return new[id(rule)]
