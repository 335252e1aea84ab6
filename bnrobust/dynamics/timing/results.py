"""What `timing` returns, and its tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...support.data import Row, Table, Tables
from ...support.results import Section
from ..estimates import Bounded, Value, flat
from ..fates.results import Fates


@dataclass(frozen=True, slots=True, kw_only=True)
class TimingRange:
    """How far a phenotype, or a variant's effect on it, depends on the timing.

    Attributes
    ----------
    lowest, highest : float
        Among 100 draws of every rate within a factor of 10, net of sampling error, and in the worst
        case of any unsettled runs. Other rates may go further.
    by_scheme : mapping of Bounded
        Under each update scheme that the model can have.
    under_rates, under_schemes : str
        Whether the conclusion holds: "proven", "observed", "fails" or "unclear". For a phenotype it
        is that its value stays within 5 points, and for an effect that it keeps its sign.
    """

    lowest: float
    highest: float
    by_scheme: Mapping[str, Bounded]
    under_rates: str
    under_schemes: str


def range_columns(one: TimingRange) -> Row:
    row: Row = {"lowest": one.lowest, "highest": one.highest}
    row |= {"under_rates": one.under_rates, "under_schemes": one.under_schemes}
    return row | flat(one.by_scheme, with_bounds=True)


@dataclass(frozen=True, slots=True, kw_only=True)
class Timing(Section):
    """Whether the fates survive other rates and other update schemes.

    Attributes
    ----------
    sensitivities : mapping
        By leading phenotype or score, by node, and by "up" and "down": the derivative of its value
        by the logarithm of that rate, as a `Value`. Empty under a protocol, noise or discrete time.
    races : mapping
        By phenotype, the two rates with the strongest opposite sensitivities, of nodes of which one
        regulates the other. Each is a node with "up" or "down", and the first raises the phenotype.
    method : str
        Whether the sensitivities are "exact" or "simulated", and then from how many `runs`.
    horizon : float or None
        Where simulated runs never come to rest, the time at which they were read in place of the limit.
    is_near_limit : bool
        False if the phenotypes were then still away from their limit.
    ranges : mapping of TimingRange
    fates : Fates
        At the given rates, without attractors.
    """

    sensitivities: Mapping[str, Mapping[str, Mapping[str, Value]]] = field(repr=False)
    races: Mapping[str, tuple[tuple[str, str], ...]] = field(default_factory=dict, repr=False)
    method: str
    runs: int | None
    horizon: float | None = None
    is_near_limit: bool = True
    ranges: Mapping[str, TimingRange]
    fates: Fates = field(repr=False)

    _kind = "timing"

    def _tables(self) -> Tables:
        return {"timing": self._range_table, "rate_sensitivities": self._sensitivity_table}

    def _range_table(self) -> Table:
        rows = [{"phenotype": name} | range_columns(one) for name, one in self.ranges.items()]
        return Table.of(rows, ["phenotype"])

    def _sensitivity_table(self) -> Table:
        rows = [
            {"phenotype": name, "node": node} | flat(both)
            for name, own in self.sensitivities.items()
            for node, both in own.items()
        ]
        return Table.of(rows, ["phenotype", "node", "up", "down"])

    def _network_measures(self) -> Row:
        return {
            f"timing_{name}_{part}": getattr(one, part)
            for name, one in self.ranges.items()
            for part in ("lowest", "highest", "under_rates", "under_schemes")
        }
