"""The options of the long run and of the fates. The command line's flags follow from their fields.

This module imports nothing heavy, as the command line reads it at start-up.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from enum import Flag, auto
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypedDict, get_args

from ..support.arguments import whole_number
from ..support.randomness import seed_from
from ..support.settings import Setting, option
from .given import (
    FactorsLike,
    ProtocolLike,
    checked_time,
    factors_of,
    not_negative,
    scores_in,
    steps_of,
    times_of,
)
from .schemes import Dynamics as Dynamics

if TYPE_CHECKING:
    from ..model.propensities import PropensitySource

TableLike: TypeAlias = str | os.PathLike[str] | Iterable[Any]
"""A CSV file or a workbook, a DataFrame, or a list of dicts."""
Method = Literal["auto", "exact", "simulate"]
StartPart = str | Mapping[str, float]
StartLike = StartPart | Sequence[StartPart] | None
PhenotypesLike = Mapping[str, str] | Sequence[str] | str | None

LISTED, LISTED_STATES = 20, 5000
MAX_LISTED = 10_000
MAX_PAIRS = 10_000_000
MAX_STEPS = 1_000_000
MAX_RUNS = 100_000_000

DYNAMICS = Setting(
    "dynamics",
    get_args(Dynamics),
    "How nodes update. By default asynchronous for the fates and else synchronous, or sdds if "
    "there are propensities. Only the fates have random-order and priority.",
)
PAIRS = Setting("pairs", int, "Pairs of runs to simulate, for each node if each is flipped.", "N")


class Stage(Flag):
    """What the fates compute beyond the probabilities."""

    MARKERS = auto()
    """The default phenotypes beyond the leading ones, which tell the attractors apart."""
    ATTRACTORS = auto()
    ORDERS = auto()
    COUNT = auto()
    INPUTS = auto()
    RECOVERY = auto()
    RARE_FLIPS = auto()
    COURSE = auto()
    HALF_TIMES = auto()
    FILE_TIME = auto()
    EDITS = auto()
    OF_ATTRACTORS = ATTRACTORS | ORDERS | INPUTS | RECOVERY | RARE_FLIPS
    """These need to know where each run has ended."""
    OVER_TIME = COURSE | HALF_TIMES
    ALL = MARKERS | OF_ATTRACTORS | COUNT | OVER_TIME | FILE_TIME | EDITS


STAGES = "_stages"
"""The key under which a command limits a request to the stages that it shows."""


class FateKeywords(TypedDict, total=False):
    """The options of `fates`, as the keywords of each function that takes them."""

    start: StartLike
    phenotypes: PhenotypesLike
    dynamics: Dynamics | None
    rates: bool
    method: Method
    runs: int | None
    attractors: int
    time: float | str | None
    protocol: ProtocolLike
    rate_factors: FactorsLike
    scores: PhenotypesLike
    times: Sequence[float] | str | None
    settled: str | None
    noise: float
    priorities: str | None


@dataclass(frozen=True, kw_only=True)
class _Shared:
    dynamics: Dynamics | None = option(None, *DYNAMICS[1:])
    method: Method = option(
        "auto", get_args(Method), "auto is exact where it can be, and else simulates."
    )
    attractors: int = option(LISTED, int, f"How many of the largest basins to list: {LISTED}.", "N")
    seed: int = 0
    sdds: PropensitySource | None = None

    def __post_init__(self) -> None:
        for name, choices in (("method", Method), ("dynamics", Dynamics)):
            if (given := getattr(self, name)) not in (None, *get_args(choices)):
                raise ValueError(
                    f"{name} must be one of {', '.join(get_args(choices))}, not {given!r}"
                )
        self._check("attractors", "attractors", 0, MAX_LISTED)

    def _check(self, field: str, meaning: str, low: int, high: int) -> None:
        if (given := getattr(self, field)) is not None:
            object.__setattr__(self, field, whole_number(meaning, given, low, high))

    @classmethod
    def of(cls, request: Mapping[str, Any]) -> Self:
        """Make the options from keywords, with `rng` for the seed."""
        spelled = {"seed": "rng", "stages": STAGES, "batches": "_batches"}
        known = {spelled.get(one.name, one.name): one.name for one in fields(cls)}
        if unknown := [name for name in request if name not in known]:
            public = ", ".join(name for name in known if not name.startswith("_"))
            raise TypeError(f"the options here are {public}, and not {unknown[0]!r}")
        given = {known[name]: value for name, value in request.items()}
        given["seed"] = seed_from(request.get("rng", 0))
        return cls(**given)


@dataclass(frozen=True, kw_only=True)
class LongRunOptions(_Shared):
    pairs: int | None = option(None, *PAIRS[1:])
    steps: int | None = option(None, int, "Steps that a simulated run has to settle.", "N")
    inputs: Literal["hold", "exclude"] = "hold"
    batches: int | None = None
    """Into how many batches the simulated pairs fall, if not the usual number."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("pairs", "the number of pairs", 1, MAX_PAIRS)
        self._check("steps", "the number of steps", 2, MAX_STEPS)


@dataclass(frozen=True, kw_only=True)
class FateOptions(_Shared):
    """One request for the fates, with all its settings checked."""

    stages: Stage = Stage.ALL
    start: StartLike = option(
        None,
        str,
        "Where the cell starts: random, off, a stored name, or a chance of being ON such as TNF=1. "
        "Later ones override. By default it is random, but MaBoSS and BooleanNet files use their own.",
        "NAME|NODE=CHANCE",
        repeats=True,
        alone="implies",
    )
    phenotypes: PhenotypesLike = option(
        None,
        str,
        "A node, or a named expression such as 'death=Apoptosis | Necrosis'. May be repeated.",
        "'[NAME=]EXPRESSION'",
        repeats=True,
        alone="implies",
        flag="--phenotype",
    )
    rates: bool = option(True, bool, "Give every node the same rate.", flag="--no-rates")
    runs: int | None = option(None, int, "How many runs to simulate.", "N")

    time: float | str | None = option(
        None,
        str,
        "Read the cells at this time, or at the file's own. By default they are read in the limit.",
        "T|file",
        alone="implies",
    )
    protocol: ProtocolLike = option(
        None,
        str,
        "Make changes at a time, as in '5: Drug=1' and '20: release Drug'. May be repeated.",
        "'T: CHANGE, …'",
        repeats=True,
        alone="implies",
        flag="--at",
    )
    rate_factors: FactorsLike = option(
        None,
        str,
        "Factors on a node's rates up and down, as in ERK=0.1,1. One counts for both. May be repeated.",
        "NODE=UP[,DOWN]",
        repeats=True,
        alone="implies",
        flag="--rate-factor",
    )
    scores: PhenotypesLike = option(
        None,
        str,
        "A weighted sum of nodes or levels, as in 'growth=Survival - 2*Death'. May be repeated.",
        "'NAME=SUM'",
        repeats=True,
        alone="implies",
        flag="--score",
    )
    times: Sequence[float] | str | None = option(
        None,
        str,
        "The times of the time course: 0,1,5, or 0:50:5 for every fifth up to 50, or auto.",
        "T,T,…",
        alone="implies",
    )
    settled: str | None = option(
        None,
        str,
        "Begin from the cells that have settled where this holds, so that each change is a drug. "
        "--fix and --rule act before they settle, and --at '0: …' after. --variant acts after in "
        "analyze and compare, and before in the other commands.",
        "EXPRESSION",
        alone="implies",
    )
    noise: float = option(
        0.0,
        str,
        "Let each node flip against its rule: at this rate, or with this chance after each round.",
        "RATE",
        alone="implies",
    )
    priorities: str | None = option(
        None,
        str,
        "Update by priority classes: the file's of this name, or typed as in 'A, B down > [C, D] > *'. "
        "--dynamics priority takes the file's first.",
        "NAME|CLASSES",
        alone="implies",
    )

    def __post_init__(self) -> None:
        """Check each option, and bring it into one form."""
        super().__post_init__()
        self._check("runs", "the number of runs", 1, MAX_RUNS)
        normal: dict[str, Any] = {
            "time": self.time if self.time in (None, "file") else checked_time(self.time),
            "protocol": tuple(f"{time:.15g}: {text}" for time, text in self.steps),
            "rate_factors": self.factors,
            "scores": self.score_sums,
            "times": self.times
            if self.times is None or str(self.times) == "auto"
            else times_of(self.times),
            "settled": None if self.settled is None else str(self.settled),
            "noise": not_negative(self.noise, "the noise"),
        }
        if self.priorities is not None:
            if self.dynamics not in (None, "priority"):
                raise ValueError(f"priority classes cannot be used under {self.dynamics} update")
            normal |= {"dynamics": "priority", "priorities": str(self.priorities)}
        if self.times is not None:
            normal["stages"] = self.stages | Stage.OVER_TIME
        for name, value in normal.items():
            object.__setattr__(self, name, value)

    @property
    def steps(self) -> list[tuple[float, str]]:
        return steps_of(self.protocol)

    @property
    def factors(self) -> dict[str, tuple[float, float]]:
        return factors_of(self.rate_factors)

    @property
    def score_sums(self) -> dict[str, str]:
        return scores_in(self.scores)
