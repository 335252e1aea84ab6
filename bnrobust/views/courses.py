"""Time courses that were asked for, as a grid and in a sentence, and the path of a single cell."""

from __future__ import annotations

from collections.abc import Mapping
from math import hypot
from typing import NamedTuple

import numpy as np

from ..dynamics.estimates import CLEAR_ERRORS, Value
from ..dynamics.fates.results import Fates, TimeCourse
from ..wording.values import Namer, display_name, from_to, in_words, number, value_in_words
from .parts import Part

_ROWS, _COLUMNS, _FEW_NODES, _ROUNDING = 12, 4, 24, 1e-9


class Gap(NamedTuple):
    """The largest clear difference between a variant's course and the first model's."""

    size: float
    variant: str
    result: str
    place: int


def _value(course: TimeCourse, name: str, place: int) -> Value:
    return Value(course.values[name][place], course.errors[name][place])


def largest_gap(
    fates: Fates, later: Mapping[str, TimeCourse], name: Namer
) -> tuple[Gap | None, str]:
    """Find where the courses differ most among the times that were asked for, and say so."""
    first, gaps = fates.time_course, []
    assert first is not None
    for variant, course in later.items():
        for result in (one for one in first.values if one in course.values):
            for place in range(len(first.times)):
                old, new = _value(first, result, place), _value(course, result, place)
                noise = _ROUNDING + CLEAR_ERRORS * hypot(old.standard_error, new.standard_error)
                if (size := abs(new.value - old.value)) > noise:
                    gaps.append(Gap(round(size, 12), variant, result, place))
    if not (gap := max(gaps, key=lambda gap: gap.size, default=None)):
        is_exact = not any(one.runs for one in (first, *later.values()))
        return (
            None,
            f"At the times asked for, the courses {'are the same' if is_exact else 'have no clear gap'}.",
        )
    old, new = (_value(one, gap.result, gap.place) for one in (first, later[gap.variant]))
    time = number(first.times[gap.place], 6)
    move = from_to(old, new, gap.result not in fates.scores)
    return (
        gap,
        f"The largest gap is at time {time}, where {gap.variant} takes {name(gap.result)} {move}.",
    )


def add_grid(
    part: Part,
    title: str,
    fates: Fates,
    columns: Mapping[str, tuple[TimeCourse, str]],
    kept: int = 0,
) -> None:
    """List some curves side by side, before the other tables. A terminal shows the row at `kept`."""
    shown, times = list(columns.values())[:_COLUMNS], next(iter(columns.values()))[0].times
    rows = (
        [
            number(time, 6),
            *(value_in_words(_value(own, n, k), n in fates.scores) for own, n in shown),
        ]
        for k, time in enumerate(times)
    )
    places = {kept, *np.linspace(0, len(times) - 1, _ROWS).round().astype(int).tolist()}
    if len(columns) > _COLUMNS:
        title += f" (the first {_COLUMNS} of {len(columns)}; --table time_course has all)"
    part.table(
        title, [">Time", *(f">{one}" for one in list(columns)[:_COLUMNS])], rows, sorted(places)
    )
    part.listings.insert(0, part.listings.pop())


def add_path(part: Part, fates: Fates, name: Namer) -> None:
    """List a single cell's states under synchronous update. In a large model, list what changes."""
    path, is_small, rows = fates._path, len(fates.probability_on) <= _FEW_NODES, []
    for step, state in enumerate(path):
        before = path[step - 1] if step and not is_small else ()
        changes = [("" if is_small else "+") + name(node) for node in state if node not in before]
        changes += (f"-{name(node)}" for node in before if node not in state)
        rows.append([str(step), display_name(in_words(changes or ["none"], None), 300)])
    title = "The path of the cell"
    if (back := fates._path_returns_to) is not None:
        is_fixed = back == len(path) - 1
        title += (
            f", to a fixed point at round {back}"
            if is_fixed
            else f", which then goes back to round {back}"
        )
    headings = [">Round", "ON" if is_small else "Rises and falls"]
    part.table(title, headings, rows, range(len(rows))[:_ROWS], wraps=True, stays=True)
