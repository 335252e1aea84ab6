"""Split lines into columns, whether commas, tabs or semicolons separate them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from ..errors import ModelError, quoted
from ..rules.syntax import unquoted
from .lines import Line

_SEPARATORS = ",\t;"
_NAME_THEN = {
    separator: re.compile(f'("[^"]*"|[^\\s(,]+?)\\s*?{separator}(?!\\s*,)\\s*\\S')
    for separator in _SEPARATORS
}
_DECIMAL_COMMA = re.compile(r'[;\t].*[;\t]\s*"?\d*,\d+%?"?$|^[^,]*[;\t]\s*\d*,\d+%?\s*[;\t]')
_OPENING_QUOTE = re.compile(r'(?:^|[\s!~&|(])"')
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 400


def choose_separator(lines: Sequence[Line]) -> str | None:
    """Choose the separator that follows a name in most lines. Commas win a tie: `CDKB1;1` is a gene."""
    scores = dict.fromkeys(_SEPARATORS, 0)
    for line in lines[:_SAMPLE_LINES]:
        start = line.text[:_SAMPLE_CHARACTERS]
        for separator, pattern in _NAME_THEN.items():
            if separator in start and pattern.match(start):
                scores[separator] += separator != "," or not _has_decimal_comma(start)
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else None


def _has_decimal_comma(text: str) -> bool:
    return (";" in text or "\t" in text) and _DECIMAL_COMMA.search(text) is not None


def split_columns(text: str, separator: str) -> list[str]:
    """Return the cells of a line, without their quotes."""
    return [unquoted(cell).strip() for cell in cells_as_written(text, separator)]


def cells_as_written(text: str, separator: str, keep_empty: bool = False) -> list[str]:
    """Return the cells of a line. A separator inside brackets or quotes belongs to its cell."""
    if separator not in text:
        separator = next((other for other in _SEPARATORS if other in text), separator)
    cells: list[list[str]] = []
    depth = 0
    in_quotes = False
    for piece in text.split(separator):
        # Brackets that the first cell leaves open are a mistake, and must not hide the rest.
        if in_quotes or (depth > 0 and len(cells) > 1):
            cells[-1].append(piece)
        else:
            cells.append([piece])
            depth = 0
        if in_quotes or ('"' in piece and _OPENING_QUOTE.search(piece)):
            in_quotes ^= piece.count('"') % 2 == 1
        depth += piece.count("(") - piece.count(")")
    joined = [separator.join(cell).strip() for cell in cells]
    if separator == "\t" and not keep_empty:
        joined = [cell for cell in joined if cell]  # People line columns up with several tabs.
    return joined


def parse_probability(text: str, meaning: str) -> Fraction:
    """Parse a number from 0 to 1, written as 0.25, 0,25, 1/4 or 25%."""
    numerator, _, denominator = text.replace(",", ".").removesuffix("%").partition("/")
    try:
        # Going through float bounds the exponent, and its repr gives the decimal back.
        value = Fraction(repr(float(numerator))) / int(denominator or 1)
    except (ValueError, ZeroDivisionError):
        raise ModelError(f"the {meaning} {quoted(text)} is not a number") from None
    if text.endswith("%"):
        value /= 100
    if not 0 <= value <= 1:
        raise ModelError(f"the {meaning} {quoted(text)} is outside [0, 1]")
    return value
