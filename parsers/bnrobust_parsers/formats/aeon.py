"""AEON: regulations, `a -> b`, and update functions, `$b: a & !c`."""

from __future__ import annotations

import re

from ..errors import ModelError, quoted
from ..network import Network, NetworkBuilder, mentioned, pass_over
from ..source import Format, Source
from ..text.statements import add_rules, target_name, without_title

_REGULATION = re.compile(r"([^\s,=&|]{1,300}?)\s*-([>|?])\??\s*([^\s,=&|]+)$")
_UPDATE = re.compile(r"\$\s*([^\s:,]+)\s*:(.*)")
_CONTROL = re.compile(r"^[ \t]*#![ \t]*control[ \t]*:", re.MULTILINE)
_SIGNS = {">": "positive", "|": "negative", "?": None}


def _is_statement(text: str) -> object:
    return _UPDATE.match(text) or _REGULATION.match(text)


def detect(source: Source) -> float:
    return source.share_of_lines(_is_statement)


def read(source: Source) -> Network:
    """Read the regulations and the update functions, and hold them against each other."""
    builder = NetworkBuilder()
    rules = []
    regulators: dict[str, dict[str, str | None]] = {}
    first_regulated: dict[str, int] = {}
    for line in without_title(source.lines, _is_statement, builder):
        with builder.reading(line.number):
            if update := _UPDATE.match(line.text):
                rules.append((line.number, target_name(update[1]), update[2]))
            elif regulation := _REGULATION.match(line.text):
                regulator, target = target_name(regulation[1]), target_name(regulation[3])
                regulators.setdefault(regulator, {})
                regulators.setdefault(target, {})[regulator] = _SIGNS[regulation[2]]
                first_regulated.setdefault(target, line.number)
            else:
                raise ModelError(f"expected 'a -> b' or '$b: rule', but found {quoted(line.text)}")
    if not rules and first_regulated:
        raise ModelError(
            "this holds only signed regulations, as a SIF file does or an AEON file with no update "
            "functions, and has no rules. Give each regulated node one, as in '$B: A & !C'",
            line=min(first_regulated.values()),
        )
    add_rules(builder, rules, aeon=True)
    targets = {target for _, target, _ in rules}
    for node, number in first_regulated.items():
        if node not in targets:
            builder.faults.add(f"{quoted(node)} has regulators but no rule; give it one", number)
    for node, attributes in builder.nodes.items():
        attributes["declared"] = regulators.get(node, {})
        for name in mentioned(attributes):
            if name not in regulators and name not in targets:
                builder.faults.add(
                    f"the rule of {quoted(node)}: {quoted(name)} is in no regulation, so it is an "
                    "uninterpreted function; declare the regulation, or write out its logic",
                    attributes["line"],
                )
    builder.add_inputs(regulators)
    network = builder.finish()
    if _CONTROL.search(source.text):
        pass_over(network, ["the #!control lines, for which control has --goal and --among"])
    return network


FORMAT = Format("aeon", detect, read)
