"""A name with no rule becomes an input. That is a guess, and here it has to be plausible.

Every reader ends here. Text that cannot be a name is an error, and a doubtful name a warning.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from .errors import MULTI_VALUED, listing, quoted
from .rules.syntax import TIME_DELAYED
from .spelling import other_spellings, slips

_ARITHMETIC = re.compile(r"[*=<>+·×]+")
_GLUED_NOT = re.compile(r"(?i:not)[_-]?(.+)")
_GENES_WITH_NOT = re.compile(r"(?i:notch|notum|noto$|not\d)")
_PLACEHOLDERS = {"na", "n/a", "nan", "none", "null", "input", "external", "constant", "random"}


def misread_syntax(name: str, defined: Collection[str]) -> str | None:
    """Say why this undefined name is really an operator that we do not have, or return None."""
    if name.isidentifier():
        return None
    if re.search(r"(?<=.)[\[{](-[\w+-]*|t([-+]\w+)?|0)[]}]$", name):
        return f"{quoted(name)} refers to time: {TIME_DELAYED}"
    if re.fullmatch(r"\d+|.+(:|[<>=]=?)\d{1,2}", name):
        return f"{quoted(name)} refers to a level: {MULTI_VALUED}"
    if re.fullmatch(r"[-+]?\d*\.?\d+", name):
        return f"{quoted(name)} is a number, and only 0 and 1 are Boolean values"
    words = [word for word in _ARITHMETIC.split(name) if word]
    glued = len(words) > 1 and (re.search("[*=·×]", name) or any(w in defined for w in words))
    if (
        glued
        or not re.search(r"[^-+*=<>/.:;?'\"]", name)
        or (name[0] == "-" and name[1:] in defined)
    ):
        return f"{quoted(name)} has an unknown operator; write & for AND, | for OR and ! for NOT"
    if not name.isprintable():
        return f"{quoted(name)} has a control character in it"
    return None


def doubts(
    readers: Mapping[str, Sequence[str]], defined: Collection[str], any_is_read: bool
) -> Iterator[str]:
    """Yield warnings on the undefined names, given with the rules that use them."""
    if not readers:
        return
    if len(defined) > 1 and not any_is_read:
        yield _never_read(readers, defined)
        return
    known = {*defined, *readers}
    meant = slips(readers, defined) | other_spellings(readers, defined)
    for name, users in readers.items():
        guess = f"{quoted(name)} in the rule of {quoted(users[0])} has no rule, so it is an input."
        if reading := _with_operator(name, known):
            if len(parts := reading.split(" | ")) > 1:
                guess += f" But {listing(map(quoted, parts))} are nodes."
            yield f"{guess} Did you mean {quoted(reading)}?"
        elif name in meant and meant[name] in readers:
            yield f"{guess} So is {quoted(meant[name])}: are they two spellings of one name?"
        elif name in meant:
            yield f"{guess} Did you mean {quoted(meant[name])}?"
        elif name.lower() in _PLACEHOLDERS:
            yield f"{guess} If it stands for no rule, delete that line."


def _with_operator(name: str, known: Collection[str]) -> str | None:
    """Return the name as an expression, if an operator seems to have lost its spaces."""
    negated = None if _GENES_WITH_NOT.match(name) else _GLUED_NOT.fullmatch(name)
    if negated and (negated[1] in known or re.match("(NOT|not)[A-Z]", name)):
        return f"{name[:3]} {negated[1]}"
    if name.startswith("1-") and name[2:3].isalpha():
        return f"!{name[2:]}"
    if len(parts := re.split(r"[/\\]", name)) > 1 and all(part in known for part in parts):
        return " | ".join(parts)
    for joint in re.finditer(r"AND|OR|\.", name[:200]):
        left, right = name[: joint.start()], name[joint.end() :]
        if left in known and right in known:
            return f"{left} {joint[0].replace('.', '&')} {right}"
    return None


def _never_read(inputs: Collection[str], defined: Collection[str]) -> str:
    def number(name: str) -> str:
        return re.sub(r"\D", "", name)

    target = next(iter(defined))
    alike = (name for name in inputs if name in target or number(name) == (number(target) or None))
    state = next(alike, None)
    hint = f"{quoted(target)} may be the next state of {quoted(state)}" if state else ""
    return (
        f"No target is ever read, and {listing(map(quoted, inputs), 5)} became inputs. "
        f"{hint or 'The targets may be the next states of those'}; if so, give both one name."
    )
