"""The fates, and scans by them. Where a reference or MaBoSS has an answer, ours must agree first."""

from __future__ import annotations

import json
import math
import os
import random
import re
import time
from collections import defaultdict
from pathlib import Path
from statistics import fmean, median
from typing import Any

import bnrobust
from bnrobust.dynamics.fates.probabilities.sampled import sampled_solution
from bnrobust.dynamics.fates.setup.compiling import CompiledProcess
from bnrobust.dynamics.options import FateOptions
from bnrobust.model.loading import as_model

from .jobs import Timed
from .setting import Rows, Setting, duration, times

_RUNS, _PEERS_RUNS, _PEERS_MUTANTS = 100_000, 2000, 16
_WARMING_RUNS, _FEW_NODES = 512, 20
_PROSTATE = "Montagud2022_Prostate_Cancer.bnd"
_TARGETS = (
    "AKT AR AR_ERG Caspase8 cFLAR EGFR ERK GLUT1 HIF1 HSPs MEK1_2 MYC_MAX p14ARF PI3K ROS SPOP TERT"
)


def reference(setting: Setting, name: str) -> dict[str, Any]:
    """The folder of models lies in `corpus`, which lies beside `reference`."""
    path = setting.models[0].resolve().parents[2] / "reference" / name
    return dict(json.loads(path.read_text())) if path.exists() else {}


def _maboss_file(setting: Setting, name: str) -> Path:
    return setting.models[0].resolve().parents[1] / "maboss" / name


def our_fates(path: Path) -> Timed:
    def timed() -> tuple[str, int | None, int | None]:
        found = bnrobust.analyze(bnrobust.load(path), fates=True).fates
        assert found is not None
        return found.method, found.attractor_count, found.fixed_point_count

    return timed


def idle_inputs(model: bnrobust.Model) -> int:
    """Those on which no rule depends. Each doubles the attractors, and the reference leaves them out."""
    nodes = bnrobust.analyze(model).nodes
    used = {one for name, node in nodes.items() for one in node.regulators if one != name}
    return sum(name not in used for name in model.graph.graph.get("inferred_inputs", ()))


def fates(setting: Setting) -> Rows:
    runs, known = setting.runs(our_fates), reference(setting, "async_attractors.json")
    counted = {
        path.name: run.answer[1:]
        for path, run in zip(setting.models, runs, strict=True)
        if run.answer[1] is not None
    }
    for name in counted.keys() & known.keys():
        times_as_many = 2 ** idle_inputs(bnrobust.load(setting.models[0].parent / name))
        theirs = (known[name]["attractor_count"], known[name]["fixed_point_count"])
        if counted[name] != tuple(times_as_many * count for count in theirs):
            raise SystemExit(f"{name}: {counted[name]} differs from {known[name]}")
    yield "Load and analyze with the fates, from a random start", times(runs)
    yield "– of them exact", f"{sum(run.answer[0] == 'exact' for run in runs)} of {len(runs)}"
    yield (
        "– attractors counted",
        f"{len(counted)} of {len(runs)}; {len(counted.keys() & known.keys())} of AEON's {len(known)}",
    )


def our_fates_from(case: Path | tuple[Path, dict[str, int]]) -> Timed:
    path, start = case if isinstance(case, tuple) else (case, None)
    return lambda: bnrobust.fates(bnrobust.load(path), start).method


def exact_fates(setting: Setting) -> Rows:
    cases = reference(setting, "fates.json")
    with setting.worker(our_fates_from) as worker:
        found = [worker.run((setting.models[0].parent / n, c["start"])) for n, c in cases.items()]
    if runs := [run for run in found if run and run.answer == "exact"]:
        yield f"Fates from a single state, exact in {len(runs)} of {len(cases)} cases", times(runs)


def _seconds_a_run_in_maboss(path: Path, case: dict[str, Any], scratch: Path) -> float:
    """On one core, for as long as the reference needed to settle."""
    import cmaboss

    text = path.with_suffix(".cfg").read_text()
    for node, value in {**case["fix"], **case["start"]}.items():
        text = re.sub(rf"(?m)^\s*\[?{node}\]?\.istate.*", "", text) + f"\n{node}.istate = {value};"
    settings = scratch / "peer.cfg"
    settings.write_text(
        f"{text}\nsample_count = {_PEERS_RUNS};\nmax_time = {case['time']};\n"
        "thread_count = 1;\nstatdist_traj_count = 0;\n"
    )
    nodes = len(bnrobust.load(path).graph)
    size = next(size for size in (64, 128, 256, 512, 1024) if nodes <= size)
    engine = cmaboss if size == 64 else __import__(f"cmaboss_{size}n")
    simulation = engine.MaBoSSSim(str(path), str(settings))
    for node, value in case["fix"].items():
        simulation.mutate(node, "ON" if value else "OFF")
    start = time.perf_counter()
    simulation.run(only_last_state=True)
    return (time.perf_counter() - start) / _PEERS_RUNS


def our_runs(case: Path | tuple[Path, dict[str, Any]]) -> Timed:
    os.environ["BNROBUST_THREADS"] = "1"
    path, own = case if isinstance(case, tuple) else (case, {"fix": {}, "start": None})
    model = bnrobust.load(path).fix(own["fix"])
    # The model's rates decide which kernels are loaded.
    bnrobust.fates(model, own["start"], method="simulate", runs=_WARMING_RUNS, attractors=0)

    def timed() -> dict[str, float]:
        found = bnrobust.fates(model, own["start"], method="simulate", runs=_RUNS, attractors=0)
        return {node: one.value for node, one in found.probability_on.items()}

    return timed


def maboss(setting: Setting) -> Rows:
    """Both run until the cells have settled. A model of several cases counts once, by their median."""
    ratios = defaultdict[Path, list[float]](list)
    with setting.worker(our_runs) as worker:
        for name, case in reference(setting, "maboss_fates.json").items():
            path = _maboss_file(setting, case["file"])
            run = worker.run((path, case))
            assert run is not None
            for node, theirs in case["probability_on"].items():
                if abs(run.answer.get(node, theirs) - theirs) > 2.5 / math.sqrt(case["runs"]):
                    raise SystemExit(f"{name}: {node} has {run.answer[node]}, not {theirs}")
            seconds = _seconds_a_run_in_maboss(path, case, setting.scratch) * _RUNS
            ratios[path].append(seconds / run.seconds)
    if every := [one for own in ratios.values() for one in own]:
        yield (
            "Runs a second on one core, beside MaBoSS",
            f"Median {median(every):,.0f}×, from {min(every):,.0f}× to {max(every):,.0f}×, "
            f"on {len(every)} cases",
        )
        large = (path for path in ratios if len(bnrobust.load(path).graph) > _FEW_NODES)
        yield (
            f"– on the models of over {_FEW_NODES} nodes",
            _by_model({path.stem: median(ratios[path]) for path in large}),
        )


def _by_model(ratios: dict[str, float]) -> str:
    each = ", ".join(f"{name} {ratio:.0f}×" for name, ratio in ratios.items())
    return f"Median {median(ratios.values()):.0f}×: {each}"


def our_runs_in_time(path: Path) -> Timed:
    os.environ["BNROBUST_THREADS"] = "1"
    model = bnrobust.load(path)
    time = model.stored.time or 1
    bnrobust.fates(model, method="simulate", runs=_WARMING_RUNS, attractors=0, time=time)
    return lambda: (
        bnrobust.fates(model, method="simulate", runs=_RUNS, attractors=0, time=time).runs
    )


def maboss_in_time(setting: Setting) -> Rows:
    """Both run to the file's own time, and give every node's probability then."""
    folders = (_maboss_file(setting, "").with_name(name) for name in ("maboss", "prostate"))
    paths = [one.with_suffix(".bnd") for folder in folders for one in sorted(folder.glob("*.cfg"))]
    ratios = {}
    with setting.worker(our_runs_in_time) as worker:
        for path in paths:
            if len((model := bnrobust.load(path)).graph) > _FEW_NODES and (run := worker.run(path)):
                case: dict[str, Any] = {"fix": {}, "start": {}, "time": model.stored.time}
                theirs = _seconds_a_run_in_maboss(path, case, setting.scratch)
                ratios[path.stem] = theirs * _RUNS / run.seconds
    if ratios:
        yield "Runs a second to the file's time on one core, beside MaBoSS", _by_model(ratios)


def our_screen(path: Path) -> Timed:
    model = bnrobust.load(path)
    is_screen = "ERK" in model.graph and "SPOP" in model.graph

    def timed() -> float:
        found = bnrobust.scan(
            model,
            fates={"time": "file", "phenotypes": ["Proliferation", "Apoptosis"]},
            among=_TARGETS.split(),
            only="knock-outs",
            doses=[0.2, 0.4, 0.6, 0.8, 1],
        )
        grids = (grid for pair in found.doubles for grid in pair.grids.values())
        return max(one.standard_error for grid in grids for curve in grid for one in curve)

    return timed if is_screen else our_fates_from(path)


def screen(setting: Setting) -> Rows:
    path = _maboss_file(setting, "").with_name("prostate") / "LNCAP_mutRNA_EGF.bnd"
    if path.exists():
        with setting.worker(our_screen) as worker:
            run = worker.run(path)
        assert run is not None
        yield (
            "Montagud's screen of 17 targets, in all pairs at six doses",
            f"{duration(run.seconds)}, with errors of at most {run.answer:.4f}",
        )


def our_fate_scan(case: Path | tuple[Path, dict[str, Any]]) -> Timed:
    path, options = case if isinstance(case, tuple) else (case, {"fates": True})
    model = bnrobust.load(path)

    def timed() -> tuple[int, dict[tuple[str | None, int | None], int]]:
        found = bnrobust.scan(model, **options)
        runs = {(row.node, row.value): row.fates.runs or 0 for row in found.rows if row.fates}
        return len(found.rows) + len(found.doubles), runs

    return timed


def maboss_scan(setting: Setting) -> Rows:
    """MaBoSS runs some mutants. That is scaled to as many runs as our rows took, on all cores."""
    case = reference(setting, "maboss_fates.json").get(Path(_PROSTATE).stem)
    if case is None:
        return
    path = _maboss_file(setting, _PROSTATE)
    with setting.worker(our_fate_scan) as worker:
        run = worker.run((path, {"fates": True}))
    assert run is not None
    rows, runs_of = run.answer
    sample = random.Random(0).choices(list(runs_of), list(runs_of.values()), k=_PEERS_MUTANTS)
    seconds_a_run = fmean(
        _seconds_a_run_in_maboss(path, case | {"fix": {node: value}}, setting.scratch)
        for node, value in sample
    )
    runs = sum(runs_of.values())
    theirs = seconds_a_run * runs / (os.cpu_count() or 1)
    yield (
        f"Single mutants by fates, of {path.stem}",
        f"{duration(run.seconds)} for {rows} rows and {runs:,} runs; {theirs / run.seconds:.0f}× MaBoSS",
    )


def fate_scans(setting: Setting) -> Rows:
    sizes = {path: len(bnrobust.load(path).graph) for path in setting.models}
    largest = max(sizes, key=sizes.__getitem__)
    middling = min(sizes, key=lambda path: abs(sizes[path] - 60))
    scans: list[tuple[str, Path, dict[str, Any]]] = [
        ("Small changes by fates", middling, {"fates": True, "rules": True}),
        ("Small changes by D(1)", largest, {"rules": True}),
        ("Pairs by fates", middling, {"fates": True, "double": True}),
        ("Single mutants by fates", largest, {"fates": True}),
    ]
    for title, path, options in scans:
        with setting.worker(our_fate_scan) as worker:
            run = worker.run((path, options))
        yield (
            f"{title}, of {path.stem}",
            f"{duration(run.seconds)} for {run.answer[0]:,} rows; {run.peak_megabytes:,.0f} MB"
            if run
            else "Not finished",
        )


def _seconds_an_event(nodes: int) -> float:
    """On rings of switches, each node with three regulators."""
    rules = {
        f"x{i}": f"x{(i + 1) % nodes} & x{(7 * i + 3) % nodes} | x{i} & x{(13 * i + 5) % nodes}"
        for i in range(nodes)
    }
    process = CompiledProcess.of(as_model(rules), FateOptions()).process
    sampled_solution(process, 64, 0)
    start = time.process_time()
    events = sampled_solution(process, 20_000_000 // nodes, 0).work
    return (time.process_time() - start) / events


def events(_: Setting) -> Rows:
    small, large = (1e9 * _seconds_an_event(nodes) for nodes in (1000, 10_000))
    yield "One event, at 1,000 and at 10,000 nodes", f"{small:.0f} ns and {large:.0f} ns"
