"""The one-step analysis, and its null model. Where a peer runs, the answers must agree first."""

from __future__ import annotations

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import bnrobust

from . import jobs
from .setting import Rows, Setting, duration, speed_up, times


def corpus(setting: Setting) -> Rows:
    yield f"Load and analyze {len(setting.models)} models", times(setting.runs(jobs.our_analysis))


def boolforge(setting: Setting) -> Rows:
    def agree(
        path: Path, curve: Sequence[float], theirs: tuple[float, dict[str, int], dict[str, int]]
    ) -> bool:
        value, depths, constants = theirs
        # BoolForge takes constants out of a network.
        report = bnrobust.analyze(bnrobust.load(path).fix(constants))
        ours = {
            name: node.canalization and node.canalization.depth
            for name, node in report.nodes.items()
        }
        return (
            math.isclose(report.derrida.values[1] if constants else curve[1], value)
            and ours == depths
        )

    pairs = setting.side_by_side(jobs.our_analysis, jobs.boolforge_analysis, agree)
    yield "Load and analyze, beside BoolForge", speed_up(pairs)


def cana(setting: Setting) -> Rows:
    def agree(_: Path, ours: Sequence[float], theirs: Sequence[float]) -> bool:
        return len(ours) == len(theirs) and all(map(math.isclose, ours, theirs))

    pairs = setting.side_by_side(jobs.our_analysis, jobs.cana_curve, agree)
    yield "The whole Derrida curve, beside CANA", speed_up(pairs)


def startup(setting: Setting) -> Rows:
    # pip compiles an installed package, so let a checkout keep its bytecode too.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}

    def seconds(*command: str | Path) -> float:
        start = time.perf_counter()
        subprocess.run(
            command, check=True, capture_output=True, cwd=setting.scratch, env=environment
        )
        return time.perf_counter() - start

    program = Path(sys.executable).with_name("bnrobust")
    runs = [
        (
            seconds(program, "analyze", "faure2006"),
            seconds(sys.executable, "-c", "import numpy, networkx"),
        )
        for _ in range(15)
    ]
    ours, base = map(median, zip(*runs, strict=True))
    result = f"{ours / base:.2f}× its time ({ours:.2f} s against {base:.2f} s)"
    yield "`bnrobust analyze` on 10 nodes, beside `import numpy, networkx`", result


def _nested_network(nodes: int) -> str:
    """Equal shares of nested canalizing rules of 1 to 8 inputs."""
    networks = [
        bnrobust.theory.random_network(nodes, n, depth=n, rng=n).dumps().splitlines()[1:]
        for n in range(1, 9)
    ]
    return "\n".join(networks[i % 8][i] for i in range(nodes))


def _table_network(nodes: int) -> str:
    text: str = bnrobust.theory.random_network(nodes, range(1, 9), rng=1).dumps()
    return text


def _written(setting: Setting, generate: Callable[[int], str], nodes: int) -> Path:
    path = setting.scratch / f"{nodes}.bnet"
    # In a process of its own, or later workers would inherit its peak memory.
    with ProcessPoolExecutor(1) as pool:
        path.write_text(pool.submit(generate, nodes).result())
    return path


def _with_most_nodes(setting: Setting) -> Path:
    return max(setting.models, key=lambda path: len(bnrobust.load(path).graph))


def scaling(setting: Setting) -> Rows:
    for name, generate in (
        ("nested canalizing rules", _nested_network),
        ("random truth tables", _table_network),
    ):
        small, large = (
            setting.best_of_three(jobs.our_json_with_sdds, _written(setting, generate, nodes))
            for nodes in (10_000, 100_000)
        )
        slower, larger = large.seconds / small.seconds, large.peak_megabytes / small.peak_megabytes
        yield (
            f"100,000 nodes against 10,000, {name}",
            f"{slower:.1f}× the time ({large.seconds:.0f} s), "
            f"{larger:.1f}× the memory ({large.peak_megabytes:,.0f} MB)",
        )


def scan(setting: Setting) -> Rows:
    largest = {
        "the model with most nodes": _with_most_nodes(setting),
        "the largest file": max(setting.models, key=lambda path: path.stat().st_size),
    }
    for name, path in largest.items():
        scanned, analyzed = (
            setting.best_of_three(job, path).seconds
            for job in (jobs.our_scan, jobs.our_analysis_once_loaded)
        )
        result = f"{scanned / analyzed:.1f}× its time ({scanned:.2f} s against {analyzed:.2f} s)"
        yield f"One-step scan beside one analysis, on {name}", result


def null(setting: Setting) -> Rows:
    for name, path in (
        ("the model with most nodes", _with_most_nodes(setting)),
        ("10,000 nested canalizing rules", _written(setting, _nested_network, 10_000)),
    ):
        yield f"Null model, on {name}", duration(setting.best_of_three(jobs.our_null, path).seconds)
