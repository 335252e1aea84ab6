"""Rank every mutant, or every small change to a rule: by one step, the long run, fates or experiments."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from bnrobust_parsers.errors import ModelError
from bnrobust_parsers.memory import collector_paused

from ...dynamics.options import FateKeywords, Stage, TableLike
from ...function.small_changes import KINDS
from ...model.loading import as_model
from ...model.propensities import PropensitySource
from ...report.analysis import report_on
from ...report.report import Report
from ...report.requests import OF_EXPERIMENTS, refuse_idle
from ...report.sections import Request
from ...robustness.compiled import CompiledModel, Inputs
from ...robustness.derrida import regime
from ...support.data import Row
from ...support.jobs import checked_workers
from ...support.notices import keeping_notices
from ...support.progress import task
from ...support.randomness import Rng, seed_from
from ..requests import Requests, named_nodes, with_phenotype
from ..runner import Execution
from .candidates import (
    VALUES_OF,
    Candidate,
    check_size,
    double_mutants,
    rule_changes,
    single_mutants,
    stored_mutants,
)
from .doses import checked_doses
from .one_step import OneStepScan
from .results import Scan, ScanRow

TOLERANCE = 0.05


@keeping_notices
def scan(
    model: object,
    *,
    edges: bool = False,
    inputs: Inputs = "hold",
    long_run: Request = False,
    fates: Request = False,
    watch: Collection[str] | None = None,
    up: str | None = None,
    down: str | None = None,
    double: bool | Collection[str] = False,
    among: Collection[str] | None = None,
    stored: bool = False,
    rules: bool | Collection[str] = False,
    targets: Collection[str] | None = None,
    tolerance: float = TOLERANCE,
    expect: TableLike | None = None,
    sdds: PropensitySource | None = None,
    rng: Rng = 0,
    executor: Executor | int | None = None,
    progress: Callable[[int, int], None] | None = None,
    on_estimate: Callable[[int, float], None] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    only: str | None = None,
    doses: Sequence[float] | str | None = None,
    rank: str | None = None,
    environments: bool = False,
    **options: Unpack[FateKeywords],
) -> Scan:
    """Fix each node at 0 and at 1, or make other changes in turn, and rank them.

    A row is what `model.fix`, `fix_edge`, `variant` or `replace_rule` would give. Rows go by the
    first of these that is asked for: experiments, fates, the long run, and else D(1).

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    edges : bool
        Also fix each single regulation.
    inputs : {"hold", "exclude"}
        As for `analyze`.
    long_run, fates : bool or dict
        Score by these, with a dict for the options of `long_run` or `fates`.
    watch : list of str, optional
        The nodes by whose long run to rank. By default those that regulate no other, or else all.
        With the fates they are phenotypes, and otherwise they imply `long_run`.
    up, down : str, optional
        Rank by how far this phenotype or score rises, or falls. Implies `fates`.
    double : bool or list of str
        Add every pair of all nodes, or of these. Without the fates it implies `long_run`.
    among : list of str, optional
        Add the pairs of these nodes.
    stored : bool
        Scan the variants that the file stores, in place of the nodes.
    rules : bool or list of str
        Scan the small changes to the rules, in place of the nodes: all, or those of the kinds
        named among "drop", "sign", "gate" and "swap".
    targets : list of str, optional
        The nodes whose rules are changed. Implies `rules`.
    tolerance : float
        How far a change to a rule may move a result that counts as unmoved.
    expect : path, DataFrame or list of dicts, optional
        A table of experiments, as for `check`. Rows get those that they break or mend, and with
        `fates=True` their fates too.
    sdds : pair, mapping or path, optional
        Propensities, as for `analyze`.
    rng : int, numpy.random.Generator or None
        The seed.
    executor : Executor, Dask Client or int, optional
        Where the mutants run, or in how many processes. By default, one a core.
    progress : callable, optional
        Is called with the mutants done, and their total.
    on_estimate : callable, optional
        Is called near the start with the number of mutants, and the seconds that they may take.
    checkpoint : path, optional
        A file of the finished mutants, from which the same call resumes.
    only : {"knock-outs", "over-expressions"}, optional
        Fix nodes and regulations only at 0, or only at 1.
    doses : list of float, optional
        Give each change's curve and each pair's grid at these doses. Implies `fates`. With pairs,
        only their nodes are fixed singly.
    rank : {"excess", "bliss"}, optional
        What the pairs are ranked by. The default is "bliss" with doses, and else "excess".
    environments : bool
        Scan the stored states that set only inputs, in place of the nodes, and tell which cell type
        becomes which in each. The types are the phenotypes, by default all that are stored. Implies
        `fates`.
    **options
        Any option of `fates`, as for `analyze`. With `settled`, each change is a drug.

    Returns
    -------
    Scan

    Raises
    ------
    ModelError
        For an unknown name, or a checkpoint that another scan is using.
    ValueError
        For more than 100,000 mutants beyond one step, or an option that is out of range.

    Examples
    --------
    >>> first = scan({"A": "B & C", "B": "A", "C": "!A"}).rows[0]
    >>> first.node, first.value, first.derrida_1
    ('A', 0, 0.0)
    """
    loaded, seed = as_model(model), seed_from(rng)
    execution = Execution(
        checked_workers(executor), progress, Path(checkpoint) if checkpoint else None, on_estimate
    )
    watched = named_nodes(loaded, watch)
    paired = named_nodes(loaded, among or (list(loaded.graph) if double is True else double or ()))
    if (double or among) and len(paired) < 2:
        raise ValueError("double mutants need at least two nodes")
    if (up and down) or not 0 <= tolerance < math.inf:
        raise ValueError(
            "rank either up or down"
            if up and down
            else "the tolerance must be finite, and not negative"
        )
    for name, given, choices in (("only", only, VALUES_OF), ("rank", rank, ("excess", "bliss"))):
        if given is not None and given not in choices:
            raise ValueError(
                f"{name} must be {' or '.join(filter(None, choices))}, and not {given!r}"
            )
    shares = checked_doses(doses)
    has_table, ranking = expect is not None, up or down
    asked = Requests.of(
        {"long_run": long_run, "fates": fates},
        options,
        {"inputs": inputs, "sdds": sdds, "rng": seed},
        bool(ranking or has_table or shares or rank == "bliss" or environments),
        bool(watched or paired),
    )
    by_fates, by_long_run, given_options, _ = asked.watching(loaded, watched)
    if has_table and (shares or paired):
        raise ValueError(
            "experiments score single changes from their own starts, and so take no pairs or doses"
        )
    check_size((len(VALUES_OF[only]) * len(paired)) ** 2 // 2)
    with collector_paused(), task("Scanning the rules"):
        compiled = CompiledModel(loaded, inputs)
        report = report_on(compiled, sdds, asked.are_only_fates)
        one_step = OneStepScan(compiled)
        singles = list(stored_mutants(loaded)) if stored else []
        settings = list(stored_mutants(loaded, are_environments=True)) if environments else []
        singles += settings
        kinds = KINDS if isinstance(rules, bool) else [rules] if isinstance(rules, str) else rules
        if rules or targets:
            singles += rule_changes(compiled, kinds, named_nodes(loaded, targets))
        if edges or paired or not (stored or environments or rules or targets):
            singles += single_mutants(compiled, one_step.targets, edges, only)
        if shares and paired:
            singles = [
                one
                for one in singles
                if one.fields["node"] in (None, *paired) or one.fields["target"]
            ]
        if not singles:
            raise ModelError(
                "there is no change to scan: inputs and constants have no small ones", loaded.file
            )
        singles, rows = _by_one_step(singles, one_step)
    result = Scan(
        report,
        tuple(rows),
        only=only,
        doses=shares,
        pairs_by=rank or ("bliss" if shares else "excess"),
    )
    if by_fates or by_long_run:
        from .scoring import Scoring

        scoring = Scoring(result, singles, list(double_mutants(loaded, paired, only)), execution)
        if by_long_run:
            scoring.by_long_run(compiled, watched or _outputs(report), by_long_run)
        if by_fates:
            from ...dynamics.fates.setup.compiling import CompiledProcess
            from ...dynamics.naming import cell_types_of

            if environments and not by_fates.phenotypes:
                by_fates = replace(by_fates, phenotypes=cell_types_of(loaded))
            by_fates, ranking = with_phenotype(loaded, by_fates, ranking)
            is_listed = "attractors" in given_options["fates"]
            stages = Stage.ALL if is_listed else Stage.MARKERS | Stage.FILE_TIME
            process = CompiledProcess.of(loaded, replace(by_fates, stages=stages))
            # Beside experiments a dict only gives their options.
            is_scored = not has_table or fates is True or ranking or environments
            if is_scored:
                scoring.by_fates(process, ranking, "up" if up else "down" if down else None)
            if expect is not None:
                idle = () if is_scored else ("times", "attractors")
                refuse_idle(idle, given_options["fates"], options, OF_EXPERIMENTS)
                scoring.by_experiments(expect, process)
        result = scoring.ranked()
    if by_fates and environments:
        from .conversions import conversions_of

        found = conversions_of(process, [one.mutant for one in settings])
        result = replace(result, conversions=tuple(found))
    if changes := [row for row in result.rows if row.kind]:
        from .structural import structural_robustness

        result = replace(
            result,
            structural=structural_robustness(
                changes, result.ranked_by or result.watched, tolerance, kinds
            ),
        )
    return result


def _by_one_step(
    candidates: Sequence[Candidate], one_step: OneStepScan
) -> tuple[list[Candidate], list[ScanRow]]:
    """Give each candidate its row with D(1), and order both by the size of the change."""
    scored = []
    for candidate in candidates:
        after = one_step.derrida_1(candidate.mutant)
        values: Row = dict.fromkeys(("derrida_1", "delta_derrida_1", "regime"))
        if after is not None:
            change = float(after - one_step.baseline)
            values = {"derrida_1": float(after), "delta_derrida_1": change, "regime": regime(after)}
        scored.append((candidate, ScanRow(**values, **candidate.fields)))
    scored.sort(key=lambda one: len(one[0].mutant.fixed) if one[1].label else 1)
    scored.sort(
        key=lambda one: 1.0 if one[1].delta_derrida_1 is None else -abs(one[1].delta_derrida_1)
    )
    return [candidate for candidate, _ in scored], [row for _, row in scored]


def _outputs(report: Report) -> list[str]:
    regulators = {r for name, node in report.nodes.items() for r in node.regulators if r != name}
    return [name for name in report.nodes if name not in regulators] or list(report.nodes)
