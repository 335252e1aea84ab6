"""The work that is timed. A peer's input is put into its format beforehand, off the clock."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bnrobust

PAIRS, STEPS = 10_240, 200
PEERS_PAIRS = 2**17
Timed = Callable[[], Any]


def rules_without_header(path: Path) -> str:
    """The file's own rules, without the header that BoolForge would take for one."""
    text = path.read_text() if path.suffix == ".bnet" else bnrobust.load(path).dumps("bnet")
    return "\n".join(
        line for line in text.splitlines() if line.replace(" ", "") != "targets,factors"
    )


def our_analysis(path: Path) -> Timed:
    def timed() -> tuple[float, ...]:
        return bnrobust.analyze(bnrobust.load(path)).derrida.values

    return timed


def boolforge_analysis(path: Path) -> Timed:
    from boolforge import BooleanNetwork

    text = rules_without_header(path)

    def timed() -> tuple[float, dict[str, int], dict[str, int]]:
        network = BooleanNetwork.from_string(text)
        depths = [function.get_layer_structure()["CanalizingDepth"] for function in network.F]
        named = dict(zip(map(str, network.variables), depths, strict=True))
        return float(network.get_derrida_value(exact=True)), named, network.constants

    return timed


def cana_curve(path: Path) -> Timed:
    from cana.boolean_network import BooleanNetwork

    lines = [line for line in bnrobust.load(path).dumps("bnet").splitlines()[1:] if line[0] != "#"]
    text = "\n".join(lines)
    for ours, theirs in ((", ", "*= "), ("&", "and"), ("|", "or"), ("!", " not ")):
        text = text.replace(ours, theirs)

    def timed() -> list[float]:
        network = BooleanNetwork.from_string_boolean(text)
        return [value * network.Nnodes for value in network.derrida_curve(method="sensitivity")[1]]

    return timed


def our_damage(path: Path) -> Timed:
    model = bnrobust.load(path)

    def timed() -> tuple[float, float, int]:
        curve = bnrobust.damage(model, STEPS, pairs=PAIRS, rng=1).overall
        return curve.mean_distance[1], curve.distance_error[1], len(model.graph)

    return timed


def boolforge_damage(path: Path) -> Timed:
    from boolforge import BooleanNetwork
    from boolforge.backend.robustness_sync import _derrida_simulation
    from numba.typed import List

    network = BooleanNetwork.from_string(rules_without_header(path))
    tables = List([function.f.astype("uint8") for function in network.F])
    regulators = List([indices.astype("int64") for indices in network.I])
    return lambda: (_derrida_simulation(tables, regulators, network.N, PEERS_PAIRS, 1), network.N)


def our_json_with_sdds(path: Path) -> Timed:
    return lambda: len(bnrobust.analyze(bnrobust.load(path), sdds=(0.9, 0.5)).to_json())


def our_analysis_once_loaded(path: Path) -> Timed:
    model = bnrobust.load(path)
    return lambda: len(bnrobust.analyze(model).nodes)


def our_scan(path: Path) -> Timed:
    model = bnrobust.load(path)
    return lambda: len(bnrobust.scan(model).rows)


def our_null(path: Path) -> Timed:
    model = bnrobust.load(path)
    return lambda: bnrobust.null_model(model, rng=1).derrida_1.expected


def our_analysis_with_long_run(path: Path) -> Timed:
    def timed() -> tuple[str, int]:
        report = bnrobust.analyze(bnrobust.load(path), long_run=True)
        return report.long_run.method if report.long_run else "", len(report.nodes)

    return timed


def our_attempt_at_an_exact_long_run(path: Path) -> Timed:
    """The least simulation, so that the time is that of the attempt."""
    model = bnrobust.load(path)
    return lambda: bnrobust.long_run(model, pairs=1, steps=2).method == "exact"


def our_exact_long_run(path: Path) -> Timed:
    return lambda: bnrobust.long_run(bnrobust.load(path), method="exact").attractor_count


def boolforge_long_run(path: Path) -> Timed:
    from boolforge import BooleanNetwork

    text = rules_without_header(path)

    def timed() -> tuple[list[float], dict[str, int]]:
        network = BooleanNetwork.from_string(text)
        found = network.get_attractors_and_robustness_synchronous_exact()
        values = [float(found[key]) for key in ("NumberOfAttractors", "Coherence", "Fragility")]
        return values, network.constants

    return timed


def our_long_run_scan(path: Path) -> Timed:
    def timed() -> tuple[int, int]:
        rows = bnrobust.scan(bnrobust.load(path), long_run=True).rows
        return sum(bool(row.long_run and row.long_run.exact) for row in rows), len(rows)

    return timed
