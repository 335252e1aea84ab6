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
_SUMS = re.compile("(grand |sub)?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)
_NOTES = re.compile("(note|comment|remark|description|source|reference)s?")


class _Row(NamedTuple):
    line: int
    cells: Mapping[str, str]
    """By the roles of their columns."""
    levels: Mapping[str, str]
    is_too_long: bool


def cohort_of(model: Model, table: TableLike) -> tuple[list[Member], dict[str, str]]:
    """Return the members, and why each of the other rows is left out."""
    (base,) = aligned([model], [{node: node for node in model.graph}])
    names = NodeNames(model.graph)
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
    if _SUMS.fullmatch(row.cells.get("name", "")):
        raise ModelError("by its name the row sums up the others. If it is a member, rename it")
    text = row.cells.get("variant", "")
    changes: list[Treatment]
    changes = [] if is_wild_type(text, model) else [*parse_variant(text, names, model.stored)[1]]
    for node, cell in row.levels.items():
        if not (level := _LEVEL.fullmatch(cell)):
            raise ModelError(f"{quoted(node)} has {quoted(cell)}, and not 0, 1 or nothing")
        changes.append(Change(node, int(level[1])))
    return changes


def _rows_in(table: Any, names: NodeNames) -> tuple[str | None, list[_Row]]:
    """Read the one sheet that holds variants, and name any others."""
    index = getattr(table, "index", None) if hasattr(table, "to_csv") else None
    if index is not None and index.name is None and index.dtype.kind not in "iu":
        table = table.rename_axis("name")
    file, sheets = sheets_in(table, ())
    texts = {name: normalized(text) for name, text in sheets.items() if text.strip()}
    with errors_in(file):
        chosen = [
            name for name, text in texts.items() if len(texts) == 1 or _has_variants(text, names)
        ]
        if len(chosen) != 1:
            raise ModelError(f"the variants must be in one sheet, and {len(chosen)} have any")
        if others := [name for name in texts if name not in chosen]:
            warn(
                f"These sheets have no variants, and are not used: {listing(map(quoted, others))}."
            )
        return file, _rows_of_sheet(texts[chosen[0]], names)


def _has_variants(text: str, names: NodeNames) -> bool:
    """Tell whether a sheet's header names a node, or a column of variants or starts."""
    roles = f"{_ROLES['variant']}|{_ROLES['start']}"
    headings = (one for _, cells in _cells_of(text)[:1] for one in cells)
    return any(names.knows(one) or re.fullmatch(roles, plain_heading(one)) for one in headings)


def _cells_of(text: str) -> list[tuple[int, list[str]]]:
    """Return each line's cells from the header on, split by the first line's commonest separator."""
    lines = [line * (not line.startswith("```")) for line in text.split("\n")]
    first = next((line for line in lines if line.strip() and line[:1] != "#"), "")
    rows = rows_of(lines, 0, max(",\t;", key=first.count))
    every = [(line, list(cells)) for line, cells in rows if not is_comment(cells)]
    # A table need not begin in the first column.
    while every and not any(cells[0] for _, cells in every):
        every = [(line, cells[1:]) for line, cells in every if cells[1:]]
    # A title has one cell, above a header with several.
    while len(every) > 2 and not any(every[0][1][1:]) and any(every[1][1][1:]):
        del every[0]
    return every


def _rows_of_sheet(text: str, names: NodeNames) -> list[_Row]:
    """Give each cell below the header to its role or its node."""
    if len(every := _cells_of(text)) < 2:
        raise ModelError("there is no variant below the header")
    (line, headings), *body = every
    has_names = not all(cells[0].lower() in (*_EMPTY, "0", "1") for _, cells in body)
    # R writes no heading over the names of its rows.
    if has_names and headings[0] in names and all(len(own) == len(headings) + 1 for _, own in body):
        headings = ["", *headings]
    while headings[1:] and not headings[-1]:
        headings = headings[:-1]
    roles, rows = dict(_roles_of(headings, names, line, has_names or not headings[0])), []
    for line, cells in body:
        filled = {k: c for k, c in enumerate(cells) if k in roles and c.lower() not in _EMPTY}
        by_role = {roles[k]: cell for k, cell in filled.items() if roles[k]}
        levels = {headings[k]: cell for k, cell in filled.items() if not roles[k]}
        rows.append(_Row(line, by_role, levels, any(cells[len(headings) :])))
    return rows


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
