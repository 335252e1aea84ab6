"""The picture that opens most papers: nodes against stable states."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ..dynamics.fates.results import Fates
from ..dynamics.stable.results import StableStates
from ..model.inputs import input_nodes
from ..report.report import Report, section_in
from ..variants.comparing.results import Comparison
from ..wording.attractors import shared_name
from ..wording.fates import group_titles
from ..wording.stable_states import Column, columns_of, species_in, species_of
from ..wording.values import display_name, rough_percent, some_of
from ..wording.variants import matched_groups
from .heat_maps import draw_cells, map_size, name_columns, write_cell
from .style import INK, axes, legend, name_rows_apart, title

_MOST_STATES, _LEAST_GAP = 24, 1e-9


class _Map(NamedTuple):
    noun: str
    columns: list[Column]
    species: dict[str, tuple[str, ...]]


def stable_states(
    found: StableStates | Fates | Comparison | Report,
    ax: Axes | None = None,
    *,
    top: int = 40,
    variant: int = 0,
) -> Axes:
    """Draw stable states or attractors, on the `top` nodes that differ most among them.

    A star marks a node that varies. States that differ only in inputs are one column, and species
    appear by level.

    Parameters
    ----------
    found : StableStates, Fates, Comparison or Report
        The fates show their attractors with the basins. A comparison shows those that are gained,
        lost and kept, on the nodes that both models have.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.
    variant : int
        In a comparison, the place of the variant.

    Returns
    -------
    matplotlib.axes.Axes
    """
    found = section_in(found, "fates")
    noun, columns, species = _map_of(found, variant)
    if not species:
        raise ValueError("there is no state here with a node that is no input")
    shown = columns[:_MOST_STATES]
    shares = {
        name: [float(np.mean([one.means[node] for node in own])) for one in shown]
        for name, own in species.items()
    }
    chosen = set(_most_varied(shares)[:top] if len(shares) > top else shares)
    names, titles = [name for name in shares if name in chosen], [one.title for one in shown]
    ax = axes(ax, map_size(len(names), titles))
    cells, has_levels = [shares[name] for name in names], any(species[n][1:] for n in names)
    is_graded = not isinstance(found, StableStates) and not np.isin(cells, (0, 1)).all()
    meaning = "Level, as a share of the highest" if has_levels else "Share of time ON"
    draw_cells(ax, cells, "Blues", 0, 1, meaning if has_levels or is_graded else None)
    if not (has_levels or is_graded):
        kinds = {"OFF": 0.0, "Free (*)": 0.5, "ON": 1.0}
        handles = [
            Patch(facecolor=colormaps["Blues"](value), edgecolor=INK, linewidth=0.4, label=kind)
            for kind, value in kinds.items()
            if value != 0.5 or np.isin(cells, value).any()
        ]
        legend(ax, below=3, handles=handles)
    for row, name in enumerate(names):
        for column, one in enumerate(shown):
            text = one.level_text(species[name])
            if text != "0" and (text != "1" or species[name][1:]):
                write_cell(ax, row, column, text, shares[name][column])
    if isinstance(found, Comparison):
        for column in range(1, len(titles)):
            if titles[column].split()[0] != titles[column - 1].split()[0]:
                ax.axvline(column - 0.5, color=INK, linewidth=1.5)
    name_rows_apart(ax, names)
    name_columns(ax, titles)
    which = some_of(len(shown), len(columns), noun)
    title(ax, f"{which.capitalize()}, on {some_of(len(names), len(shares), 'node')}")
    return ax


def _most_varied(shares: dict[str, list[float]]) -> list[str]:
    """Return the species that differ, with one of each pattern before those that repeat it."""
    differing = [name for name, own in shares.items() if np.ptp(own) > _LEAST_GAP]
    differing.sort(key=lambda name: -round(np.var(shares[name]), 12))
    firsts = {tuple(shares[name]): name for name in reversed(differing)}
    return sorted(differing, key=lambda name: firsts[tuple(shares[name])] != name) or list(shares)


def _map_of(found: StableStates | Fates | Comparison, variant: int) -> _Map:
    """Return the states that a result holds, ready to be drawn."""
    if isinstance(found, StableStates):
        columns, noun = columns_of(found), "stable state" if found.complete else "listed state"
        return _Map(noun, columns, species_of(found.model, columns[0].means if columns else ()))
    if isinstance(found, Fates):
        columns = [
            Column(f"{name} ({rough_percent(one.basin_share)})", one.mean_state)
            for name, one in zip(group_titles(found), found.groups, strict=True)
        ]
        nodes = columns[0].means if columns else ()
        return _Map("listed attractor", columns, species_in(nodes, found._species, found.label))
    own, model = found.comparisons[variant], found.report.model
    changes = (own.fates and own.fates.attractors) or (own.long_run and own.long_run.attractors)
    inputs = set(input_nodes(model.graph))
    columns = [
        Column(
            f"{fate} {display_name(shared_name(one.name for one in every) or '', 24)}".strip(),
            state,
        )
        for fate, state, every in (matched_groups(changes, inputs) if changes else ())
    ]
    return _Map("listed attractor", columns, species_of(model, columns[0].means if columns else ()))
