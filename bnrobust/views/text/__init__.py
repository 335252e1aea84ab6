"""Results as text that fits a terminal."""

from __future__ import annotations

from typing import Any

from ..outlines import has_outline, outline_of
from .page import Page


def render_text(kind: str, result: Any, show_all: bool, width: int) -> str:
    page = Page(width, show_all)
    if has_outline(kind, result):
        page.outline(outline_of(kind, result, show_all))
    else:
        from .contents import write_contents

        write_contents(page, result)
    return page.text()
