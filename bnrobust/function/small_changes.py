"""The small changes to a rule. They follow from its layers, and so not from how it is written."""

from __future__ import annotations

from collections import defaultdict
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
from .compiling import TABLE_WIDTH, compile_rules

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
    signature: object
    """Equal for equal functions, and seldom for others."""

    def rule(self) -> Expression:
        return _written(list(chain(*self.layers)), self.rest)


def _written(cases: Sequence[Case], rest: Expression) -> Expression:
    for regulator, value, output in reversed(cases):
        literal = Symbol(regulator) if value == output else negation(Symbol(regulator))
        rest = (disjunction if output else conjunction)([literal, rest])
    return rest


def _ladder(rule: Expression, widest_rewritten: int | None = None) -> _Ladder:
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
    counts = frozenset(
        (n, up >> len(idle), down >> len(idle))
        for n, (up, down) in zip(names, changes, strict=True)
        if up or down
    )
    return _Ladder(
        layers, tuple(sorted(canalization.core)), rest, (function.weight >> len(idle), counts)
    )


def small_changes(rule: Expression, kinds: Collection[str] = KINDS) -> list[SmallChange]:
    """Those that give the same function count once, as the earliest kind. None gives the rule itself."""
    ladder = _ladder(rule)
    seen: dict[object, list[Expression]] = defaultdict(list, {ladder.signature: [ladder.rule()]})
    distinct = []
    for change in sorted(_all_changes(ladder), key=lambda one: KINDS.index(one.kind)):
        if change.kind in kinds:
            new = _ladder(change.rule, TABLE_WIDTH)
            written, alike = new.rule(), seen[new.signature]
            functions = compile_rules([written, *alike])[1] if alike else [None]
            if functions[0] not in functions[1:]:
                alike.append(written)
                distinct.append(change._replace(rule=written))
    return distinct


def _all_changes(ladder: _Ladder) -> Iterator[SmallChange]:
    layers, core, rest, _ = ladder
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
