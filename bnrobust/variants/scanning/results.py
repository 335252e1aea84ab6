"""What `scan` returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ...report.report import Report, baseline_data
from ...support.data import Row, Table, Tables, plain_data
from ...support.results import Result

if TYPE_CHECKING:
    from ...dynamics.estimates import Bounded, Value
    from ...dynamics.fates.experiments.judging import Verdict
    from ..shifts.fates import FateShift
    from ..shifts.long_run import LongRunShift

_ALWAYS = ("node", "target", "value", "derrida_1", "delta_derrida_1", "regime")
_AS_THEY_ARE = ["watched", "ranked_by", "direction", "sampling", "comments", "only", "doses"]
_AS_THEY_ARE += ["pairs_by", "structural", "experiments", "conversions"]
_OF_RULES = ("kind", "rule", "description", "layer")
_OF_EXPERIMENTS = ("breaks", "mends", "undecided")


@dataclass(frozen=True, slots=True)
class ScanRow:
    """One mutant, or one small change to a rule.

    Attributes
    ----------
    node, target, value
        `node` is fixed at `value`: everywhere, or only in the rule of `target`. For a change to the
        rule of `target`, `node` is the regulator that it concerns. A stored mutant has none of them.
    derrida_1, delta_derrida_1, regime
        Its D(1), the change in that, and its regime. None if no node would be left to count.
    long_run : LongRunShift or None
    fates : FateShift or None
    label : str or None
        A stored mutant's name.
    kind, rule, description, layer
        For a change to a rule: "drop", "sign", "gate" or "swap"; the new rule; the change in words;
        and the regulator's layer from 1, or None for the core.
    breaks, mends, undecided : tuple of int or None
        With experiments, the places of those that go from passing to failing, of those that go from
        failing to passing, and of those that are too close to call.
    curves : mapping or None
        With doses: for each result that the scan ranks by, its `Value` at each of the scan's `doses`.
    """

    node: str | None
    target: str | None
    value: int | None
    derrida_1: float | None
    delta_derrida_1: float | None
    regime: str | None
    long_run: LongRunShift | None = field(default=None, repr=False)
    fates: FateShift | None = field(default=None, repr=False)
    label: str | None = field(default=None, repr=False)
    kind: str | None = field(default=None, repr=False)
    rule: str | None = field(default=None, repr=False)
    description: str | None = field(default=None, repr=False)
    layer: int | None = field(default=None, repr=False)
    breaks: tuple[int, ...] | None = field(default=None, repr=False)
    mends: tuple[int, ...] | None = field(default=None, repr=False)
    undecided: tuple[int, ...] | None = field(default=None, repr=False)
    curves: Mapping[str, tuple[Value, ...]] | None = field(default=None, repr=False)


def by_long_run_effect(rows: Iterable[ScanRow]) -> list[ScanRow]:
    """Sort rows by their effect in the long run, the largest first. Ties keep their order."""
    return sorted(
        rows, key=lambda row: -round(row.long_run.effect.value if row.long_run else 0, 12)
    )


@dataclass(frozen=True, slots=True)
class DoubleMutant:
    """Two nodes fixed at once. The mappings cover the leading phenotypes, or else the watched nodes.

    Attributes
    ----------
    fixed : mapping
    interaction : mapping of Value
        The pair's change, less the changes of the two singles.
    beyond : mapping of Value
        How far the pair lies outside the range of the wild type and both singles.
    excess : Value
        The clear `beyond`s added up, where the interaction is clear too. It marks a synthetic pair.
    rescue : Value
        Likewise, how much of the stronger single's change the other one undoes.
    exact : bool
        Whether the pair and both its singles are.
    long_run : LongRunShift or None
    fates : FateShift or None
    bliss : mapping of Value
        For each phenotype, the Bliss excess: how much more the pair does than two independent
        changes would, as a share of the wild type's value. Above 0 is synergy.
    grids : mapping
        With doses: each result's `Value`, by the first node's dose and then by the second's.
    """

    fixed: Mapping[str, int]
    excess: Value
    interaction: Mapping[str, Value] = field(repr=False)
    beyond: Mapping[str, Value] = field(repr=False)
    exact: bool
    long_run: LongRunShift | None = field(repr=False)
    rescue: Value = field(kw_only=True)
    fates: FateShift | None = field(default=None, repr=False)
    bliss: Mapping[str, Value] = field(default_factory=dict, repr=False)
    grids: Mapping[str, tuple[tuple[Value, ...], ...]] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Conversion:
    """What the cells of one type become in one environment.

    Attributes
    ----------
    cell_type, environment : str
    stable_states : int
        How many stable states the type has in the stored environments. Its cells begin in each
        equally often. With 0 they begin in the stored state, as a start.
    becomes : mapping of Bounded
        The probability of each cell type. Types may overlap.
    other : Bounded
        The probability of none of them.
    runs : int or None
        None if the values are exact.
    """

    cell_type: str
    environment: str
    stable_states: int
    becomes: Mapping[str, Bounded] = field(repr=False)
    other: Bounded = field(repr=False)
    runs: int | None


def clear_bliss(pair: DoubleMutant) -> float:
    """Return the pair's largest Bliss excess, where one that is not clear counts as 0."""
    return max((one.value * one.is_clear for one in pair.bliss.values()), default=0.0)


@dataclass(frozen=True, slots=True)
class Exposure:
    """Of some `changes`, how many surely move a result beyond the tolerance, and their mean largest
    change.
    """

    changes: int
    moving: int
    mean_change: float


@dataclass(frozen=True, slots=True)
class StructuralRobustness:
    """How far the results hang on the rules as they are.

    Attributes
    ----------
    scored_by : str
        "fates", "long_run", "D(1)" or "experiments".
    tolerance : float
    changes : int
    overall : Bounded
        The share of the changes that leave every result within the tolerance, or that break no
        experiment. Its bounds count the estimates that could lie on either side.
    by_result : mapping of Bounded
        The same for each phenotype or watched node.
    rules, regulations, layers : mapping
        Each with `changes`, `moving` and `mean_change`: by target, by target and then regulator,
        and by the regulator's layer, "1", "2" and so on or "core". The most exposed rules come first.
    kinds : tuple of str
        The kinds of change that were asked for.
    """

    scored_by: str
    tolerance: float
    changes: int
    overall: Bounded
    by_result: Mapping[str, Bounded]
    rules: Mapping[str, Exposure] = field(repr=False)
    regulations: Mapping[str, Mapping[str, Exposure]] = field(repr=False)
    layers: Mapping[str, Exposure] = field(repr=False)
    kinds: tuple[str, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False)
class Scan(Result):
    """The report on the model as it is, and its mutants by falling effect.

    The tables are "rows", and "doubles" if there are any.

    Attributes
    ----------
    report : Report
    rows : tuple of ScanRow
    watched : tuple of str
        The nodes by which the long run ranks.
    doubles : tuple of DoubleMutant
        By their excess, and then by their rescue.
    ranked_by : tuple of str
        The phenotypes by which the fates rank, in the `direction` "up" or "down", or with None both.
    structural : StructuralRobustness or None
        For changes to rules.
    experiments : tuple of Verdict
        How the model as it is does in the experiments.
    sampling : mapping or None
        The `pairs`, `steps` and `seed` of the rows whose long run is simulated.
    comments : int
        How many rows of the table of experiments were taken as comments.
    only : str or None
        "knock-outs" or "over-expressions", if the scan was limited to those.
    doses : tuple of float
        Those of the rows' `curves` and the pairs' `grids`, from 0 on.
    pairs_by : str
        "excess" or "bliss", by which the doubles are ranked.
    conversions : tuple of Conversion
        With environments, each cell type in each of them.
    """

    report: Report
    rows: tuple[ScanRow, ...] = field(repr=False)
    watched: tuple[str, ...] = ()
    doubles: tuple[DoubleMutant, ...] = field(default=(), repr=False)
    ranked_by: tuple[str, ...] = field(default=(), repr=False)
    direction: str | None = field(default=None, repr=False)
    structural: StructuralRobustness | None = field(default=None, repr=False)
    experiments: tuple[Verdict, ...] = field(default=(), repr=False)
    sampling: Mapping[str, int] | None = field(default=None, repr=False)
    comments: int = field(default=0, repr=False)
    only: str | None = field(default=None, repr=False)
    doses: tuple[float, ...] = field(default=(), repr=False)
    pairs_by: str = field(default="excess", repr=False)
    conversions: tuple[Conversion, ...] = field(default=(), repr=False)

    _kind = "scan"

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of the report on the model as it is."""
        return self.report.warnings

    def to_dict(self) -> dict[str, Any]:
        """Return what `--format json` prints."""
        rows = [
            self._row(row)
            | {"long_run": plain_data(row.long_run), "fates": plain_data(row.fates)}
            | ({"curves": plain_data(row.curves)} if row.curves else {})
            | {f"{name}_lines": lines for name, lines in self._lines(row).items()}
            for row in self.rows
        ]
        return {
            **baseline_data(self.report),
            **{name: plain_data(getattr(self, name)) for name in _AS_THEY_ARE},
            "rows": rows,
            "doubles": plain_data(self.doubles),
            "warnings": list(self.warnings),
        }

    def _row(self, row: ScanRow) -> Row:
        label = row.label if row.node is None else self.report.model.label(row.node)
        further = (
            *(_OF_RULES if self.structural else ()),
            *(_OF_EXPERIMENTS if self.experiments else ()),
        )
        own = {name: getattr(row, name) for name in _ALWAYS} | {"label": label}
        return own | {name: plain_data(getattr(row, name)) for name in further}

    def _lines(self, row: ScanRow) -> dict[str, list[int | str]]:
        """Return the lines of the experiments that a row breaks, mends or leaves undecided."""
        return {
            name: [
                f"{one.sheet}:{one.line}" if one.sheet else one.line
                for one in map(self.experiments.__getitem__, getattr(row, name))
            ]
            for name in _OF_EXPERIMENTS
            if self.experiments
        }

    def _tables(self) -> Tables:
        tables = {"rows": self._row_table} | (
            {"doubles": self._double_table} if self.doubles else {}
        )
        if self.conversions:
            tables["conversions"] = self._conversion_table
        if self.doses:
            tables["doses"] = self._dose_table
        if self.report.fates and any(row.fates and row.fates.time_course for row in self.rows):
            tables |= {"time_course": self._course_table, "half_times": self._half_time_table}
        return tables

    def _conversion_table(self) -> Table:
        from ...dynamics.estimates import flat

        return Table.of(
            {
                key: getattr(one, key)
                for key in ("cell_type", "environment", "stable_states", "runs")
            }
            | {"becomes": name}
            | flat({"probability": value}, with_bounds=True)
            for one in self.conversions
            for name, value in [*one.becomes.items(), (None, one.other)]
        )

    def _heads(self) -> list[tuple[Row, FateShift]]:
        """Return the fates of each row, with the columns that say which it is."""
        keys = ("node", "target", "value", "label")
        return [
            ({key: self._row(row)[key] for key in keys}, row.fates)
            for row in self.rows
            if row.fates
        ]

    def _course_table(self) -> Table:
        from ...dynamics.fates.results import course_table

        assert self.report.fates is not None
        wild = dict.fromkeys(("node", "target", "value")) | {"label": "wild type"}
        courses = ((head, shift.time_course) for head, shift in self._heads())
        return course_table([(wild, self.report.fates.time_course), *courses])

    def _half_time_table(self) -> Table:
        from ..shifts.values import shift_columns

        rows = [
            head | {"phenotype": name} | shift_columns({"half_time": one}, with_clear=True)
            for head, shift in self._heads()
            for name, one in shift.half_times.items()
        ]
        return Table.of(rows, ["node", "value", "phenotype", "half_time"])

    def _dose_table(self) -> Table:
        """Return the singles' curves, and then the pairs' grids."""
        from ...dynamics.estimates import flat

        def line(first: tuple[Any, ...], second: tuple[Any, ...], name: str, one: Value) -> Row:
            keys = [order + key for order in ("", "second_") for key in ("node", "value", "dose")]
            return dict(zip(keys, (*first, *second), strict=True), phenotype=name) | flat(
                {"mean": one}, True
            )

        rows = [
            line((row.node or row.label, row.value, dose), (None,) * 3, name, one)
            for row in self.rows
            for name, curve in (row.curves or {}).items()
            for dose, one in zip(self.doses, curve, strict=True)
        ]
        rows += (
            line((*first, dose), (*second, other), name, one)
            for pair in self.doubles
            for first, second in [pair.fixed.items()]
            for name, grid in pair.grids.items()
            for dose, curve in zip(self.doses, grid, strict=True)
            for other, one in zip(self.doses, curve, strict=True)
        )
        return Table.of(rows)

    def _row_table(self) -> Table:
        def lines(row: ScanRow) -> Row:
            return {name: " ".join(map(str, own)) for name, own in self._lines(row).items()}

        rows = [
            self._row(row) | lines(row) | {"inputs": self.report.inputs} | _scores(row)
            for row in self.rows
        ]
        return Table.of(rows, _ALWAYS)

    def _double_table(self) -> Table:
        """Return a row for each pair."""
        from ...dynamics.estimates import flat

        return Table.of(
            dict(zip(("node", "second_node"), pair.fixed, strict=True))
            | dict(zip(("value", "second_value"), pair.fixed.values(), strict=True))
            | flat({"excess": pair.excess})
            | flat(
                {
                    f"interaction_{name}": pair.interaction.get(name)
                    for name in self.ranked_by or self.watched
                }
            )
            | _scores(pair)
            | flat({"rescue": pair.rescue})
            | flat({f"bliss_{name}": pair.bliss.get(name) for name in self.ranked_by})
            for pair in self.doubles
        )


def _scores(row: ScanRow | DoubleMutant) -> Row:
    if not (row.long_run or row.fates):
        return {}
    from ..shifts.fates import fate_columns
    from ..shifts.long_run import long_run_columns

    return (long_run_columns(row.long_run) if row.long_run else {}) | (
        fate_columns(row.fates) if row.fates else {}
    )
