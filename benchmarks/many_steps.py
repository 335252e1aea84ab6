"""The long run, its mutant scans, and damage. Where a peer runs, the answers must agree first."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import bnrobust

from . import jobs
from .setting import Rows, Setting, speed_up, times

_MOST_NODES_TO_LIST = 30
_SECONDS_TO_LIST = 60
_SCANNED_SIZES = range(55, 66)


def _of_size(setting: Setting, sizes: range) -> Setting:
    models = [path for path in setting.models if len(bnrobust.load(path).graph) in sizes]
    return setting._replace(models=models)


def long_run(setting: Setting) -> Rows:
    runs = setting.runs(jobs.our_analysis_with_long_run)
    exact = [nodes for method, nodes in (run.answer for run in runs) if method == "exact"]
    yield "Load and analyze with the long run", times(runs)
    yield "– of them exact", f"{len(exact)} of {len(runs)}, of up to {max(exact, default=0)} nodes"


def attempts(setting: Setting) -> Rows:
    runs = setting.runs(jobs.our_attempt_at_an_exact_long_run)
    for title, outcome in (
        ("Exact long runs that succeed", True),
        ("Attempts that give up", False),
    ):
        if own := [run for run in runs if run.answer == outcome]:
            yield f"{title}, {len(own)} of {len(runs)}", times(own)


def exact(setting: Setting) -> Rows:
    def agree(path: Path, _: object, theirs: tuple[Sequence[float], dict[str, int]]) -> bool:
        values, constants = theirs
        # BoolForge takes constants out of a network.
        run = bnrobust.long_run(bnrobust.load(path).fix(constants), method="exact")
        if not (run.attractor_count and run.coherence and run.fragility):
            return False
        ours = run.attractor_count, run.coherence.value, run.fragility.value / len(run.nodes)
        return all(math.isclose(a, b, abs_tol=1e-9) for a, b in zip(ours, values, strict=True))

    small = _of_size(setting, range(_MOST_NODES_TO_LIST + 1))._replace(cap=_SECONDS_TO_LIST)
    pairs = small.side_by_side(jobs.our_exact_long_run, jobs.boolforge_long_run, agree)
    yield "The exact long run, beside BoolForge", speed_up(pairs)


def damage(setting: Setting) -> Rows:
    def agree(_: Path, ours: tuple[float, float, int], theirs: tuple[float, int]) -> bool:
        # Where BoolForge has taken constants out, it simulates another network.
        return ours[2] != theirs[1] or abs(ours[0] - theirs[0]) <= 5 * math.sqrt(2) * ours[1]

    rates = [
        (
            2 * jobs.PAIRS * jobs.STEPS * ours.answer[2] / ours.seconds,
            2 * jobs.PEERS_PAIRS * theirs.answer[1] / theirs.seconds,
        )
        for ours, theirs in setting.side_by_side(jobs.our_damage, jobs.boolforge_damage, agree)
        if ours.answer[2] == theirs.answer[1]
    ]
    ours, theirs = (median(side) / 1e6 for side in zip(*rates, strict=True))
    yield (
        "Node updates a second in `damage`, beside BoolForge's Numba kernel",
        f"Median {median(a / b for a, b in rates):,.0f}× ({ours:,.0f} against {theirs:,.0f} million), "
        f"on {len(rates)} models",
    )


def mutants(setting: Setting) -> Rows:
    runs = _of_size(setting, _SCANNED_SIZES).runs(jobs.our_long_run_scan)
    if runs:
        exact, rows = map(sum, zip(*(run.answer for run in runs), strict=True))
        yield (
            f"All single mutants in the long run, of {len(runs)} models of 55 to 65 nodes",
            times(runs),
        )
        yield "– of them exact", f"{exact:,} of {rows:,} mutants"
