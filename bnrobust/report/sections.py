"""The optional sections of a report. Registering one here gives it to `analyze` and every command.

A field's name is the section's key in JSON, and the name of its view in `views/sections`. This
module imports nothing heavy, as the command line reads it at start-up.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ..dynamics.damage import Damage
    from ..dynamics.long_run_results import LongRun
    from ..nulls.null_model import NullModel
    from ..robustness.collective import CollectiveCanalization


class Setting(NamedTuple):
    """An argument of a section's function that the command line offers too."""

    name: str
    kind: type | tuple[str, ...]
    help: str
    metavar: str | None = None
    repeats: bool = False
    alone: str = "error"
    """Without its section it is an "error", gets a "warning", or "implies" the section."""


class Registration(NamedTuple):
    keyword: str
    """Of `analyze`, and as a flag."""
    function: str
    """Its module and its name. It is given `inputs`, `sdds` and `rng` if it takes them."""
    help: str
    settings: tuple[Setting, ...] = ()
    number: str | None = None
    """The argument that a bare number stands for, as in `damage=20`."""
    in_full: Any = True
    """What `--full` asks for."""
    takes_probabilistic: bool = True


def _section(*arguments: Any, **options: Any) -> Any:
    return field(default=None, metadata={"registration": Registration(*arguments, **options)})


_DYNAMICS = Setting(
    "dynamics",
    ("synchronous", "asynchronous", "sdds"),
    "How nodes update. By default synchronous, or sdds if there are propensities.",
)
_PAIRS = Setting("pairs", int, "Pairs of runs to simulate, for each node if each is flipped.", "N")


@dataclass(frozen=True, eq=False, repr=False)
class Sections:
    null_model: NullModel | None = _section(
        "null",
        "nulls.null_model.null_model",
        "Is it surprising? Compare with random rules on the same wiring.",
        (
            Setting(
                "keep",
                ("bias", "depth"),
                "What else the random rules keep.",
                repeats=True,
                alone="implies",
            ),
            Setting("samples", int, "How many random networks to draw: 999.", "N", alone="warning"),
            Setting("allow_idle", bool, "Let a random rule ignore regulators.", alone="implies"),
        ),
        takes_probabilistic=False,
    )
    damage: Damage | None = _section(
        "damage",
        "dynamics.damage.damage",
        "Does it last? Simulate the distance after a flip, for this many steps.",
        (
            Setting("flips", str, "Flip M random nodes (1), or each node in turn.", "M|each"),
            Setting("burn_in", int, "Steps to run before the flip.", "STEPS"),
            _DYNAMICS,
            _PAIRS,
        ),
        number="steps",
        in_full=20,
    )
    collective: CollectiveCanalization | None = _section(
        "collective",
        "robustness.collective.collective_canalization",
        "How far do sets of regulators decide each rule?",
    )
    long_run: LongRun | None = _section(
        "long_run",
        "dynamics.long_run.long_run",
        "Does the cell end up in the same state? Attractors, coherence and fragility.",
        (
            Setting(
                "method",
                ("auto", "exact", "simulate"),
                "auto is exact where it can be, and else simulates.",
            ),
            Setting("steps", int, "Steps that a simulated run has to settle.", "N"),
            Setting("attractors", int, "How many of the largest basins to list: 20.", "N"),
            _DYNAMICS,
            _PAIRS,
        ),
    )


REGISTRATIONS: dict[str, Registration] = {
    one.name: one.metadata["registration"] for one in fields(Sections)
}
