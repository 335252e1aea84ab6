"""Turn rules into functions that can be counted exactly: tables if narrow, else diagrams."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Protocol, Self

from boolean import Expression

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.rules.expressions import names_in, walk

from .evaluation import evaluate
from .truth_table import TruthTable, variable_columns

# Beyond this, the smallest activity (2^-999) would soon no longer fit a float.
MAX_REGULATORS = 1000
TABLE_WIDTH = 16
_TABLE_BITS_IN_MEMORY = 2**31


class Function(Protocol):
    """What the analysis asks of a function. TruthTable documents each question."""

    @property
    def width(self) -> int: ...
    @property
    def weight(self) -> int: ...
    def rises_and_falls(self) -> list[tuple[int, int]]: ...
    def restrict(self, variable: int, value: int) -> Self: ...
    def pair_counts(self, other: Self, flippable: int) -> list[int]: ...


def compile_rules(rules: Sequence[Expression]) -> tuple[tuple[str, ...], Sequence[Function]]:
    """Return the names that the rules mention, and each rule as a function of all of them.

    The functions are of one kind, and are equal exactly when the rules are equivalent.
    """
    walks = [walk(rule) for rule in rules]
    names = names_in(chain.from_iterable(walks))
    width = len(names)
    if width > MAX_REGULATORS:
        raise ModelError(f"it has {width:,} regulators, above the limit of {MAX_REGULATORS:,}")
    if width <= TABLE_WIDTH and max(map(len, walks)) << width <= _TABLE_BITS_IN_MEMORY:
        return names, _tables(walks, names)
    from .diagram_building import build_wide

    return names, build_wide(walks, names)


def _tables(walks: Sequence[Sequence[Expression]], names: Sequence[str]) -> list[TruthTable]:
    columns = dict(zip(names, variable_columns(len(names)), strict=True))
    true = (1 << (1 << len(names))) - 1
    return [TruthTable(len(names), evaluate(parts, columns, true)) for parts in walks]


def first_equivalents(rules: Sequence[Expression]) -> list[int]:
    """Return for each rule the place of the first one with the same function."""
    walks = [walk(rule) for rule in rules]
    functions: Sequence[object]
    if len(names := names_in(chain.from_iterable(walks))) <= TABLE_WIDTH:
        functions = _tables(walks, names)
    else:
        from .diagram_building import bdds_of

        functions = bdds_of(walks, names)
    firsts: dict[object, int] = {}
    return [firsts.setdefault(one, place) for place, one in enumerate(functions)]


def table_of(rule: Expression, names: Sequence[str]) -> TruthTable:
    """Return the table of a narrow rule over `names`. Any other name in it must have no effect."""
    parts = walk(rule)
    columns = dict.fromkeys(names_in(parts), 0)
    columns.update(zip(names, variable_columns(len(names)), strict=True))
    return TruthTable(len(names), evaluate(parts, columns, (1 << (1 << len(names))) - 1))


def constant_value(rules: Sequence[Expression]) -> int | None:
    """Return the value that all the rules always have, if there is one."""
    names, functions = compile_rules(rules)
    weights = {function.weight for function in functions}
    return 0 if weights == {0} else 1 if weights == {1 << len(names)} else None
