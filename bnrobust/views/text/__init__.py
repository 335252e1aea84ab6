"""Results as text that fits a terminal."""

from __future__ import annotations

from importlib import import_module

from ...support.results import Section
from ..sections import part_of
from .page import Page

# Each is imported when it is needed, with the results that it shows.
_MODULES = {
    "report": "analysis",
    "rule": "analysis",
    "comparison": "variants",
    "scan": "variants",
    "batch": "workflows",
    "check": "workflows",
}


def render_text(kind: str, result: object, show_all: bool, width: int) -> str:
    page = Page(width, show_all)
    if isinstance(result, Section):
        page.part(part_of(result))
    else:
        getattr(import_module(f".{_MODULES[kind]}", __name__), f"write_{kind}")(page, result)
    return page.text()
