"""The definitions, run by brute force. Nothing here uses the code under test.

A rule is its text together with a Python function of a state. A network maps each node to its
(probability, rule) pairs.
"""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple


class Rule(NamedTuple):
    text: str
    value: Callable


def random_rule(random, names, depth=3):
    if depth == 0 or random.random() < 0.15:
        if random.random() < 0.04:
            bit = random.randrange(2)
            return Rule(str(bit), lambda state: bit)
        name = random.choice(names)
        return Rule(name, lambda state: state[name])
    kind = random.choice([*"&&&|||!!^", "maj", "sumgt", "sumlt", "all", "any"])
    parts = [random_rule(random, names, depth - 1) for _ in range(random.randint(2, 3))]
    if kind == "!":
        return Rule(f"!{parts[0].text}", lambda state: 1 - parts[0].value(state))
    k, n = random.randint(0, 3), len(parts)
    holds = {
        **dict.fromkeys(["&", "all"], lambda on: on == n),
        **dict.fromkeys(["|", "any"], lambda on: on > 0),
        "^": lambda on: on % 2,
        "maj": lambda on: on > n / 2,
        "sumgt": lambda on: on > k,
        "sumlt": lambda on: on < k,
    }[kind]
    texts = [part.text for part in parts] + [str(k)] * kind.startswith("sum")
    text = f"({f' {kind} '.join(texts)})" if len(kind) == 1 else f"{kind}({', '.join(texts)})"
    return Rule(text, lambda state: int(holds(sum(part.value(state) for part in parts))))


def random_network(random, nodes, probabilistic=False):
    """The first node is never an input, so that some node always counts."""
    names = [f"n{i}" for i in range(nodes)]
    network = {"n0": [(Fraction(1), Rule("!n1", lambda state: 1 - state["n1"]))]}
    for name in names[1:]:
        if random.random() < 0.2:
            network[name] = [(Fraction(1), Rule(name, lambda state, name=name: state[name]))]
            continue
        tenths = random.choice([[10], [7, 3], [2, 3, 5]]) if probabilistic else [10]
        network[name] = [(Fraction(p, 10), random_rule(random, names, 2)) for p in tenths]
    return network


def network_text(network):
    column = any(len(rules) > 1 for rules in network.values())
    return "\n".join(
        f"{name}, {rule.text}" + f", {float(p)}" * column
        for name, rules in network.items()
        for p, rule in rules
    )


def mean(values):
    """Stay exact, as `statistics.mean` does, in a fraction of its time."""
    values = list(values)
    return Fraction(sum(values)) / len(values)


def states(names):
    return [dict(zip(names, bits, strict=True)) for bits in product((0, 1), repeat=len(names))]


def flipped(state, names):
    return {name: value ^ (name in names) for name, value in state.items()}


def change_probability(value, names, flips):
    return mean(value(state) != value(flipped(state, flips)) for state in states(names))


def essential(value, names):
    return [name for name in names if change_probability(value, names, {name})]


def c_sensitivities(value, names, among):
    return [
        mean(change_probability(value, names, flips) for flips in combinations(among, c))
        for c in range(len(among) + 1)
    ]


def sign(value, names, name):
    steps = {value(state | {name: 1}) - value(state | {name: 0}) for state in states(names)} - {0}
    return "dual" if len(steps) == 2 else "positive" if steps == {1} else "negative"


def layers(value, names):
    """The layers as (output, {name: input}), and the states in which none of them decides."""
    found, left = [], states(names)
    while len({value(state) for state in left}) == 2:
        deciding = defaultdict(dict)
        for name, bit in product(names, (0, 1)):
            outputs = {value(state) for state in left if state[name] == bit}
            if len(outputs) == 1:
                deciding[outputs.pop()][name] = bit
        if not deciding:
            break
        output = min(deciding)  # Only a lone literal decides both ways.
        found.append((output, deciding[output]))
        left = [s for s in left if all(s[name] != bit for name, bit in deciding[output].items())]
    return found, left


def table_function(table, names):
    return lambda state: table[int("".join(str(state[name]) for name in names), 2)]


def inputs_of(network):
    return {
        name
        for name, rules in network.items()
        if all(
            rule.value(state) == state[name] for state in states(list(network)) for _, rule in rules
        )
    }


def chance_on(network, name, state, propensities=None):
    wanted = sum(p * rule.value(state) for p, rule in network[name])
    if propensities is None:
        return wanted
    up, down = propensities[name]
    return 1 - down * (1 - wanted) if state[name] else up * wanted


def derrida(network, inputs="hold", propensities=None):
    names = list(network)
    frozen = inputs_of(network) if inputs == "exclude" else set()
    counted = [name for name in names if name not in frozen]
    chances = {
        tuple(state.values()): [chance_on(network, name, state, propensities) for name in counted]
        for state in states(names)
    }

    def distance(x, y):
        pairs = zip(chances[tuple(x.values())], chances[tuple(y.values())], strict=True)
        return sum(p * (1 - q) + q * (1 - p) for p, q in pairs)

    return [
        mean(
            distance(x, flipped(x, flips))
            for x in states(names)
            for flips in combinations(counted, m)
        )
        for m in range(len(counted) + 1)
    ]
