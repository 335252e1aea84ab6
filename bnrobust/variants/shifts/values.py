"""One value of a variant, beside the same value of the first model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import hypot

import numpy as np

from ...dynamics.estimates import Bounded, Series, Value, not_negative, probability
from ...support.data import Row


@dataclass(frozen=True)
class Shift(Value):
    """A variant's `value`, and its change from the first model.

    Attributes
    ----------
    change, change_error : float
        The signed change, and its standard error.
    clear : bool
        Whether the change is exact and not zero, or else beyond four standard errors even in the
        worst case of the unsettled runs.
    fixed : bool
        Whether the variant fixes the value outright.
    before, before_error : float
        The first model's value.
    lower, upper : float
        The variant's value in the worst case of its unsettled runs.
    change_lower, change_upper : float
        The change in the worst case of those of both models.
    before_lower, before_upper : float
        The first model's value in the worst case of its unsettled runs.
    """

    change: float = 0.0
    change_error: float = 0.0
    clear: bool = False
    fixed: bool = False
    before: float = field(default=0.0, repr=False)
    before_error: float = field(default=0.0, repr=False)
    lower: float = field(default=0.0, repr=False)
    upper: float = field(default=0.0, repr=False)
    change_lower: float = field(default=0.0, repr=False)
    change_upper: float = field(default=0.0, repr=False)
    before_lower: float = field(default=0.0, repr=False)
    before_upper: float = field(default=0.0, repr=False)

    @classmethod
    def between(
        cls,
        old: Series,
        new: Series,
        is_fixed: bool = False,
        change: Series | None = None,
        is_share: bool = True,
        is_signed: bool = False,
    ) -> Shift:
        """Summarize a value before and after a change, with the difference and the bounds of all three."""
        before, after = (
            one.summary()
            if is_signed
            else probability(one.summary())
            if is_share
            else not_negative(one)
            for one in (old, new)
        )
        gap = (new - old if change is None else change).summary()
        own = after.value, after.standard_error, gap.value, gap.standard_error, gap.is_clear
        bounds = *after.bounds, *gap.bounds, *before.bounds
        return cls(*own, is_fixed, before.value, before.standard_error, *bounds)

    @property
    def bounds(self) -> tuple[float, float]:
        return self.lower, self.upper

    @property
    def effect(self) -> float:
        """The change, if it can be put down to the model."""
        return self.change if self.clear and not self.fixed else 0.0


def half_time_shifts(before: Mapping[str, Value], after: Mapping[str, Value]) -> dict[str, Shift]:
    """Return the shift of each half-time that both have. Their errors count as independent."""

    def series(one: Value, error: float) -> Series:
        return Series(np.array([one.value]), error)

    return {
        name: Shift.between(
            series(old, old.standard_error),
            series(new, new.standard_error),
            change=series(
                Value(new.value - old.value), hypot(old.standard_error, new.standard_error)
            ),
            is_share=False,
        )
        for name, old in before.items()
        if (new := after.get(name))
    }


def value_before(shift: Shift) -> Bounded:
    return Bounded(
        shift.before, shift.before_error, lower=shift.before_lower, upper=shift.before_upper
    )


def change_of(shift: Shift) -> Bounded:
    return Bounded(
        shift.change, shift.change_error, lower=shift.change_lower, upper=shift.change_upper
    )


def bound_columns(shifts: Mapping[str, Shift | None]) -> Row:
    """Return the worst cases of the unsettled runs: for the variant, the first model and the change."""
    parts = [side + end for side in ("", "before_", "change_") for end in ("lower", "upper")]
    return {
        f"{name}_{part}": one and getattr(one, part)
        for name, one in shifts.items()
        for part in parts
    }


def shift_columns(shifts: Mapping[str, Shift | None], with_clear: bool = False) -> Row:
    parts = {
        "": "value",
        "_error": "standard_error",
        "_change": "change",
        "_change_error": "change_error",
    }
    parts |= {"_clear": "clear"} if with_clear else {}
    return {
        name + end: one and getattr(one, part)
        for name, one in shifts.items()
        for end, part in parts.items()
    }
