"""How a change to a model shifts its long run."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum, hypot
from typing import Any

import numpy as np

from ..dynamics.tally import MEASURES, Series, Tally, Value, flat, level
from ..support.data import Row


@dataclass(frozen=True, slots=True)
class Shift:
    """A variant's `value`, and its `change` from the first model.

    The change is `clear` if it is exact and not zero, or beyond four standard errors. A node that is
    `fixed` has the value that it was given.
    """

    value: float
    standard_error: float
    change: float
    change_error: float
    clear: bool
    fixed: bool = False

    @property
    def effect(self) -> float:
        """The change, if it can be put down to the model."""
        return self.change if self.clear and not self.fixed else 0.0


@dataclass(frozen=True, slots=True)
class Fate:
    """An attractor on the nodes that both models have. A share is None where it is not listed."""

    length: int
    mean_state: Mapping[str, float]
    share_before: Value | None
    share_after: Value | None


@dataclass(frozen=True, slots=True)
class Fates:
    """Unless this is `complete`, it covers only the attractors that the two reports list."""

    kept: tuple[Fate, ...]
    lost: tuple[Fate, ...]
    gained: tuple[Fate, ...]
    complete: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class LongRunShift:
    """`effect` adds up the sizes of the clear changes in `probability_on`, but for fixed nodes.

    With noise, `control` has the variant's measures with no flip. `unsettled` of its `runs` had not
    settled. Only a comparison under synchronous update has `attractors`.
    """

    method: str
    exact: bool
    attractor_count: int | None
    effect: Value
    probability_on: Mapping[str, Shift] = field(repr=False)
    coherence: Shift | None
    quasicoherence: Shift | None
    fragility: Shift | None
    final_distance: Shift | None
    settled_derrida_1: Shift | None
    control: Mapping[str, Value | None] | None = field(default=None, repr=False)
    runs: int = 0
    unsettled: int = 0
    attractors: Fates | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Profile:
    """What is kept of one model's tally: each series by the name of its node or its measure."""

    on: Mapping[str, Series]
    measures: Mapping[str, Series | None]
    control: Mapping[str, Series | None] | None
    attractor_count: int | None
    runs: int = 0
    unsettled: int = 0

    @classmethod
    def of(
        cls, tally: Tally, rows: Mapping[str, int], counted: Sequence[int], count: int | None
    ) -> Profile:
        sampling = tally.sampling
        control = {name: tally.control(measure) for measure, name in enumerate(MEASURES)}
        return cls(
            {name: tally.probability_on(row) for name, row in rows.items()},
            {name: tally.measure(measure, counted) for measure, name in enumerate(MEASURES)},
            control if any(control.values()) else None,
            count,
            *((sampling.runs, sampling.unsettled) if sampling else ()),
        )

    @property
    def exact(self) -> bool:
        return not self.runs

    def to_data(self) -> Row:
        """Plain data, for a journal."""
        return {
            name: {
                key: one and [one.least_error, *one.batches.tolist()] for key, one in value.items()
            }
            if isinstance(value, Mapping)
            else value
            for name, value in vars(self).items()
        }

    @classmethod
    def from_data(cls, data: Row) -> Profile:
        fields: dict[str, Any] = {
            name: {key: one and Series(np.array(one[1:]), one[0]) for key, one in value.items()}
            if isinstance(value, Mapping)
            else value
            for name, value in data.items()
        }
        return cls(**fields)


def shift_between(before: Profile, after: Profile, fixed: Mapping[str, int]) -> LongRunShift:
    """Both are exact, or both are simulated from the same random states."""

    def shift(old: Series | None, new: Series | None, is_fixed: bool = False) -> Shift | None:
        if old is None or new is None:
            return None
        value, change = level(new), (new - old).summary()
        assert value is not None
        return Shift(
            value.value,
            value.standard_error,
            change.value,
            change.standard_error,
            change.is_clear,
            is_fixed,
        )

    series = {**after.on, **{node: Series(np.array([float(bit)])) for node, bit in fixed.items()}}
    on = {
        node: one
        for node, old in before.on.items()
        if (one := shift(old, series.get(node), node in fixed))
    }
    return LongRunShift(
        method="exact" if after.exact else "simulated",
        exact=after.exact,
        attractor_count=after.attractor_count,
        effect=total_of(
            {node: after.on[node] - before.on[node] for node in on if node not in fixed}.values()
        ),
        probability_on=on,
        control={name: level(one) for name, one in (after.control or {}).items()} or None,
        runs=after.runs,
        unsettled=after.unsettled,
        **{name: shift(before.measures[name], after.measures[name]) for name in MEASURES},  # type: ignore[arg-type]
    )


def total_of(changes: Collection[Series]) -> Value:
    """The sum of the sizes of those that are clear. If none is, the error is what could hide."""
    values = [(series, series.summary()) for series in changes]
    clear = [(series, value) for series, value in values if value.is_clear]
    if not clear:
        return Value(0.0, max((value.standard_error for _, value in values), default=0.0))
    batches = sum((np.sign(value.value) * series.batches for series, value in clear), np.zeros(1))
    error = Series(batches, max(series.least_error for series, _ in clear)).summary().standard_error
    return Value(fsum(abs(value.value) for _, value in clear), error)


def summed(values: Iterable[Value]) -> Value | None:
    parts = list(values)
    errors = (part.standard_error for part in parts)
    return Value(fsum(part.value for part in parts), hypot(*errors)) if parts else None


def shift_columns(shift: LongRunShift) -> Row:
    """One row of a table."""
    row: Row = {"method": shift.method, "attractor_count": shift.attractor_count}
    row |= {"effect": shift.effect.value, "effect_error": shift.effect.standard_error}
    named = {name: getattr(shift, name) for name in ("coherence", "fragility")}
    named |= {f"on_{node}": one for node, one in shift.probability_on.items()}
    parts = {
        "": "value",
        "_error": "standard_error",
        "_change": "change",
        "_change_error": "change_error",
    }
    row |= {
        name + end: one and getattr(one, part)
        for name, one in named.items()
        for end, part in parts.items()
    }
    if shift.control:
        row |= flat({f"control_{name}": shift.control[name] for name in ("coherence", "fragility")})
    return row | {"unsettled_runs": shift.unsettled}
