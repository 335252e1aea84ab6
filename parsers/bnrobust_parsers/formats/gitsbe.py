"""gitsbe's models (Flobak et al.): lines such as `equation: A *= ( B ) and not ( C )`."""

from __future__ import annotations

import re

from ..errors import ModelError, quoted
from ..network import Network, NetworkBuilder
from ..source import Format, Source
from ..text.statements import add_rules, target_name

_EQUATION = re.compile(r"equation\s*:([^*=]+)\*\s*=(.*)", re.IGNORECASE)
_RESULT = re.compile(r"(modelname|fitness|stablestate|trapspace|mapping)\s*:", re.IGNORECASE)
"""These lines hold gitsbe's own names and results, and have no bearing on the rules."""


def detect(source: Source) -> float:
    return float(source.share_of_lines(_EQUATION.match) > 0)


def read(source: Source) -> Network:
    builder, rules = NetworkBuilder(), []
    for line in source.lines:
        with builder.reading(line.number):
            if equation := _EQUATION.match(line.text):
                rules.append((line.number, target_name(equation[1]), equation[2]))
            elif not _RESULT.match(line.text):
                raise ModelError(f"expected 'equation: A *= rule', but found {quoted(line.text)}")
    add_rules(builder, rules)
    return builder.finish()


FORMAT = Format("gitsbe", detect, read)
