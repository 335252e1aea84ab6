"""How a change to a model shifts its long run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...dynamics.estimates import Series, Value, flat, not_negative, total_size
from ...dynamics.tally import MEASURES, Tally
from ...support.data import Row
from .attractors import AttractorChanges
from .values import Shift, bound_columns, shift_columns


@dataclass(frozen=True, slots=True, kw_only=True)
class LongRunShift:
    """A variant's long run, beside that of the first model.

    Attributes
    ----------
    effect : Value
        The sizes of the clear changes in `probability_on`, added up, but for fixed nodes.
    coherence, quasicoherence, fragility, final_distance, settled_derrida_1 : Shift or None
        Each over the flips of the nodes that both models have.
    control : mapping or None
        With noise, the variant's measures with no flip.
    runs, unsettled : int
        If it is simulated, its pairs of runs, and those that are not proven to have settled.
    attractors : AttractorChanges or None
        Only in a comparison under synchronous update.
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
    attractors: AttractorChanges | None = field(default=None, repr=False)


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
        cls, tally: Tally, rows: Mapping[str, int], flipped: Sequence[int], count: int | None
    ) -> Profile:
        sampling = tally.sampling
        control = {name: tally.control(measure) for measure, name in enumerate(MEASURES)}
        return cls(
            {name: tally.probability_on(row) for name, row in rows.items()},
            {name: tally.measure(measure, flipped) for measure, name in enumerate(MEASURES)},
            control if any(control.values()) else None,
            count,
            *((sampling.runs, sampling.unsettled) if sampling else ()),
        )

    @property
    def exact(self) -> bool:
        return not self.runs


def shift_between(before: Profile, after: Profile, fixed: Mapping[str, int]) -> LongRunShift:
    """Compare two profiles, which are both exact or both simulated from the same random states."""
    series = {**after.on, **{node: Series.exactly(bit) for node, bit in fixed.items()}}
    on = {
        node: Shift.between(old, series[node], node in fixed)
        for node, old in before.on.items()
        if node in series
    }
    measures: dict[str, Any] = {
        name: old and new and Shift.between(old, new, is_share=False)
        for name in MEASURES
        for old, new in [(before.measures[name], after.measures[name])]
    }
    return LongRunShift(
        method="exact" if after.exact else "simulated",
        exact=after.exact,
        attractor_count=after.attractor_count,
        effect=total_size([after.on[node] - before.on[node] for node in on if node not in fixed]),
        probability_on=on,
        control={
            name: not_negative(one) if one else None for name, one in (after.control or {}).items()
        }
        or None,
        runs=after.runs,
        unsettled=after.unsettled,
        **measures,
    )


def long_run_columns(shift: LongRunShift) -> Row:
    """Return a mutant's long run as one row of a table."""
    row: Row = {"method": shift.method, "attractor_count": shift.attractor_count}
    row |= flat({"effect": shift.effect})
    named = {name: getattr(shift, name) for name in ("coherence", "fragility")}
    named |= {f"on_{node}": one for node, one in shift.probability_on.items()}
    row |= shift_columns(named)
    if shift.control:
        row |= flat({f"control_{name}": shift.control[name] for name in ("coherence", "fragility")})
    return row | {"unsettled_runs": shift.unsettled} | bound_columns(named)
