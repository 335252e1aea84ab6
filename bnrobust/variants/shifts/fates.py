"""How a change to a model shifts its fates."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ...dynamics.fates.results import TimeCourse
from ...dynamics.timing.results import TimingRange
from ...support.data import Row
from .attractors import AttractorChanges
from .values import Shift, bound_columns, shift_columns


@dataclass(frozen=True, slots=True, kw_only=True)
class FateShift:
    """A variant's fates, beside those of the first model.

    Attributes
    ----------
    method : str
        "exact" or "simulated". The variant then had `runs` runs, of which `unsettled` are not
        proven to have settled. A mutant that can act on no phenotype needs no run.
    phenotypes : mapping of Shift
    probability_on : mapping of Shift or None
        Only in a comparison, for the nodes that both models have.
    attractors : AttractorChanges or None
        Only in a comparison.
    scores : mapping of Shift
    half_times : mapping of Shift
        For the phenotypes and scores that have one in both models. A scan needs `times` for them.
    time_course : TimeCourse or None
        The variant's, on the same grid as the first model's.
    timing : mapping of TimingRange
        If a comparison was asked for it: the effect on each leading phenotype or score, at other timings.
    """

    method: str
    runs: int | None
    unsettled: int
    phenotypes: Mapping[str, Shift]
    probability_on: Mapping[str, Shift] | None = field(default=None, repr=False)
    attractors: AttractorChanges | None = field(default=None, repr=False)
    scores: Mapping[str, Shift] = field(default_factory=dict, repr=False)
    half_times: Mapping[str, Shift] = field(default_factory=dict, repr=False)
    time_course: TimeCourse | None = field(default=None, repr=False)
    timing: Mapping[str, TimingRange] = field(default_factory=dict, repr=False)

    @property
    def exact(self) -> bool:
        """Whether every value and every change is exact."""
        return not any(one.standard_error or one.change_error for one in results_of(self).values())


def results_of(shift: FateShift) -> Mapping[str, Shift]:
    """Return the shifts of the phenotypes, and then those of the scores."""
    return {**shift.phenotypes, **shift.scores} if shift.scores else shift.phenotypes


def largest_change(shifts: Mapping[str, Shift], names: Collection[str]) -> tuple[float, float]:
    """Return the size of the largest clear change, and of the largest of all. Fixed ones do not count."""
    own = [shifts[name] for name in names if not shifts[name].fixed]
    sizes = ([abs(one.effect) for one in own], [abs(one.change) for one in own])
    clear, any_change = (round(max(size, default=0.0), 12) for size in sizes)
    return clear, any_change


def fate_columns(shift: FateShift) -> Row:
    """Return a mutant's fates as one row of a table."""
    row: Row = {
        "fates_method": shift.method,
        "fates_runs": shift.runs,
        "fates_unsettled_runs": shift.unsettled,
    }
    named = {f"phenotype_{name}": one for name, one in shift.phenotypes.items()}
    named |= {f"score_{name}": one for name, one in shift.scores.items()}
    return row | shift_columns(named, True) | bound_columns(named)
