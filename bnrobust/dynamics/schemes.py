"""The update schemes, each of which says how a state moves. Their kernels are in `native.schemes`.

This module imports nothing heavy, as the command line reads it at start-up.
"""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

Dynamics = Literal["synchronous", "asynchronous", "sdds"]
ASYNCHRONOUS_KERNEL, SYNCHRONOUS_KERNEL, DISCRETE_KERNEL = range(3)
_EARLY = 1e-9
"""In rounds. With a tick of 0.1, the time 0.3 must count three whatever the rounding."""


class Scheme(NamedTuple):
    name: Dynamics
    title: str
    kernel: int
    is_continuous: bool = False
    """Whether time is continuous, and nodes flip at rates. Otherwise time counts rounds."""
    is_local: bool = False
    """Whether each node moves alone, whatever the nodes do that do not regulate it."""
    is_modular: bool = True
    """Whether the nodes upstream of a node run the same without all others."""
    tick: float = 1.0
    """How long a round lasts."""

    def elapsed(self, begin: float, times: Any) -> Any:
        """Return for an array of times how long each is after the beginning, or how many rounds."""
        if self.is_continuous:
            return times - begin
        return (times / self.tick + _EARLY) // 1 - (begin / self.tick + _EARLY) // 1


SCHEMES: dict[str, Scheme] = {
    one.name: one
    for one in (
        Scheme("synchronous", "synchronous", SYNCHRONOUS_KERNEL),
        Scheme("asynchronous", "asynchronous", ASYNCHRONOUS_KERNEL, True, True),
        Scheme("sdds", "SDDS", SYNCHRONOUS_KERNEL),
    )
}


def in_ticks(tick: float) -> Scheme:
    """Return asynchronous update as MaBoSS runs it with `discrete_time`."""
    return Scheme("asynchronous", "asynchronous", DISCRETE_KERNEL, is_modular=False, tick=tick)


def chosen_scheme(dynamics: Dynamics | None, has_propensities: bool, default: Dynamics) -> Scheme:
    """Return the scheme that is asked for, or else SDDS if there are propensities, or the default."""
    dynamics = dynamics or ("sdds" if has_propensities else default)
    if dynamics not in SCHEMES:
        raise ValueError(f"dynamics must be one of {', '.join(SCHEMES)}, not {dynamics!r}")
    if (dynamics == "sdds") != has_propensities:
        raise ValueError("SDDS dynamics need propensities, and no other dynamics take them")
    return SCHEMES[dynamics]
