"""Add results to an SBML file as annotations. They are spliced in, so every other byte stays."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from xml.sax.saxutils import quoteattr

from ...text.decoding import decode_with_encoding
from ...text.xml_tree import Element, parse_xml
from .reader import SPECIES_PATH, find_model
from .writer import xml_text

NAMESPACE = "urn:bnrobust:annotation"
VERSION = 1
Entry = tuple[str, Mapping[str, object]]
"""An element of ours: its tag and its attributes."""

_TAG = re.compile(rb"""<(/?[^\s/>]+)(?:[^>"']|"[^"]*"|'[^']*')*?(/?)>""")


def with_annotations(
    content: bytes | str, on_model: Sequence[Entry], on_species: Mapping[str, Sequence[Entry]]
) -> bytes:
    """Return a copy of the file in its own encoding. Our earlier annotations are replaced."""
    text, encoding = decode_with_encoding(content)
    root, data = parse_xml(text), text.encode()
    model = find_model(root)
    prefix = _tag_at(data, root.start)[1].decode().rpartition(":")[0]
    core = root.attributes.get(f"xmlns:{prefix}".rstrip(":"), "")
    edits = list(_edits(data, model, _markup(on_model), core))
    for species in model.find_all(*SPECIES_PATH):
        edits += _edits(data, species, _markup(on_species[(species.get("id") or "").strip()]), core)
    pieces: list[bytes] = []
    position = 0
    for start, end, replacement in sorted(edits):
        pieces += (data[position:start], replacement.encode("ascii", "xmlcharrefreplace"))
        position = end
    return b"".join([*pieces, data[position:]]).decode().encode(encoding)


def _tag_at(data: bytes, position: int) -> re.Match[bytes]:
    tag = _TAG.match(data, position)
    assert tag is not None
    return tag


def _end_of(data: bytes, element: Element) -> int:
    opening = _tag_at(data, element.start)
    return opening.end() if opening[2] else _tag_at(data, element.end).end()


def _edits(data: bytes, owner: Element, markup: str, core: str) -> Iterator[tuple[int, int, str]]:
    """Yield spans of the file, each with what takes its place."""
    annotations = owner.find_all("annotation")
    if annotations:
        owner, after = annotations[0], None
        for earlier in owner.find_all("results"):
            if NAMESPACE in earlier.attributes.values():
                yield earlier.start, _end_of(data, earlier), ""
    else:
        # SBML wants an annotation after the notes, and before anything else.
        markup = f"<annotation xmlns={quoteattr(core)}>{markup}</annotation>"
        after = owner.find_all("notes")
    opening = _tag_at(data, owner.start)
    if opening[2]:
        yield opening.start(2), opening.end(), f">{markup}</{opening[1].decode()}>"
    else:
        place = owner.end if after is None else _end_of(data, after[0]) if after else opening.end()
        yield place, place, markup


def _markup(entries: Sequence[Entry]) -> str:
    elements = "".join(f"<bnrobust:{tag}{_attributes(values)}/>" for tag, values in entries)
    own = _attributes({"xmlns:bnrobust": NAMESPACE, "version": VERSION})
    return f"<bnrobust:results{own}>{elements}</bnrobust:results>"


def _attributes(values: Mapping[str, object]) -> str:
    def spelled(value: object) -> str:
        return quoteattr(str(value).lower() if isinstance(value, bool) else xml_text(str(value)))

    return "".join(
        f" {name}={spelled(value)}" for name, value in values.items() if value is not None
    )
