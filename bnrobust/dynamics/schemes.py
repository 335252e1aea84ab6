"""The update schemes, each of which says how a state moves. Their kernels are in `native.schemes`.

This module imports nothing heavy, as the command line reads it at start-up.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

Dynamics = Literal["synchronous", "asynchronous", "sdds"]
ASYNCHRONOUS_KERNEL, SYNCHRONOUS_KERNEL = range(2)


class Scheme(NamedTuple):
    name: Dynamics
    title: str
    kernel: int
    is_continuous: bool = False
    """Whether time is continuous, and nodes flip at rates. Otherwise time counts rounds."""
    is_local: bool = False
    """Whether each node moves alone, whatever the nodes do that do not regulate it."""


SCHEMES: dict[str, Scheme] = {
    one.name: one
    for one in (
        Scheme("synchronous", "synchronous", SYNCHRONOUS_KERNEL),
        Scheme("asynchronous", "asynchronous", ASYNCHRONOUS_KERNEL, True, True),
        Scheme("sdds", "SDDS", SYNCHRONOUS_KERNEL),
    )
}


def chosen_scheme(dynamics: Dynamics | None, has_propensities: bool, default: Dynamics) -> Scheme:
    """Return the scheme that is asked for, or else SDDS if there are propensities, or the default."""
    dynamics = dynamics or ("sdds" if has_propensities else default)
    if dynamics not in SCHEMES:
        raise ValueError(f"dynamics must be one of {', '.join(SCHEMES)}, not {dynamics!r}")
    if (dynamics == "sdds") != has_propensities:
        raise ValueError("SDDS dynamics need propensities, and no other dynamics take them")
    return SCHEMES[dynamics]
