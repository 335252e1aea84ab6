"""The optional sections of a report. Registering one here gives it to `analyze` and every command.

A field's name is the section's key in JSON, and the name of its view in `views/sections`. This
module imports nothing heavy, as the command line reads it at start-up.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from ..dynamics.options import DYNAMICS, PAIRS, FateOptions, LongRunOptions
from ..support.settings import Setting, settings_of

if TYPE_CHECKING:
    from ..dynamics.damage import Damage
    from ..dynamics.fates.results import Fates
    from ..dynamics.long_run.results import LongRun
    from ..dynamics.timing.results import Timing
    from ..model.model import Model
    from ..nulls.null_model import NullModel
    from ..robustness.collective import CollectiveCanalization
    from ..support.results import Section

Request = bool | int | Mapping[str, Any] | None
"""For a section: whether it is wanted, or the keyword arguments of its function."""
Options = dict[str, Any]


class Registration(NamedTuple):
    keyword: str
    """Of `analyze`, and as a flag."""
    function: str
    """Its place in this package. It takes a model and keywords, and is imported when it is needed."""
    shares: tuple[str, ...]
    """Which it takes of the `inputs`, `sdds` and `rng` that all sections are offered."""
    help: str
    settings: tuple[Setting, ...] = ()
    number: str | None = None
    """The argument that a bare number stands for, as in `damage=20`."""
    in_full: Any = True
    """What `--full` asks for."""
    takes_probabilistic: bool = True
    builds_on: str | None = None
    """The keyword of a section whose options it takes too, and which its flag implies."""

    def compute(self, model: Model, options: Options) -> Section:
        module, _, name = self.function.rpartition(".")
        section: Section = getattr(import_module(f"..{module}", __package__), name)(
            model, **options
        )
        return section


def _section(*arguments: Any, **options: Any) -> Any:
    return field(default=None, metadata={"registration": Registration(*arguments, **options)})


@dataclass(frozen=True, eq=False, repr=False)
class Sections:
    null_model: NullModel | None = _section(
        "null",
        "nulls.null_model.null_model",
        ("inputs", "rng"),
        "Is it surprising? Compare with random rules on the same wiring.",
        (
            Setting(
                "keep",
                ("bias", "depth", "each"),
                "What else the random rules keep. With each, --long-run samples all four families.",
                repeats=True,
                alone="implies",
            ),
            Setting(
                "samples",
                int,
                "How many random networks to draw: 999, and 39 or 199 for --long-run.",
                "N",
                alone="warning",
            ),
            Setting("allow_idle", bool, "Let a random rule ignore regulators.", alone="implies"),
        ),
        takes_probabilistic=False,
    )
    damage: Damage | None = _section(
        "damage",
        "dynamics.damage.damage",
        ("inputs", "sdds", "rng"),
        "Does it last? Simulate the distance after a flip, for this many steps.",
        (
            Setting("flips", str, "Flip M random nodes (1), or each node in turn.", "M|each"),
            Setting("burn_in", int, "Steps to run before the flip.", "STEPS"),
            DYNAMICS,
            PAIRS,
        ),
        number="steps",
        in_full=20,
    )
    collective: CollectiveCanalization | None = _section(
        "collective",
        "robustness.collective.collective_canalization",
        (),
        "How far do sets of regulators decide each rule?",
    )
    long_run: LongRun | None = _section(
        "long_run",
        "dynamics.long_run.analysis.long_run",
        ("inputs", "sdds", "rng"),
        "Does a flip of a random state last? Synchronous attractors, coherence and fragility.",
        settings_of(LongRunOptions),
    )
    fates: Fates | None = _section(
        "fates",
        "dynamics.fates.analysis.fates_with",
        ("sdds", "rng"),
        "Which fate does the cell take, and how robust is it?",
        settings_of(FateOptions),
        in_full=None,  # A start can be unusable, and --full must work wherever it once did.
    )
    timing: Timing | None = _section(
        "timing",
        "dynamics.timing.analysis.timing",
        ("sdds", "rng"),
        "Do the fates survive other rates and update schemes? Takes the options of --fates.",
        builds_on="fates",
        in_full=None,
    )


REGISTRATIONS: dict[str, Registration] = {
    one.name: one.metadata["registration"] for one in fields(Sections)
}
