"""GINsim's GINML: nodes with logical parameters or formulas, over interactions with thresholds."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from boolean import Expression

from ...errors import ModelError, quoted
from ...multi_valued import (
    add_labels,
    conflict_of,
    encode,
    level_attribute,
    nodes_following,
    nodes_with_terms,
    parse_level,
    record_encoding,
)
from ...network import Network, NetworkBuilder
from ...rules.expressions import (
    FALSE,
    conjunction,
    constant,
    disjunction,
    names_in,
    negation,
    substitute,
    walk,
)
from ...rules.levels import Level
from ...rules.syntax import RuleParser
from ...source import Source
from ...text.xml_tree import Element, parse_xml
from .stores import read_stores

_OVERLAP = "and there the level is 0, as in the SBML that GINsim exports"


class _Interaction(NamedTuple):
    source: str
    target: str
    threshold: int


def read(source: Source) -> Network:
    """Read a GINML graph, Booleanize its levels, and keep the starts and mutants beside it."""
    graph = _find_graph(parse_xml(source.text))
    builder = NetworkBuilder()
    tops = _read_nodes(graph, builder)
    by_id: dict[str, _Interaction] = {}
    incoming: dict[str, set[_Interaction]] = defaultdict(set)
    for edge in graph.find_all("edge"):
        with builder.reading(edge.line):
            for id, interaction in _interactions(edge, tops):
                by_id[id] = interaction
                incoming[interaction.target].add(interaction)
    builder.faults.raise_any()
    levels = encode(tops, source.booleanize)
    for id, (_, node) in tops.items():
        with builder.reading(node.line, id):
            builder.nodes |= _nodes_of(node, levels[id], _Regulators(incoming[id], levels), by_id)
    add_labels(builder.nodes, {id: node.get("name") for id, (_, node) in tops.items()}, levels)
    network = builder.finish()
    record_encoding(network, levels)
    read_stores(network, source.companions, levels)
    if any(one.tag == "annotation" and one.children for one in graph.descendants()):
        network.graph["described"] = ["the notes and annotations"]
    return network


def _find_graph(root: Element) -> Element:
    graphs = root.find_all("graph")
    if root.tag != "gxl" or len(graphs) != 1:
        raise root.error("a GINsim file holds one <graph> in a <gxl>")
    if (kind := graphs[0].get("class") or "") != "regulatory":
        raise graphs[0].error(
            f"this graph's class is {quoted(kind)}. Only a regulatory graph has rules"
        )
    return graphs[0]


def _read_nodes(graph: Element, builder: NetworkBuilder) -> dict[str, tuple[int, Element]]:
    tops: dict[str, tuple[int, Element]] = {}
    for node in graph.find_all("node"):
        with builder.reading(node.line):
            id = node.get("id") or ""
            if not id or id in tops:
                raise node.error(f"the id {quoted(id)} is used twice" if id else "a node has no id")
            tops[id] = (level_attribute(node, "maxvalue") or 1, node)
    order = {id: place for place, id in enumerate((graph.get("nodeorder") or "").split())}
    return {id: tops[id] for id in sorted(tops, key=lambda id: order.get(id, len(order)))}


def _interactions(edge: Element, nodes: Mapping[str, object]) -> Iterator[tuple[str, _Interaction]]:
    """Yield an edge's interactions, under each id that a parameter may call them by."""
    id, source, target = (edge.get(name) or "" for name in ("id", "from", "to"))
    for end in (source, target):
        if end not in nodes:
            raise edge.error(f"the edge {quoted(id)} joins {quoted(end)}, which is not a node")
    effects = (edge.get("effects") or "").split()
    texts = [effect.partition(":")[0] for effect in effects] or [edge.get("minvalue") or "1"]
    for text in texts:
        interaction = _Interaction(source, target, parse_level(text, "a threshold", edge))
        if effects:
            yield f"{id}:{interaction.threshold}", interaction
        if len(texts) == 1:
            yield id, interaction


class _Regulators:
    """When each interaction on one node is active: from its threshold to just below the next."""

    def __init__(self, interactions: set[_Interaction], levels: Mapping[str, Level]) -> None:
        thresholds = defaultdict(list)
        for source, _, threshold in sorted(interactions):
            thresholds[source].append(threshold)
        self.active: dict[str, dict[int | None, Expression]] = {}
        """By source and threshold, with None for when no interaction of the source is."""
        for source, own in thresholds.items():
            bounds = [0, *own, levels[source].top + 1]
            self.active[source] = {
                key: levels[source].where(range(low, high).__contains__)
                for key, low, high in zip([None, *own], bounds, bounds[1:], strict=False)
            }

    def exactly(self, interactions: frozenset[_Interaction]) -> Expression:
        chosen = {source: threshold for source, _, threshold in interactions}
        if len(chosen) < len(interactions):
            raise ModelError("a parameter has two interactions of one source, which cannot be")
        return conjunction(when[chosen.get(source)] for source, when in self.active.items())

    def formula(self, text: str, overridden: Iterable[frozenset[_Interaction]]) -> Expression:
        """Return where a formula holds, but for the `overridden` sets of interactions."""
        rule = RuleParser(self.active).parse(text, words_first=False)
        operands = {name: self._operand(name) for name in names_in(walk(rule))}

        def holds(interactions: frozenset[_Interaction]) -> bool:
            on = {(source, key) for source, _, at in interactions for key in (at, None)}
            values = {name: constant(operand in on) for name, operand in operands.items()}
            return substitute(rule, values) is not FALSE

        conditions = {
            name: self.active[source][key]
            if key is not None
            else negation(self.active[source][None])
            for name, (source, key) in operands.items()
        }
        exceptions = [negation(self.exactly(one)) for one in overridden if holds(one)]
        return conjunction([substitute(rule, conditions), *exceptions])

    def _operand(self, name: str) -> tuple[str, int | None]:
        """Return a source and a threshold, or None for any of its interactions."""
        if name in self.active:
            return name, None
        found = re.fullmatch(r"(.+)([:#])([0-9]{1,3})", name)
        if found and (when := self.active.get(found[1])):
            # Older files count a source's interactions, with #, rather than name the threshold.
            choices = dict(enumerate(when)) if found[2] == "#" else {key: key for key in when}
            if (number := int(found[3])) and number in choices:
                return found[1], choices[number]
        raise ModelError(f"its formula uses {quoted(name)}, but no such interaction reaches it")


def _nodes_of(
    node: Element, own: Level, regulators: _Regulators, by_id: Mapping[str, _Interaction]
) -> dict[str, dict[str, Any]]:
    """Return the Boolean nodes of one species, from its logical parameters and its formulas."""
    if (node.get("input") or "").lower() in ("true", "1"):
        return nodes_following(own, own.variables, node.line)
    parameters = _parameters(node, own, by_id)
    texts = [
        (_value(value, own), text)
        for value in node.find_all("value")
        for formula in value.find_all("exp")
        if (text := (formula.get("str") or "").strip())
    ]
    # In GINsim a parameter takes the place of what any formula says of the same interactions.
    formulas = [
        (level, regulators.formula(text, (one for one in parameters if parameters[one] != level)))
        for level, text in texts
    ]
    listed = [(level, regulators.exactly(active)) for active, level in parameters.items() if level]
    stated = _conditions([*listed, *formulas])
    if not formulas:  # Parameters alone never overlap.
        return nodes_with_terms(own, 0, stated, node.line)
    alone = {
        level: conjunction([when, *(negation(stated[k]) for k in stated if k != level)])
        for level, when in stated.items()
    }
    nodes = nodes_with_terms(own, 0, alone, node.line)
    nodes[own.nodes[0]] |= conflict_of(stated, _OVERLAP)
    return nodes


def _parameters(
    node: Element, own: Level, by_id: Mapping[str, _Interaction]
) -> dict[frozenset[_Interaction], int]:
    levels: dict[frozenset[_Interaction], int] = {}
    if base := level_attribute(node, "basevalue"):
        levels[frozenset()] = _within(base, own, node)
    for parameter in node.find_all("parameter"):
        ids = (parameter.get("idActiveInteractions") or "").split()
        active = frozenset(_look_up(id, by_id, node, parameter) for id in ids)
        if levels.setdefault(active, level := _value(parameter, own)) != level:
            raise parameter.error("two parameters give the same interactions different levels")
    return levels


def _conditions(terms: Iterable[tuple[int, Expression]]) -> dict[int, Expression]:
    """Return each level's condition. What nothing covers is 0, and a formula for 0 counts in an overlap."""
    parts = defaultdict(list)
    for level, when in terms:
        parts[level].append(when)
    return {level: disjunction(parts[level]) for level in sorted(parts)}


def _look_up(
    id: str, by_id: Mapping[str, _Interaction], node: Element, parameter: Element
) -> _Interaction:
    # As in GINsim, an unknown id is tried again without its suffix.
    for known in (id, id.rpartition(":")[0], id.rpartition("#")[0]):
        if known in by_id and by_id[known].target == node.get("id"):
            return by_id[known]
    raise parameter.error(f"a parameter uses {quoted(id)}, but no such edge reaches it")


def _value(element: Element, own: Level) -> int:
    return _within(parse_level(element.get("val") or "", "val", element), own, element)


def _within(level: int, own: Level, element: Element) -> int:
    if level > own.top:
        raise element.error(f"it is set to {level}, above its maxvalue")
    return level
