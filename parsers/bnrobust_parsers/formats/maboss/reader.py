"""From MaBoSS's rates to rules: a node changes where the rate of that change is above zero."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from boolean import Expression

from ...errors import ModelError, errors_in, listing, quoted
from ...network import Network, NetworkBuilder, check_node_count, mentioned
from ...rules.algebra import Symbol
from ...rules.expansion import within_size_limit
from ...rules.expressions import FALSE, TRUE, conjunction, disjunction, negation, substitute
from ...rules.printing import format_rule
from ...source import Companion, Source
from ...text.decoding import decode
from .formulas import Formula, Unknown, Value, condition, is_positive
from .tokens import NAME, Token, tokens_of

Attributes = dict[str, list[Token]]

_NOTE = (
    "MaBoSS's rates only decide the rules: a node changes where its rate is above zero. "
    "The sizes of the rates, and the initial states, are not used."
)
_ALIAS_DEPTH = 50


def read(source: Source) -> Network:
    parameters = _read_parameters(source.companion) if source.companion else {}
    builder = NetworkBuilder()
    missing: dict[str, Token] = {}
    for name, attributes in _blocks(tokens_of(source.text)):
        with builder.reading(name.line, name.text):
            if earlier := builder.nodes.get(name.text):
                raise ModelError(f"the node is already declared on line {earlier['line']}")
            node = builder.nodes[name.text] = _Node(name, attributes, parameters).attributes()
            for parameter in (one for one in mentioned(node) if one[0] == "$"):
                missing.setdefault(parameter, name)
        check_node_count(len(builder.nodes))
    if missing:
        first = next(iter(missing.values()))
        where = f"in {source.companion.name}" if source.companion else "and no .cfg file"
        builder.faults.add(
            f"there is no value for {listing(missing)} {where}, and a zero would change the rule "
            f"of {quoted(first.text)}. Write '{next(iter(missing))} = 1;' in a .cfg file of the "
            "same name as the model, or name another with --cfg (cfg=)",
            first.line,
        )
    network = builder.finish()
    network.graph["notes"] = [_NOTE]
    return network


def _until_semicolon(tokens: Iterator[Token]) -> list[Token]:
    statement = []
    for token in tokens:
        statement.append(token)
        if token.text == ";":
            return statement
        if token.text in ("", "}", "{", "="):
            break
    raise statement[-1].unexpected("';'")


def _expect(token: Token, text: str) -> None:
    if token.text != text:
        raise token.unexpected(quoted(text))


def _blocks(tokens: Iterator[Token]) -> Iterator[tuple[Token, Attributes]]:
    while (keyword := next(tokens)).text:
        name = next(tokens)
        if NAME.fullmatch(keyword.text) and name.text in (":", ","):
            yield keyword, {"logic": _until_semicolon(tokens)}
            continue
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
            attributes[attribute.text] = _until_semicolon(tokens)
        yield name, attributes


def _read_parameters(cfg: Companion) -> dict[str, Value]:
    """The file's other settings concern MaBoSS's own runs, and are passed over."""
    parameters: dict[str, Value] = {}

    def resolve(token: Token) -> Value:
        if token.text.lower() in ("true", "false"):
            return TRUE if token.text.lower() == "true" else FALSE
        if token.text[0] != "$":
            raise token.unexpected("a number or a $parameter")
        return parameters.get(token.text, Unknown(token.text))

    with errors_in(cfg.name):
        tokens = tokens_of(decode(cfg.content))
        previous = next(tokens)
        for token in tokens:
            if token.text == "=" and previous.text[0] == "$":
                parameters[previous.text] = Formula(resolve).evaluate(_until_semicolon(tokens))
            previous = token
    return parameters


class _Node:
    def __init__(self, name: Token, formulas: Attributes, parameters: Mapping[str, Value]) -> None:
        self._name, self._formulas, self._parameters = name, formulas, parameters
        self._values: dict[str, Value] = {}
        self._symbols: dict[str, Expression] = {}
        self._depth = 0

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
        """Where a rate is above zero. `logic` only supplies one that is missing."""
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
                raise ModelError(f"{quoted('@' + attribute)} is defined in terms of itself")
            self._values[attribute] = Formula(self._resolve).evaluate(self._formulas[attribute])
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
