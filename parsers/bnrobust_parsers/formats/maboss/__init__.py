"""MaBoSS's `.bnd` networks, with the `$parameters` of a `.cfg` (Stoll et al. 2012)."""

from __future__ import annotations

import re

from ...source import Format, Source
from .reader import read

_NODE_BLOCK = re.compile(r"(?:^|[;}]|\*/)[ \t\ufeff]*node\s+\w+\s*(?://.*\s*)?\{", re.I | re.M)


def detect(source: Source) -> float:
    return float("{" in source.text and _NODE_BLOCK.search(source.text[:1_000_000]) is not None)


FORMAT = Format("maboss", detect, read)
