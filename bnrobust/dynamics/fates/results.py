"""What `fates` returns, and its tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from ...support.data import Row, Table, Tables
from ...support.results import Section
from ..estimates import Bounded, Value, flat
from ..events import Event, event_table, state_shares, state_table
from ..states import WeightedStates


@dataclass(frozen=True, slots=True)
class Tip:
    """A flip that tips a settled cell into another attractor.

    Attributes
    ----------
    node : str
        The node that is flipped. For a species with levels, it is the variable that changes when
        the species moves to a neighbouring level.
    to : int or None
        The other attractor's place in the list, from 0, or None if it is not listed.
    probability : Bounded
        That a flip of this node leads there.
    group : int or None
        The place of that attractor's group, if it is known. With None for both, the tip stands for
        all other attractors.
    """

    node: str
    to: int | None
    probability: Bounded
    group: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Fate:
    """An attractor in which the cell may end.

    Attributes
    ----------
    kind : str
        "fixed point", "cyclic", or "trap space" for a minimal trap space whose states are too many
        to list. That holds at least one attractor, and almost always only one.
    states : int or None
        How many states it has, or None for a trap space.
    basin_share : Bounded
        The probability of ending here, from the start.
    mean_state, phenotypes : mapping
        The share of time that each node is ON, and that each phenotype holds. For a trap space
        those between 0 and 1 are averages over the runs, with at most the error `mean_error`.
    recovery : Bounded or None
        The probability of ending here again after one node that is no input is flipped. A species
        with levels counts as one node, and moves to a neighbouring level.
    tips : tuple of Tip
        The flips that lead elsewhere, the likeliest first.
    flips_tried : float
        The share of the flips that were followed. It is below 1 only in very large models, where
        the recovery is estimated from a sample of them, and the tips are only those in the sample.
    lifetime : Bounded or None
        Under rare flips, the mean time until it is left, if each node flips once in a unit of time.
        None if no flip leaves it, or if its recovery is an estimate, if none was seen to.
    occupancy : Bounded
        Its long-run share of the cells under rare flips. Flips to attractors that were not followed
        are ignored in the value, and have their worst case in the bounds.
    exits : tuple
        Each the place of another attractor, among the listed and then the further ones, a node, and
        the rate at which its flips lead there.
    name : str or None
        That of a stored state that it matches, or else of a stored phenotype that holds throughout.
    events : tuple of Event or None
        The usual order in which its nodes rise and fall. None if it is too large for that, or if
        no two nodes both rise in most rounds.
    order_share : float or None
        The chance that the nodes rise in just that order, after the first event.
    """

    kind: str
    states: int | None
    basin_share: Bounded
    mean_state: Mapping[str, float] = field(repr=False)
    phenotypes: Mapping[str, float] = field(repr=False)
    mean_error: float = field(default=0.0, repr=False)
    recovery: Bounded | None = None
    tips: tuple[Tip, ...] = field(default=(), repr=False)
    flips_tried: float = field(default=1.0, repr=False)
    lifetime: Bounded | None = field(default=None, repr=False)
    occupancy: Bounded | None = field(default=None, repr=False)
    exits: tuple[tuple[int, str, float], ...] = field(default=(), repr=False)
    name: str | None = field(default=None, repr=False)
    events: tuple[Event, ...] | None = field(default=None, repr=False)
    order_share: float | None = field(default=None, repr=False)
    _in_every_round: bool = field(default=True, repr=False)
    _members: WeightedStates | None = field(default=None, repr=False, compare=False)

    def state_shares(self) -> list[tuple[dict[str, int], float]]:
        """Return its states, each with its share of the time.

        Returns
        -------
        list of (dict, float)

        Raises
        ------
        ValueError
            For a trap space, whose states are too many to list.
        """
        return state_shares(self.mean_state, self._members)


@dataclass(frozen=True, slots=True, kw_only=True)
class FateGroup:
    """All attractors that differ only in their inputs.

    Attributes
    ----------
    basin_share : Bounded
        Of all of them together, listed or not.
    count : int
        How many of them were found.
    members : tuple of int
        The places of the listed ones.
    mean_state : mapping
        As for a `Fate`, without the inputs.
    """

    basin_share: Bounded
    count: int
    members: tuple[int, ...]
    mean_state: Mapping[str, float] = field(repr=False)


@dataclass(frozen=True, slots=True)
class InputSetting:
    """The `phenotypes`' probabilities given these levels of the `inputs` that the start leaves open."""

    inputs: Mapping[str, int]
    phenotypes: Mapping[str, Bounded]


@dataclass(frozen=True, slots=True)
class TimeCourse:
    """Each phenotype and score at the `times`, with its error. It is exact if `runs` is 0."""

    times: tuple[float, ...]
    values: Mapping[str, tuple[float, ...]]
    errors: Mapping[str, tuple[float, ...]]
    runs: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Fates(Section):
    """Where a cell ends from its start.

    Attributes
    ----------
    method : str
        "exact" or "simulated". If simulated, `reason` says why, and `unsettled` of the `runs` are
        not proven to have settled.
    dynamics : str
    start : tuple
        Its parts in order, each a name or a dict. It can be given as `start` again.
    settled : str or None
        In a comparison or a scan, the condition where the cell had settled before any change.
    settled_cells : int or None
        If those cells were sampled, how many distinct ones the runs began from. Where they are
        fewer than the runs, the errors follow their number.
    rates, rates_ignored : bool
        Whether rates from the file were used, and whether they were set aside. Else all are equal.
    phenotypes, probability_on : mapping of Bounded
        The long-run probability of each phenotype, and that each node is ON.
    averaged : tuple of str
        The phenotypes and nodes whose values are in part averages over time within trap spaces.
        That runs had mixed there was tested, but is not proven.
    definitions : mapping
        Each phenotype's expression.
    leading : tuple of str
        The phenotypes that a report leads with, and by which a scan ranks.
    attractor_count, fixed_point_count : int or None
        Of those that the start can reach. None unless it is proven.
    attractors : tuple of Fate
        The likeliest first.
    groups : tuple of FateGroup
        The same, with those that differ only in inputs as one.
    by_inputs : tuple of InputSetting
        For each setting of the inputs, if there are at most 64.
    input_effects : mapping
        If there are more: by input and leading phenotype, its probability with the input ON less
        that with it OFF. Each input has the 12 that it moves most.
    time_course : TimeCourse or None
    time : float or None
        When the cells were read, or None for the limit. At a time no attractors are listed, and nor
        are they under a dose.
    protocol, rate_factors
        Each step as in "5: Drug=1", and by node the factors on its rates up and down.
    scores : mapping of Bounded
        The mean of each score, whose sum is in `score_definitions`.
    half_times : mapping of Value
        When each leading phenotype or score is first half-way from its start to its final value.
        One that hardly moves, or whose first crossing cannot be told, has none.
    file_time, at_file_time
        Beside a result in the limit: the file's own time if it has one, and the phenotypes then.
    tick : float or None
        With MaBoSS's discrete time, how long each flip takes.
    noise : float
        The rate of flips against the rules, or their chance in a round. A sampled limit is then
        `unsettled` in all its runs if any value has not mixed.
    priorities : str or None
        The name of the priority classes that were used.
    under_rare_flips : mapping of Bounded
        Each phenotype's long-run share as the noise goes to 0. Empty if no attractors are listed.
    further_attractors : tuple of Fate
        Those that were followed for that and are not listed, such as ones that only flips reach.
    unfollowed : float
        The share of the cells that rare flips may take to attractors that were not followed.
    has_islands : bool
        Whether cells with the same inputs stay apart, in sets of attractors that no single flip leaves.
    """

    method: str
    dynamics: str
    start: tuple[str | Mapping[str, float], ...]
    settled: str | None = None
    settled_cells: int | None = field(default=None, repr=False)
    rates: bool
    rates_ignored: bool
    reason: str | None
    runs: int | None
    unsettled: int
    seed: int
    phenotypes: Mapping[str, Bounded]
    averaged: tuple[str, ...] = field(default=(), repr=False)
    definitions: Mapping[str, str] = field(repr=False)
    leading: tuple[str, ...] = field(repr=False)
    probability_on: Mapping[str, Bounded] = field(repr=False)
    labels: Mapping[str, str] = field(repr=False)
    """For the nodes that are shown by another name."""
    inputs: tuple[str, ...] = field(repr=False)
    attractor_count: int | None = None
    fixed_point_count: int | None = None
    attractors: tuple[Fate, ...] = field(default=(), repr=False)
    groups: tuple[FateGroup, ...] = field(default=(), repr=False)
    by_inputs: tuple[InputSetting, ...] = field(default=(), repr=False)
    input_effects: Mapping[str, Mapping[str, Bounded]] = field(default_factory=dict, repr=False)
    time_course: TimeCourse | None = field(default=None, repr=False)
    time: float | None = None
    protocol: tuple[str, ...] = field(default=(), repr=False)
    rate_factors: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    scores: Mapping[str, Bounded] = field(default_factory=dict, repr=False)
    score_definitions: Mapping[str, str] = field(default_factory=dict, repr=False)
    half_times: Mapping[str, Value] = field(default_factory=dict, repr=False)
    file_time: float | None = field(default=None, repr=False)
    at_file_time: Mapping[str, Bounded] = field(default_factory=dict, repr=False)
    tick: float | None = field(default=None, repr=False)
    noise: float = field(default=0.0, repr=False)
    priorities: str | None = field(default=None, repr=False)
    under_rare_flips: Mapping[str, Bounded] = field(default_factory=dict, repr=False)
    further_attractors: tuple[Fate, ...] = field(default=(), repr=False)
    unfollowed: float = field(default=0.0, repr=False)
    has_islands: bool = field(default=False, repr=False)
    _ranks: Mapping[str, int] = field(default_factory=dict, repr=False)
    _species: tuple[tuple[str, ...], ...] = field(default=(), repr=False)

    _path: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    _path_returns_to: int | None = field(default=None, repr=False)
    _asked_times: bool = field(default=False, repr=False)

    _kind = "fates"

    def label(self, name: str) -> str:
        """Return the name that a node or a phenotype is shown by.

        Parameters
        ----------
        name : str
            A node's id, or a phenotype's name.

        Returns
        -------
        str
        """
        return self.labels.get(name, name)

    def _tables(self) -> Tables:
        return {
            "fates": self._phenotype_table,
            "scores": self._score_table,
            "fate_attractors": self._attractor_table,
            "fate_events": lambda: event_table(one.events for one in self.attractors),
            "fate_states": lambda: state_table(
                list(self.probability_on), (one._members for one in self.attractors)
            ),
            "tips": self._tip_table,
            "fates_by_inputs": self._input_table,
            "time_course": self._time_table,
        }

    def _phenotype_table(self) -> Table:
        """Return a row for each phenotype, with its value and the conditions."""
        rows = [
            {"phenotype": name, "definition": self.definitions[name]}
            | flat({"probability": one}, with_bounds=True)
            | {
                "method": self.method,
                "dynamics": self.dynamics,
                "start": self._start_text(),
                "rates": self.rates,
                "time": self.time,
            }
            | flat({"half_time": self.half_times.get(name)})
            | flat({"under_rare_flips": self.under_rare_flips.get(name)}, with_bounds=True)
            for name, one in self.phenotypes.items()
        ]
        return Table.of(rows, ["phenotype", "probability"])

    def _score_table(self) -> Table:
        rows = [
            {"score": name, "definition": self.score_definitions[name]}
            | flat({"value": one}, with_bounds=True)
            | {"time": self.time}
            for name, one in self.scores.items()
        ]
        return Table.of(rows, ["score", "value"])

    def _start_text(self) -> str:
        return ", ".join(
            part
            if isinstance(part, str)
            else ", ".join(f"{name}={value:g}" for name, value in part.items())
            for part in self.start
        )

    def _attractor_table(self) -> Table:
        rows = [
            {"attractor": number, "kind": one.kind, "states": one.states}
            | flat({"basin_share": one.basin_share, "recovery": one.recovery}, with_bounds=True)
            | {f"phenotype_{name}": mean for name, mean in one.phenotypes.items()}
            | {f"mean_{node}": mean for node, mean in one.mean_state.items()}
            | flat({"lifetime": one.lifetime, "occupancy": one.occupancy}, with_bounds=True)
            | {"name": one.name, "order_share": one.order_share}
            for number, one in enumerate(self.attractors, start=1)
        ]
        return Table.of(rows, ["attractor", "kind", "states", "basin_share"])

    def _tip_table(self) -> Table:
        rows = [
            {
                "attractor": number,
                "node": tip.node,
                "to_attractor": None if tip.to is None else tip.to + 1,
                "to_group": None if tip.group is None else tip.group + 1,
            }
            | flat({"probability": tip.probability})
            for number, one in enumerate(self.attractors, start=1)
            for tip in one.tips
        ]
        return Table.of(rows, ["attractor", "node", "to_attractor", "to_group", "probability"])

    def _input_table(self) -> Table:
        rows = [
            {f"input_{name}": level for name, level in one.inputs.items()} | flat(one.phenotypes)
            for one in self.by_inputs
        ]
        rows += (
            {"input": name}
            | flat({f"effect_on_{phenotype}": one for phenotype, one in effects.items()})
            for name, effects in self.input_effects.items()
        )
        return Table.of(rows, ["input"])

    def _time_table(self) -> Table:
        return course_table([({}, self.time_course)])

    def _network_measures(self) -> Row:
        """Return the conditions, the counts and the leading values as one row."""
        row: Row = {"fates_method": self.method, "fates_dynamics": self.dynamics}
        row |= {"fates_start": self._start_text(), "fates_rates": self.rates}
        row |= {
            "fates_attractor_count": self.attractor_count,
            "fates_fixed_point_count": self.fixed_point_count,
        }
        row |= {"fates_unsettled_runs": self.unsettled}
        row |= {} if self.time is None else {"fates_time": self.time}
        row |= {"fates_noise": self.noise} if self.noise else {}
        if self._asked_times:
            for one in self._time_table().rows:
                value = Value(one["probability"], one["probability_error"])
                row |= flat({f"{one['phenotype']}_at_{one['time']:.15g}": value})
        return row | flat(
            {f"phenotype_{name}": self.phenotypes[name] for name in self.leading}
            | {f"score_{name}": one for name, one in self.scores.items()},
            bool(self.unsettled),
        )

    def _node_measures(self) -> Callable[[str], Row]:
        return lambda node: flat({"fates_probability_on": self.probability_on[node]})


def course_table(courses: Iterable[tuple[Row, TimeCourse | None]]) -> Table:
    """Return time courses as one table, each after the columns that say whose it is."""
    rows = [
        head | {"time": time, "phenotype": name, "probability": value, "probability_error": error}
        for head, course in courses
        if course
        for name in course.values
        for time, value, error in zip(
            course.times, course.values[name], course.errors[name], strict=True
        )
    ]
    if not rows:
        raise ValueError("there is no time course here; ask for one with --times (times=)")
    return Table.of(rows)
