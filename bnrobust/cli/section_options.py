"""The options of the optional sections, made from their registrations."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, cast

from typer import Option

from ..report.requests import is_implied
from ..report.sections import REGISTRATIONS, Registration
from ..support.settings import Setting
from . import console
from .grouping import Group

if TYPE_CHECKING:
    from ..model.model import Model
    from ..report.report import Report


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _parameter(setting: Setting) -> inspect.Parameter:
    kind: Any = setting.kind
    if isinstance(kind, tuple):
        kind = cast(Any, StrEnum)(setting.name, {choice: choice for choice in kind})
    kind = kind if kind is bool else (list[kind] if setting.repeats else kind) | None
    option = Option(setting.flag or _flag(setting.name), metavar=setting.metavar, help=setting.help)
    return inspect.Parameter(
        setting.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=False if kind is bool else None,
        annotation=Annotated[kind, option],
    )


def _plain(value: Any, setting: Setting | None) -> Any:
    """Turn a choice into its text, digits into a number, and a flag with --no- into False."""
    if isinstance(value, list):
        return list(map(str, value))
    if isinstance(value, str):
        return int(value) if re.fullmatch("[0-9]{1,30}", value) else str(value)
    return False if setting and (setting.flag or "").startswith("--no-") else value


class Sections(Group):
    title = "Sections"
    offered: ClassVar[Mapping[str, Registration]] = REGISTRATIONS

    def __init__(self, **options: Any) -> None:
        self._given = {
            name: _plain(value, self._settings().get(name))
            for name, value in options.items()
            if value is not None and value is not False
        }
        self.seed: int = self._given.get("seed", 0)

    @classmethod
    def _settings(cls) -> dict[str, Setting]:
        return {one.name: one for section in cls.offered.values() for one in section.settings}

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        """Return a flag for each section, for each of its settings, and for the seed."""
        everything = Setting(
            "full", bool, "Add every section but the fates and their timing, with its defaults."
        )
        options = {"full": everything} if cls.offered is REGISTRATIONS else {}
        for one in reversed(list(cls.offered.values())):
            kind, metavar = (int, one.number.upper()) if one.number else (bool, None)
            options[one.keyword] = Setting(one.keyword, kind, one.help, metavar)
            for setting in one.settings:
                owners = " or ".join(
                    _flag(owner.keyword) for owner in cls._owners(setting.name).values()
                )
                options[setting.name] = setting._replace(help=f"For {owners}. {setting.help}")
        options["seed"] = Setting("seed", int, "The seed for all that is sampled: 0.", "N")
        return list(map(_parameter, options.values()))

    @classmethod
    def _owners(cls, setting: str) -> dict[str, Registration]:
        return {
            key: section
            for key, section in cls.offered.items()
            if any(one.name == setting for one in section.settings)
        }

    @property
    def asks_for_fates(self) -> bool:
        return "fates" in self._given or is_implied("fates", self._given)

    def has(self, flag: str) -> bool:
        return flag in self._given

    def add_steps(self, steps: Iterable[str]) -> None:
        self._given["protocol"] = [*steps, *self._given.get("protocol", ())]

    def requests(
        self,
        implied: Iterable[str] = (),
        model: Model | None = None,
        tables: Iterable[str] | None = None,
    ) -> dict[str, Any]:
        """Return the keywords for `analyze`, with whatever the tables that are asked for need."""
        from bnrobust_parsers.network import has_probabilistic_rules

        given, implied, requests = self._given, set(implied), {}
        implied.update(one.builds_on or "" for one in self.offered.values() if one.keyword in given)
        if {"time_course", "half_times"}.intersection(tables or ()) and "times" not in given:
            is_computed = given.get("attractors") != 0 and self.offered is REGISTRATIONS
            given = given | ({"fates": True} if is_computed else {"times": "auto"})
        for one in self.offered.values():
            settings = [setting for setting in one.settings if setting.name in given]
            asked = given.get(one.keyword)
            if asked is None and (one.keyword in implied or is_implied(one.keyword, given)):
                asked = True
            if asked is None and "full" in given:
                if model and has_probabilistic_rules(model.graph) and not one.takes_probabilistic:
                    console.warn(
                        [f"{_flag(one.keyword)} is left out, as the rules are probabilistic"]
                    )
                    continue
                asked = one.in_full
            if asked is not None:
                requests[one.keyword] = {setting.name: given[setting.name] for setting in settings}
                requests[one.keyword] |= {one.number: asked} if one.number else {}
        for name, setting in self._settings().items():
            owners = [owner.keyword for owner in self._owners(name).values()]
            if name in given and requests.keys().isdisjoint(owners):
                cause = f"it goes with {' or '.join(map(_flag, owners))}"
                if setting.alone == "error" and given[name]:
                    raise ValueError(f"{_flag(name)} has no effect here: {cause}")
                console.ignored(setting.flag or _flag(name), cause)
        if "seed" in given and not requests:
            console.ignored("--seed", "nothing is sampled")
        return requests

    def note_unused(self, *reports: Report) -> None:
        """Warn of the flags that only sampling needs, where every result is exact."""
        results = [(key, one) for key in self.offered for r in reports if (one := getattr(r, key))]
        for name in self._given:
            takers = [one for key, one in results if name == "seed" or key in self._owners(name)]
            default = None if name == "seed" else True
            if takers and all(getattr(taker, name, default) is None for taker in takers):
                console.ignored(_flag(name), "the result is exact")


class VariantSections(Sections):
    """For the commands that set variants side by side."""

    title = "Fates and the long run"
    offered: ClassVar[Mapping[str, Registration]] = {
        name: REGISTRATIONS[name] for name in ("long_run", "fates")
    }


class FateSection(Sections):
    title = "Fates"
    offered: ClassVar[Mapping[str, Registration]] = {"fates": REGISTRATIONS["fates"]}
