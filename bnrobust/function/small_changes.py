"""The small changes to a rule. They follow from its layers, and so not from how it is written."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from boolean import Expression

from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import (
    conjunction,
    constant,
    disjunction,
    negation,
    substitute,
)

from .canalization import find_layers
from .compiling import TABLE_WIDTH, compile_rules, first_equivalents

KINDS = ("drop", "sign", "gate", "swap")


class Case(NamedTuple):
    """If no earlier case holds and the regulator has this value, the rule gives the output."""

    regulator: str
    value: int
    output: int


class SmallChange(NamedTuple):
    kind: str
    regulator: str
    layer: int | None
    """The regulator's, from 1, or None for the core."""
    rule: Expression
    case: Case | None = None
    """The regulator's, unless it is in the core or is the only one."""
    other: str | int | None = None
    """The regulator that overrules it, or the value at which it is fixed."""


class _Ladder(NamedTuple):
    layers: list[list[Case]]
    core: tuple[str, ...]
    rest: Expression
    """What holds if no case does."""

    def rule(self) -> Expression:
        return _written(list(chain(*self.layers)), self.rest)


def _written(cases: Sequence[Case], rest: Expression) -> Expression:
    for regulator, value, output in reversed(cases):
        literal = Symbol(regulator) if value == output else negation(Symbol(regulator))
        rest = (disjunction if output else conjunction)([literal, rest])
    return rest


def _ladder(rule: Expression, widest_rewritten: int | None = None) -> _Ladder:
    """Write a rule as its canalizing layers, and the rest that holds when none decides."""
    names, (function,) = compile_rules([rule])
    changes = function.rises_and_falls()
    structure = find_layers(function.weight, changes)
    idle = tuple(name for name, own in zip(names, changes, strict=True) if not any(own))
    canalization = structure.named(names, rule, idle)
    layers = [
        [Case(*one, layer.output) for one in sorted(layer.inputs.items())]
        for layer in canalization.layers
    ]
    rest = canalization.core_function
    if rest is None:
        rest = constant(not layers[-1][0].output if layers else function.weight)
    elif widest_rewritten is None or len(canalization.core) <= widest_rewritten:
        from .covers import short_form

        rest = short_form(rest, canalization.core)
    return _Ladder(layers, tuple(sorted(canalization.core)), rest)


def small_changes(rule: Expression, kinds: Collection[str] = KINDS) -> list[SmallChange]:
    """Return the distinct changes, each with its rule written by its layers."""
    changes = distinct_changes(rule, kinds)
    return [one._replace(rule=_ladder(one.rule, TABLE_WIDTH).rule()) for one in changes]


def distinct_changes(rule: Expression, kinds: Collection[str] = KINDS) -> list[SmallChange]:
    """Return one change for each function, of the earliest kind. None gives the rule itself."""
    ladder = _ladder(rule)
    every = sorted(_all_changes(ladder), key=lambda one: KINDS.index(one.kind))
    changes = [one for one in every if one.kind in kinds]
    firsts = first_equivalents([ladder.rule(), *(one.rule for one in changes)])
    return [one for place, one in enumerate(changes, 1) if firsts[place] == place]


def _all_changes(ladder: _Ladder) -> Iterator[SmallChange]:
    """Yield every small change to a rule, also those that give the same function as another."""
    layers, core, rest = ladder
    whole = ladder.rule()
    is_alone = not core and sum(map(len, layers)) == 1
    places = {
        case.regulator: (number, case) for number, layer in enumerate(layers, 1) for case in layer
    }
    for regulator in (*places, *core):
        number, case = places.get(regulator, (None, None))
        case = None if is_alone else case
        for value in (1 - case.value,) if case else (0, 1):
            yield SmallChange(
                "drop",
                regulator,
                number,
                substitute(whole, {regulator: constant(value)}),
                case,
                value,
            )
        yield SmallChange(
            "sign",
            regulator,
            number,
            substitute(whole, {regulator: negation(Symbol(regulator))}),
            case,
        )
        if case is None or number is None:
            continue
        earlier, later = list(chain(*layers[: number - 1])), list(chain(*layers[number:]))
        mates = [other for other in layers[number - 1] if other != case]
        reverse = Case(regulator, 1 - case.value, 1 - case.output)
        yield SmallChange(
            "gate", regulator, number, _written([*earlier, reverse, *mates, *later], rest), case
        )
        for next_case in layers[number] if number < len(layers) else ():
            cases = [
                *earlier,
                *mates,
                next_case,
                case,
                *(other for other in later if other != next_case),
            ]
            yield SmallChange(
                "swap", regulator, number, _written(cases, rest), case, next_case.regulator
            )
