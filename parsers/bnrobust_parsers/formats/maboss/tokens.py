"""The words and signs of a `.bnd` or `.cfg` file, without its comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ... import limits
from ...errors import ModelError, quoted
from ...text.lines import normalized

NAME = re.compile(r"[^\W\d]\w*")
NUMBER = re.compile(
    r"0[xX](?:[0-9a-fA-F]+\.?[0-9a-fA-F]*|\.[0-9a-fA-F]+)(?:[pP][-+]?[0-9]+)?"
    r"|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
)
_TOKEN = re.compile(
    r"(?P<skip>\s+|//.*|/\*(?s:.*?)\*/|(?<![^\s;{}/])#.*)"
    rf'|"(?:[^"\\]|\\(?s:.))*+"|[$@]?{NAME.pattern}|{NUMBER.pattern}|[<>=!]=|&&|\|\||/\*|\S'
)
_SPELLINGS = {"not": "!", "and": "&", "or": "|", "xor": "^", "&&": "&", "||": "|"}


class Token(NamedTuple):
    text: str
    line: int

    def unexpected(self, wanted: str) -> ModelError:
        found = quoted(self.text) if self.text else "the end"
        return ModelError(f"expected {wanted}, but found {found}", line=self.line)


def tokens_of(text: str) -> Iterator[Token]:
    """Yield the tokens with their lines, and an empty one at the end."""
    line = 1
    for count, found in enumerate(_TOKEN.finditer(normalized(text))):
        if found[0] in ("/*", '"'):
            raise ModelError(f"this {quoted(found[0])} is never closed", line=line)
        if count > limits.TOKENS:
            raise ModelError(f"the file has more words than the limit of {limits.TOKENS:,}")
        if not found["skip"]:
            yield Token(_SPELLINGS.get(found[0].lower(), found[0]), line)
        line += found[0].count("\n")
    yield Token("", line)


def number_of(text: str) -> float:
    try:
        return float.fromhex(text) if text[:2].lower() == "0x" else float(text)
    except OverflowError:
        return float("inf")


def until_semicolon(tokens: Iterator[Token]) -> list[Token]:
    statement = []
    for token in tokens:
        statement.append(token)
        if token.text == ";":
            return statement
        if token.text in ("", "}", "{", "="):
            break
    raise statement[-1].unexpected("';'")
