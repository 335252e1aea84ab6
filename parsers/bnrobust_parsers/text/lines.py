"""Split text into the lines that say something."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from .. import limits
from ..errors import ModelError, quoted
from ..rules.syntax import unquoted

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
_SLASH_COMMENT = re.compile(r"(?:^|\s)//")
_SPACED_CELLS = re.compile(r'"[^"]*"(?: "[^"]*")+(?: [\d.]+)?')
_UP_TO_COMMENT = re.compile(r'(?:[^"#]|"(?:[^"#]|(?<=[^\s"])#(?=[^\s]))*+"|")*+')
_GLUED_COMMENT = re.compile(r"[^\s,;\"()]#(?:\w|.*[&|])")
_PADDING = ",;\t "


class Line(NamedTuple):
    number: int
    text: str


def normalized(text: str) -> str:
    """Return the text with one kind of line ending, space and quote, and one spelling of each letter."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
        text = re.sub("[\xa0\u2000-\u200a\u202f\u3000]", " ", text)
        text = re.sub("[“”„]", '"', text)
    # DOS ended a file with Ctrl-Z.
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def content_lines(text: str) -> list[Line]:
    """Return the lines, without comments, blank lines, or a spreadsheet's empty trailing columns."""
    text = normalized(text)
    if text.count("\n") > limits.LINES:
        raise ModelError(f"the file has more lines than the limit of {limits.LINES:,}")
    lines = []
    for number, raw in enumerate(text.split("\n"), start=1):
        if len(raw) > limits.RULE_CHARACTERS:
            start = quoted(re.split(r"[\s,=]", raw[:200].strip())[0])
            cause = f"the rule of {start} is longer than the limit of {limits.RULE_CHARACTERS:,} characters"
            raise ModelError(cause, line=number)
        # A fence is what is left of copying a model from Markdown.
        if (line := _content(raw)) and not line.startswith("```"):
            lines.append(Line(number, line))
    return lines


def glued_comment_warnings(text: str) -> list[str]:
    """Warn of each `#` straight after a name, as it may have been meant as part of it."""
    warnings = []
    for number, line in enumerate(normalized(text).split("\n") if "#" in text else (), start=1):
        kept = _before_comment(line)
        if _content(kept) and _GLUED_COMMENT.match(line, len(kept) - 1):
            warnings.append(
                f"On line {number}, a '#' with no space before it cuts the rule short: "
                f"{quoted(line[len(kept) :])} is taken as a comment. A name with '#' needs quotes."
            )
    return warnings


def _before_comment(line: str) -> str:
    if '"' in line and "#" in line and (kept := _UP_TO_COMMENT.match(line)):
        return kept[0]
    return line.partition("#")[0]


def _content(line: str) -> str:
    """Strip a line of its comment, and of the padding and quotes that a spreadsheet adds."""
    line = _before_comment(line)
    if "//" in line and (comment := _SLASH_COMMENT.search(line)):
        line = line[: comment.start()]
    line = line.strip().rstrip(_PADDING)
    if '"' in line:
        if _SPACED_CELLS.fullmatch(line):  # As R's write.table separates them.
            return re.sub('("[^"]*") ', "\\1\t", line)
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t] ?)"[^"]*$', line):
            line += '"'  # The comment was inside a quoted cell.
        end = len(line)
        while line.endswith('""', 0, end) and (end == 2 or line[end - 3] in _PADDING):
            end -= 2
            while end and line[end - 1] in _PADDING:
                end -= 1
        line = unquoted(line[:end]).strip()
    return line
