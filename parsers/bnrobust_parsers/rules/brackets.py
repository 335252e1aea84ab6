"""Papers group with `{ }` and `[ ]`, while names such as `[Ca2+]c` hold brackets of their own."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..errors import ModelError, quoted

_BRACKET = re.compile(r'"[^"]*"|[][{}]')
_OPENING = {"]": "[", "}": "{"}
_BETWEEN_NAMES = r"\s()&|!~^,¬∧∨⊕⇒⇔"
_ONE_NAME = re.compile(f"[^{_BETWEEN_NAMES}]*")
_FREE_BEFORE = re.compile(rf"(?:^|[{_BETWEEN_NAMES}[{{]|\b(?i:and|or|not|xor))\Z")
_FREE_AFTER = re.compile(rf"\Z|[{_BETWEEN_NAMES}\]}}]|(?i:and|or|xor)\b")
_LONGEST_NAME = 300


def with_round_brackets(text: str, targets: Collection[str]) -> str:
    """Return the rule with each pair that groups, rather than belongs to a name, made round."""
    characters = list(text)
    opened: list[int] = []
    for found in _BRACKET.finditer(text):
        sign, end = found[0], found.start()
        if sign in "[{":
            opened.append(end)
        elif sign in _OPENING:
            if not opened or text[opened[-1]] != _OPENING[sign]:
                raise ModelError(f"unbalanced brackets: nothing opens {quoted(sign)}")
            start = opened.pop()
            if _groups(text, start, end, targets):
                characters[start], characters[end] = "(", ")"
    if opened:
        raise ModelError(f"unbalanced brackets: {quoted(text[opened[-1]])} is never closed")
    return "".join(characters)


def _groups(text: str, start: int, end: int, targets: Collection[str]) -> bool:
    if not _FREE_BEFORE.search(text[max(start - 4, 0) : start]):
        return False
    if end - start > _LONGEST_NAME or not _ONE_NAME.fullmatch(text, start + 1, end):
        return True
    if not _FREE_AFTER.match(text, end + 1) or text[start : end + 1] in targets:
        return False
    return text[start] == "{" or text[start + 1 : end].strip("[]{}") in targets
