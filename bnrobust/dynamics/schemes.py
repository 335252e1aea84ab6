"""The update schemes, each of which says how a state moves. Their kernels are in `native.schemes`.

This module imports nothing heavy, as the command line reads it at start-up.
"""

from __future__ import annotations

from itertools import accumulate, repeat, takewhile
from typing import Any, Literal, NamedTuple

Dynamics = Literal["synchronous", "asynchronous", "sdds", "random-order", "priority"]
ASYNCHRONOUS_KERNEL, SYNCHRONOUS_KERNEL, DISCRETE_KERNEL = range(3)
RANDOM_ORDER_KERNEL, PRIORITY_KERNEL = 3, 4
_EARLY = 1e-9
"""In rounds. With a tick of 0.1, the time 0.3 must count three whatever the rounding."""
_MOST_TICKS = 10**7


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
    is_fair: bool = True
    """Whether a node that can flip gets its turn, however long others keep moving."""
    is_for_gates: bool = True
    """Whether damage and the long run have it too, and not only the fates."""

    end: float = -1.0
    """A time at which the file's own tool stops, before any event at that time."""
    rounds_by_end: int = 0

    def _rounds_by(self, times: Any) -> Any:
        rounds = (times / self.tick + _EARLY) // 1
        return rounds - (times <= self.end) * (rounds > self.rounds_by_end)

    def elapsed(self, begin: float, times: Any) -> Any:
        """Return for an array of times how long each is after the beginning, or how many rounds."""
        if self.is_continuous:
            return times - begin
        return self._rounds_by(times) - self._rounds_by(begin)


SCHEMES: dict[str, Scheme] = {
    one.name: one
    for one in (
        Scheme("synchronous", "synchronous", SYNCHRONOUS_KERNEL),
        Scheme("asynchronous", "asynchronous", ASYNCHRONOUS_KERNEL, True, True),
        Scheme("sdds", "SDDS", SYNCHRONOUS_KERNEL),
        Scheme("random-order", "random-order", RANDOM_ORDER_KERNEL, is_for_gates=False),
        Scheme(
            "priority",
            "priority",
            PRIORITY_KERNEL,
            is_continuous=True,
            is_modular=False,
            is_fair=False,
            is_for_gates=False,
        ),
    )
}


def in_ticks(tick: float, end: float | None) -> Scheme:
    """Return asynchronous update as MaBoSS runs it with `discrete_time`, up to its `max_time`."""
    scheme = Scheme("asynchronous", "asynchronous", DISCRETE_KERNEL, is_modular=False, tick=tick)
    if not end or end / tick > _MOST_TICKS:
        return scheme
    # MaBoSS adds its ticks up in doubles, where ten of 0.1 are still short of 1.
    clock = takewhile(lambda time: time < end, accumulate(repeat(tick)))
    return scheme._replace(end=end, rounds_by_end=sum(1 for _ in clock))


def chosen_scheme(dynamics: Dynamics | None, has_propensities: bool, default: Dynamics) -> Scheme:
    """Return the scheme that is asked for, or else SDDS if there are propensities, or the default."""
    dynamics = dynamics or ("sdds" if has_propensities else default)
    if dynamics not in SCHEMES:
        raise ValueError(f"dynamics must be one of {', '.join(SCHEMES)}, not {dynamics!r}")
    if (dynamics == "sdds") != has_propensities:
        raise ValueError("SDDS dynamics need propensities, and no other dynamics take them")
    return SCHEMES[dynamics]
