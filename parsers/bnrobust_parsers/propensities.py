"""Read a table of SDDS propensities: a node, its activation and its degradation on each line."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

from .errors import Faults, ModelError, quoted
from .text.columns import choose_separator, parse_probability, split_columns
from .text.decoding import decode
from .text.lines import content_lines

_UP = re.compile(r"(?<![a-z])p?up|activ|↑|(?<![a-z])on\b", re.IGNORECASE)
_DOWN = re.compile(r"down|degr|deact|inact|inhib|decay|↓|(?<![a-z])off\b", re.IGNORECASE)
_NAME = re.compile("node|gene|name|species|target", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[.,]?\d\S*")


def read_propensities(
    content: bytes | str, resolve: Callable[[str], Sequence[str]]
) -> dict[str, tuple[Fraction, Fraction]]:
    """Read the pair for each node. `resolve` turns a name into its nodes, or raises ModelError."""
    lines = content_lines(decode(content))
    separator = choose_separator(lines) or ","
    rows = [(line.number, split_columns(line.text, separator)) for line in lines]
    start = next((i for i, (_, cells) in enumerate(rows) if _is_data(cells, resolve)), None)
    if start is None:
        raise ModelError("no propensities were found; each line should be like 'Rb, 0.9, 0.5'")
    header = rows[start - 1][1] if start else []
    name_at, up_at, down_at = columns = _column_order(header)
    widest = max(len(header), 3) if any(map(_DOWN.search, header)) else 3
    faults = Faults()
    pairs: dict[str, tuple[Fraction, Fraction]] = {}
    lines_of: dict[str, int] = {}
    for number, cells in rows[start:]:
        if not max(columns) < len(cells) <= widest:
            hint = " (put decimal commas in quotes)" if separator == "," and len(cells) > 3 else ""
            faults.add(
                f"expected a node and two propensities, but found {len(cells)} columns{hint}",
                number,
            )
            continue
        try:
            nodes = resolve(cells[name_at])
            about = f"propensity of {quoted(cells[name_at])},"
            pair = parse_probability(cells[up_at], about), parse_probability(cells[down_at], about)
            for node in nodes:
                if pairs.setdefault(node, pair) != pair:
                    raise ModelError(
                        f"{quoted(cells[name_at])} has other propensities on line {lines_of[node]}"
                    )
                lines_of.setdefault(node, number)
        except ModelError as error:
            faults.add(error.cause, number)
    faults.raise_any()
    return pairs


def _is_data(cells: Sequence[str], resolve: Callable[[str], object]) -> bool:
    """Tell whether a line is past the title and the header, so that a fault in it is reported."""
    try:
        resolve(cells[0])
    except ModelError:
        return len(cells) >= 3 and any(_NUMBER.fullmatch(cell) for cell in cells[1:])
    return not any(map(_DOWN.search, cells[1:]))


def _column_order(header: Sequence[str]) -> tuple[int, int, int]:
    down = [i for i, cell in enumerate(header) if _DOWN.search(cell)]
    up = [i for i, cell in enumerate(header) if _UP.search(cell) and i not in down]
    if len(header) < 3 or not (up and down):
        return (0, 2, 1) if down == [1] else (0, 1, 2)
    others = [i for i in range(len(header)) if i not in (up[0], down[0])]
    return next((i for i in others if _NAME.search(header[i])), others[0]), up[0], down[0]
