"""The first time at which a read-out gets half-way from its first value to its last.

The search goes forward from time 0 and ends at the first crossing, so no horizon affects it. It looks
at every round. In continuous time it takes several points within the narrowest peak that a chain of
those rates can have, and more around each peak that comes near half-way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...estimates import CLEAR_ERRORS, ROUNDING, Floats, Value
from .. import limits
from ..setup.process import MarkovProcess


class Curve(NamedTuple):
    """A read-out at several times."""

    values: Floats
    errors: Floats
    margins: Floats
    """How far runs that were cut short, or rounding, could move each value."""


Curves = Callable[[Floats], Mapping[str, Curve]]


class _Gaps(NamedTuple):
    """At each time, how far a read-out is beyond half-way. It is negative before the crossing."""

    times: Floats
    curve: Curve

    @classmethod
    def of(cls, times: Floats, curve: Curve, final: Value) -> _Gaps:
        first = curve.values[0]
        gaps = np.sign(final.value - first) * (curve.values - (first + final.value) / 2)
        errors = np.hypot(curve.errors, np.hypot(curve.errors[0], final.standard_error) / 2)
        return cls(times, Curve(gaps, errors, curve.margins + np.ptp(final.bounds) / 2))

    def crossing(self, errors: float, is_continuous: bool) -> tuple[int, float] | None:
        """Return the place and the time of the first crossing, given so many errors in its favour."""
        gaps = self.curve.values + errors * self.curve.errors + np.sign(errors) * self.curve.margins
        if not is_continuous:
            # A round can end exactly half-way.
            gaps = self.curve.values if not self.curve.errors.any() else gaps
            gaps = gaps + ROUNDING
        if not (place := int(np.argmax(gaps >= 0))):
            return None
        part = gaps[place] / (gaps[place] - gaps[place - 1]) if is_continuous else 0
        return place, float(self.times[place] - part * (self.times[place] - self.times[place - 1]))

    def doubtful_intervals(self) -> list[int]:
        """Return the ends of the intervals that hold the crossing, or a peak that may be one."""
        gaps, found = self.curve.values, self.crossing(0, True)
        before = gaps[: found[0]] if found else gaps
        rise, fall = before[1:-1] - before[:-2], before[1:-1] - before[2:]
        is_near = (rise > 0) & (fall >= 0) & (before[1:-1] + np.maximum(rise, fall) >= 0)
        peaks = np.flatnonzero(is_near)[: limits.HALF_TIME_PEAKS] + 1
        return [*peaks, *(peaks + 1), *(found[:1] if found else ())]


def half_times(
    process: MarkovProcess,
    curves_at: Curves,
    finals: Mapping[str, Value],
    horizons: Iterable[float],
) -> dict[str, Value]:
    """Return the half-times that lie within the last of these rising horizons."""
    scheme, found, left = process.kinetics.scheme, {}, dict(finals)
    for horizon in horizons:
        curves = curves_at(times := _grid(process, horizon))
        left = {name: final for name, final in left.items() if _moves(curves[name], final)}
        gaps = {name: _Gaps.of(times, curves[name], final) for name, final in left.items()}
        for _ in range(limits.HALF_TIME_ROUNDS if scheme.is_continuous else 0):
            gaps = _refined(gaps, curves_at, left)
        for name, own in gaps.items():
            if own.crossing(-CLEAR_ERRORS, scheme.is_continuous):
                found[name] = _estimate(own, scheme.is_continuous, scheme.tick)
                del left[name]
        if not left:
            break
    return {name: half for name in finals if (half := found.get(name))}


def _moves(curve: Curve, final: Value) -> bool:
    """Tell whether a read-out ends far enough from its first value for half-way to be known."""
    first = curve.values[0]
    noise = 2 * CLEAR_ERRORS * np.hypot(curve.errors[0], final.standard_error)
    gap = max(final.bounds[0] - first, first - final.bounds[1])
    return bool(gap > max(noise, limits.COURSE_NEAR) and np.ptp(final.bounds) < gap / 10)


def _grid(process: MarkovProcess, horizon: float) -> Floats:
    """Return the times to look at. They begin anew at each step of a protocol."""
    scheme = process.kinetics.scheme
    steps = sorted({0.0, *(step.time for step in process.steps if step.time <= horizon)})
    if not scheme.is_continuous:
        rounds = np.arange(min(horizon // scheme.tick + 2, limits.HALF_TIME_MOST_ROUNDS))
        last = min(horizon, rounds[-1] * scheme.tick)
        return np.unique(np.clip([*rounds * scheme.tick, *steps], 0, last))
    pace = max(own.kinetics.pace for arm in process.arms for _, own in arm.phases)
    times = [horizon]
    for begin, end in zip(steps, [*steps[1:], horizon], strict=True):
        times += (begin + offset for offset in _offsets(pace, end - begin))
        times += [begin, np.nextafter(end, 0)]
    return np.unique(times)


def _offsets(pace: float, length: float) -> Iterator[float]:
    """Yield times at half the spread that the wait for so many events has at the least."""
    offset = 1 / 16 / pace if pace else length
    span = np.log(max(length, offset, 1e-300)) - np.log(max(offset, 1e-300))
    growth = max(limits.HALF_TIME_GROWTH, span / limits.HALF_TIME_MOST_POINTS)
    while offset < length:
        yield offset
        offset += max(np.sqrt(offset) / np.sqrt(pace) / 2, growth * offset)


def _refined(
    gaps: Mapping[str, _Gaps], curves_at: Curves, finals: Mapping[str, Value]
) -> dict[str, _Gaps]:
    """Divide the doubtful intervals of the exact curves. An estimate's error is wider than those."""
    finer = [
        np.linspace(own.times[end - 1], own.times[end], limits.HALF_TIME_POINTS + 1)
        for own in gaps.values()
        if not own.curve.errors.any()
        for end in own.doubtful_intervals()
    ]
    if not finer:
        return dict(gaps)
    curves, refined = curves_at(times := np.unique(np.concatenate([[0], *finer]))), {}
    for name, old in gaps.items():
        new = _Gaps.of(times, curves[name], finals[name])
        every, places = np.unique(np.append(old.times, times), return_index=True)
        merged = Curve(*np.hstack([old.curve, new.curve])[:, places])
        refined[name] = old if new.curve.errors.any() else _Gaps(every, merged)
    return refined


def _estimate(gaps: _Gaps, is_continuous: bool, tick: float) -> Value | None:
    """Return the crossing with an error that covers any other which the noise allows, if it is small."""
    likeliest, spreads = gaps.crossing(0, is_continuous), []
    assert likeliest is not None
    (place, time), is_exact = likeliest, not gaps.curve.errors.any()
    for errors in (2, -2, CLEAR_ERRORS, -CLEAR_ERRORS):
        if (other := gaps.crossing(errors, is_continuous)) is None:
            return None
        spreads.append(abs(other[1] - time) / abs(errors))
    # Interpolation leaves an error far below the spacing, and a round leaves none.
    spacing = gaps.times[place] - gaps.times[place - 1]
    least = spacing / (100 if is_exact else 16) if is_continuous else 0 if is_exact else tick / 4
    error = float(max(*spreads, least))
    return Value(time, error) if error <= time / 2 else None
