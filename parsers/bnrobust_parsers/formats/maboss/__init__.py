"""MaBoSS's `.bnd` networks, with the `$parameters` of a `.cfg` (Stoll et al. 2012)."""

from __future__ import annotations

import re

from ...source import Format, Source
from ...text.lines import normalized
from .reader import read

_GAP = r"(?:\s|(?://|#).*+|/\*(?s:.{0,5000}?)\*/)"
_NODE_BLOCK = re.compile(rf"(?:^|[;}}]|\*/)[ \t]*+node{_GAP}++\w++{_GAP}*+\{{", re.I | re.M)


def detect(source: Source) -> float:
    start = source.text[:1_000_000]
    return float("{" in start and _NODE_BLOCK.search(normalized(start)) is not None)


FORMAT = Format("maboss", detect, read)
