"""Results as text that fits a terminal."""

from __future__ import annotations

from importlib import import_module

from ..outlines import has_outline, outline_of
from .page import Page

# For what has no outline. Each is imported when it is needed, with the results that it shows.
_MODULES = {"batch": "workflows", "check": "workflows", "contents": "contents"}


def render_text(kind: str, result: object, show_all: bool, width: int) -> str:
    page = Page(width, show_all)
    if has_outline(kind, result):
        page.outline(outline_of(kind, result))
    else:
        getattr(import_module(f".{_MODULES[kind]}", __name__), f"write_{kind}")(page, result)
    return page.text()
