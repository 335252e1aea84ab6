"""The `.cnet` truth tables of CANA and BNS.

`.v` gives the number of nodes and `.l` their names. `.n` gives a node's regulators, and is followed
by rows of its table. In a row, `-` stands for either value, and a row that is not listed gives 0.
Where rows with `-` overlap, the later one wins, as in CANA. BNS names its nodes in comments.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np
from boolean import Expression

from ..errors import MULTI_VALUED, ModelError, quoted
from ..names import UniqueNames
from ..network import Network, NetworkBuilder, check_node_count
from ..rules.tables import check_table_width, rule_from_outputs
from ..source import Format, Source
from ..text.lines import Line, normalized

_NAME_IN_COMMENT = re.compile(
    r"^[ \t]*#+[ \t]*([0-9]{1,12})[ \t]*=[ \t]*(\S+)[ \t]*$", re.MULTILINE
)
_NODE_COUNT = re.compile(r"\.v\s+([0-9]{1,12})$")


def _find_count(lines: Sequence[Line]) -> int | None:
    return next((i for i, line in enumerate(lines[:10]) if _NODE_COUNT.match(line.text)), None)


def detect(source: Source) -> float:
    return float(_find_count(source.lines) is not None)


def read(source: Source) -> Network:
    """Read numbered nodes, each with its regulators and a truth table."""
    start = _find_count(source.lines)
    if start is None:
        raise ModelError("a cnet file begins with the number of nodes, as in '.v 12'", line=1)
    count = int(source.lines[start].text[2:])
    check_node_count(count)
    builder = NetworkBuilder()
    labels = {int(n): name for n, name in _NAME_IN_COMMENT.findall(normalized(source.text))}
    tables: list[list[Line]] = []
    for line in source.lines[start + 1 :]:
        keyword, *words = line.text.split()
        if keyword == ".e":
            break
        with builder.reading(line.number):
            if keyword == ".l" and len(words) > 1:
                labels[_node_number(words[0], count)] = " ".join(words[1:])
            elif keyword == ".n":
                tables.append([line])
            elif tables and keyword[0] != ".":
                tables[-1].append(line)
            else:
                raise ModelError(f"expected '.l' or '.n', but found {quoted(line.text)}")
    unique = UniqueNames()
    names = {
        number: unique.claim(labels.get(number, f"x{number}")) for number in range(1, count + 1)
    }
    builder.add_inputs(names.values())
    for head, *rows in tables:
        with builder.reading(head.number):
            _add_table(builder, head, rows, names)
    if len(tables) < count:
        builder.faults.add(
            f"'.v' announces {count} nodes, but only {len(tables)} have a '.n' line",
            source.lines[start].number,
        )
    return builder.finish()


def _node_number(text: str, count: int) -> int:
    if not re.fullmatch("[0-9]{1,12}", text) or not 1 <= int(text) <= count:
        raise ModelError(f"{quoted(text)} is not the number of a node, from 1 to {count}")
    return int(text)


def _add_table(
    builder: NetworkBuilder, head: Line, rows: Sequence[Line], names: Mapping[int, str]
) -> None:
    _, *words = head.text.split()
    if len(words) < 2 or words[1] != str(len(words) - 2):
        raise ModelError("expected '.n', a node, the number of its regulators, and the regulators")
    node, *regulators = (names[_node_number(word, len(names))] for word in (words[0], *words[2:]))
    with builder.reading(head.number, node):
        if "declared" in builder.nodes[node]:
            raise ModelError(
                f"it has two tables, on lines {builder.nodes[node]['line']} and {head.number}"
            )
        builder.nodes[node].update(declared=dict.fromkeys(regulators), line=head.number)
        if regulators or rows:
            builder.add_rule(node, _rule(rows, regulators), head.number)


def _rule(rows: Sequence[Line], regulators: Sequence[str]) -> Expression:
    """Make a rule from the rows of a truth table, in which `-` stands for both values."""
    check_table_width(len(regulators))
    table = np.zeros((2,) * len(regulators), dtype=np.uint8)
    whole_rows: dict[str, int] = {}
    positions: dict[str, int | slice] = {"0": 0, "1": 1, "-": slice(None)}
    for row in rows:
        cells = "".join(row.text.split())
        if len(cells) == len(regulators) + 1 and re.fullmatch(r"[-\d]*[2-9][-\d]*", cells):
            raise ModelError(
                f"{quoted(row.text)} has a level above 1: {MULTI_VALUED}", line=row.number
            )
        if len(cells) != len(regulators) + 1 or not re.fullmatch("[-01]*[01]", cells):
            expected = f"{len(regulators)} inputs (0, 1 or -) and an output"
            raise ModelError(f"expected {expected}, but found {quoted(row.text)}", line=row.number)
        where, output = tuple(positions[cell] for cell in cells[:-1]), int(cells[-1])
        if "-" not in cells and whole_rows.setdefault(cells[:-1], output) != output:
            raise ModelError(f"{quoted(row.text)} contradicts an earlier row", line=row.number)
        table[where] = output
    return rule_from_outputs((table.ravel() == 1).tolist(), regulators)


FORMAT = Format("cnet", detect, read)
