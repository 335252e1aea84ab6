"""Mutants against what is watched, and the interactions of their pairs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..variants.scanning.results import Scan, ScanRow, by_long_run_effect
from ..variants.shifts.fates import results_of
from ..variants.shifts.values import Shift
from ..wording.fates import when
from ..wording.values import distinct_names, some_of
from ..wording.variants import inputs_apart
from .heat_maps import draw_cells, map_size, name_columns
from .ranking import bar_axes, change_labels, error_bars
from .style import BLUE, GREY, INK, VERMILION, axes, label_axis, legend, name_rows, title

_ZOOMED_SPAN = 0.25
_MOST_COLUMNS = 24
_INPUT_SHARE = 5
"""One row in so many goes to the inputs, which are ranked apart."""


def mutants(scan: Scan, ax: Axes | None = None, *, top: int = 20) -> Axes:
    """Draw how the `top` mutants change the watched nodes' long-run probabilities of being ON.

    With one watched node, it is a bar chart.

    Parameters
    ----------
    scan : Scan
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if scan.report.long_run is None:
        raise ValueError("this scan was made without long_run")
    rows = _top(scan, by_long_run_effect(scan.rows), top)
    shifts = [row.long_run.probability_on for row in rows if row.long_run]
    return _draw(scan, ax, rows, shifts, scan.watched, "By long-run effect", "watched node", False)


def mutant_fates(scan: Scan, ax: Axes | None = None, *, top: int = 20) -> Axes:
    """Draw the phenotypes' probabilities in the `top` mutants, beside the wild type.

    With one phenotype, it is a ranked bar chart.

    Parameters
    ----------
    scan : Scan
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if scan.report.fates is None:
        raise ValueError("this scan was made without fates")
    rows = _top(scan, scan.rows, top)
    shifts = [results_of(row.fates) for row in rows if row.fates]
    heading = {"up": "By the rise", "down": "By the fall"}.get(
        scan.direction or "", "By the change in fate"
    )
    noun = "score" if scan.ranked_by[0] in scan.report.fates.scores else "phenotype"
    heading += "" if scan.report.fates.time is None else f" {when(scan.report.fates)}"
    return _draw(scan, ax, rows, shifts, scan.ranked_by, heading, noun, True)


def _top(scan: Scan, ranking: Sequence[ScanRow], top: int) -> list[ScanRow]:
    others, inputs = inputs_apart(scan, ranking)
    inputs = inputs[: max(top // _INPUT_SHARE, top - len(others))]
    return others[: top - len(inputs)] + inputs


def _labeller(scan: Scan) -> Callable[[str], str]:
    model = scan.report.model
    return lambda name: model.label(name) if name in model.graph else name


def _draw(
    scan: Scan,
    ax: Axes | None,
    rows: Sequence[ScanRow],
    shifts: Sequence[Mapping[str, Shift]],
    watched: Sequence[str],
    heading: str,
    noun: str,
    shows_values: bool,
) -> Axes:
    """Draw a map of mutants against results."""
    sizes = {name: sum(abs(own[name].effect) for own in shifts) for name in watched}
    # No row may lose the column that earned it its place.
    largest = (max((abs(own[name].effect), name) for name in watched) for own in shifts)
    needed = {name for size, name in largest if size}
    names = sorted(sizes, key=lambda name: (name not in needed, -sizes[name]))[:_MOST_COLUMNS]
    names.sort(key=lambda name: -sizes[name])
    columns = list(distinct_names(map(_labeller(scan), names), 26).values())
    cells = [[own[name] for name in names] for own in shifts]
    ax = (
        bar_axes(ax, len(rows) + 2)
        if len(names) == 1
        else axes(ax, map_size(len(rows) + 1, columns))
    )
    labels = change_labels(scan, rows, ax, 30)
    if len(names) == 1:
        _bars(ax, [own[0] for own in cells], columns[0], noun == "score")
    else:
        labels = [
            name + (" *" if any(one.change_error for one in own) else "")
            for name, own in zip(labels, cells, strict=True)
        ]
        if shows_values:
            values = [
                [one.before for one in cells[0]],
                *([one.value for one in own] for own in cells),
            ]
            if noun == "score":
                draw_cells(ax, values, "Blues", np.min(values), np.max(values), "Score")
            else:
                draw_cells(ax, values, "Blues", 0, 1, "Probability")
            ax.axhline(0.5, color=INK, linewidth=1.5)
            labels.insert(
                0, "Wild type" + (" *" if any(one.before_error for one in cells[0]) else "")
            )
        else:
            effects = np.array([[one.effect for one in own] for own in cells])
            limit = float(np.abs(effects).max()) or 1
            draw_cells(ax, effects, "RdBu_r", -limit, limit, "Change in probability ON")
        name_columns(ax, columns)
        _mark_cells(ax, cells, shows_values)
        if any(label.endswith(" *") for label in labels):
            ax.plot([], [], " ", label="* Estimated")
    name_rows(ax, labels)
    if ax.lines and ax.get_legend_handles_labels()[0]:
        legend(ax, below=4)
    scope = "" if len(sizes) == 1 else f", on {some_of(len(names), len(sizes), noun)}"
    title(
        ax,
        f"{heading}: {some_of(len(rows), len(scan.rows), 'change' if scan.structural else 'mutant')}{scope}",
    )
    return ax


def _mark_cells(ax: Axes, cells: Sequence[Sequence[Shift]], shows_values: bool) -> None:
    """Mark the cells that are fixed, and those that rise or fall."""
    tests: dict[tuple[str, str], Callable[[Shift], object]] = {
        ("X", "Fixed"): lambda one: one.fixed
    }
    if shows_values:
        tests |= {
            ("^", "Rises"): lambda one: one.effect > 0,
            ("v", "Falls"): lambda one: one.effect < 0,
        }
    else:
        tests[".", "Within its error"] = lambda one: (
            one.change_error and not (one.clear or one.fixed)
        )
    for (marker, meaning), test in tests.items():
        _mark(
            ax,
            [[bool(test(one)) for one in own] for own in cells],
            marker,
            meaning,
            int(shows_values),
        )


def _mark(ax: Axes, marked: ArrayLike, marker: str, meaning: str, first_row: int = 0) -> None:
    y, x = np.array(marked).nonzero()
    if len(x):
        ax.plot(
            x,
            y + first_row,
            marker,
            color="white",
            markeredgecolor=INK,
            markeredgewidth=0.7,
            markersize=5,
            label=meaning,
        )


def _bars(ax: Axes, shifts: Sequence[Shift], name: str, is_score: bool) -> None:
    """Draw a bar from the wild type's value to the mutant's."""
    before = shifts[0].before
    for meaning, colour, own in (
        ("Rises", VERMILION, [one.effect > 0 for one in shifts]),
        ("Falls", BLUE, [one.effect < 0 for one in shifts]),
        ("Unclear, or fixed", GREY, [not one.effect and one.value != before for one in shifts]),
    ):
        if places := [place for place, is_so in enumerate(own) if is_so]:
            ax.barh(
                places,
                [shifts[k].value - before for k in places],
                0.7,
                before,
                color=colour,
                label=meaning,
            )
    if any(one.standard_error for one in shifts):
        error_bars(ax, shifts, range(len(shifts)), "± 2 standard errors")
    ax.axvline(before, color=INK, linewidth=1.2, linestyle="--", label="Wild type")
    if (lowest := shifts[0].before_lower) < (highest := shifts[0].before_upper):
        ax.axvspan(lowest, highest, color=GREY, alpha=0.2, label="Wild type, unsettled")
    if is_score:
        ax.use_sticky_edges = False
        label_axis(ax.xaxis, f"Score {name}")
        return
    # The bars start at the wild type, so the axis may zoom in on small changes.
    low, high = np.clip(ax.get_xlim(), 0, 1)
    if not 0 < high - low < _ZOOMED_SPAN or not any(one.effect for one in shifts):
        low, high = 0, 1
    ax.set_xlim(low - 0.02 * (high - low), high + 0.02 * (high - low))
    label_axis(ax.xaxis, f"Probability of {name}")


def pairs(scan: Scan, ax: Axes | None = None, *, top: int = 20) -> Axes:
    """Draw the interaction of each pair among `top` single changes, on the result where they interact most.

    Parameters
    ----------
    scan : Scan
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not scan.doubles:
        raise ValueError("this scan was made without pairs")
    totals: Counter[str] = Counter()
    is_bliss = scan.pairs_by == "bliss" and any(pair.bliss for pair in scan.doubles)
    measures = [pair.bliss if is_bliss else pair.interaction for pair in scan.doubles]
    for measure in measures:
        totals.update({name: abs(one.value) * one.is_clear for name, one in measure.items()})
    results = scan.ranked_by or scan.watched
    name = max(results, key=totals.__getitem__)
    singles = list(dict.fromkeys(one for pair in scan.doubles for one in pair.fixed.items()))
    shown = sorted(singles[:top])
    values = np.full((len(shown), len(shown)), np.nan)
    is_synthetic = np.zeros((len(shown), len(shown)), bool)
    for pair, measure in zip(scan.doubles, measures, strict=True):
        if name in measure and all(one in shown for one in pair.fixed.items()):
            a, b = map(shown.index, pair.fixed.items())
            own = measure[name]
            is_more = own.value > 0 if is_bliss else pair.beyond[name].is_clear
            values[a, b] = values[b, a] = own.value if own.is_clear else 0
            is_synthetic[a, b] = is_synthetic[b, a] = own.is_clear and is_more
    label = _labeller(scan)
    short = distinct_names((label(node) for node, _ in shown), 20)
    labels = [f"{short[label(node)]} = {value}" for node, value in shown]
    ax = axes(ax, map_size(len(shown), labels))
    limit = float(np.abs(np.nan_to_num(values)).max()) or 1
    draw_cells(
        ax,
        values,
        "RdBu_r",
        -limit,
        limit,
        f"Clear {'Bliss excess' if is_bliss else 'interaction'}",
    )
    ax.set_facecolor("#c9ced6")
    name_columns(ax, labels)
    name_rows(ax, labels)
    _mark(ax, is_synthetic, "o", "Synergistic by Bliss" if is_bliss else "Synthetic")
    if is_synthetic.any():
        legend(ax, below=1)
    how = "exact" if all(pair.exact for pair in scan.doubles) else "estimated"
    title(
        ax,
        f"Pairs on {distinct_names([label(name)], 30)[label(name)]} ({how}), among "
        f"{some_of(len(shown), len(singles), 'change')}",
    )
    return ax
