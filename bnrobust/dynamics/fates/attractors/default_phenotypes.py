"""The phenotypes of a user who names none: read-outs, outputs, and markers of the attractors."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....model.model import Model
from ....model.names import NodeNames
from ...estimates import Floats
from ...states import FREE
from ..setup.compiling import CompiledProcess
from ..setup.ends import Solution
from .likeliest import Group

MOST_MARKERS, _MOST_RANKED = 40, 500
_FEW_READOUTS, _ENOUGH_OUTPUTS = 8, 3
_DISTINCT = 0.25
"""Two attractors' shares of time ON tell them apart from this gap on, beyond any sampling noise."""


class Defaults(NamedTuple):
    leading: list[str]
    others: list[str]
    ranks: dict[str, int]
    """Of the leading ones, for a headline: far downstream, other, or decided by one input."""


def default_phenotypes(
    compiled: CompiledProcess, solution: Solution, groups: Sequence[Group], first: Sequence[str]
) -> Defaults:
    """Choose the phenotypes, led by the `first` nodes if there are any."""
    model = compiled.model
    leading, others = _readouts_or_markers(compiled, solution, groups, first)
    # A file that was Booleanized elsewhere has its species only in its names.
    species = defaultdict(list)
    for node in model.graph:
        species[re.sub("_b[0-9]+$", "", node)].append(node)
    siblings: Mapping[str, Sequence[str]] = {
        node: own for own in species.values() for node in own
    } | NodeNames(model.graph).siblings
    outputs = outputs_of(model, compiled.input_nodes, siblings)
    if not (first or model.stored.readouts):
        further = [node for node in outputs if node not in leading]
        leading, others = [*further, *leading], [node for node in others if node not in further]
    mirrors = _decided_by_one_input(compiled)
    reach = {
        node: len(compiled.process.kinetics.upstream_of([compiled.row_of[node]]))
        for node in [one for one in leading if one in outputs and one not in mirrors][:_MOST_RANKED]
    }
    farthest = max(reach.values(), default=0)
    far = {node for node, size in reach.items() if 2 * size >= farthest}
    ranks = {node: 0 if node in far else 2 if node in mirrors else 1 for node in leading}
    return Defaults(leading, others, ranks)


def _decided_by_one_input(compiled: CompiledProcess) -> set[str]:
    """Return the nodes that end as a copy of one open input, or as its opposite."""
    space = compiled.process.start.subspace()
    rows = [row for row in compiled.input_rows if space[row] == FREE][:_MOST_RANKED]
    if not rows:
        return set()
    spaces = np.tile(space, (2, len(rows), 1))
    spaces[:, range(len(rows)), rows] = [[0], [1]]
    off, on = (compiled.process.trap_spaces(own, percolate=True) for own in spaces)
    is_decided = ((off != on) & (off != FREE) & (on != FREE)).any(axis=0)
    return {node for node, row in compiled.row_of.items() if is_decided[row]}


def are_led_by_markers(compiled: CompiledProcess) -> bool:
    """Tell whether the leading phenotypes hang on the attractors, for want of read-outs and outputs."""
    model = compiled.model
    readouts = model.stored.readouts
    outputs = outputs_of(model, compiled.input_nodes, NodeNames(model.graph).siblings)
    if readouts:
        return not _has_few_readouts(model) and set(outputs).isdisjoint(readouts)
    return len(outputs) < _ENOUGH_OUTPUTS


def _has_few_readouts(model: Model) -> bool:
    """Tell whether a file marks few nodes as read-outs. To mark most does not say which matter."""
    return 0 < len(model.stored.readouts) <= max(_FEW_READOUTS, len(model.graph) // 2)


def _readouts_or_markers(
    compiled: CompiledProcess, solution: Solution, groups: Sequence[Group], first: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Return the nodes that lead, and the others."""
    model, row_of, nodes = compiled.model, compiled.row_of, compiled.compiler.rows
    readouts = list(model.stored.readouts)
    inputs = set(compiled.input_nodes)
    outputs = outputs_of(model, inputs, NodeNames(model.graph).siblings)
    if _has_few_readouts(model):
        readouts.sort(key=lambda node: node not in outputs)
        return (list(first), [n for n in readouts if n not in first]) if first else (readouts, [])
    allowed = [row_of[node] for node in readouts or model.graph if node not in inputs]
    known = list(dict.fromkeys([*first, *(node for node in outputs if row_of[node] in allowed)]))
    # By groups, as the likeliest attractors may all be one fate under different inputs.
    means = np.array([group.values for group in groups]).reshape(-1, solution.batches.shape[1])
    markers, others = marker_columns(means, [row_of[node] for node in known], allowed)
    if not groups:
        others = [row for row in allowed if 0 < solution.probability(row).value < 1]
    differing = [str(nodes[row]) for row in (*markers, *others)]
    leading = list(first) or known + differing[: len(markers) * are_led_by_markers(compiled)]
    rest = list(dict.fromkeys([*known, *(readouts or differing[:MOST_MARKERS])]))
    leading = (
        leading or rest or [node for node in model.graph if node not in inputs] or list(model.graph)
    )
    return leading, [node for node in rest if node not in leading]


def outputs_of(
    model: Model, inputs: Collection[str], siblings: Mapping[str, Sequence[str]]
) -> list[str]:
    """Return the nodes that regulate no other. The variables of one species count as one node."""

    def is_output(node: str) -> bool:
        own = [one for one in siblings.get(node, (node,)) if one in model.graph]
        return all(target in own for one in own for target in model.graph.successors(one))

    return [node for node in model.graph if node not in inputs and is_output(node)]


def marker_columns(
    means: Floats, known: Sequence[int], allowed: Sequence[int]
) -> tuple[list[int], list[int]]:
    """Choose a few columns that, with the known ones, tell the attractors apart.

    Return them, and the others that differ.

    The attractors are rows, the likeliest first. A marker is ON in the likelier one if it can be,
    and is otherwise the one that is ON in the fewest.
    """
    differing = (
        [column for column in allowed if np.ptp(means[:, column]) >= _DISTINCT]
        if len(means)
        else []
    )
    markers: list[int] = []
    for later in range(len(means)):
        for earlier in range(later):
            gaps = means[earlier] - means[later]
            choices = [column for column in differing if abs(gaps[column]) >= _DISTINCT]
            if choices and not (np.abs(gaps[[*known, *markers]]) >= _DISTINCT).any():
                markers.append(
                    min(choices, key=lambda c: (-round(gaps[c], 1), round(means[:, c].sum(), 1)))
                )
    return markers, [column for column in differing if column not in {*known, *markers}]
