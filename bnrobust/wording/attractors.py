"""An attractor in a few words, which tell it from the others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from bnrobust_parsers.errors import listing

from .values import Namer, display_name

_ROOM = 36
"""About so many characters of a state fit into a row of a terminal."""


def attractor_kind(length: int | None, is_cycle: bool = True) -> str:
    if length is None or length == 1:
        return "fixed point" if length else "trap space"
    return f"cycle of {length}" if is_cycle else f"{length:,} states"


def state_in_words(
    means: Mapping[str, float], label: Namer, most: int, first: Collection[str] = ()
) -> str:
    """Name the nodes that are not always OFF, with the `first` ones before the others.

    If there are none, name those that are OFF, as nodes that were not given may be ON or vary.
    """
    means = dict(sorted(means.items(), key=lambda one: one[0] not in first))
    groups = {
        "ON": [display_name(label(node), 40) for node, mean in means.items() if mean == 1],
        "varying": [display_name(label(node), 40) for node, mean in means.items() if 0 < mean < 1],
    }
    parts = [f"{kind}: {listing(nodes, most)}" for kind, nodes in groups.items() if nodes]
    firsts = [means[node] for node in first if node in means]
    if 1 not in firsts and any(firsts):
        parts.reverse()
    off = listing((display_name(label(node), 40) for node in means), most)
    return "; ".join(parts) or (f"OFF: {off}" if means else "")


def marker_nodes(states: list[Mapping[str, float]]) -> list[str]:
    """Return the nodes that tell the states apart, or all if none does."""
    nodes = list(states[0]) if states else []
    return [node for node in nodes if len({state[node] for state in states}) > 1] or nodes


def states_by_markers(
    states: Sequence[Mapping[str, float]],
    label: Namer,
    most: int,
    first: Collection[str],
) -> list[str]:
    """Describe each state where they differ, or if that is long, by just what tells it from the others."""
    rounded = [{node: _rounded(mean) for node, mean in one.items()} for one in states]
    markers = marker_nodes(list(rounded))
    order = list(dict.fromkeys([*(node for node in first if node in markers), *markers]))
    texts = [state_in_words({n: one[n] for n in order}, label, most, first) for one in states]
    if len(texts) < 2 or (len(set(texts)) == len(texts) and max(map(len, texts)) <= _ROOM):
        return texts
    tests: list[dict[str, float]] = [{} for _ in states]
    pending = [list(range(len(states)))]
    for rows in pending:
        if differing := [node for node in order if len({rounded[k][node] for k in rows}) > 1]:
            node = min(differing, key=lambda n: (n not in first, _left_alike(rounded, rows, n)))
            for row in rows:
                tests[row][node] = rounded[row][node]
            sides = dict.fromkeys(rounded[row][node] for row in rows)
            pending += ([row for row in rows if rounded[row][node] == side] for side in sides)
    return [_tests_in_words(own, rounded, label) for own in tests]


def _rounded(mean: float) -> float:
    return mean if mean in (0, 1) else min(max(round(mean, 2), 0.01), 0.99)


def _left_alike(states: Sequence[Mapping[str, float]], rows: Sequence[int], node: str) -> float:
    """Weigh the rows that a node leaves together, the early ones most. Shares of time count last."""
    sides = Counter[int]()
    for row in rows:
        sides[int(states[row][node] > 0) + int(states[row][node] == 1)] += 1000 // (row + 3)
    return sum(weight**2 for weight in sides.values())


def _tests_in_words(
    tests: Mapping[str, float], states: Sequence[Mapping[str, float]], label: Namer
) -> str:
    """Name some nodes by their values. One that varies has its share of time, if that differs."""
    groups: dict[str, list[str]] = {"ON": [], "varying": [], "OFF": []}
    for node, mean in tests.items():
        has_share = 0 < mean < 1 and len({one[node] for one in states} - {0, 1}) > 1
        name = display_name(label(node), 40) + f" ({mean:.0%})" * has_share
        groups["ON" if mean == 1 else "varying" if mean else "OFF"].append(name)
    return "; ".join(f"{kind}: {', '.join(own)}" for kind, own in groups.items() if own) or "alike"


def shared_name(names: Iterable[str | None]) -> str | None:
    """Return the name of several attractors, if they all have the same one."""
    distinct = set(names)
    return distinct.pop() if len(distinct) == 1 else None


def numbered(number: int, name: str | None) -> str:
    return f"{number} {display_name(name, 30)}" if name else str(number)


def named(name: str | None, words: str) -> str:
    return f"{display_name(name, 30)}; {words}" if name else words
