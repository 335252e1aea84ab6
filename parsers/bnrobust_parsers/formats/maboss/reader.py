"""From MaBoSS's rates to rules: a node changes where the rate of that change is above zero."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

from boolean import Expression

from ...errors import MAX_REPORTED, ModelError, listing, quoted
from ...network import Network, NetworkBuilder, check_node_count, mentioned, pass_over, store
from ...rules.algebra import Symbol
from ...rules.cases import as_cases
from ...rules.expansion import within_size_limit
from ...rules.expressions import FALSE, TRUE, conjunction, disjunction, negation, substitute
from ...rules.printing import format_rule
from ...source import PARAMETERS, Source
from ...spelling import nearest_names
from ...stored import INITIAL, RateCases, Rates, Stored
from .formulas import Formula, Unknown, Value, condition, is_positive
from .settings import Settings
from .tokens import NAME, Token, tokens_of, until_semicolon

Attributes = dict[str, list[Token]]

_NOTE = (
    "MaBoSS's rates decide the rules: a node changes where its rate is above zero. Outside the "
    "fates, the sizes of the rates, and the initial states, are not used."
)
_ALIAS_DEPTH = 50


def read(source: Source) -> Network:
    """Read the nodes, with the parameters, starts and times of their settings."""
    files, unclear = source.companions, None
    guessed = [file.name for file in files if file.guessed]
    if len(guessed) > 1:
        files = tuple(file for file in files if not file.guessed)
        unclear = (
            f"several .cfg files lie beside it, so name yours with --cfg (cfg=): {listing(guessed)}"
        )
    settings = Settings(files)
    known = settings.defined | {token.text for token in tokens_of(source.text) if settings.pinned}
    for parameter in sorted(settings.pinned - known):
        nearest = nearest_names(parameter, [one for one in known if one[:1] == "$"])
        raise ModelError(f"there is no parameter {quoted(parameter)}; {nearest}")
    builder, rates = NetworkBuilder(), {}
    missing: dict[str, Token] = {}
    for name, attributes in _blocks(tokens_of(source.text)):
        with builder.reading(name.line, name.text):
            if earlier := builder.nodes.get(name.text):
                raise ModelError(f"the node is already declared on line {earlier['line']}")
            block = _Node(name, attributes, settings.parameters)
            node = builder.nodes[name.text] = block.attributes()
            rates[name.text] = Rates(block.sizes("rate_up"), block.sizes("rate_down"))
            if block.hangs_on_rounding:
                builder.warnings.append(
                    f"Rounding decides the rule of {quoted(name.text)}: it was worked out in doubles, "
                    "as MaBoSS does, where 0.7 + 0.1 is just below 0.8."
                )
            for parameter in (one for one in mentioned(node) if one[0] == "$"):
                missing.setdefault(parameter, name)
        check_node_count(len(builder.nodes))
    if missing:
        first = next(iter(missing.values()))
        where = f"in {listing(file.name for file in files)}" if files else "and no .cfg file"
        cause = (
            f"there is no value for {listing(missing)} {where}, and a zero would change the rule "
            f"of {quoted(first.text)}. Write '{next(iter(missing))} = 1;' in a .cfg file of the "
            "same name as the model, or name another with --cfg (cfg=)"
        )
        builder.faults.add(
            f"there is no value for {listing(missing)}: {unclear}" if unclear else cause, first.line
        )
    network = builder.finish()
    network.graph["notes"] = [_NOTE]
    network.graph["settings"] = [
        str(file.content) if file.name == PARAMETERS else PurePath(file.name).name for file in files
    ]
    if len(guessed) == 1:
        network.graph["notes"].insert(
            0, f"The settings are those of {guessed[0]}, the one .cfg beside it."
        )
    store(network, _stored(network, settings, rates, unclear))
    refused = settings.refused(network)
    pass_over(network, [*settings.unused, *refused[:MAX_REPORTED]])
    network.graph["warnings"] += (
        f"MaBoSS would refuse {line}, which is not used." for line in refused
    )
    return network


def _stored(
    network: Network, settings: Settings, rates: Mapping[str, Rates], fault: str | None
) -> Stored:
    """Return what the settings hold beside the rules. A `fault` makes the start unusable."""
    start = None
    try:
        start = settings.start(network)
    except ModelError as error:
        fault = error.cause
    return Stored(
        starts={INITIAL: start} if start else {},
        rates={
            node: own
            for node, own in rates.items()
            if any(size != 1 for size, _ in (*own.up, *own.down))
        },
        readouts=tuple(node for node in network if not settings.internal.get(node)),
        default_start=INITIAL if start or fault else None,
        refused_starts={INITIAL: fault} if fault else {},
        time=settings.timing["max_time"],
        tick=(settings.timing["time_tick"] or None) if settings.timing["discrete_time"] else None,
        schedule=tuple(sorted(one for one in settings.schedule if one[1] in network)),
    )


def _expect(token: Token, text: str) -> None:
    if token.text != text:
        raise token.unexpected(quoted(text))


def _blocks(tokens: Iterator[Token]) -> Iterator[tuple[Token, Attributes]]:
    """Yield each node's name, with the tokens of each of its attributes."""
    following = None
    while (keyword := following or next(tokens)).text:
        name, following = next(tokens), None
        if NAME.fullmatch(keyword.text) and name.text in (":", ","):
            logic, following = _short_logic(tokens)
            yield keyword, {"logic": logic}
            continue
        if keyword.text.lower() in ("division", "death") and name.text == "{":
            raise ModelError(
                f"this is a PopMaBoSS model of a population, and its {quoted(keyword.text)} block "
                "cannot be analyzed. For a single cell, remove the blocks of division and death",
                line=keyword.line,
            )
        if keyword.text.lower() != "node":
            raise keyword.unexpected("'Node'")
        if not NAME.fullmatch(name.text):
            raise name.unexpected("the name of a node")
        _expect(next(tokens), "{")
        attributes: Attributes = {}
        while (attribute := next(tokens)).text != "}":
            if not NAME.fullmatch(attribute.text):
                raise attribute.unexpected("an attribute such as 'logic', or '}'")
            _expect(next(tokens), "=")
            attributes[attribute.text] = until_semicolon(tokens)
        yield name, attributes


def _short_logic(tokens: Iterator[Token]) -> tuple[list[Token], Token | None]:
    """Read the logic of `Mid : Src`, which needs no semicolon. Return any token that is read beyond."""
    logic: list[Token] = []
    while (token := next(tokens)).text != ";":
        is_complete = logic and (logic[-1].text[-1].isalnum() or logic[-1].text[-1] in "_)")
        if not token.text or (is_complete and NAME.fullmatch(token.text)):
            return [*logic, Token(";", logic[-1].line) if is_complete else token], token
        logic.append(token)
    return [*logic, token], None


class _Node:
    def __init__(self, name: Token, formulas: Attributes, parameters: Mapping[str, Value]) -> None:
        self._name, self._formulas, self._parameters = name, formulas, parameters
        self._values: dict[str, Value] = {}
        self._symbols: dict[str, Expression] = {}
        self._depth = 0
        self.hangs_on_rounding = False

    def sizes(self, rate: str) -> RateCases:
        """Return a rate's values other than zero. A single one needs no condition, as the rule has that."""
        value = self._value(rate) if rate in self._formulas else FALSE
        cases = as_cases(condition(value) if isinstance(value, Unknown) else value)
        sizes = tuple((float(size), when) for size, when in cases.items() if size)
        return ((sizes[0][0], TRUE),) if len(sizes) == 1 and 0 < sizes[0][0] < math.inf else sizes

    def attributes(self) -> dict[str, Any]:
        rises, stays = self._follows("rate_up"), negation(self._follows("rate_down"))
        if format_rule(within_size_limit(rises)) == format_rule(within_size_limit(stays)):
            return {"rule": rises, "line": self._name.line}
        name = self._name.text
        own = Symbol(name)
        rises, stays = substitute(rises, {name: FALSE}), substitute(stays, {name: TRUE})
        if stays is TRUE or rises is FALSE:
            rule = disjunction([rises, conjunction([own, stays])])
        elif rises is TRUE:
            rule = disjunction([negation(own), stays])
        else:
            rule = disjunction([conjunction([negation(own), rises]), conjunction([own, stays])])
        return {"rule": rule, "line": self._name.line, "implied": (name,)}

    def _follows(self, rate: str) -> Expression:
        """Return where a rate is above zero. `logic` only supplies one that is missing."""
        if rate in self._formulas:
            return is_positive(self._value(rate))
        if "logic" not in self._formulas:
            return FALSE
        logic = condition(self._value("logic"))
        return logic if rate == "rate_up" else negation(logic)

    def _value(self, attribute: str) -> Value:
        if attribute not in self._values:
            self._depth += 1
            if self._depth > _ALIAS_DEPTH:
                raise ModelError(
                    f"{quoted('@' + attribute)} is defined in terms of itself, or through more "
                    f"attributes than the limit of {_ALIAS_DEPTH}"
                )
            formula = Formula(self._resolve)
            self._values[attribute] = formula.evaluate(self._formulas[attribute])
            self.hangs_on_rounding |= formula.hangs_on_rounding
            self._depth -= 1
        return self._values[attribute]

    def _resolve(self, token: Token) -> Value:
        text = token.text
        if text[0] == "$":
            return self._parameters.get(text, Unknown(text))
        if text[0] == "@":
            if text[1:] not in self._formulas:
                raise ModelError(f"it has no attribute for {quoted(text)}", line=token.line)
            return self._value(text[1:])
        if text.lower() in ("true", "false"):
            return TRUE if text.lower() == "true" else FALSE
        return self._symbols.setdefault(text, Symbol(text))
