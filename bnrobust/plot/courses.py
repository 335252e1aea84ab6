"""Curves of the fates: over time, and by dose."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..dynamics.fates.results import Fates, TimeCourse
from ..dynamics.schemes import SCHEMES
from ..report.report import Report, section_in
from ..variants.comparing.results import Comparison
from ..variants.scanning.results import Scan
from ..wording.fates import when
from ..wording.values import distinct_names, number
from ..wording.variants import inputs_apart, interventions
from .heat_maps import draw_cells, write_cell
from .style import INK, axes, inches, label_axis, legend, name_width, series, title

_MOST_CURVES, _MOST_MODELS, _MOST_BESIDE = 6, 4, 3
_MOST_NUMBERED = 8


def _curve(
    ax: Axes,
    x: Sequence[float],
    y: Sequence[float],
    errors: Sequence[float],
    label: str,
    **look: object,
) -> None:
    values, reach = np.array(y), 2 * np.array(errors)
    (line,) = ax.plot(x, values, label=" " + label, clip_on=False, **look)  # type: ignore[arg-type]
    ax.fill_between(
        x, values - reach, values + reach, color=line.get_color(), alpha=0.25, linewidth=0
    )


def _courses(result: Fates | Comparison | Scan) -> tuple[Fates, dict[str, TimeCourse]]:
    """Return the first model's fates, and each model's course by its name."""
    first = result if isinstance(result, Fates) else result.report.fates
    if first is None or first.time_course is None:
        raise ValueError("there is no time course here; ask for one with times=")
    if isinstance(result, Fates):
        return first, {"": first.time_course}
    if isinstance(result, Scan):
        rows = inputs_apart(result)[0]
        names, shifts = interventions(result, rows, 20), [row.fates for row in rows]
    else:
        prefix = f"{result.report.model.name} with "
        names = [one.report.model.name.removeprefix(prefix) for one in result.comparisons]
        shifts = [one.fates for one in result.comparisons]
    later = [
        (n, one.time_course)
        for n, one in zip(names, shifts, strict=True)
        if one and one.time_course
    ]
    wild = "Wild type" if isinstance(result, Scan) else result.report.model.name
    return first, dict([(wild, first.time_course), *later][:_MOST_MODELS])


def time_course(fates: Fates | Comparison | Scan | Report, ax: Axes | None = None) -> Axes:
    """Draw the phenotypes over time, with two standard errors. For variants, draw those that differ most.

    Parameters
    ----------
    fates : Fates, Comparison, Scan or Report
        A scan needs `times` among the options of its fates.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    fates = section_in(fates, "fates")
    first, courses = _courses(fates)
    own, ax = next(iter(courses.values())), axes(ax, (4.6, 3.4 + 0.2 * (len(courses) - 1)))
    # Scores are on another scale than probabilities.
    names = [name for name in own.values if name in first.scores] or list(own.values)
    every = {name: np.array([one.values[name] for one in courses.values()]) for name in names}
    names.sort(key=lambda name: (-np.ptp(every[name], axis=0).max(), -np.ptp(every[name])))
    names = names[: _MOST_CURVES if len(courses) == 1 else _MOST_BESIDE if len(courses) == 2 else 1]
    short = distinct_names(map(first.label, names), name_width(ax))
    models = distinct_names(courses, int(6 * inches(ax)))
    for index, name in enumerate(names):
        for place, (model, course) in enumerate(courses.items()):
            look = series(index if names[1:] else place, len(own.times))
            label = short[first.label(name)]
            if model:
                look["linestyle"] = series(place, 1)["linestyle"]
                label = f"{label}, {models[model]}" if names[1:] else models[model]
            _curve(ax, course.times, course.values[name], course.errors[name], label, **look)
    for step in first.protocol:
        ax.axvline(float(step.partition(":")[0]), color=INK, linewidth=0.6, linestyle=":")
    unit = "Time" if SCHEMES[first.dynamics].is_continuous else "Steps"
    ax.set(xlabel=f"{unit} from the start", xlim=(0, own.times[-1] or 1))
    is_score = names[0] in first.scores
    subject = f" of {short[first.label(names[0])]}" * (len(courses) > 1 and not names[1:])
    label_axis(ax.yaxis, ("Score" if is_score else "Probability") + subject)
    if not is_score:
        ax.set_ylim(0, 1)
    runs = [one.runs for one in courses.values() if one.runs]
    title(ax, f"Over time, estimated from {min(runs):,} runs" if runs else "Over time (exact)")
    legend(ax, below=3 if len(courses) == 1 else 2)
    return ax


def _measured(scan: Scan) -> tuple[Fates, str, str]:
    """Return the wild type, the result that a screen ranks by, and the words for its values."""
    if not (scan.doses and (wild := scan.report.fates)):
        raise ValueError("this scan was made without doses")
    name = scan.ranked_by[0]
    if scan.doubles and (bliss := scan.doubles[0].bliss):
        name = max(bliss, key=lambda one: bliss[one].value * bliss[one].is_clear)
    short = distinct_names([wild.label(name)], 24)[wild.label(name)]
    return wild, name, f"{short} {when(wild)}"


def dose_curves(scan: Scan, ax: Axes | None = None, *, top: int = _MOST_CURVES) -> Axes:
    """Draw the `top` single changes of a scan at each dose, which is the share of cells that they reach.

    Parameters
    ----------
    scan : Scan
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show. Those that are paired come first.

    Returns
    -------
    matplotlib.axes.Axes
    """
    _, name, words = _measured(scan)
    paired = {one for pair in scan.doubles for one in pair.fixed.items()}
    rows = sorted(inputs_apart(scan)[0], key=lambda row: (row.node, row.value) not in paired)[:top]
    ax = axes(ax, (4.6, 3.6))
    for index, (label, row) in enumerate(zip(interventions(scan, rows, 20), rows, strict=True)):
        assert row.curves is not None
        values, errors = zip(
            *((one.value, one.standard_error) for one in row.curves[name]), strict=True
        )
        _curve(ax, scan.doses, values, errors, label, **series(index, 1))
    ax.set(xlabel="Dose, as a share of the cells", xlim=(0, scan.doses[-1] or 1))
    label_axis(ax.yaxis, words)
    title(ax, "Single changes by dose")
    legend(ax, below=3)
    return ax


def dose_grid(scan: Scan, ax: Axes | None = None, *, pair: int = 0) -> Axes:
    """Draw a pair of changes at every two doses, as a heat map.

    Parameters
    ----------
    scan : Scan
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    pair : int
        Its place among the scan's doubles. By default the leading one.

    Returns
    -------
    matplotlib.axes.Axes
    """
    wild, name, words = _measured(scan)
    if not scan.doubles:
        raise ValueError("this scan was made without pairs")
    own, ax = scan.doubles[pair], axes(ax, (4.6, 3.9), keeps_shape=True)
    values = np.array([[one.value for one in curve] for curve in own.grids[name]])
    low, high = (values.min(), values.max()) if name in wild.scores else (0, 1)
    draw_cells(ax, values, "Blues", low, high, "Score" if name in wild.scores else "Probability")
    for (row, column), value in np.ndenumerate(values if len(values) <= _MOST_NUMBERED else []):
        write_cell(ax, row, column, f"{value:.2f}", (value - low) / (high - low or 1))
    ticks = list(range(len(values)))[:: len(values) // _MOST_NUMBERED + 1]
    short = distinct_names(map(wild.label, own.fixed), 20)
    for axis, (node, value) in zip((ax.yaxis, ax.xaxis), own.fixed.items(), strict=True):
        axis.set_ticks(ticks, [number(scan.doses[tick]) for tick in ticks])
        label_axis(axis, f"Dose of {short[wild.label(node)]} = {value}")
    error = max(one.standard_error for curve in own.grids[name] for one in curve)
    title(ax, f"{words} ({f'errors up to {error:.1g}' if error else 'exact'})")
    return ax
