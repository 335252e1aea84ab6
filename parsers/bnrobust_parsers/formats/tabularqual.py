"""TabularQual, the spreadsheet form of SBML-qual: a table of transitions, and one of species."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from boolean import Expression

from .. import limits
from ..errors import ModelError, errors_in, listing, quoted
from ..multi_valued import (
    add_labels,
    encode,
    held_constants,
    initial_levels,
    nodes_following,
    nodes_with_terms,
    parse_level,
    record_encoding,
)
from ..network import Network, NetworkBuilder, pass_over, store
from ..rules.comparisons import LevelRules, Test
from ..rules.expressions import TRUE, disjunction
from ..rules.levels import Level
from ..rules.syntax import unquoted
from ..source import Companion, Format, Source, is_settings
from ..stored import Stored
from ..text.decoding import decode
from ..text.tables import Record, Sheet, find_header, plain_heading, refuse_spoilt, sheet_of
from ..text.xml_tree import Element

_TRANSITIONS = {
    "Target": "targets?|nodes?|genes?",
    "Rule": "rules?|functions?|factors?",
    "Level": "levels?|resultlevel",
    "id": "transitions?id",
}
_NEEDED = ("Target", "Rule")
_SPECIES = {"Species_ID": "speciesid"}
_SPECIES |= {
    name: name.lower() for name in ("Name", "Type", "Constant", "InitialLevel", "MaxLevel")
}


_ANNOTATION = re.compile("name$|note|comment|relation|identifier|compartment")


@dataclass
class _Species:
    place: Element
    name: str = ""
    declared_top: int | None = None
    initial: int | None = None
    kind: str = ""
    """Its Type, such as input or output."""
    is_constant: bool = False
    terms: list[tuple[int, int, str]] = field(default_factory=list)
    """Each with its line, its level and its rule."""
    compared_with: int = 1


def detect(source: Source) -> float:
    start = source.text[:100_000].lower()
    has_species = _species_file(source) is not None
    if not (has_species or "level" in start or "transition" in start):
        return 0.0
    header = find_header(source.text, _TRANSITIONS, _NEEDED)
    return float(header is not None and (has_species or len(header.places) > len(_NEEDED)))


def _species_file(source: Source) -> Companion | None:
    return next((one for one in source.companions if not is_settings(one)), None)


def read(source: Source) -> Network:
    """Read the transitions, with any table of species."""
    sheet = _species_file(source)
    species, unused = _read_species(sheet) if sheet else ({}, [])
    transitions = sheet_of(source.text, _TRANSITIONS, _NEEDED, ["id"])
    records = transitions.records
    unused += _unknown_columns(transitions)
    ids = _ids_by_spelling(species, [unquoted(one.cells["Target"]) for one in records])
    builder = NetworkBuilder()
    for record in records:
        with builder.reading(record.line):
            _add_term(record, species, ids, is_closed=bool(species and sheet))
    parser, defined = LevelRules(set(ids)), set(species)

    def note_use(name: str, test: Test) -> Expression:
        if name not in ids and sheet:
            raise ModelError(f"{quoted(name)} is not among the species")
        one = species.setdefault(ids.setdefault(name, name), _Species(_place(line, name)))
        steps = (k for k in range(limits.LEVELS, 0, -1) if test(k) != test(k - 1))
        # `A = 1` changes at 2 as well, but needs no such level.
        step = next(steps, 1) if test is not bool else 1
        one.compared_with = max(one.compared_with, step - (test(0) == test(step) and step > 1))
        return TRUE

    for id, one in list(species.items()):
        for line, _, text in one.terms:
            with builder.reading(line, id):
                parser.parse(text, note_use)
    builder.faults.raise_any()
    with errors_in(sheet and sheet.name):
        levels = encode(
            {id: (_top(one), one.place) for id, one in species.items()}, source.booleanize
        )
    for id, one in species.items():
        if id in defined or levels[id].top > 1:
            _add_nodes(builder, id, one, parser, _Levels(ids, levels))
    add_labels(builder.nodes, {id: one.name for id, one in species.items()}, levels)
    network = builder.finish()
    record_encoding(network, levels)
    network.graph["warnings"] += _doubts(records, species, ids, bool(sheet))
    initial = {id: one.initial for id, one in species.items()}
    readouts = tuple(
        node for id, one in species.items() if one.kind == "output" for node in levels[id].nodes
    )
    if constants := [quoted(id) for id, one in species.items() if one.is_constant]:
        network.graph["described"] = [f"the mark as constant of {listing(constants)}"]
    store(network, Stored(readouts=readouts, **initial_levels(initial, levels)))
    pass_over(network, [f"the columns {listing(unused, 10)}"] if unused else [])
    return network


def _doubts(
    records: Sequence[Record],
    species: Mapping[str, _Species],
    ids: Mapping[str, str],
    is_listed: bool,
) -> Iterator[str]:
    """Yield what would otherwise make an input, a node or a constant in silence."""
    spellings: dict[str, str] = {}
    for line, cells in records:
        name = unquoted(cells["Target"])
        one = species[ids[name]]
        if not cells["Rule"] and not (one.kind == "input" or one.is_constant):
            outcome = "" if one.terms else ", so it is taken as an input"
            yield f"The row of {quoted(name)} on line {line} has no rule{outcome}."
        first = spellings.setdefault(name.casefold().rstrip("."), name)
        if first != name and not is_listed:
            yield f"{quoted(name)} on line {line} and {quoted(first)} are taken as two nodes."
    for id, one in species.items():
        if one.compared_with > _top(one):
            yield (
                f"{quoted(id)} is compared with level {one.compared_with}, but its highest level is "
                f"{_top(one)}, so that test always gives the same answer."
            )
        if one.is_constant and one.terms:
            yield f"{quoted(id)} is marked constant but has a rule, which is used."
    held = {
        id: one.initial
        for id, one in species.items()
        if one.is_constant and one.initial is not None and not one.terms
    }
    yield from held_constants(held, {id: species[id].name for id in held})


def _place(line: int, name: str) -> Element:
    return Element("row", {"name": name}, line, 0)


def _unknown_columns(sheet: Sheet) -> list[str]:
    """Name the unused columns, but for those that the format has for annotations."""
    return [str(one) for one in sheet.unused if not _ANNOTATION.match(plain_heading(one.heading))]


def _read_species(sheet: Companion) -> tuple[dict[str, _Species], list[str]]:
    """Return the species by their ids, and the sheet's unknown columns."""
    species: dict[str, _Species] = {}
    with errors_in(sheet.name):
        text = decode(sheet.content)
        by_name = not find_header(text, _SPECIES, ["Species_ID"]) and find_header(
            text, _SPECIES, ["Name"]
        )
        table = sheet_of(text, _SPECIES, ["Name" if by_name else "Species_ID"], ["Name"])
        for line, cells in table.records:
            id = unquoted(cells["Species_ID"]) or unquoted(cells["Name"])
            place = _place(line, id)
            refuse_spoilt([id], line)
            if not id or id in species:
                raise place.error(
                    f"the id {quoted(id)} is used twice" if id else "a species has no id"
                )
            top, initial = (
                parse_level(cells[column], column, place) if cells[column] else None
                for column in ("MaxLevel", "InitialLevel")
            )
            is_constant = cells["Constant"].lower() in ("true", "1", "yes")
            name, kind = unquoted(cells["Name"]), cells["Type"].lower()
            species[id] = _Species(place, name, top, initial, kind, is_constant)
    return species, _unknown_columns(table)


def _ids_by_spelling(species: Mapping[str, _Species], targets: Sequence[str]) -> dict[str, str]:
    """Map the file's spellings to ids. It uses ids or names throughout, and `name_1` for a second `name`."""
    seen: Counter[str] = Counter()
    by_name = {}
    for id, one in species.items():
        if one.name:
            by_name[f"{one.name}_{seen[one.name]}" if seen[one.name] else one.name] = id
            seen[one.name] += 1
    by_id = {id: id for id in species}
    return by_name | by_id if all(name in by_id for name in targets) else by_id | by_name


def _add_term(
    record: Record, species: dict[str, _Species], ids: dict[str, str], is_closed: bool
) -> None:
    """Add one row of the transitions to its target."""
    line, cells = record
    name, rule = unquoted(cells["Target"]), cells["Rule"]
    if not name:
        raise ModelError("the rule has no target")
    if name not in ids and is_closed:
        raise ModelError(f"the target {quoted(name)} is not among the species")
    one = species.setdefault(ids.setdefault(name, name), _Species(_place(line, name)))
    level = parse_level(cells["Level"] or "1", "Level", _place(line, name))
    if re.fullmatch(r"[0-9]+", rule) and int(rule) > 1:
        level, rule = parse_level(rule, "a level", _place(line, name)), "1"
    if level > max(one.declared_top or level, 1):
        raise ModelError(f"{quoted(name)} is set to {level}, above its MaxLevel")
    if rule:
        one.terms.append((line, level, rule))


def _top(one: _Species) -> int:
    """Return the top level. If it is not declared, it is the highest that the file uses, as in SBML."""
    if one.declared_top is not None:
        return max(one.declared_top, 1)
    used = [level for _, level, _ in one.terms] or [one.compared_with]
    return max(1, one.initial or 0, *used)


def _add_nodes(
    builder: NetworkBuilder, id: str, one: _Species, parser: LevelRules, meaning: _Levels
) -> None:
    own = meaning.levels[id]
    if not one.terms:
        builder.nodes |= nodes_following(own, own.variables, one.place.line)
        return
    conditions = defaultdict(list)
    for _, level, text in one.terms:
        conditions[level].append(parser.parse(text, meaning))
    # The format lets rows overlap, and the highest level then holds.
    merged = {level: disjunction(parts) for level, parts in conditions.items()}
    builder.nodes |= nodes_with_terms(own, 0, merged, one.terms[0][0])


@dataclass
class _Levels:
    ids: Mapping[str, str]
    levels: Mapping[str, Level]

    def __call__(self, name: str, test: Test) -> Expression:
        return self.levels[self.ids[name]].where(test)


FORMAT = Format("tabularqual", detect, read)
