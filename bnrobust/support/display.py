"""The only way up: results reach the views from here, when they are asked to show themselves."""

from __future__ import annotations


def text(kind: str, result: object, show_all: bool, width: int) -> str:
    from ..views.text import render_text

    return render_text(kind, result, show_all, width)


def markdown(kind: str, result: object, show_all: bool) -> str:
    from ..views.markdown import render_markdown

    return render_markdown(kind, result, show_all)


def page(kind: str, result: object) -> str:
    from ..views.html import render_page

    return render_page(kind, result)


def fragment(kind: str, result: object) -> str | None:
    from ..views.html import render_fragment

    return render_fragment(kind, result)
