"""A drug screen: each pair's Bliss excess, and the values at every dose.

A dose is the share of cells in which a change takes effect. So the wild type, the two singles and the
pair determine a pair's whole grid, and every curve is a straight line in each dose.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from ...dynamics.estimates import ROUNDING, Bounded, Series, Value
from ...dynamics.given import not_negative

MAX_DOSES = 21


def bliss_excess(wild: Series, first: Series, second: Series, both: Series) -> Value:
    """Return by how much the pair does more than two independent changes would. Above 0 is synergy.

    The direction is that of the largest of the three changes. If that is in doubt, the bounds of the
    excess take in 0, so that it is not clear.
    """
    four = [wild, first, second, both]
    changes = [one - wild for one in (both, first, second)]
    largest = max(changes, key=lambda one: round(abs(one.mean), 12))
    is_up = largest.mean > 0 or (not largest.mean and wild.mean < 0.5)
    value = _excess([Series.exactly(1) - one for one in four] if is_up else four)
    # The direction stands only if no change could be as large the other way.
    leads = [(largest + one).summary() for one in changes]
    if all(lead.is_clear or lead == Value(0.0) for lead in leads):
        return value
    lower, upper = value.bounds
    return Bounded(value.value, value.standard_error, lower=min(lower, 0.0), upper=max(upper, 0.0))


def _excess(four: Sequence[Series]) -> Value:
    """Return the Bliss excess of a pair that lowers a share, given as in `bliss_excess`."""

    def excess(w: float, a: float, b: float, ab: float) -> float:
        return (a * b / w - ab) / w

    w, a, b, ab = means = [max(four[0].mean, ROUNDING), *(one.mean for one in four[1:])]
    # The error is that of the tangent at the means.
    slopes = [(ab - 2 * a * b / w) / w**2, b / w**2, a / w**2, -1 / w]
    tangent = sum(
        (one.times(slope) for one, slope in zip(four, slopes, strict=True)), Series.exactly(0)
    )
    error, value = tangent.summary().standard_error, excess(*means)
    value = 0.0 if abs(value) < ROUNDING + tangent.rounding else value
    if not (tangent.below or tangent.above):
        return Value(value, error)
    ends = ((max(one.mean - one.below, ROUNDING), one.mean + one.above) for one in four)
    corners = [excess(*corner) for corner in product(*ends)]
    return Bounded(value, error, lower=min(corners), upper=max(corners))


def at_dose(without: Series, full: Series, dose: float) -> Series:
    return without.times(1 - dose) + full.times(dose) if 0 < dose < 1 else full if dose else without


def dose_curve(without: Series, full: Series, doses: Sequence[float]) -> tuple[Value, ...]:
    return tuple(at_dose(without, full, dose).summary() for dose in doses)


def dose_grid(four: Sequence[Series], doses: Sequence[float]) -> tuple[tuple[Value, ...], ...]:
    """Return the pair's values, by the first change's dose and then by the second's."""
    wild, first, second, both = four
    return tuple(
        dose_curve(at_dose(wild, first, dose), at_dose(second, both, dose), doses) for dose in doses
    )


def checked_doses(given: Sequence[float] | str | None) -> tuple[float, ...]:
    """Return the doses in order, with 0 among them."""
    parts = [] if given is None else given.split(",") if isinstance(given, str) else np.ravel(given)
    doses = {not_negative(part, "a dose", most=1) for part in parts}
    if len(doses) > MAX_DOSES:
        raise ValueError(f"a screen takes at most {MAX_DOSES} doses")
    return tuple(sorted({0.0, *doses})) if doses else ()
