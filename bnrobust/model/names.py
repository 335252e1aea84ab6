"""Find the nodes that a user names."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import count, takewhile

from boolean import Expression

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.network import Network, label_of, stored_in
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.comparisons import LevelRules, Test
from bnrobust_parsers.rules.expressions import constant, substitute
from bnrobust_parsers.rules.levels import Level
from bnrobust_parsers.rules.printing import spell_name
from bnrobust_parsers.spelling import nearest_names
from bnrobust_parsers.stored import Start


class NodeNames:
    """Finds a node by its key, or else by its label. `fixed` has the values of those that are gone."""

    def __init__(self, graph: Network) -> None:
        gone = graph.graph.get("fixed", {})
        self.fixed = {node: value for node, (_, value) in gone.items() if node not in graph}
        self._nodes = dict[str, str](graph.graph.get("aliases", ()))
        self._nodes.update((gone[node][0], node) for node in self.fixed)
        self._nodes.update((label_of(graph, node), node) for node in graph)
        self._nodes.update((node, node) for node in (*self.fixed, *graph))
        self._species: Mapping[str, tuple[str, ...]] = graph.graph.get("booleanized", {})
        self.graph = graph

    @cached_property
    def stored_states(self) -> Mapping[str, Start]:
        """The stored starts, with their values for the nodes that have been fixed since."""
        starts: Mapping[str, Start] = self.graph.graph.get(
            "whole_starts", stored_in(self.graph).starts
        )
        return starts

    @cached_property
    def phenotypes(self) -> dict[str, str]:
        """The stored phenotypes, and each stored state as the condition of being in it."""
        states = {name: _condition_of(one) for name, one in self.stored_states.items()}
        return states | dict(stored_in(self.graph).phenotypes)

    @cached_property
    def _prefix(self) -> str:
        """What all nodes begin with, up to the first underscore, as in `v_`."""
        nodes = [*self.fixed, *self.graph]
        shared = nodes[0][: nodes[0].find("_") + 1] if len(nodes) > 1 else ""
        return shared if all(node.startswith(shared) for node in nodes) else ""

    def __contains__(self, name: object) -> bool:
        return any(node not in self.fixed for node in self._variables(str(name)))

    def knows(self, name: str) -> bool:
        """Tell whether it names a node or a species, fixed or not."""
        return bool(self._variables(name))

    def resolve(self, name: str) -> str:
        nodes = self.resolve_all(name)
        if name not in self._nodes and self._prefix + name not in self._nodes:
            raise ModelError(
                f"{quoted(name)} has {len(nodes)} levels above 0, so name one of its nodes, "
                f"such as {quoted(name + '_b1')}"
            )
        return nodes[0]

    def resolve_all(self, name: str) -> list[str]:
        """Return a node, or those of a Booleanized species by rising level."""
        if nodes := [node for node in self.variables(name) if node not in self.fixed]:
            return nodes
        raise ModelError(f"{quoted(name)} is fixed, and so no longer a node")

    def variables(self, name: str) -> list[str]:
        """Return the nodes of that name, whether they are fixed or not."""
        if nodes := self._variables(name):
            return nodes
        known = [*self._nodes, *self._species, *self.phenotypes]
        raise ModelError(f"unknown node {quoted(str(name))}; {nearest_names(str(name), known)}")

    def at_level(self, name: str, level: int) -> dict[str, int]:
        """Return the values that put a species at a level, but for those that are fixed already."""
        nodes = self.variables(name)
        if level not in range(len(nodes) + 1):
            allowed = "0 or 1" if len(nodes) == 1 else f"a level from 0 to {len(nodes)}"
            raise ModelError(f"{quoted(name)} can be fixed at {allowed}, not at {level!r}")
        values = {node: int(place < level) for place, node in enumerate(nodes)}
        if any(self.fixed.get(node, value) != value for node, value in values.items()):
            raise ModelError(f"{quoted(name)} is already fixed at another level than {level}")
        return {node: value for node, value in values.items() if node not in self.fixed}

    def implied(self, node: str, value: int) -> dict[str, int]:
        """Return the node's value, with what that means for the other variables of its species."""
        nodes = self.siblings.get(node, (node,))
        place = nodes.index(node)
        others = nodes[:place] if value else nodes[place + 1 :]
        return {one: value for one in (node, *others) if one not in self.fixed}

    @cached_property
    def siblings(self) -> dict[str, tuple[str, ...]]:
        """For each variable of a Booleanized species, all of them by rising level."""
        return {node: nodes for nodes in self._species.values() for node in nodes}

    @cached_property
    def species(self) -> list[tuple[str, ...]]:
        """Each species that still has a node, as all its variables. A Boolean node is one alone."""
        return list(dict.fromkeys(self.siblings.get(node, (node,)) for node in self.graph))

    def expression(self, text: str) -> Expression:
        """Parse a rule as typed. It may name fixed nodes and stored phenotypes, and compare levels."""
        return self._rules.parse(text, self._meaning)

    @cached_property
    def _rules(self) -> LevelRules:
        labelled = (name.removesuffix("_b1") for name in self._nodes if name.endswith("_b1"))
        return LevelRules({*self._nodes, *self._species, *labelled})

    def _meaning(self, name: str, test: Test) -> Expression:
        if test is bool and name in self.phenotypes and not self._variables(name):
            return self.expression(self.phenotypes[name])
        nodes = self.variables(name)
        if test is bool and nodes[0] not in self.fixed:
            return Symbol(nodes[0])
        values = {node: constant(self.fixed[node]) for node in nodes if node in self.fixed}
        return substitute(Level(nodes).where(test), values)

    def _variables(self, name: str) -> list[str]:
        """Return the nodes of that name, or else of that name after the shared prefix."""
        if (nodes := self._named(name)) or not self._prefix or name in self.phenotypes:
            return nodes
        return self._named(self._prefix + name)

    def _named(self, name: str) -> list[str]:
        if name in self._nodes:
            return [self._nodes[name]]
        names = takewhile(self._nodes.__contains__, (f"{name}_b{k}" for k in count(1)))
        return list(self._species.get(name, ())) or [self._nodes[one] for one in names]


def _condition_of(start: Start) -> str:
    """Write the states that a start can have as an expression."""
    parts = []
    for nodes, chances in start.joints:
        if len(chances) < 2 ** len(nodes):
            terms = [
                " & ".join(
                    "!" * (1 - on) + spell_name(node) for node, on in zip(nodes, own, strict=True)
                )
                for own in chances
            ]
            parts.append(terms[0] if len(terms) == 1 else f"({' | '.join(terms)})")
    return " & ".join(parts) or "1"
