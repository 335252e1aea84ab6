"""What each cell type becomes, in the words that the table and the figure share."""

from __future__ import annotations

from collections.abc import Sequence

from ..dynamics.estimates import CLEAR_ERRORS, Bounded
from ..variants.scanning.results import Conversion
from .values import counted, is_range, rough_percent

METHOD = (
    "An environment is a stored state that sets only inputs. The cells of a type began in the stable "
    "states that have that type in any stored environment, each equally often. The inputs were then "
    "fixed as in each environment. A type with no such stable state began in its stored state."
)


LARGE = 0.1
"""An outcome is shown if so many of the cells have it."""


def outcomes_of(conversion: Conversion) -> list[tuple[str | None, Bounded]]:
    """Return what many cells become, the likeliest first, with None for no stored type.

    Types may overlap. So another counts only if some cells lose their own, or if it has more than that.
    """
    every, own = [*conversion.becomes.items(), (None, conversion.other)], conversion.cell_type
    if conversion.becomes[own].value > 1 - LARGE:
        return []
    others = sorted(
        (one for one in every if one[0] != own), key=lambda one: -round(one[1].value, 9)
    )
    return [one for one in others if one[1].value >= LARGE - 1e-9] or others[:1]


def share_in_words(share: Bounded) -> str:
    """Return nothing for all cells, and mark an estimate."""
    if share.standard_error and not is_range(share):
        return f"~{100 * share.value:.0f}%"
    return "" if round(share.lower, 9) == 1 else rough_percent(share)


def conversions_in_words(conversions: Sequence[Conversion]) -> str:
    """Count the types that are lost. One that is stable nowhere was never there to lose."""
    if not (conversions := [one for one in conversions if one.stable_states]):
        return "No cell type is stable in any stored environment."
    types = {one.cell_type for one in conversions}
    kept = [one.becomes[one.cell_type] for one in conversions]
    changed = [
        one
        for one, own in zip(conversions, kept, strict=True)
        if own.upper + CLEAR_ERRORS * own.standard_error < 0.5
    ]
    environments = counted(len({one.environment for one in conversions}), "stored environment")
    plastic = len({one.cell_type for one in changed})
    return (
        f"Of {counted(len(types), 'stable cell type')}, {plastic:,} {'is' if plastic == 1 else 'are'} "
        f"lost by most cells in at least one of {environments}. That happens in {len(changed):,} of "
        f"{counted(len(conversions), 'pair')} of a type and an environment."
    )
