"""Cell types against environments, with what each type becomes there."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ..variants.scanning.results import Scan
from ..wording.conversions import outcomes_of, share_in_words
from ..wording.values import distinct_names, some_of
from .heat_maps import draw_cells, name_columns, write_cell
from .style import axes, inches, name_rows_apart, title

_MOST_ENVIRONMENTS = 12


def conversions(scan: Scan, ax: Axes | None = None, *, top: int = 24) -> Axes:
    """Draw the share that the first `top` cell types lose in each environment, and what it becomes.

    Parameters
    ----------
    scan : Scan
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    cases = {(one.cell_type, one.environment): one for one in scan.conversions}
    if not cases:
        raise ValueError("this scan was made without environments")
    types, environments = (list(dict.fromkeys(side)) for side in zip(*cases, strict=True))
    rows, columns = types[:top], environments[:_MOST_ENVIRONMENTS]
    ax = axes(ax, (2.6 + 0.72 * max(len(columns), 3), 2.0 + 0.3 * max(len(rows), 5)))
    lost = np.array([[1 - cases[row, one].becomes[row].value for one in columns] for row in rows])
    draw_cells(ax, lost, "Oranges", 0, 1, "Share that loses its type")
    room = max(int(14 * (inches(ax) - 2.4) / len(columns)), 4)
    short = distinct_names(scan.conversions[0].becomes, room)
    for (row, column), shade in np.ndenumerate(lost):
        own = outcomes_of(cases[rows[row], columns[column]])
        # Two outcomes take a line each, and so have no room for their shares.
        names = ["other" if name is None else short[name] for name, _ in own]
        lines = [*names, share_in_words(own[0][1])] if len(own) == 1 else names[:2]
        write_cell(ax, row, column, ("\n".join(lines) + " …" * (len(own) > 2)).strip(), shade)
    name_rows_apart(ax, rows)
    name_columns(ax, list(distinct_names(columns, 20).values()))
    title(
        ax,
        f"What {some_of(len(rows), len(types), 'cell type')} become, in "
        f"{some_of(len(columns), len(environments), 'environment')}",
    )
    return ax
