"""Tell which names are probably other names, spelled differently or mistyped."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from .errors import quoted

_LONGEST_COMPARED = 100
# What may vary between two spellings. A sign at the end, or between digits, tells genes apart.
_DECORATION = re.compile(r"(?:(?<!\d)[-_/.: ]|[-_/.: ](?!\d))(?!$)|[_'’′*]+$|[][{}]|^[-/]")


def nearest_names(typed: str, names: Iterable[str]) -> str:
    """Word a hint, as in "the nearest is 'Rb', then 'Rb1'". There must be at least one name."""
    folded = {name.casefold()[:_LONGEST_COMPARED]: name for name in names}
    wanted = typed.casefold()[:_LONGEST_COMPARED]
    close = difflib.get_close_matches(wanted, folded, cutoff=0.5)
    first, *others = (
        quoted(folded[one]) for one in close or difflib.get_close_matches(wanted, folded, 1, 0)
    )
    return f"the nearest is {first}" + (f", then {' and '.join(others)}" if others else "")


def code_page_warnings(names: Iterable[str]) -> list[str]:
    """Warn of a run of accented letters. Western names have few, so it is another script, misread."""
    garbled = next((name for name in names if re.search("[^\0-\x7f]{3}", name)), None)
    advice = "was read as Windows-1252, and may be in another code page. Save the file as UTF-8."
    return [] if garbled is None else [f"{quoted(garbled)} {advice}"]


def other_spellings(names: Iterable[str], defined: Iterable[str]) -> dict[str, str]:
    """Map each name to a node or an earlier name that differs from it only in case or punctuation."""
    first: dict[str, str] = {}
    for node in defined:
        first.setdefault(_bare(node), node)
    return {name: other for name in names if (other := first.setdefault(_bare(name), name)) != name}


def _bare(name: str) -> str:
    return (name if name.isalnum() else _DECORATION.sub("", name)).casefold()


def slips(readers: Mapping[str, Sequence[str]], defined: Collection[str]) -> dict[str, str]:
    """Map each undefined name, given with the rules that use it, to a node that is one slip away."""
    # Two names within one edit of each other have a form in common with one letter dropped.
    suspects: dict[str, list[str]] = {}
    for name in readers:
        for form in _forms(name):
            suspects.setdefault(form, []).append(name)
    suggestions: dict[str, str] = {}
    lengths = {len(name) + difference for name in readers for difference in (-1, 0, 1)}
    for node in defined:
        for form in filter(suspects.__contains__, _forms(node)) if len(node) in lengths else ():
            for name in suspects[form]:
                if len(readers[name]) == 1 and _is_slip(name, node, readers[name][0]):
                    suggestions.setdefault(name, node)
    return suggestions


def _forms(name: str) -> list[str]:
    folded = name.casefold()
    places = range(len(folded) + 1) if len(folded) <= _LONGEST_COMPARED else [len(folded)]
    return [folded[:i] + folded[i + 1 :] for i in places]


def _is_slip(typed: str, node: str, reader: str) -> bool:
    """Tell whether one edit apart is likelier a slip of the hand than a relative in a gene family."""
    a, b = (re.sub("^v_", "", name).casefold() for name in (typed, node))
    start = next(
        (i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b))
    )
    end = 0
    while end < min(len(a), len(b)) - start and a[-1 - end] == b[-1 - end]:
        end += 1
    ours, theirs = a[start : len(a) - end], b[start : len(b) - end]
    edit = ours + theirs
    if len(ours) > 1 or len(theirs) > 1:
        return len(ours) == 2 and ours == theirs[::-1] and ours.isalpha() and len(a) > 3
    if set(edit) in ({"0", "o"}, {"1", "l"}, {"1", "i"}):
        return len(a) > 2
    if any(character.isdigit() for character in edit):
        return False  # IL4 and IL6
    if not any(character.isalpha() for character in edit):
        return not edit.endswith(("+", "-")) or end > 0  # IL_2 for IL2, but not Ara+ for Ara
    if len(edit) == 1 and start and a[start - 1] == edit:
        return len(a) > 3 and edit != "i"  # A doubled letter, but not TypeII for TypeI
    if node == reader or min(len(a), len(b)) < 3:
        return False  # A ligand is named after the receptor that reads it.
    # Families and modified forms differ at either end of a word: CycD and CycE, Rb and pRb.
    before, after = a[:start], a[len(a) - end :]
    if re.search(r"(^|[\W_\d])$", before) or re.match(r"$|[\W_]", after):
        return len(re.split(r"[\W_\d]", before)[-1] + re.split(r"[\W_\d]", after)[0]) >= 5
    return max(len(a), len(b)) > 3
