"""What `ensemble` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ...dynamics.estimates import Bounded, Value, flat
from ...support.data import SCHEMA_VERSION, Row, Table, Tables, plain_data
from ...support.results import ByName, Result

if TYPE_CHECKING:
    from ...dynamics.fates.results import Fates

TOLERANCE = 0.05
"""Members agree on a value if they lie within so much of each other."""


@dataclass(frozen=True)
class EnsembleMember:
    """One member. `rules` has, for each node that differs, the place of its rule in `Ensemble.rules`."""

    name: str
    derrida_1: float
    sdds_derrida_1: float | None = None
    phenotypes: Mapping[str, Bounded] = field(default_factory=dict)
    group: int | None = None
    coherence: Value | None = None
    experiments_passed: int | None = None
    rules: Mapping[str, int] = field(default_factory=dict, repr=False)

    @property
    def label(self) -> str:
        return self.name


@dataclass(frozen=True)
class SharedRule:
    """One function of a node, and how many members have it. Its `rule` is None where they lack the node."""

    rule: str | None
    members: int
    layers: str
    average_sensitivity: float | None


@dataclass(frozen=True)
class Regulation:
    """How many members have a regulation, by its sign."""

    regulator: str
    target: str
    signs: Mapping[str, int]


@dataclass(frozen=True)
class Spread:
    """A phenotype or a score across the members.

    Attributes
    ----------
    mean : Bounded
        Its error is from sampling alone.
    min, max : float
        Of the members' values. Estimates lie a little further apart than the truth.
    agree : bool or None
        Whether all members lie within 0.05, or None if sampling leaves that open.
    explained_by : mapping
        By node, the share of the variance that lies between groups of equal rule. The first is
        furthest above `by_chance`.
    by_chance : mapping
        The mean of that share over all shuffles of the members.
    """

    mean: Bounded
    min: float
    max: float
    agree: bool | None
    explained_by: Mapping[str, float]
    by_chance: Mapping[str, float]


@dataclass(frozen=True)
class MemberGroup:
    """Members that behave alike, with the one that is nearest to their mean `phenotypes`."""

    members: int
    typical: str
    phenotypes: Mapping[str, float]


@dataclass(frozen=True)
class ExperimentCount:
    """How many members meet an experiment. Of the others, it is `undecided` in so many, or cannot be run."""

    line: int
    sheet: str | None
    name: str | None
    source: str | None
    variant: str
    start: str
    phenotype: str
    passed: int
    undecided: int


@dataclass(frozen=True)
class ChangeSpread:
    """What one change does to one phenotype across the members.

    Attributes
    ----------
    mean_change : Value
    raised, lowered : int
        In how many members the change is clear. Where it fixes the phenotype itself, it counts as neither.
    min_change, max_change : float
        In the worst case of any unsettled runs.
    deviation : float
        The standard deviation of the change among the members, without that of sampling.
    """

    mean_change: Value
    raised: int
    lowered: int
    min_change: float
    max_change: float
    deviation: float


@dataclass(frozen=True)
class Intervention:
    """A knock-out or an over-expression.

    It works in so many members, on the phenotype that it is ranked by.
    """

    changes: Mapping[str, int]
    phenotypes: Mapping[str, ChangeSpread]
    ranked_by: str
    works_in: int
    worst_change: float


@dataclass(frozen=True, eq=False)
class Ensemble(Result):
    """Variants of one model, and what holds across them.

    The tables are "members", "rules" and "regulations", and any "phenotypes", "experiments" and "scan".

    Attributes
    ----------
    members : tuple
    left_out : mapping
        By name, why each bad member is not among them.
    rules : mapping
        For each node whose rules differ, each distinct function, the commonest first.
    regulations : tuple
    phenotypes : mapping
        The phenotypes and any scores.
    groups : tuple
        The largest first. A member's `group` counts from 1.
    runs, scan_runs : int or None
        For each member that was sampled, in the fates and in the scan.
    experiments : tuple
    scan : tuple
        By how many members a change works in, and then by its worst case.
    direction : str or None
        "up" or "down", if the scan was ranked so.
    """

    name: str
    inputs: str
    nodes: int
    members: ByName[EnsembleMember] = field(repr=False)
    left_out: Mapping[str, str]
    rules: Mapping[str, tuple[SharedRule, ...]] = field(repr=False)
    regulations: tuple[Regulation, ...] = field(repr=False)
    phenotypes: Mapping[str, Spread] = field(default_factory=dict, repr=False)
    groups: tuple[MemberGroup, ...] = field(default=(), repr=False)
    runs: int | None = None
    experiments: tuple[ExperimentCount, ...] = field(default=(), repr=False)
    scan: tuple[Intervention, ...] = field(default=(), repr=False)
    scan_runs: int | None = None
    direction: str | None = None
    seed: int = 0
    warnings: tuple[str, ...] = field(default=(), repr=False)
    _labels: Mapping[str, str] = field(default_factory=dict, repr=False)
    _first: Fates | None = field(default=None, repr=False)
    """Those of one model, for the settings."""
    _has_own_starts: bool = field(default=False, repr=False)
    _update: str = field(default="", repr=False)
    _shared_flips: int | None = field(default=None, repr=False)

    _kind = "ensemble"

    @property
    def most_disputed(self) -> tuple[Intervention, str] | None:
        """The change whose effect differs most among the members, with the phenotype that shows it."""
        every = [(one, name) for one in self.scan for name in one.phenotypes]
        every = [pair for pair in every if not self.direction or pair[1] == pair[0].ranked_by]
        top = max(
            every, key=lambda pair: round(pair[0].phenotypes[pair[1]].deviation, 9), default=None
        )
        if top is None:
            return None
        own = top[0].phenotypes[top[1]]
        return top if own.deviation > 1e-9 and own.raised + own.lowered else None

    def to_dict(self) -> dict[str, Any]:
        disputed, first = self.most_disputed, self._first
        setting = ("start", "dynamics", "time", "protocol", "settled", "noise", "definitions")
        return {
            "schema_version": SCHEMA_VERSION,
            **plain_data(self),
            "most_disputed": disputed
            and {"changes": dict(disputed[0].changes), "phenotype": disputed[1]},
            "fates": first and {name: plain_data(getattr(first, name)) for name in setting},
        }

    def _tables(self) -> Tables:
        tables = {"members": self._members, "rules": self._rules, "regulations": self._regulations}
        further = {
            "phenotypes": self._phenotypes,
            "experiments": self._experiments,
            "scan": self._scan,
        }
        return tables | {name: table for name, table in further.items() if getattr(self, name)}

    def _members(self) -> Table:
        def row(one: EnsembleMember) -> Row:
            plain = ("name", "derrida_1", "sdds_derrida_1", "group", "experiments_passed")
            return (
                {name: getattr(one, name) for name in plain}
                | flat({"coherence": one.coherence})
                | flat({f"phenotype_{name}": own for name, own in one.phenotypes.items()}, True)
                | {f"rule_{node}": place + 1 for node, place in one.rules.items()}
            )

        return Table.of(map(row, self.members))

    def _rules(self) -> Table:
        rows = (
            {"node": node, "number": place} | plain_data(one)
            for node, own in self.rules.items()
            for place, one in enumerate(own, start=1)
        )
        return Table.of(rows, ["node", "number", "rule", "members"])

    def _regulations(self) -> Table:
        rows = (
            {"regulator": one.regulator, "target": one.target, "sign": sign, "members": count}
            for one in self.regulations
            for sign, count in one.signs.items()
        )
        return Table.of(rows, ["regulator", "target", "sign", "members"])

    def _phenotypes(self) -> Table:
        return Table.of(
            {"phenotype": name}
            | flat({"mean": one.mean}, True)
            | {"min": one.min, "max": one.max, "agree": one.agree}
            for name, one in self.phenotypes.items()
        )

    def _experiments(self) -> Table:
        return Table.of(map(plain_data, self.experiments))

    def _scan(self) -> Table:
        return Table.of(
            {"rank": rank, "node": node, "value": value, "phenotype": name}
            | plain_data(own)
            | flat({"mean_change": own.mean_change})
            for rank, one in enumerate(self.scan, start=1)
            for node, value in one.changes.items()
            for name, own in one.phenotypes.items()
        )
