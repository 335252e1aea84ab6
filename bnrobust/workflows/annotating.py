"""Put results back into the user's own graph, GraphML or SBML."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import networkx as nx

from bnrobust_parsers.formats.sbml.annotation import Entry, with_annotations
from bnrobust_parsers.formats.sbml.writer import xml_text
from bnrobust_parsers.network import Network
from bnrobust_parsers.registry import write_network
from bnrobust_parsers.rules.printing import format_rule

from ..model.loading import as_model
from ..report.analysis import analyze
from ..report.report import Report, edge_measures, node_measures, section_measures
from ..support.data import Row
from ..support.files import write_whole
from ..version import __version__

FORMATS = {".graphml": "graphml", ".sbml": "sbml", ".xml": "sbml"}


def annotate(
    model: object,
    output: str | os.PathLike[str] | None = None,
    *,
    report: Report | None = None,
    format: str | None = None,
    **options: Any,
) -> nx.DiGraph[Any]:
    """Set the results as attributes of the model's graph, or of a given graph, and return it.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    output : str or path, optional
        A file to write too. An SBML model is copied byte for byte, with the annotations added.
    report : Report, optional
        An analysis of the model, if there is one already.
    format : {"graphml", "sbml"}, optional
        By default the extension tells.
    **options
        Without a report, for `analyze`, as in `long_run=True`.

    Returns
    -------
    networkx.DiGraph

    Examples
    --------
    >>> annotate({"A": "B & !C"}).edges["C", "A"]
    {'sign': 'negative', 'activity': 0.5}
    """
    loaded = as_model(model)
    if report is not None and options:
        raise ValueError("give either a report or the options for one")
    if output is not None:
        format = annotation_format(output, format)
    report = report or analyze(loaded, **options)
    if set(report.nodes) != set(loaded.graph):
        raise ValueError("the report is about a model with other nodes")
    if output is not None:
        write_whole(output, _graphml(report) if format == "graphml" else _sbml(report), backup=True)
    graph = model if isinstance(model, nx.DiGraph) else loaded.graph
    _set_attributes(graph, report)
    return graph


def annotation_format(output: str | os.PathLike[str], format: str | None) -> str:
    format = format or FORMATS.get(PurePath(output).suffix.lower())
    if format is None or format not in FORMATS.values():
        raise ValueError(
            "annotations are written as graphml or sbml; use that extension, or name the format"
        )
    return format


def _known(values: Mapping[str, Any]) -> Row:
    return {name: value for name, value in values.items() if value is not None}


def _network_measures(report: Report) -> Row:
    return {
        "derrida_1": report.derrida_1,
        "regime": report.derrida.regime,
        "inputs": report.inputs,
        "sdds_derrida_1": report.sdds and report.sdds.values[1],
        **section_measures(report),
        "bnrobust_version": __version__,
    }


def _set_attributes(graph: nx.DiGraph[Any], report: Report) -> None:
    graph.graph.update(_known(_network_measures(report)))
    own = {str(node): node for node in graph}
    measures = node_measures(report)
    for name, node in own.items():
        graph.nodes[node].update(_known(measures[name]))
    # A graph that holds only rules gains the edges between its nodes.
    graph.add_edges_from(
        (own[a], own[b])
        for a, b in report.model.graph.edges
        if a in own and a != b and not graph.has_edge(own[a], own[b])
    )
    for regulator, target, attributes in graph.edges(data=True):
        attributes.update(_known(edge_measures(report, str(regulator), str(target))))


def _graphml(report: Report) -> bytes:
    graph: Network = nx.DiGraph(name=xml_text(report.model.name))
    for name, node in report.nodes.items():
        label = xml_text(node.label)
        graph.add_node(name, name=label, label=label, rule=xml_text(format_rule(node.rule)))
    graph.add_edges_from(report.model.graph.edges)
    _set_attributes(graph, report)
    for _, _, attributes in graph.edges(data=True):
        attributes["interaction"] = attributes["sign"]  # The column that Cytoscape styles edges by.
    if graph.graph.get("attractor_count", 0) >= 2**63:  # GraphML has no wider integer.
        graph.graph["attractor_count"] = str(graph.graph["attractor_count"])
    buffer = io.BytesIO()
    nx.write_graphml(nx.relabel_nodes(graph, xml_text), buffer, named_key_ids=True)
    return _with_unique_keys(buffer.getvalue())


def _with_unique_keys(graphml: bytes) -> bytes:
    """Give the graph's keys their own ids, as an attribute's name may be that of the nodes' too."""
    from lxml import etree

    root = etree.fromstring(graphml, etree.XMLParser(huge_tree=True))
    ids = [key.get("id") for key in root.iterfind("{*}key")]
    for path, attribute in (("{*}key[@for='graph']", "id"), ("{*}graph/{*}data", "key")):
        for element in root.iterfind(path):
            if ids.count(element.get(attribute)) > 1:
                element.set(attribute, f"graph_{element.get(attribute)}")
    return etree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def _sbml(report: Report) -> bytes:
    """Return the model's SBML with the report's measures as annotations."""
    model = report.model
    content = model._content
    if content is None:
        content, ids = write_network(model.graph, "sbml", use_labels=False)
    else:
        ids = {
            node: id
            for id, nodes in model.graph.graph.get("booleanized", {}).items()
            for node in nodes
        }
    on_species: dict[str, list[Entry]] = {}
    measures = node_measures(report)
    for name, node in report.nodes.items():
        entries = on_species.setdefault(ids.get(name, name), [])
        entries.append(("node", {"name": name} | measures[name]))
        entries += (
            ("regulator", {"name": r, "target": name} | edge_measures(report, r, name))
            for r in node.regulators
        )
    return with_annotations(content, [("network", _network_measures(report))], on_species)
