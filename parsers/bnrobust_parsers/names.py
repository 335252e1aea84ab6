"""Names that every format and tool accepts, and the comments that keep the original ones."""

from __future__ import annotations

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress

from .network import Network, label_of
from .rules.syntax import RESERVED_WORDS

_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_LEGEND = re.compile(r'# bnrobust label (\w+): ("[^\r\n]*")')
# BoolNet evaluates rules as R code, and takes any name with "timeis" in it for its predicate.
_R_WORDS = {"if", "else", "repeat", "while", "function", "for", "in", "next", "break"}
_R_WORDS |= {"NULL", "Inf", "NaN", "NA", "NA_integer_", "NA_real_", "NA_character_", "NA_complex_"}
_TIME_PREDICATE = re.compile("(time)(is|lt|gt)", re.IGNORECASE)


def identifier(name: str) -> str:
    """Return the nearest name of ASCII letters, digits and underscores.

    >>> [identifier(name) for name in ("IL-21R", "Ca2+", "8_nitro_cGMP", "NF-κB", "not")]
    ['IL_21R', 'Ca2_plus', 'v_8_nitro_cGMP', 'NF_kappaB', 'not_']
    """
    if not _IDENTIFIER.fullmatch(name):
        name = "".join(map(_latin, unicodedata.normalize("NFKD", name))).replace("+", "_plus_")
        name = re.sub(r"[^A-Za-z0-9]+", "_", re.sub("-$", "_minus", name)).strip("_")
        name = name if name[:1].isalpha() else f"v_{name}"
    name = _TIME_PREDICATE.sub(r"\1_\2", name)
    return name + "_" if name.lower() in RESERVED_WORDS or name in _R_WORDS else name


def _latin(character: str) -> str:
    if character.isascii():
        return character
    greek = re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(character, ""))
    return greek[1].lower() if greek else "" if unicodedata.combining(character) else "_"


def assign_identifiers(wanted: Mapping[str, str]) -> dict[str, str]:
    """Give each node an identifier of its own. A name that is one already is never displaced."""
    nearest = {node: identifier(name) for node, name in wanted.items()}
    taken = UniqueNames()
    assigned = {node: taken.claim(name) for node, name in wanted.items() if name == nearest[node]}
    return {node: assigned.get(node) or taken.claim(nearest[node]) for node in wanted}


class UniqueNames:
    """Hands out names, numbered where they are taken."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._copies: Counter[str] = Counter()

    def claim(self, name: str) -> str:
        free = name
        while free in self._taken:
            self._copies[name] += 1
            free = f"{name}_{self._copies[name] + 1}"
        self._taken.add(free)
        return free


def unique_labels(labels: Mapping[str, str], nodes: Collection[str]) -> dict[str, str]:
    """Return the labels that differ from their keys, and that no other node is or could be shown by."""
    counts = Counter(labels.values())
    kept = {node: label for node, label in labels.items() if label and counts[label] == 1}
    owner = {label: node for node, label in kept.items()}
    shown_by_key = [node for node in nodes if node not in kept]
    while shown_by_key:
        if (clashing := owner.pop(shown_by_key.pop(), None)) is not None:
            del kept[clashing]
            shown_by_key.append(clashing)
    return {node: label for node, label in kept.items() if label != node}


def legend(network: Network, names: Mapping[str, str]) -> list[str]:
    """Comment lines that let a text format keep the names that it cannot hold."""
    labels = ((names[node], label_of(network, node)) for node in network)
    return [
        f"# bnrobust label {name}: {json.dumps(label)}" for name, label in labels if name != label
    ]


def apply_legend(network: Network, text: str) -> None:
    labels = {}
    for node, literal in _LEGEND.findall(text):
        with suppress(ValueError):
            labels[node] = json.loads(literal).encode(errors="replace").decode()
    known = {node: label for node, label in labels.items() if node in network}
    for node, label in unique_labels(known, network).items() if known else ():
        network.nodes[node]["label"] = label
