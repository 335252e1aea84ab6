"""GINsim's GINML, with the mutants and states that a `.zginml` stores beside it."""

from __future__ import annotations

import re

from ...source import Format, Source
from .reader import read

_ROOT = re.compile(
    r"[\ufeff\s]*+(?:<\?[^>]*+>\s*+|<!--.*?-->\s*+){0,9}<(?:!DOCTYPE\s+)?gxl[\s>/]", re.S
)


def detect(source: Source) -> float:
    return float(_ROOT.match(source.text[:10_000]) is not None)


FORMAT = Format("ginsim", detect, read)
