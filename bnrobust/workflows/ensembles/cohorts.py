"""A cohort: one model, and a table with a variant of it in each row."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from bnrobust_parsers.errors import ModelError, errors_in, listing, quoted
from bnrobust_parsers.text.lines import normalized
from bnrobust_parsers.text.tables import is_comment, plain_heading, rows_of

from ...dynamics.fates.experiments.tables import is_wild_type, sheets_in
from ...dynamics.fates.setup.starts import parts_of
from ...dynamics.options import TableLike
from ...model.changes import Change, Treatment, parse_variant
from ...model.model import Model, apply_changes
from ...model.mutants import Mutant
from ...model.names import NodeNames
from ...support.notices import warn
from ...variants.comparing.alignment import aligned
from .members import Member, cause_of

_ROLES = {
    "name": "names?|samples?|patients?|id",
    "variant": "variants?|mutants?",
    "start": "starts?",
}
_EMPTY, _LEVEL = ("", "na", "n/a", "nan"), re.compile(r"([0-9]{1,3})(?:[.,]0*)?(?:[eE]\+?0+)?")
_NOTES = re.compile("(note|comment|remark|description|source|reference)s?")


class _Row(NamedTuple):
    line: int
    cells: Mapping[str, str]
    """By the roles of their columns."""
    levels: Mapping[str, str]
    is_too_long: bool


def cohort_of(model: Model, table: TableLike) -> tuple[list[Member], dict[str, str]]:
    """Return the members, and why each of the other rows is left out."""
    (base,), names = (
        aligned([model], [{node: node for node in model.graph}]),
        NodeNames(model.graph),
    )
    members, left_out, seen = [], {}, set()
    file, rows = _rows_in(table, names)
    for row in rows:
        name, start = row.cells.get("name") or f"row {row.line}", row.cells.get("start", "")
        if name in seen:
            raise ModelError(f"two rows are called {quoted(name)}", file, row.line)
        seen.add(name)
        try:
            changes = _changes_in(row, names, model)
            parts_of(model, start)
            mutant = Mutant.of(name, changes, names, model)
            members.append(Member(name, base, apply_changes(model, changes, False), mutant, start))
        except ModelError as error:
            left_out[name] = cause_of(ModelError(error.cause, file, row.line))
    return members, left_out


def _changes_in(row: _Row, names: NodeNames, model: Model) -> list[Treatment]:
    if row.is_too_long:
        raise ModelError(
            "the row has more cells than the header; put a variant with commas in quotes"
        )
    text = row.cells.get("variant", "")
    changes: list[Treatment]
    changes = [] if is_wild_type(text, model) else [*parse_variant(text, names, model.stored)[1]]
    for node, cell in row.levels.items():
        if not (level := _LEVEL.fullmatch(cell)):
            raise ModelError(f"{quoted(node)} has {quoted(cell)}, and not 0, 1 or nothing")
        changes.append(Change(node, int(level[1])))
    return changes


def _rows_in(table: Any, names: NodeNames) -> tuple[str | None, list[_Row]]:
    """Read the table's one sheet, with the separator that its header has most of."""
    index = getattr(table, "index", None) if hasattr(table, "to_csv") else None
    if index is not None and index.name is None and index.dtype.kind not in "iu":
        table = table.rename_axis("name")
    file, sheets = sheets_in(table, ())
    with errors_in(file):
        texts = [normalized(text) for text in sheets.values() if text.strip()]
        if len(texts) != 1:
            raise ModelError(f"the variants must be in one sheet, and {len(texts)} have cells")
        lines = texts[0].split("\n")
        first = next((line for line in lines if line.strip() and line[:1] != "#"), "")
        every = [
            one for one in rows_of(lines, 0, max(",\t;", key=first.count)) if not is_comment(one[1])
        ]
        # A title has one cell, above a header with several.
        while len(every) > 2 and not any(every[0][1][1:]) and any(every[1][1][1:]):
            del every[0]
        if len(every) < 2:
            raise ModelError("there is no variant below the header")
        (line, headings), *body = every
        has_names = not all(cells[0].lower() in (*_EMPTY, "0", "1") for _, cells in body)
        # R writes no heading over the names of its rows.
        if (
            has_names
            and headings[0] in names
            and all(len(own) == len(headings) + 1 for _, own in body)
        ):
            headings = ["", *headings]
        while headings[1:] and not headings[-1]:
            headings = headings[:-1]
        roles = dict(_roles_of(headings, names, line, has_names or not headings[0]))
    return file, [
        _Row(
            line,
            {roles[k]: cell for k, cell in filled if roles[k]},
            {headings[k]: cell for k, cell in filled if not roles[k]},
            any(cells[len(headings) :]),
        )
        for line, cells in body
        for filled in [
            [(k, c) for k, c in enumerate(cells) if k in roles and c.lower() not in _EMPTY]
        ]
    ]


def _roles_of(
    headings: Sequence[str], names: NodeNames, line: int, first_has_names: bool
) -> Iterator[tuple[int, str]]:
    """Yield each column that is read with its role, which is empty for a node."""
    roles = [
        ""
        if names.knows(one)
        else next((r for r, p in _ROLES.items() if re.fullmatch(p, plain_heading(one))), None)
        for one in headings
    ]
    roles = [None if one == "name" in roles[:place] else one for place, one in enumerate(roles)]
    if roles[0] is None and "name" not in roles and first_has_names:
        roles[0] = "name"
    unknown = [
        one for one, role in zip(headings, roles, strict=True) if role is None and one[:1] != "#"
    ]
    nodes = [one for one in unknown if not _NOTES.fullmatch(plain_heading(one))]
    if nodes and ("" in roles or not {"variant", "start"} & {*roles}):
        raise ModelError(
            f"the model has no node {listing(map(quoted, nodes))}. Begin a heading with # to pass over it",
            line=line,
        )
    if unknown:
        warn(f"These columns of the variants are not used: {listing(map(quoted, unknown))}.")
    read = [role or one for one, role in zip(headings, roles, strict=True) if role is not None]
    if twice := [one for one in read if read.count(one) > 1]:
        raise ModelError(f"two columns are for {quoted(twice[0])}", line=line)
    if read == ["name"]:
        raise ModelError("there is no column 'variant' or 'start', and none for a node", line=line)
    return ((place, role) for place, role in enumerate(roles) if role is not None)
