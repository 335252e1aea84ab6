"""The optional sections of a report. Registering one here gives it to `analyze` and every command.

A field's name is the section's key in JSON, and the name of its view in `views/sections`. This
module imports nothing heavy, as the command line reads it at start-up.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from ..dynamics.options import DYNAMICS, PAIRS, FateOptions, LongRunOptions
from ..support.settings import Setting, settings_of

if TYPE_CHECKING:
    from ..dynamics.damage import Damage
    from ..dynamics.fates.results import Fates
    from ..dynamics.long_run.results import LongRun
    from ..dynamics.timing.results import Timing
    from ..model.model import Model
    from ..model.propensities import PropensitySource
    from ..nulls.null_model import NullModel
    from ..robustness.collective import CollectiveCanalization
    from ..support.results import Section

Request = bool | int | Mapping[str, Any] | None
"""For a section: whether it is wanted, or the keyword arguments of its function."""
Options = dict[str, Any]


class Shared(NamedTuple):
    """What `analyze` offers to every section. Its own options come first."""

    inputs: str
    sdds: PropensitySource | None
    rng: int


class Registration(NamedTuple):
    keyword: str
    """Of `analyze`, and as a flag."""
    compute: Callable[[Model, Shared, Options], Section]
    help: str
    settings: tuple[Setting, ...] = ()
    number: str | None = None
    """The argument that a bare number stands for, as in `damage=20`."""
    in_full: Any = True
    """What `--full` asks for."""
    takes_probabilistic: bool = True


def _null_model(model: Model, shared: Shared, options: Options) -> NullModel:
    from ..nulls.null_model import null_model

    return null_model(model, **dict[str, Any](inputs=shared.inputs, rng=shared.rng) | options)


def _damage(model: Model, shared: Shared, options: Options) -> Damage:
    from ..dynamics.damage import damage

    return damage(model, **shared._asdict() | options)


def _collective(model: Model, _: Shared, options: Options) -> CollectiveCanalization:
    from ..robustness.collective import collective_canalization

    return collective_canalization(model, **options)


def _long_run(model: Model, shared: Shared, options: Options) -> LongRun:
    from ..dynamics.long_run.analysis import long_run

    return long_run(model, **shared._asdict() | options)


def _fates(model: Model, shared: Shared, options: Options) -> Fates:
    from ..dynamics.fates.analysis import fates

    return fates(model, **dict[str, Any](sdds=shared.sdds, rng=shared.rng) | options)


def _timing(model: Model, shared: Shared, options: Options) -> Timing:
    from ..dynamics.timing.analysis import timing

    dynamics: Options = {"dynamics": "sdds"} if shared.sdds is not None else {}
    return timing(model, **dict[str, Any](rng=shared.rng) | options | dynamics)


def _section(*arguments: Any, **options: Any) -> Any:
    return field(default=None, metadata={"registration": Registration(*arguments, **options)})


@dataclass(frozen=True, eq=False, repr=False)
class Sections:
    null_model: NullModel | None = _section(
        "null",
        _null_model,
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
        _damage,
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
        "collective", _collective, "How far do sets of regulators decide each rule?"
    )
    long_run: LongRun | None = _section(
        "long_run",
        _long_run,
        "Does a flip of a random state last? Synchronous attractors, coherence and fragility.",
        settings_of(LongRunOptions),
    )
    fates: Fates | None = _section(
        "fates",
        _fates,
        "Which fate does the cell take, and how robust is it?",
        settings_of(FateOptions),
        in_full=None,  # A start can be unusable, and --full must work wherever it once did.
    )
    timing: Timing | None = _section(
        "timing",
        _timing,
        "Do the fates survive other rates and update schemes? Takes the options of --fates.",
        in_full=None,
    )


REGISTRATIONS: dict[str, Registration] = {
    one.name: one.metadata["registration"] for one in fields(Sections)
}


def options_of(keyword: str, request: Request) -> Options | None:
    """None if the section is not wanted."""
    known = {one.keyword: one for one in REGISTRATIONS.values()}
    if keyword not in known:
        raise TypeError(f"there is no section {keyword!r}; the sections are {', '.join(known)}")
    if request is None or isinstance(request, bool):
        return {} if request else None
    if isinstance(request, Mapping):
        return dict(request)
    if (number := known[keyword].number) is None:
        raise TypeError(f"{keyword} takes True or a dict of options, not {request!r}")
    return {number: request}


def noise_for(dynamics: str | None, sdds: PropensitySource | None) -> PropensitySource | None:
    """Propensities go to a section unless it is given other dynamics."""
    return sdds if dynamics in (None, "sdds") else None
