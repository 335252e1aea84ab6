"""Rank every knock-out and over-expression, by one step or by the long run."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection
from concurrent.futures import Executor
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

from bnrobust_parsers.memory import collector_paused

from ..model.loading import as_model
from ..model.model import Model
from ..model.names import NodeNames
from ..model.propensities import PropensitySource
from ..report.analysis import Request, options_of, report_on
from ..report.report import Report
from ..report.sections import REGISTRATIONS
from ..robustness.compiled import CompiledModel, Inputs
from ..support.progress import task
from ..support.randomness import Rng
from .one_step_scan import one_step_rows
from .scan_results import Scan

MAX_VALUES = 5_000_000
"""Of mutants times watched nodes."""


def scan(
    model: object,
    *,
    edges: bool = False,
    inputs: Inputs = "hold",
    long_run: Request = False,
    watch: Collection[str] | None = None,
    double: bool | Collection[str] = False,
    sdds: PropensitySource | None = None,
    rng: Rng = 0,
    executor: Executor | int | None = None,
    progress: Callable[[int, int], None] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Scan:
    """Fix each node at 0 and at 1, and with `edges` each single regulation too.

    Each row is what `analyze` gives for `model.fix({node: value})`, or `model.fix_edge` for an
    edge. The largest changes in D(1) come first.

    With `long_run`, which `watch` and `double` imply, they go by how far they move the watched
    nodes' probabilities of being ON. By default those are the nodes that regulate no other, or all
    if there is none. `double` adds every pair of all nodes, or of the named ones.

    The long runs go to `executor`, or to so many processes, by default one a core. `progress` is
    called with the mutants done and their total. Finished ones are kept in the file `checkpoint`,
    from which the same call resumes.

    >>> first = scan({"A": "B & C", "B": "A", "C": "!A"}).rows[0]
    >>> first.node, first.value, first.derrida_1
    ('A', 0, 0.0)
    """
    options = options_of(REGISTRATIONS["long_run"], long_run)
    with collector_paused(), task("Scanning the rules"):
        compiled = CompiledModel(as_model(model), inputs)
        report, rows = report_on(compiled, sdds), one_step_rows(compiled, edges)
    if options is None and not (watch or double):
        return Scan(report, tuple(rows))
    from .long_runs import Setup
    from .mutants import Mutant, Mutants

    watched = _named(report.model, watch) if watch else _outputs(report)
    paired = list(report.nodes) if double is True else _named(report.model, double or ())
    if double and len(paired) < 2:
        raise ValueError("double mutants need at least two nodes")
    if (len(rows) + 2 * len(paired) * (len(paired) - 1)) * len(watched) > MAX_VALUES:
        raise ValueError(
            f"mutants times watched nodes pass the limit of {MAX_VALUES:,}; watch or pair fewer nodes"
        )
    singles = [Mutant(((row.node, row.value),), row.target) for row in rows]
    pairs = [
        Mutant(tuple(zip(nodes, values, strict=True)))
        for nodes in combinations(paired, 2)
        for values in product((0, 1), repeat=2)
    ]
    mutants = Mutants(compiled, watched, Setup(options or {}, inputs, sdds, rng))
    mutants.run([*singles, *pairs], executor, progress, Path(checkpoint) if checkpoint else None)
    shifts = [mutants.shift(mutant) for mutant in singles]
    ranking = sorted(range(len(rows)), key=lambda number: -round(shifts[number].effect.value, 12))
    return Scan(
        replace(report, long_run=mutants.wild_type.result),
        tuple(replace(rows[number], long_run=shifts[number]) for number in ranking),
        tuple(watched),
        tuple(sorted(map(mutants.double, pairs), key=lambda pair: -round(pair.excess.value, 12))),
    )


def _named(model: Model, names: Collection[str]) -> list[str]:
    known = NodeNames(model.graph)
    given = [names] if isinstance(names, str) else names
    return list(dict.fromkeys(node for name in given for node in known.resolve_all(name)))


def _outputs(report: Report) -> list[str]:
    regulators = {r for name, node in report.nodes.items() for r in node.regulators if r != name}
    return [name for name in report.nodes if name not in regulators] or list(report.nodes)
