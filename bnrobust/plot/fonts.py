"""Show names in any script, in whatever font of this machine has their characters."""

from __future__ import annotations

import warnings
from collections.abc import Container
from functools import cache
from typing import Any

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

_NO_FONT = (
    "no installed font has all the characters of the names, so the figure shows their codes. "
    "Install one that does, such as Noto Sans CJK, or save as SVG"
)


def as_typed(*texts: str) -> dict[str, Any]:
    """Return the options for text from a model, where `$x$` is a name and not a formula."""
    further = {_family_with(letter) for letter in _unusual("".join(texts))}
    families = [*rcParams["font.family"], *sorted(filter(None, further))]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def drawable(text: str) -> str:
    """Put codes for letters that would come out as boxes. SVG text is left to the viewer's own fonts."""
    missing = [letter for letter in _unusual(text) if _family_with(letter) is None]
    if not missing or rcParams["svg.fonttype"] == "none":
        return text
    warnings.warn(_NO_FONT, stacklevel=1)
    return text.translate({ord(letter): ascii(letter)[1:-1] for letter in missing})


def _unusual(text: str) -> set[str]:
    if text.isascii():
        return set()
    usual = _letters_of(font_manager.findfont(font_manager.FontProperties()))
    return {letter for letter in text if not letter.isascii() and ord(letter) not in usual}


@cache
def _letters_of(file: str) -> Container[int]:
    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return ()
    # A font of last resort has a box for every character.
    is_real = font.scalable and "Last Resort" not in font.family_name
    return frozenset(font.get_charmap()) if is_real else ()


@cache
def _family_with(letter: str) -> str | None:
    manager = font_manager.fontManager
    for file in _font_files():
        if ord(letter) in _letters_of(file):
            # matplotlib's list is a cache, which may be older than the font.
            if all(font.fname != file for font in manager.ttflist):
                manager.addfont(file)
            return FT2Font(file).family_name
    return None


@cache
def _font_files() -> list[str]:
    known = {font.fname for font in font_manager.fontManager.ttflist}
    return sorted(known.union(font_manager.findSystemFonts()), key=lambda f: ("Sans" not in f, f))
