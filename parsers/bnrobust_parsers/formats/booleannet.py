"""BooleanNet: `A* = B and not C`, with optional ranks, and initial values that are not used."""

from __future__ import annotations

import re

from ..errors import ModelError, quoted
from ..network import Network, NetworkBuilder
from ..rules.syntax import RuleParser
from ..source import Format, Source
from ..text.statements import add_rules, target_name, without_title

_TARGET = r'("[^"]*"|[^=,*<]{1,300})(?:\*\s*=|<=(?!>))'
_UPDATE = re.compile(rf"(?:(\d+)\s*:\s*)?{_TARGET}(.*)")
_FURTHER_TARGET = re.compile(rf"\s*{_TARGET}")
_INITIAL_VALUE = re.compile(r"true|false|random|[01]|\([-+\d\s.,e]+\)", re.IGNORECASE)


def detect(source: Source) -> float:
    # Initial values look like equations and may fill pages, so one update rule decides.
    if "*" not in source.text and "<=" not in source.text:
        return 0.0
    return float(any(_UPDATE.match(line.text) for line in source.lines))


def read(source: Source) -> Network:
    builder = NetworkBuilder()
    rules: list[tuple[int, str, str]] = []
    ranks = set()
    initialized: list[str] = []
    computed: dict[str, int] = {}
    for line in without_title(source.lines, lambda text: "=" in text, builder):
        with builder.reading(line.number):
            if update := _UPDATE.match(line.text):
                ranks.add(update[1] or "1")
                targets, rule = [update[2]], update[3]
                while "=" in rule and (further := _FURTHER_TARGET.match(rule)):
                    targets.append(further[1])
                    rule = rule[further.end() :]
                rules += ((line.number, target_name(target), rule) for target in targets)
                continue
            *nodes, value = line.text.split("=")
            if not nodes:
                raise ModelError(
                    "expected a rule, 'A* = B and C', or an initial value, 'A = True', "
                    f"but found {quoted(line.text)}"
                )
            initialized += map(target_name, nodes)
            if not _INITIAL_VALUE.fullmatch(value.strip()):
                RuleParser().parse(value)
                computed |= dict.fromkeys(map(target_name, nodes), line.number)
    add_rules(builder, rules)
    for node in computed.keys() - {target for _, target, _ in rules}:
        builder.faults.add(
            f"{quoted(node)} has an expression as its initial value, and no rule. For a rule, write "
            f"{quoted(node + '* = …')}; an input starts as True, False or Random",
            computed[node],
        )
    builder.add_inputs(initialized)
    if len(ranks) > 1:
        builder.warnings.append("The ranks are not used: all nodes are updated together.")
    network = builder.finish()
    if "Random" in network and "Random" not in builder.nodes:
        node = next(node for node in network.successors("Random") if node != "Random")
        raise ModelError(
            f"the rule of {quoted(node)} uses Random, so the model is probabilistic. "
            "Write it in BoolNet's format, with a probabilities column",
            line=network.nodes[node]["line"],
        )
    return network


FORMAT = Format("booleannet", detect, read)
