"""Draw the pictures that the views name."""

from __future__ import annotations

import inspect
import re
from collections.abc import Sequence
from functools import partial

from .. import plot
from ..dynamics.stable.results import StableStates
from ..model.model import Model
from ..plot.saving import Drawing
from ..report.report import Report
from ..support.results import Section
from ..variants.comparing.results import Comparison
from ..variants.control.results import Control
from ..variants.scanning.results import Scan
from ..workflows.ensembles.results import Ensemble
from . import pictures
from .comparison import shift_parts
from .outlines import outline_of
from .parts import Part, Picture
from .report import outline
from .scan import scan_parts
from .sections import part_of

_ROW_OPTIONS = {"top", "max_nodes"}
_WITH_SHORT_NAMES = {"derrida", "derrida_close_up", "network", "sensitivities", "scan", "merged"}
_WITH_SHORT_NAMES |= {"comparison", "comparison_close_up", "null_model", "damage"}


def drawing_of(picture: Picture, prefix: str = "", rows: int | None = None) -> Drawing:
    """`rows` goes to the figures that rank something."""
    function, options = getattr(plot, picture.function or picture.name), dict(picture.options)
    if rows is not None:
        options |= dict.fromkeys(
            _ROW_OPTIONS.intersection(inspect.signature(function).parameters), rows
        )
    short_name = picture.name if picture.name in _WITH_SHORT_NAMES else picture.short_name
    draw = partial(function, *picture.arguments, **options)
    return Drawing(prefix + picture.name, draw, short_name)


def drawings_of(
    result: Report | Comparison | Scan | StableStates | Control | Ensemble,
    nodes: Sequence[str],
    rows: int | None,
) -> list[Drawing]:
    """Each is named after the model that it shows. A report also draws the rules of the `nodes`."""
    if isinstance(result, Section):
        return [drawing_of(one, _prefix(result.model), rows) for one in part_of(result).pictures]
    if isinstance(result, Ensemble):
        return [
            drawing_of(one, "", rows) for one in _pictures_in(outline_of("ensemble", result).parts)
        ]
    if isinstance(result, Report):
        own = [Picture("sensitivities", "Spread and exposure", (result,))]
        own += pictures.node_pictures(result, nodes)
        owned = [(result, one) for one in _pictures_in(outline(result).parts) + own]
    elif isinstance(result, Scan):
        owned = [(result.report, one) for one in _pictures_in(scan_parts(result))]
    else:
        owned = [
            (result.report, one)
            for one in pictures.curve_pictures(result) + _pictures_in(shift_parts(result))
        ]
        owned += zip(result.reports[1:], pictures.change_pictures(result), strict=True)
    return [drawing_of(picture, _prefix(report.model), rows) for report, picture in owned]


def _pictures_in(parts: Sequence[Part]) -> list[Picture]:
    return [picture for part in parts for picture in part.pictures]


def _prefix(model: Model) -> str:
    name = re.sub(r"[^\w-]+", "_", model.name).strip("_-") or "model"
    return name.encode(errors="replace")[:120].decode(errors="ignore") + "_"
