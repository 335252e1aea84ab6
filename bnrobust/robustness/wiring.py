"""The feedback modules of a network, and its short loops by sign."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice, pairwise
from math import prod

import networkx as nx

from .nodes import NodeReport

LONGEST_LOOP = 4
_MOST_LOOPS, _LARGEST_SEARCHED = 20_000, 400
_SIGNS = {"positive": 1, "negative": -1, "dual": 0}


@dataclass(frozen=True)
class Wiring:
    """Over the essential regulations. An input's hold on itself is no loop.

    Attributes
    ----------
    modules : tuple
        The sets of nodes that feed back on each other, the largest first.
    feedback_loops : mapping
        By length up to 4, how many are "positive", "negative" and "dual".
    feed_forward_loops : mapping
        How many, of three nodes, are "coherent", "incoherent" and "dual".
    complete : bool
        False if a count was cut, and so is only a lower bound.
    """

    modules: tuple[tuple[str, ...], ...]
    feedback_loops: Mapping[str, Mapping[str, int]]
    feed_forward_loops: Mapping[str, int]
    complete: bool


def wiring_of(nodes: Mapping[str, NodeReport]) -> Wiring:
    """Find the modules, and count the short loops within the bounds."""
    signs = {
        (regulator, name): _SIGNS[sign]
        for name, node in nodes.items()
        for regulator, sign in node.signs.items()
        if not node.is_input
    }
    graph, places = nx.DiGraph(list(signs)), {name: place for place, name in enumerate(nodes)}
    parts = (sorted(one, key=places.__getitem__) for one in nx.strongly_connected_components(graph))
    modules = [one for one in parts if len(one) > 1 or (one[0], one[0]) in signs]
    modules.sort(key=lambda one: (-len(one), places[one[0]]))
    # The search takes time by the square of a module's size.
    searched = [one for one in modules if len(one) <= _LARGEST_SEARCHED]
    loops = list(islice(_loops_in(signs, searched, places), _MOST_LOOPS + 1))
    triangles = list(islice(_feed_forward(graph), _MOST_LOOPS + 1))
    is_cut = len(loops) > _MOST_LOOPS
    feedback = Counter(
        (len(one), prod(signs[edge] for edge in pairwise([*one, one[0]])))
        for one in loops[:_MOST_LOOPS]
    )
    forward = Counter(
        signs[a, b] * signs[b, c] * signs[a, c] for a, b, c in triangles[:_MOST_LOOPS]
    )
    return Wiring(
        tuple(map(tuple, modules)),
        {
            str(length): {name: feedback[length, sign] for name, sign in _SIGNS.items()}
            for length in range(1, LONGEST_LOOP + 1)
        },
        {"coherent": forward[1], "incoherent": forward[-1], "dual": forward[0]},
        len(searched) == len(modules) and not is_cut and len(triangles) <= _MOST_LOOPS,
    )


def _loops_in(
    edges: Iterable[tuple[str, str]], modules: list[list[str]], places: Mapping[str, int]
) -> Iterator[list[str]]:
    """Yield the short cycles. Numbers stand for the nodes, so that a cut count is the same on every run."""
    module_of, names = {node: k for k, one in enumerate(modules) for node in one}, list(places)
    inner = [(places[a], places[b]) for a, b in edges if module_of.get(a, -1) == module_of.get(b)]
    for loop in nx.simple_cycles(nx.DiGraph(inner), LONGEST_LOOP):
        yield [names[place] for place in loop]


def _feed_forward(graph: nx.DiGraph[str]) -> Iterator[tuple[str, str, str]]:
    for b, c in graph.edges:
        for a in graph.pred[c] if b != c else ():
            if a not in (b, c) and a in graph.pred[b]:
                yield a, b, c
