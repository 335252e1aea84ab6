"""The paper's figures and tables as images, each beside its numbers as CSV."""

from __future__ import annotations

from functools import partial
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from matplotlib.axes import Axes

from ..support.data import Row, csv_text
from ..support.files import write_whole
from ..theory import paper
from .saving import Drawing, save_figures
from .style import GREY, axes, diagonal, legend, series

_ZOOM = 10


def save_paper(folder: Path, form: str) -> list[Path]:
    """Save the paper's figures and tables, each with its numbers as CSV, and return their paths."""
    plots = {
        "figure1": (paper.derrida_plot(), _derrida_plot),
        "figure2": (paper.bias_plot(), _bias_plot),
    }
    tables = {
        "figure1_table": (
            paper.derrida_plot_table(),
            "Nested canalizing functions, n = 5, N = 100",
        ),
        "table1": (
            paper.spearman_table(),
            "Spearman correlation with D(1), nested canalizing functions",
        ),
        "table2": (paper.single_flip_table(), "D(1) for n = 7 and depth 4 (Theorem 3.5)"),
        "table3": (paper.depth_table(), "D(1) by depth: the paper's method, and the true mean"),
    }
    drawings = [Drawing(name, partial(draw, rows)) for name, (rows, draw) in plots.items()]
    drawings += (
        Drawing(name, partial(_table, rows, title)) for name, (rows, title) in tables.items()
    )
    paths = save_figures(drawings, folder, form)
    for name, (rows, _) in (*plots.items(), *tables.items()):
        paths.append(folder / f"{name}.csv")
        write_whole(paths[-1], csv_text(list(rows[0]), rows))
    return paths


def _two_panels(ax: Axes) -> list[Axes]:
    figure = axes(ax, (10, 4.4)).figure
    ax.remove()
    return [axes(figure.add_subplot(1, 2, place)) for place in (1, 2)]


def _derrida_plot(rows: list[Row], ax: Axes) -> None:
    """Draw the paper's first figure, whole and for small perturbations."""
    panels = _two_panels(ax)
    for panel, end in zip(panels, (paper.NODES, _ZOOM), strict=True):
        for index, ((weight, layers), points) in enumerate(
            groupby(rows, itemgetter("weight", "layers"))
        ):
            values = [point["derrida"] for point in points][: end + 1]
            panel.plot(
                values,
                label=f"{weight}, {2**paper.INPUTS - weight}: {layers}",
                **series(index, end),
            )
        diagonal(panel, end)
        panel.set(xlabel="m, nodes flipped", ylabel="Expected D(m)", xlim=(0, end), ylim=(0, None))
    panels[0].set_title(
        f"Nested canalizing rules, n = {paper.INPUTS}, N = {paper.NODES}", fontsize=11
    )
    panels[1].set_title("Small perturbations", fontsize=11)
    legend(panels[1], title="Weights: layers", loc="center left", bbox_to_anchor=(1, 0.5))


def _bias_plot(rows: list[Row], ax: Axes) -> None:
    for panel, (title, own) in zip(
        _two_panels(ax), groupby(rows, itemgetter("panel")), strict=True
    ):
        for depth, points in groupby(own, itemgetter("depth")):
            bias, derrida = zip(*map(itemgetter("absolute_bias", "derrida_1"), points), strict=True)
            panel.plot(bias, derrida, label=f"k = {depth}", linewidth=1, **series(depth, len(bias)))
        panel.axhline(1, color=GREY, linewidth=0.8)
        panel.set(
            xlabel="Absolute bias", ylabel="Expected D(1)", title=title, xlim=(0, 1), ylim=(0, None)
        )
        legend(panel, ncols=2, loc="lower left")


def _table(rows: list[Row], title: str, ax: Axes) -> None:
    """Draw rows of numbers as a table with a title."""

    def cell(value: object) -> str:
        return "–" if value is None else f"{value:.4f}" if isinstance(value, float) else str(value)

    axes(ax, (2 + 1.3 * len(rows[0]), 0.8 + 0.24 * len(rows)))
    headings = [name.replace("_", " ") for name in rows[0]]
    table = ax.table(
        [[cell(value) for value in row.values()] for row in rows],
        colLabels=headings,
        cellLoc="right",
        colLoc="right",
        bbox=ax.dataLim.unit(),
    )
    table.auto_set_font_size(False)
    table.auto_set_column_width(range(len(headings)))
    for (row, _), one in table.get_celld().items():
        one.set(linewidth=0, facecolor="#eef2f6" if row % 2 else "white")
        one.set_text_props(fontsize=9, weight="normal" if row else "bold")
    ax.set_title(title, fontsize=11)
    ax.set_axis_off()
