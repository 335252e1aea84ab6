"""From what a caller gives, as keywords or in a section's dict, to the options of each section."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from ..dynamics.options import FateKeywords
from ..support.notices import warn
from .sections import REGISTRATIONS, Options, Registration, Request

_BY_KEYWORD = {one.keyword: one for one in REGISTRATIONS.values()}
OF_EXPERIMENTS = "an experiment has one value, at one time"


def section_options(
    requests: Mapping[str, Request],
    keywords: Mapping[str, Any],
    shared: Mapping[str, Any],
    implied: Collection[str] = (),
) -> dict[str, Options]:
    """Return the options of each section that is wanted, by its keyword.

    A keyword means what its flag does. It goes to each wanted section that has it, and may imply one.
    Of the `shared` inputs, propensities and seed, a section's dict may have its own.
    """
    known = [*requests, *FateKeywords.__annotations__]
    if unknown := [name for name in keywords if name not in known]:
        raise TypeError(f"there is no option {unknown[0]!r}; there are {', '.join(known)}")
    given = {name: value for name, value in keywords.items() if value is not None}
    found: dict[str, Options] = {}
    for one in (one for one in REGISTRATIONS.values() if one.keyword in requests):
        own = _as_dict(one, requests[one.keyword])
        if own is None and one.keyword not in implied and not is_implied(one.keyword, given):
            continue
        base = _BY_KEYWORD[one.builds_on or one.keyword]
        taken = {name: given[name] for name in given if name in (s.name for s in base.settings)}
        for name in taken.keys() & (own or {}).keys():
            # One release took `settled` in both places.
            if name != "settled" or taken[name] != (own or {})[name]:
                raise TypeError(f"{name} is given twice: as a keyword, and in {one.keyword}={{…}}")
        found[one.keyword] = found.get(base.keyword, {}) | taken | (own or {})
    for name in given:
        if not any(name in options for options in found.values()):
            raise ValueError(f"{name} has no effect here: it goes with fates=True")
    return {name: _offered(_BY_KEYWORD[name], own, shared) | own for name, own in found.items()}


def is_implied(keyword: str, given: Mapping[str, Any]) -> bool:
    """Tell whether one of these options asks for a section by itself, as `start` does for the fates."""
    settings = _BY_KEYWORD[keyword].settings
    return any(one.alone == "implies" and given.get(one.name) is not None for one in settings)


def are_only_of_fates(sections: Collection[str]) -> bool:
    """Tell whether all of these sections are the fates, or build on them."""
    return {_BY_KEYWORD[name].builds_on or name for name in sections} == {"fates"}


def refuse_idle(
    names: Collection[str], options: Options, keywords: Mapping[str, Any], cause: str
) -> None:
    """Refuse these options as keywords. In a dict or as flags they once passed, and so get a warning."""
    for name in (name for name in names if options.get(name) is not None):
        if keywords.get(name) is not None:
            raise ValueError(f"{name} has no effect here: {cause}")
        warn(f"The option {name} is ignored: {cause}.")


def refuse_second_seed(seed: object, sections: Mapping[str, Options]) -> None:
    """Refuse a seed that every section's dict overrules. Only `analyze` and `batch` once let that pass."""
    if seed and sections and all(own.get("rng", seed) != seed for own in sections.values()):
        raise TypeError(f"rng is given twice: as a keyword, and in {next(iter(sections))}={{…}}")


def _as_dict(section: Registration, request: Request) -> Options | None:
    if request is None or isinstance(request, bool):
        return {} if request else None
    if isinstance(request, Mapping):
        return dict(request)
    if section.number is None:
        raise TypeError(f"{section.keyword} takes True or a dict of options, not {request!r}")
    return {section.number: request}


def _offered(section: Registration, own: Options, shared: Mapping[str, Any]) -> Options:
    """Return what a section takes of the shared options. Other dynamics take no propensities."""
    has_others = own.get("dynamics") not in (None, "sdds") or own.get("priorities") is not None
    names = (name for name in section.shares if not (name == "sdds" and has_others))
    return {name: shared[name] for name in names if name in shared}
