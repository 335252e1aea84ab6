"""BooleanNet: `A* = B and not C`, with optional ranks, and initial values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from math import prod

from ..errors import ModelError, quoted
from ..network import Network, NetworkBuilder, store, stored_in
from ..rules.expressions import constant, names_in, substitute, walk
from ..rules.syntax import RuleParser
from ..source import Format, Source
from ..stored import INITIAL, Joint, Start, Stored
from ..text.statements import add_rules, target_name, without_title

_TARGET = r'("[^"]*"|[^=,*<]{1,300})(?:\*\s*=|<=(?!>))'
_UPDATE = re.compile(rf"(?:(\d+)\s*:\s*)?{_TARGET}(.*)")
_FURTHER_TARGET = re.compile(rf"\s*{_TARGET}")
_INITIAL_VALUE = re.compile(r"true|false|random|[01]|\([-+\d\s.,e]+\)", re.IGNORECASE)


_MOST_SETTINGS = 4096


def detect(source: Source) -> float:
    # Initial values look like equations and may fill pages, so one update rule decides.
    if "*" not in source.text and "<=" not in source.text:
        return 0.0
    return float(any(_UPDATE.match(line.text) for line in source.lines))


def read(source: Source) -> Network:
    """Read the rules with their ranks, and the initial values as the default start."""
    builder = NetworkBuilder()
    rules: list[tuple[int, str, str]] = []
    ranks: dict[str, int] = {}
    initialized: list[tuple[list[str], str]] = []
    computed: dict[str, int] = {}
    shared_lines: list[tuple[str, ...]] = []
    for line in without_title(source.lines, lambda text: "=" in text, builder):
        with builder.reading(line.number):
            if update := _UPDATE.match(line.text):
                targets, rule = [update[2]], update[3]
                while "=" in rule and (further := _FURTHER_TARGET.match(rule)):
                    targets.append(further[1])
                    rule = rule[further.end() :]
                rules += ((line.number, target_name(target), rule) for target in targets)
                shared_lines += [tuple(dict.fromkeys(map(target_name, targets)))] * (
                    len(targets) > 1
                )
                ranks |= dict.fromkeys(map(target_name, targets), int((update[1] or "1")[:100]))
                continue
            *nodes, value = line.text.split("=")
            if not nodes:
                raise ModelError(
                    "expected a rule, 'A* = B and C', or an initial value, 'A = True', "
                    f"but found {quoted(line.text)}"
                )
            initialized.append((list(dict.fromkeys(map(target_name, nodes))), value.strip()))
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
    builder.add_inputs(node for nodes, _ in initialized for node in nodes)
    if has_ranks := len(set(ranks.values())) > 1:
        builder.warnings.append("The ranks are not used, except by --dynamics random-order.")
    network = builder.finish()
    if "Random" in network and "Random" not in builder.nodes:
        node = next(node for node in network.successors("Random") if node != "Random")
        raise ModelError(
            f"the rule of {quoted(node)} uses Random, so the model is probabilistic. "
            "Write it in BoolNet's format, with a probabilities column",
            line=network.nodes[node]["line"],
        )
    if initialized:
        try:
            store(network, Stored({INITIAL: _start(initialized)}, default_start=INITIAL))
        except ModelError as error:
            store(network, Stored(default_start=INITIAL, refused_starts={INITIAL: error.cause}))
    if has_ranks:
        network.graph["stored"] = replace(stored_in(network), ranks=ranks)
    if shared_lines:
        network.graph["shared_lines"] = tuple(shared_lines)
    return network


def _start(assignments: Sequence[tuple[list[str], str]]) -> Start:
    """Run the assignments in order. One value goes to all nodes of a chain such as `A = B = Random`."""
    joints: list[Joint] = []
    for nodes, text in assignments:
        if text.lower() == "random":
            joints.append(Joint.weighted(nodes, (([on] * len(nodes), 1) for on in (0, 1))))
        elif _INITIAL_VALUE.fullmatch(text):
            joints += (Joint.single(node, _is_on(text)) for node in nodes)
        else:
            joints = Start(joints).joints
            joints.append(_derived(nodes, text, joints))
    return Start(joints)


def _is_on(value: str) -> bool:
    if value[0] != "(":
        return value.lower() in ("true", "1")
    try:
        concentration, decay, threshold = map(float, value[1:-1].split(","))
        return concentration > threshold / decay
    except (ValueError, ZeroDivisionError):
        raise ModelError(
            f"{quoted(value)} is not a concentration, a decay and a threshold"
        ) from None


def _derived(nodes: Sequence[str], text: str, earlier: Sequence[Joint]) -> Joint:
    """Return the nodes that an expression sets, together with those that it reads."""
    rule = RuleParser().parse(text)
    names = set(names_in(walk(rule)))
    read = [joint for joint in earlier if not names.isdisjoint(joint.nodes)]
    known = [node for joint in read for node in joint.nodes]
    if unset := sorted(names.difference(known)):
        raise ModelError(f"{quoted(text)} reads {quoted(unset[0])}, which has no initial value yet")
    if prod(len(joint.chances) for joint in read) > _MOST_SETTINGS:
        raise ModelError(f"{quoted(text)} has more settings than the limit of {_MOST_SETTINGS:,}")
    weights = []
    for choice in product(*(joint.chances.items() for joint in read)):
        state = dict(zip(known, (bit for values, _ in choice for bit in values), strict=True))
        value = substitute(rule, {name: constant(state[name]) for name in names})
        state |= dict.fromkeys(nodes, int(bool(value)))
        weights.append((state.values(), prod(chance for _, chance in choice)))
    return Joint.weighted(dict.fromkeys([*known, *nodes]), weights)


FORMAT = Format("booleannet", detect, read)
