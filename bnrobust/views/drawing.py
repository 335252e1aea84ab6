"""Draw the pictures that the views name."""

from __future__ import annotations

import inspect
import re
from collections.abc import Sequence
from functools import partial
from itertools import product

from bnrobust_parsers.names import identifier

from .. import plot
from ..model.model import Model
from ..model.names import NodeNames
from ..plot.saving import Drawing
from ..report.report import Report
from ..support.results import Result
from ..variants.comparing.results import Comparison
from ..variants.scanning.results import Scan
from .compared_runs import run_parts
from .comparison import curves_part
from .outlines import outline_of
from .parts import Part, Picture
from .scan import scan_parts

_ROW_OPTIONS = {"top", "max_nodes"}
_WITH_SHORT_NAMES = {"derrida", "derrida_close_up", "network", "sensitivities", "scan", "merged"}
_WITH_SHORT_NAMES |= {"comparison", "comparison_close_up", "null_model", "damage"}


def drawing_of(picture: Picture, prefix: str = "", rows: int | None = None) -> Drawing:
    """Prepare a picture for drawing. `rows` goes to the figures that rank something."""
    function, options = getattr(plot, picture.function or picture.name), dict(picture.options)
    if rows is not None:
        options |= dict.fromkeys(
            _ROW_OPTIONS.intersection(inspect.signature(function).parameters), rows
        )
    short_name = picture.name if picture.name in _WITH_SHORT_NAMES else picture.short_name
    draw = partial(function, *picture.arguments, **options)
    return Drawing(prefix + picture.name, draw, short_name)


def drawings_of(result: Result, nodes: Sequence[str], rows: int | None) -> list[Drawing]:
    """Return a result's figures, each named after its model. A report also draws the rules of `nodes`."""

    def drawn(parts: Sequence[Part], model: Model | None) -> list[Drawing]:
        prefix = _prefix(model) if model else ""
        return [drawing_of(one, prefix, rows) for part in parts for one in part.pictures]

    if isinstance(result, Scan):
        return drawn(scan_parts(result), result.report.model)
    if isinstance(result, Comparison):
        found = drawn([curves_part(result), *run_parts(result)], result.report.model)
        for place, report in enumerate(result.reports[1:]):
            found.append(
                drawing_of(Picture("changes", "", (result, place)), _prefix(report.model), rows)
            )
        return found
    parts = list(outline_of(result._kind, result).parts)
    parts += [_rules(result, nodes)] if isinstance(result, Report) else []
    return drawn(parts, getattr(result, "model", None))


def _rules(report: Report, names: Sequence[str]) -> Part:
    """Draw the nodes' sensitivities, and the rules of those that the user named."""
    part = Part("", "", "", "").draw("sensitivities", "Spread and exposure", report)
    for name, kind in product(names, ("ladder", "c_sensitivities")):
        node = NodeNames(report.model.graph).resolve(name)
        label, own = (f"{kind}_{identifier(one)[:80]}" for one in (report.nodes[node].label, name))
        part.draw(label, "A rule", report, node, function=kind, short_name=own)
    return part


def _prefix(model: Model) -> str:
    name = re.sub(r"[^\w-]+", "_", model.name).strip("_-") or "model"
    return name.encode(errors="replace")[:120].decode(errors="ignore") + "_"
