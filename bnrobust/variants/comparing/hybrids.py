"""The models between two versions, which have some of the edits and not the others."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from boolean import Expression

from bnrobust_parsers.names import UniqueNames
from bnrobust_parsers.network import mentioned, rewritten
from bnrobust_parsers.rules.algebra import Symbol
from bnrobust_parsers.rules.expressions import constant, substitute
from bnrobust_parsers.stored import Joint, Rates, Start

from ...model.editing import fix_nodes
from ...model.inputs import input_nodes
from .alignment import Aligned


class Versions(NamedTuple):
    first: Aligned
    later: Aligned
    edits: tuple[str, ...]

    @property
    def fixed(self) -> dict[str, int]:
        """The first model's nodes that the later one has fixed. Each is one edit."""
        return {node: value for node, value in self.later.fixed.items() if node in self.first.keys}

    def alone(self, nodes: Collection[str]) -> Aligned:
        """Return the first model with only these edits."""
        fixed = {node: value for node, value in self.fixed.items() if node in nodes}
        found = _with_rules_of(self.first, self.later, [n for n in nodes if n not in fixed])
        if fixed:
            fix_nodes(found.model.graph, fixed)
        return found._replace(keys={n: key for n, key in found.keys.items() if n not in fixed})

    def undone(self, nodes: Collection[str]) -> Aligned:
        """Return the later model without these edits. A fixed node has left no trace there to undo."""
        if self.fixed:
            return self.alone([one for one in self.edits if one not in nodes])
        return _with_rules_of(self.later, self.first, nodes)


def _with_rules_of(target: Aligned, source: Aligned, nodes: Collection[str]) -> Aligned:
    """Give a model these rules of another, with their rates and any nodes that they need."""
    theirs, graph = source.model.graph, target.model.graph.copy()
    names = {key: name for name, key in source.keys.items()}
    keys, unique, taken, fixed = dict(target.keys), UniqueNames(graph), list(nodes), target.fixed
    for name in taken:
        for regulator in map(names.__getitem__, theirs.predecessors(source.keys[name])):
            if regulator not in keys and regulator not in fixed:
                keys[regulator] = unique.claim(source.keys[regulator])
                taken.append(regulator)
    meanings: dict[str, Expression]
    meanings = {key: Symbol(keys[name]) for key, name in names.items() if name in keys}
    meanings |= {key: constant(fixed[name]) for key, name in names.items() if name in fixed}
    stored, rates = target.model.stored, dict(target.model.stored.rates)
    for name in taken:
        key, attributes = keys[name], theirs.nodes[source.keys[name]]
        label = graph.nodes.get(key, attributes).get("label")
        graph.add_node(key)
        graph.nodes[key].clear()
        graph.nodes[key].update(rewritten(attributes, lambda rule: substitute(rule, meanings)))
        graph.nodes[key].update({"label": label} if label else {})
        graph.remove_edges_from(list(graph.in_edges(key)))
        rates.pop(key, None)
        if own := source.model.stored.rates.get(source.keys[name]):
            rates[key] = Rates(
                *(tuple((size, substitute(when, meanings)) for size, when in one) for one in own)
            )
    graph.add_edges_from((r, keys[n]) for n in taken for r in mentioned(graph.nodes[keys[n]]))
    brought = {source.keys[name]: keys[name] for name in taken if name not in target.keys}
    starts = {
        name: Start([*start.joints, *_joints_of(source.model.stored.starts.get(name), brought)])
        for name, start in stored.starts.items()
    }
    graph.graph["stored"] = replace(stored, rates=rates, starts=starts)
    if "loaded_inputs" in graph.graph:
        new_inputs = set(input_nodes(graph)).intersection(brought.values())
        graph.graph["loaded_inputs"] = (*graph.graph["loaded_inputs"], *sorted(new_inputs))
    return target._replace(model=replace(target.model, graph=graph, _content=None), keys=keys)


def _joints_of(start: Start | None, keys: dict[str, str]) -> list[Joint]:
    own = start.without(set(start) - keys.keys()).joints if start else ()
    return [one._replace(nodes=tuple(keys[node] for node in one.nodes)) for one in own]
