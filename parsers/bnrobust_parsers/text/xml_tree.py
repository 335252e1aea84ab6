"""A plain XML tree, at any depth, with line numbers and with entities refused.

Expat builds it, because libxml2 (and so lxml) stops at a depth of 2,048 whatever its options,
and tools that write one binary operator at a time go deeper than that.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NoReturn
from xml.parsers import expat

from .. import limits
from ..errors import ModelError


class Element:
    """Tags are stored without their prefixes, which files choose freely."""

    __slots__ = ("attributes", "children", "end", "line", "start", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], line: int, start: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.start = start
        """Where the start tag begins, in bytes of UTF-8."""
        self.end = start
        """Where the end tag begins, or where an empty-element tag ends."""
        self.children: list[Element] = []
        self.text = ""

    def get(self, name: str) -> str | None:
        if name in self.attributes:
            return self.attributes[name]
        return next((v for key, v in self.attributes.items() if key.endswith(":" + name)), None)

    def find_all(self, *path: str) -> list[Element]:
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def descendants(self) -> Iterator[Element]:
        stack = list(self.children)
        while stack:
            element = stack.pop()
            yield element
            stack += element.children

    def error(self, cause: str) -> ModelError:
        return ModelError(cause, line=self.line)


def parse_xml(text: str) -> Element:
    """Parse XML into elements that know their lines and their places in the file."""
    if text.count("<") - text.count("</") > limits.XML_ELEMENTS:
        raise ModelError(f"the XML has more elements than the limit of {limits.XML_ELEMENTS:,}")
    # Blank lines above the declaration are not legal XML, but editors and mail add them.
    body = text.lstrip("\ufeff \t\r\n")
    skipped = text[: len(text) - len(body)]
    skipped_lines, skipped_bytes = skipped.count("\n"), len(skipped.encode())
    parser = expat.ParserCreate("utf-8")
    stack = [Element("", {}, 0, 0)]
    local_names: dict[str, str] = {}

    def line() -> int:
        return parser.CurrentLineNumber + skipped_lines

    def start(tag: str, attributes: dict[str, str]) -> None:
        if tag not in local_names:
            local_names[tag] = tag.rpartition(":")[2]
        element = Element(
            local_names[tag], attributes, line(), parser.CurrentByteIndex + skipped_bytes
        )
        if element.tag == "sep":
            stack[-1].text += " "
        stack[-1].children.append(element)
        stack.append(element)
        if len(stack) > limits.NESTING:
            raise element.error(f"the XML is nested deeper than the limit of {limits.NESTING:,}")

    def end(_: str) -> None:
        stack.pop().end = parser.CurrentByteIndex + skipped_bytes

    def characters(data: str) -> None:
        if stack[-1].tag in ("ci", "cn"):
            stack[-1].text += data

    def entity(name: str, *_: object) -> NoReturn:
        raise ModelError(
            f"the XML entity '{name[:40]}' is refused: a model needs none, and the limit on entity "
            "expansion is zero",
            line=line(),
        )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code).removeprefix("not well-formed ").strip("()")
        cause = f"the XML is not well-formed at column {error.offset + 1}: {reason}"
        raise ModelError(cause, line=error.lineno + skipped_lines) from None
    # The parser and its handlers form a cycle, which must not keep the tree until a collection.
    return stack.pop().children[0]
