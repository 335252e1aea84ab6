"""MaBoSS's `.bnd` networks, with the `$parameters` of a `.cfg` (Stoll et al. 2012)."""

from __future__ import annotations

import re

from ...source import Format, Source, is_settings
from ...text.lines import normalized
from .reader import read

_GAP = r"(?:\s|(?://|#).*+|/\*(?s:.{0,5000}?)\*/)"
_NODE_BLOCK = re.compile(rf"(?:^|[;}}]|\*/)[ \t]*+node{_GAP}++\w++{_GAP}*+\{{", re.I | re.M)
_SHORT_FORM = re.compile(r"\w+\s*:(?!=)")


def detect(source: Source) -> float:
    start = source.text[:1_000_000]
    if "{" in start and _NODE_BLOCK.search(normalized(start)):
        return 1.0
    # Alone, the short form is a list of equations. Only its settings make it MaBoSS's.
    has_settings = any(map(is_settings, source.companions))
    return float(has_settings and source.share_of_lines(_SHORT_FORM.match) > 0.5)


FORMAT = Format("maboss", detect, read)
