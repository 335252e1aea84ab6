"""Results as one self-contained page, or as a fragment for Jupyter."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from bnrobust_parsers.errors import listing, printable

from ..function.canalization import monomial_form
from ..report.report import ranked
from ..robustness.rules import structure
from ..support.progress import task
from ..support.results import Section
from ..wording import analysis, methods_paragraph, rules, values, variants
from . import pictures
from .comparison import comparison_parts
from .explorer import explorer_data
from .parts import Picture
from .scan import scan_parts
from .sections import part_of, report_parts

# With these a page stays small, and a browser quick, whatever the model.
_LIMITS = {"MAX_NODES": 1200, "MAX_ROWS": 5000, "MAX_VARIANTS_DRAWN": 8, "RULE_WIDTH": 600}
_KINDS = ("report", "comparison", "scan")
_FUNCTIONS = (ranked, structure, monomial_form, listing, explorer_data)
_PARTS = (part_of, report_parts, comparison_parts, scan_parts)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=values.number,
        signed=values.signed,
        counted=values.counted,
        shown=values.display_name,
        printable=printable,
    )
    environment.globals.update(
        _LIMITS | {function.__name__: function for function in (*_FUNCTIONS, *_PARTS)},
        analysis=analysis,
        methods_paragraph=methods_paragraph,
        rules=rules,
        variants=variants,
        pictures=pictures,
        figure=_figure,
    )
    return environment


def render_page(kind: str, result: Any) -> str:
    if kind not in _KINDS and not isinstance(result, Section):
        raise ValueError(f"a {kind} has no HTML form; use text, JSON or CSV")
    template = _environment().get_template(f"{kind if kind in _KINDS else 'section'}.html")
    with task("Drawing the page"):
        return re.sub(r"\n +", "\n", template.render(result=result))


def render_fragment(kind: str, result: Any) -> str | None:
    macros = _environment().get_template("notebook.html").module
    show = getattr(macros, "section" if isinstance(result, Section) else kind, None)
    return None if show is None else str(show(result))


def _figure(picture: Picture) -> Markup:
    """As inline SVG. matplotlib has escaped its text."""
    from .drawing import drawing_of

    svg = drawing_of(picture).render("svg").decode()
    # Its style sheet would apply to the whole page, and its numbered ids would repeat there.
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL)
    svg = re.sub(r'<g id="node-([0-9]+)"', r'<g data-node="\1"', svg)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    points = float(re.findall(r'width="([0-9.]+)pt"', svg)[0])
    opening = Markup('<svg role="img" aria-label="{}" style="--points:{:.0f}"')
    return opening.format(picture.description, points) + Markup(svg.removeprefix("<svg"))
