"""What lifetimes and timing cost, and whether canalization makes an attractor live longer."""

from __future__ import annotations

import time
from itertools import combinations
from pathlib import Path
from statistics import median

import bnrobust
from bnrobust.dynamics.fates.describing import results_of
from bnrobust.dynamics.fates.setup.compiling import CompiledProcess
from bnrobust.dynamics.fates.stages import FateAnalysis
from bnrobust.dynamics.options import FateOptions, Stage
from bnrobust.dynamics.timing.analysis import sensitivities_of

from .setting import Rows, Setting, duration

_EVERY, _MOST_NODES = 9, 16


def _sample(setting: Setting) -> list[bnrobust.Model]:
    """Return every ninth model, once the kernels are loaded."""
    for method in ("exact", "simulate"):
        bnrobust.analyze("faure2006", fates={"method": method}, timing=True)
    return [bnrobust.load(path) for path in setting.models[::_EVERY]]


def lifetimes(setting: Setting) -> Rows:
    shares, options = [], FateOptions()
    for model in _sample(setting):
        begin = time.perf_counter()
        found = FateAnalysis.of(CompiledProcess.of(model, options))
        results_of([found], Stage.OF_ATTRACTORS & ~Stage.RARE_FLIPS)
        middle = time.perf_counter()
        results_of([found], Stage.RARE_FLIPS)
        shares.append((time.perf_counter() - middle) / (middle - begin))
    yield (
        "Lifetimes and occupancies, as a share of the time for the fates",
        f"Median {median(shares):.0%}, at most {max(shares):.0%}, on {len(shares)} models",
    )


def sensitivities(setting: Setting) -> Rows:
    ratios = []
    for model in _sample(setting):
        names = bnrobust.fates(model, attractors=0).leading
        options, begin = FateOptions(phenotypes=list(names), attractors=0), time.perf_counter()
        found = FateAnalysis.of(CompiledProcess.of(model, options))
        middle = time.perf_counter()
        sensitivities_of(found, names)
        ratios.append((time.perf_counter() - middle) / (middle - begin))
    yield (
        "All sensitivities, beside the probabilities alone",
        f"Median {median(ratios):.1f}× the time, at most {max(ratios):.1f}×, on {len(ratios)} models",
    )


def timing(setting: Setting) -> Rows:
    path = Path(setting.models[0].parents[1], "maboss", "Montagud2022_Prostate_Cancer.bnd")
    if path.exists():
        # The model's own rates decide which kernels are loaded.
        bnrobust.analyze(path, fates=True, timing=True)
        begin = time.perf_counter()
        bnrobust.analyze(path, fates=True, timing=True)
        yield (
            "The fates and their timing, on Montagud's model",
            duration(time.perf_counter() - begin),
        )


def canalized_lifetimes(setting: Setting) -> Rows:
    """Compare fixed points in pairs, within one model and one setting of its inputs."""
    verdicts = []
    for model in map(bnrobust.load, setting.models):
        if len(model.graph) > _MOST_NODES:
            continue
        report = bnrobust.analyze(model, fates={"method": "exact", "attractors": 500})
        assert report.fates is not None
        rules = [node.canalization for node in report.nodes.values() if not node.is_input]
        points = []
        for fate in (one for one in report.fates.attractors if one.states == 1 and one.recovery):
            state, life = fate.mean_state, fate.lifetime.value if fate.lifetime else 1e300
            canalized = sum(
                any(
                    state[node] == value
                    for one in rule.layers
                    for node, value in one.inputs.items()
                )
                for rule in rules
                if rule
            )
            points.append(
                ([state[node] for node in report.fates.inputs], canalized, round(life, 9))
            )
        signs = [
            (a[1] > b[1]) == (a[2] > b[2])
            for a, b in combinations(points, 2)
            if a[0] == b[0] and a[1] != b[1] and a[2] != b[2]
        ]
        verdicts += [2 * sum(signs) - len(signs)] if signs else []
    longer, shorter = sum(one > 0 for one in verdicts), sum(one < 0 for one in verdicts)
    yield (
        "Fixed points with more canalized nodes",
        f"Live longer in {longer} of {len(verdicts)} models, and shorter in {shorter}",
    )
