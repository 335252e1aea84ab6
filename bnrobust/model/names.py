"""Find the nodes that a user names."""

from __future__ import annotations

import difflib
from itertools import count, takewhile

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.network import Network, label_of


class NodeNames:
    """Finds a node by its key, or else by its label."""

    def __init__(self, graph: Network) -> None:
        self._nodes = {label_of(graph, node): node for node in graph}
        self._nodes.update((node, node) for node in graph)

    def __contains__(self, name: object) -> bool:
        return name in self._nodes or bool(self._encoding(str(name)))

    def resolve(self, name: str) -> str:
        if name in self._nodes:
            return self._nodes[name]
        if levels := self._encoding(name):
            raise ModelError(
                f"{quoted(name)} has {len(levels)} levels above 0, so name one of its nodes, "
                f"such as {quoted(name + '_b1')}"
            )
        folded = {known.casefold()[:100]: known for known in self._nodes}
        nearest = difflib.get_close_matches(str(name).casefold()[:100], folded, n=1, cutoff=0)
        raise ModelError(
            f"unknown node {quoted(str(name))}; the nearest is {quoted(folded[nearest[0]])}"
        )

    def resolve_all(self, name: str) -> list[str]:
        """A node, or those of a Booleanized species by rising level."""
        return (name not in self._nodes and self._encoding(name)) or [self.resolve(name)]

    def at_level(self, name: str, level: int) -> dict[str, int]:
        nodes = self.resolve_all(name)
        if level not in range(len(nodes) + 1):
            allowed = "0 or 1" if len(nodes) == 1 else f"a level from 0 to {len(nodes)}"
            raise ModelError(f"{quoted(name)} can be fixed at {allowed}, not at {level!r}")
        return {node: int(place < level) for place, node in enumerate(nodes)}

    def _encoding(self, species: str) -> list[str]:
        names = takewhile(self._nodes.__contains__, (f"{species}_b{k}" for k in count(1)))
        return [self._nodes[name] for name in names]
