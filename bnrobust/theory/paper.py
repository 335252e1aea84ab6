"""The numbers behind the paper's two figures and three tables, from their captions."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from statistics import mean
from typing import Any

from .counting import mean_sensitivity, non_canalizing_count
from .curves import expected_derrida
from .families import k_canalizing, layered, nested_canalizing
from .layers import layer_activities, layers_from_weight

Row = dict[str, Any]
NODES = 100
INPUTS = 5


def _text(layers: tuple[int, ...]) -> str:
    return " ".join(map(str, layers))


def _structures() -> dict[int, tuple[int, ...]]:
    return {weight: layers_from_weight(INPUTS, weight) for weight in range(1, 2 ** (INPUTS - 1), 2)}


def derrida_plot() -> list[Row]:
    """Compute Figure 1, left: D(m) for each layer structure of nested canalizing functions."""
    return [
        {"weight": weight, "layers": _text(layers), "m": m, "derrida": value}
        for weight, layers in _structures().items()
        for m, value in enumerate(expected_derrida(layered(INPUTS, layers), NODES))
    ]


def derrida_plot_table() -> list[Row]:
    """Compute Figure 1, right. Means weigh the layer structures equally, as Corollary 3.4 does."""
    structures = _structures()
    groups = [
        (f"weight {w} or {2**INPUTS - w}, layers {_text(s)}", [layered(INPUTS, s)])
        for w, s in structures.items()
    ]
    groups += [
        (
            f"any with {r} layer{'s' * (r > 1)}",
            [layered(INPUTS, s) for s in structures.values() if len(s) == r],
        )
        for r in range(1, INPUTS)
    ]
    groups.append(("any", [nested_canalizing(INPUTS)]))
    return [
        {"functions": name} | {f"D({m})": expected_derrida(mix, NODES)[m] for m in (1, 2, 3)}
        for name, mix in groups
    ]


def spearman_table(inputs: range = range(4, 15)) -> list[Row]:
    """Compute Table 1: rank correlations with D(1), over the layer structures of n inputs."""
    from scipy.stats import spearmanr

    rows = []
    for n in inputs:
        weights = range(1, 2 ** (n - 1), 2)
        structures = [layers_from_weight(n, weight) for weight in weights]
        derrida = [float(sum(layer_activities(layers, Fraction(1)))) for layers in structures]
        traits = {
            "first_layer_size": [layers[0] for layers in structures],
            "absolute_bias": [1 - weight / 2 ** (n - 1) for weight in weights],
            "layer_count": [len(layers) for layers in structures],
        }
        rows.append(
            {"n": n} | {name: float(spearmanr(derrida, trait)[0]) for name, trait in traits.items()}
        )
    return rows


def _compositions(total: int) -> Iterator[tuple[int, ...]]:
    if not total:
        yield ()
    for first in range(total, 0, -1):
        yield from ((first, *rest) for rest in _compositions(total - first))


def _single_flip(n: int, layers: tuple[int, ...], v: int) -> Fraction | None:
    """Apply Theorem 3.5, or return None where a constant core would merge the last two layers."""
    if v == 2 ** (n - sum(layers)) and len(layers) > 1 and layers[-1] == 1:
        return None
    return Fraction(layered(n, layers, v).expected_sensitivity)


def single_flip_table(n: int = 7, depth: int = 4) -> list[Row]:
    """Compute Table 2: D(1) by layer structure and v."""
    return [
        {"layer_count": len(layers), "layers": _text(layers)}
        | {
            f"v={v}": None if (value := _single_flip(n, layers, v)) is None else float(value)
            for v in range(1, 2 ** (n - depth) + 1)
        }
        for layers in sorted(_compositions(depth), key=len)
    ]


def bias_plot() -> list[Row]:
    """Compute Figure 2: D(1) against absolute bias, with 5 core variables and with 7 variables in all."""
    panels = [("n-k=5", k + 5, k) for k in range(5)] + [("n=7", 7, k) for k in range(8)]
    rows = []
    for panel, n, depth in panels:
        points = set()
        for layers in _compositions(depth):
            for v in _possible_v(n - depth, has_layers=depth > 0):
                if (value := _single_flip(n, layers, v)) is not None:
                    # The first activity is twice the share of rows that miss the first output.
                    first = layer_activities(layers, Fraction(v, 2 ** (n - depth)))[:1]
                    minority = first[0] / 2 if first else Fraction(v, 2**n)
                    points.add((abs(1 - 2 * minority), value))
        rows += [
            {
                "panel": panel,
                "n": n,
                "depth": depth,
                "absolute_bias": float(bias),
                "derrida_1": float(value),
            }
            for bias, value in sorted(points)
        ]
    return rows


def _possible_v(free: int, has_layers: bool) -> dict[int, int]:
    """Count the cores, non-canalizing or constant, that have each v."""
    counts = {v: non_canalizing_count(free, v) for v in range(1, 2**free)} | {
        2**free: int(has_layers)
    }
    return {v: count for v, count in counts.items() if count}


def depth_table(inputs: range = range(2, 9)) -> list[Row]:
    """Compute Table 3: D(1) for depth at least k and exactly k, by the paper's method and truly."""
    return [
        {
            "n": n,
            "k": k,
            "at_least_k_paper": float(k_canalizing(n, k).expected_sensitivity),
            "at_least_k_true": float(k_canalizing(n, k, over="functions").expected_sensitivity),
            "exactly_k_paper": float(_paper_mean(n, k)),
            "exactly_k_true": float(mean_sensitivity(n, k)),
        }
        for n in inputs
        for k in range(n + 1)
    ]


def _paper_mean(n: int, depth: int) -> Fraction:
    """Apply Theorem 3.5, with the layer structures weighed equally and v by its number of cores."""
    total, cores = Fraction(), 0
    for v, count in _possible_v(n - depth, has_layers=depth > 0).items():
        values = (_single_flip(n, layers, v) for layers in _compositions(depth))
        total += count * mean(value for value in values if value is not None)
        cores += count
    return total / cores
