"""Files that are no Boolean model, yet would be misread as one or get a puzzling error."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .errors import ModelError, quoted
from .text.lines import Line

_SAMPLE = 200
_NAME = r"[^\s&|!~()[\]{},;=+]+"
_SIGN = re.compile(r"[-+]1?|-[>|]|(activ|inhib|repress|positive|negative|stimul)\w*", re.IGNORECASE)
_EDGE_HEADINGS = (
    re.compile(
        r"(source|regulator|regulatory|upstream|parent|from|tf|transcription)s?([_.]?(gene|node|factor))?"
        r"|(gene|node|protein|interactor)[_.]?[1a]",
        re.IGNORECASE,
    ),
    re.compile(
        r"(target|regulated|downstream|child|to|tg)s?([_.]?(gene|node))?"
        r"|(gene|node|protein|interactor)[_.]?[2b]",
        re.IGNORECASE,
    ),
)
_ANY_NODE = re.compile("(gene|node|protein)s?", re.IGNORECASE)
_LEVEL_LINE = re.compile(rf"{_NAME}\s*=\s*\d+\s*:.*=\s*\d")
_REACTION = re.compile(rf"(!?{_NAME}(?:\s*\+\s*!?{_NAME})*)\s*=\s*{_NAME}")
_AS_RULES = "Write each node's rule on a line, as in 'A, B & !C'"


def refuse_lookalikes(lines: Sequence[Line]) -> None:
    texts = [line.text[:400] for line in lines[:_SAMPLE]]
    if texts and (cause := _json(texts) or _levels(texts) or _reactions(texts) or _table(texts)):
        raise ModelError(cause, line=lines[0].number)


def _json(texts: Sequence[str]) -> str | None:
    start = "".join(texts)
    if not re.match(r'(\[\s*)?\{\s*"', start):
        return None
    if re.search(r'"(update_fn|dyn_properties|stat_properties)"', start):
        return (
            "this is a sketch of Biodivine Sketchbook, in JSON. Export its model as AEON, with an "
            "update function for each node"
        )
    if re.search(r'"(Relationships|RangeFrom|RangeTo)"', start, re.IGNORECASE):
        return (
            "this is a BioModelAnalyzer (BMA) model in JSON, whose functions are arithmetic on "
            "levels. Convert it to SBML-qual or BNet first, for example with AEON.py"
        )
    return "this is JSON, and no model file. Export the model as SBML-qual or BNet"


def _levels(texts: Sequence[str]) -> str | None:
    lines = [text for text in texts if _LEVEL_LINE.match(text)]
    if 2 * len(lines) <= len(texts):
        return None
    return (
        f"this is a multi-valued model with a line for each level, as in {quoted(lines[0])}. Write it as "
        "a table with the columns Target, Level and Rule, and read that with --booleanize"
    )


def _reactions(texts: Sequence[str]) -> str | None:
    if any(len(text) > 200 or "=" not in text for text in texts[1:]):
        return None
    reactions = [found for text in texts if (found := _REACTION.fullmatch(text))]
    joined = next((found for found in reactions if re.search(r"^!|\w\s*\+\s*!?\w", found[1])), None)
    right_sides = "\n".join(text.partition("=")[2] for text in texts)
    if joined is None or len(reactions) < len(texts) - 1 or joined[1] in right_sides:
        return None
    return (
        f"{quoted(joined[0])} is a CellNetAnalyzer reaction, with its target on the right. Export "
        "the model as SBML-qual, or write each target's reactions as one rule: 'akt = ras & pi3k'"
    )


def _table(texts: Sequence[str]) -> str | None:
    """Name a truth table, a SIF file or an edge list."""
    if any(re.search(r"[&!~(=]|\|\s*\w", text) for text in texts):
        return None
    head, *rows = every = [re.findall(r'[^\s,;|"]+', text) for text in texts]
    if len(rows) > 1 and all(len(row) == len(head) and {*row} <= {"0", "1"} for row in rows):
        return (
            "this is the truth table of one function, not a network. Give its last column to "
            "'bnrobust rule', or write each node's table in a cnet file"
        )
    if all(len(row) >= 3 and (row[1] == "1" or _SIGN.fullmatch(row[1])) for row in every) and any(
        not re.fullmatch(r"[\d.]+", row[2]) for row in every
    ):
        if any("->" in text or "-|" in text for text in texts):
            return None  # AEON's reader says what is missing.
        return (
            "this is a SIF file of signed interactions, as CellNOpt and Cytoscape use, and has no "
            "rules. Export the model as SBML-qual (toSBML in CellNOptR), or write its rules"
        )
    headed = len(head) > 1 and all(any(map(one.fullmatch, head)) for one in _EDGE_HEADINGS)
    # In a table of rules the node comes first, so here it is the target of the first column.
    headed |= len(head) > 1 and bool(
        _EDGE_HEADINGS[0].fullmatch(head[0]) and _ANY_NODE.fullmatch(head[1])
    )
    signed = [len(row) == 3 and bool(_SIGN.fullmatch(row[2])) for row in rows]
    is_headed_list = headed and len(widths := {*map(len, rows)}) == 1 and max(widths) <= len(head)
    if is_headed_list or 0 < sum(signed) >= len([row for row in rows if row[2:] != ["1"]]):
        return f"this is an edge list, which says who regulates whom but has no rules. {_AS_RULES}"
    return None
