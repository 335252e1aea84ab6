"""Which edit moved the fates: each one alone in the first model, and undone in the later one."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache

from ...dynamics.fates import limits
from ...dynamics.fates.stages import FateAnalysis
from ...dynamics.options import Stage
from ...support.progress import tracked
from ..shifts.values import Shift
from .alignment import Aligned
from .hybrids import Versions

Beside = Callable[..., FateAnalysis]
Effects = dict[str, dict[str, Shift]]
"""The fields `alone` and `undone` of a `RuleEdit`."""


def effects_of_edits(
    versions: Versions, first: FateAnalysis, later: FateAnalysis, beside: Beside
) -> dict[str, Effects]:
    """Return each edit's effects. `beside` solves a model for the first one's phenotypes."""
    options = replace(first.options, stages=Stage(0))
    if first.solution.runs and later.solution.runs:
        runs = options.runs or min(first.solution.runs, limits.MOST_MUTANT_RUNS)
        options = replace(options, method="simulate", runs=runs)

    @cache
    def upstream(base: FateAnalysis) -> dict[str, set[int]]:
        return {
            n: base.compiled.process.upstream_of(one.weights) for n, one in base.readouts.items()
        }

    def shifts(
        node: str,
        base: FateAnalysis,
        other: FateAnalysis,
        hybrid: Callable[[Collection[str]], Aligned],
    ) -> dict[str, Shift]:
        """Set the hybrid beside its base. With one edit it is the other model."""
        row = versions.first.names.index(node)
        reached = [
            name for name, rows in upstream(base).items() if node in versions.fixed or row in rows
        ]
        found = other if is_whole or not reached else beside(first, hybrid([node]), options)
        return {
            name: Shift.between(
                own.series(base.solution),
                (side := found if name in reached else base).readouts[name].series(side.solution),
                is_signed=not own.is_share,
            )
            for name, own in base.readouts.items()
        }

    is_whole = len(versions.edits) == 1 and bool(versions.fixed)
    return {
        node: {
            "alone": shifts(node, first, later, versions.alone),
            "undone": shifts(node, later, first, versions.undone),
        }
        for node in tracked(versions.edits, "Trying each edit")
    }
