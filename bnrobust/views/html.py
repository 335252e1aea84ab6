"""Results as one self-contained page, or as a fragment for Jupyter."""

from __future__ import annotations

import re
import shlex
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from bnrobust_parsers.errors import printable

from ..function.canalization import monomial_form
from ..support.notices import recorded
from ..support.progress import task
from ..wording import methods_paragraph, rules, values, variants
from .explorer import explorer_data
from .outlines import outline_of
from .parts import Picture

# With these a page stays small, and a browser quick, whatever the model.
_LIMITS = {"MAX_NODES": 1200, "MAX_ROWS": 5000, "RULE_WIDTH": 600}
_FUNCTIONS = (monomial_form, explorer_data)


@cache
def _environment() -> Environment:
    """Set up Jinja with escaping, and with the filters and functions that the templates use."""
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
        percent=values.percent,
        quoted=shlex.quote,
        counted=values.counted,
        shown=values.display_name,
        printable=printable,
        breakable=_breakable,
    )
    environment.globals.update(
        _LIMITS | {function.__name__: function for function in _FUNCTIONS},
        CITATION=methods_paragraph.CITATION,
        rules=rules,
        variants=variants,
        figure=_figure,
    )
    return environment


def render_page(kind: str, result: Any) -> str:
    if kind == "contents":
        raise ValueError(f"a {kind} has no HTML form; use text, JSON or CSV")
    with task("Drawing the page"):
        outline = outline_of(kind, result, True)
        own = "\n".join(outline.warnings)
        further = [one for one in recorded() if one not in own]
        outline = outline._replace(warnings=[*further, *outline.warnings])
        page = _environment().get_template("result.html").render(outline=outline)
        return re.sub(r"\n +", "\n", page)


def render_fragment(kind: str, result: Any) -> str | None:
    macros: Any = _environment().get_template("notebook.html").module
    return str(
        macros.model(result) if kind == "model" else macros.outline(outline_of(kind, result))
    )


def _breakable(text: str) -> Markup:
    """Let a long name break after an underscore, or failing that every so often, and not mid-word."""
    pieces = re.split(r"(?<=\S\S[_…])(?=[^\s_]\S)", text)
    return Markup("<wbr>").join(
        part
        for piece in pieces
        for part in re.findall(r"(?s).*?(?:\S{24}(?=\S)|\Z)", piece)
        if part
    )


def _figure(picture: Picture) -> Markup:
    """Return a figure as inline SVG. matplotlib has escaped its text."""
    from .drawing import drawing_of

    svg = drawing_of(picture).render("svg").decode()
    # Its style sheet would apply to the whole page, and its numbered ids would repeat there.
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL)
    svg = re.sub(r'<g id="node-([0-9]+)"', r'<g data-node="\1"', svg)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    points = float(re.findall(r'width="([0-9.]+)pt"', svg)[0])
    opening = Markup('<svg role="img" aria-label="{}" style="--points:{:.0f}"')
    return opening.format(picture.description, points) + Markup(svg.removeprefix("<svg"))
