"""What a SED-ML file says about a model: where it is, how to change it, and how long to run it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .errors import listing, quoted
from .source import Companion
from .text.decoding import decode
from .text.xml_tree import parse_xml

_ROOT = re.compile(rb"<(\w+:)?sedML[\s>]")
_ID_IN_TARGET = re.compile(r"""@(?:\w+:)?id\s*=\s*['"]([^'"]+)""")


def is_sed_ml(content: bytes) -> bool:
    return _ROOT.search(content, 0, 2000) is not None


def sources_in(content: bytes | str) -> list[str]:
    """Return the files that it simulates, as it names them."""
    models = parse_xml(decode(content)).find_all("listOfModels", "model")
    ids = {model.get("id") for model in models}
    named = (model.get("source") or "" for model in models)
    return list(dict.fromkeys(one for one in named if one.removeprefix("#") not in ids))


def settings_in(file: Companion) -> Iterator[str]:
    """Yield in words what it sets that would change the answer."""
    root = parse_xml(decode(file.content))
    changes = [
        one
        for parent in root.descendants()
        if parent.tag == "listOfChanges"
        for one in parent.children
    ]
    if changes:
        targets = (one.get("target") or one.tag for one in changes)
        names = dict.fromkeys((_ID_IN_TARGET.findall(one) or [one])[-1] for one in targets)
        yield f"the changes to {listing(map(quoted, names), 5)} in {file.name}"
    for course in root.find_all("listOfSimulations", "uniformTimeCourse"):
        yield f"the end time {course.get('outputEndTime')} in {file.name}"
