"""The words for the fates, which reports, comparisons and scans share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from math import hypot

from bnrobust_parsers.errors import printable
from bnrobust_parsers.stored import INITIAL

from ..dynamics.estimates import CLEAR_ERRORS, Bounded
from ..dynamics.fates.limits import FILE_TIME_GAP
from ..dynamics.fates.results import Fates
from ..dynamics.schemes import SCHEMES
from ..model.model import IN_THE_FATES_ONLY, Model
from .attractors import numbered, shared_name
from .values import (
    IN_A_SENTENCE,
    Namer,
    counted,
    display_name,
    in_words,
    large,
    measured,
    measured_percent,
    number,
    percent,
    rough,
    short_names,
)

DEFINITIONS = (
    "A phenotype's probability is the long-run share of time in which it holds. An attractor's basin "
    "is the probability of ending there from the start. Its recovery is the probability of ending "
    "there again, after one node that is no input is flipped in a cell that has settled there. A "
    "species with levels moves by one level."
)
_STARTS = {"random": "a random start", "off": "all OFF", INITIAL: "the file's start"}


def definitions(fates: Fates) -> str:
    if fates.time is not None:
        return "A phenotype's probability is the share of cells that have it then."
    return DEFINITIONS.partition(" An attractor")[0] if fates.noise else DEFINITIONS


def namer(fates: Fates, width: int = 30) -> Namer:
    """Return a function that gives the short name of a node or a phenotype."""
    return short_names(
        (*fates.probability_on, *fates.phenotypes, *fates.scores), width, fates.label
    )


def group_names(fates: Fates) -> list[str | None]:
    return [shared_name(fates.attractors[k].name for k in one.members) for one in fates.groups]


def group_titles(fates: Fates) -> list[str]:
    """Return each row of the table of attractors by its number, and by its name if it has one."""
    return [numbered(number, name) for number, name in enumerate(group_names(fates), start=1)]


def by_probability(fates: Fates) -> list[str]:
    """Return the leading phenotypes, the likeliest first. Default ones go by their rank before that."""
    return sorted(
        fates.leading, key=lambda n: (fates._ranks.get(n, 0), -round(fates.phenotypes[n].value, 12))
    )


def phenotypes_in_words(fates: Fates, room: int) -> str:
    name = namer(fates, IN_A_SENTENCE)
    scores = [f"{name(one)} {measured(value)}" for one, value in fates.scores.items()]
    shares = [
        f"{name(one)} {measured_percent(fates.phenotypes[one])}" for one in by_probability(fates)
    ]
    return in_words(scores + shares, room)


def cell_types_in_words(fates: Fates, room: int) -> str | None:
    """Give the share of each cell type, if no phenotype was named and every attractor has a stored name."""
    names = [one.name for one in fates.attractors]
    are_all_named = None not in names and len(names) == fates.attractor_count
    if fates.scores or fates.runs or not (fates._ranks and are_all_named):
        return None
    shares = Counter[str]()
    for one in fates.attractors:
        shares[str(one.name)] += one.basin_share.value  # type: ignore[assignment]
    words = [
        f"{display_name(name)} {percent(round(share, 12))}" for name, share in shares.most_common()
    ]
    return in_words(words, room)


def start_in_words(fates: Fates, in_full: bool = False) -> str:
    """Say where the cells began."""

    def shown(text: str, width: int) -> str:
        return printable(text) if in_full else display_name(text, width)

    def chances(part: Mapping[str, float]) -> str:
        values = [
            f"{shown(fates.label(n), 30)} = {number(p, 15 if in_full else 4)}"
            for n, p in part.items()
        ]
        return in_words(values, None if in_full else 50)

    parts = (
        _STARTS.get(one, f"the start {shown(one, 60)}") if isinstance(one, str) else chances(one)
        for one in fates.start
    )
    settled = (
        ""
        if fates.settled is None
        else f"in a cell settled where {shown(fates.settled, 60)} holds, "
    )
    return f"{settled}from {' with '.join(parts)}"


def setting_in_words(fates: Fates, in_full: bool = False) -> str:
    """Give the start, the update, and any noise, factors and protocol."""
    scheme, room = SCHEMES[fates.dynamics], None if in_full else 80
    rates = " with the file's rates" if fates.rates else " with equal rates"
    text = f"{start_in_words(fates, in_full)}, under {scheme.title} update{rates * scheme.is_local}"
    text += " in discrete time" * bool(fates.tick)
    text += f" by the classes {display_name(fates.priorities, 200)}" if fates.priorities else ""
    text += f", with noise of {fates.noise:.15g}" * bool(fates.noise)
    factors = [
        f"{name} × {up:g} up and × {down:g} down" for name, (up, down) in fates.rate_factors.items()
    ]
    steps = [
        f"{change} at time {time}"
        for time, change in (one.split(": ", 1) for one in fates.protocol)
    ]
    for opening, items in (("the rates of ", factors), ("", steps)):
        text += f", with {opening}{in_words(list(map(printable, items)), room)}" if items else ""
    return text


def when_changes_act(fates: Fates, model: Model, further: str | None = None) -> str | None:
    """Say for settled cells what acts before they settle, and what after. `further` acts after."""
    if fates.settled is None:
        return None
    early = [printable(one) for one in model.changes if not one.endswith(IN_THE_FATES_ONLY)]
    late = [printable(one.removesuffix(IN_THE_FATES_ONLY)) for one in model.changes]
    late = [one for one in late if one not in early]
    sentences = [f"The cells settle with {in_words(early, 80)} already made."] if early else []
    cells = "they" if early else "the cells"
    sentences += [f"After {cells} have settled, they get {in_words(late, 80)}."] if late else []
    sentences += [f"{further} acts after {cells} have settled."] if further else []
    return " ".join(
        sentences + ["The protocol's time counts from settling."] * bool(fates.protocol)
    )


def when(fates: Fates) -> str:
    return "in the long run" if fates.time is None else f"at time {number(fates.time, 6)}"


def differing(fates: Fates, others: Mapping[str, Bounded], errors: float) -> str:
    """Name those of these other values that differ from the phenotypes' by so many errors, and enough."""
    name, gaps = namer(fates), {}
    for one, other in others.items():
        own = fates.phenotypes[one]
        noise = errors * hypot(own.standard_error, other.standard_error)
        gaps[one] = max(other.lower - own.upper, own.lower - other.upper) - noise
    names = sorted((one for one in gaps if gaps[one] > FILE_TIME_GAP), key=lambda one: -gaps[one])
    return in_words([f"{name(one)} {measured_percent(others[one])}" for one in names] or [""], 70)


def file_time_in_words(fates: Fates, subject: str = "it") -> str:
    """Return a further sentence on the file's own time, if the answer differs there."""
    values, time = differing(fates, fates.at_file_time, CLEAR_ERRORS), number(fates.file_time, 6)
    return values and f" At the file's time of {time} {subject} has {values} (--time file)."


def half_times_in_words(fates: Fates) -> str | None:
    name, order = namer(fates), [*fates.scores, *by_probability(fates)]
    times = [
        f"{rough(fates.half_times[one])} for {name(one)}"
        for one in order
        if one in fates.half_times
    ]
    return f"The time to get half-way there is {in_words(times, 60)}." if times else None


def how_found(fates: Fates) -> str:
    if not fates.runs:
        return "exact"
    text = f"estimated from {runs_in_words(fates)}"
    if not fates.noise or fates.time is not None:
        return text + f", {percent(fates.unsettled / fates.runs)} of them unsettled" * bool(
            fates.unsettled
        )
    if fates.unsettled:
        return (
            f"{text}, which had not mixed; read the cells at a --time, "
            "or see their rare flips without --noise"
        )
    return f"{text}, which passed a test of mixing"


def runs_in_words(fates: Fates) -> str:
    is_reused = fates.settled_cells and fates.runs and fates.settled_cells < fates.runs
    return f"{fates.runs:,} runs" + (
        f" of {fates.settled_cells:,} distinct cells" if is_reused else ""
    )


def averages_in_words(fates: Fates) -> str | None:
    """Say which phenotypes are averages over time, if any are."""
    order = dict.fromkeys([*by_probability(fates), *fates.phenotypes])
    name, averaged = namer(fates), set(fates.averaged)
    if not (names := [name(one) for one in order if one in averaged]):
        return None
    verb = "is an average" if len(names) == 1 else "are averages"
    return f"{in_words(names, 60)} {verb} over time. The runs passed a test of mixing, which is no proof."


def count_in_words(fates: Fates) -> str | None:
    """Say how many attractors the start reaches, if anything is known of that."""
    count, fixed = fates.attractor_count, fates.fixed_point_count
    if fixed is None:
        return None if count is None else counted(count, "attractor")
    if count is None:
        some = f"{counted(fixed, 'fixed point')}, and perhaps cyclic attractors"
        return some if fixed else "cyclic attractors, and no fixed point"
    if count == 1:
        return f"1 attractor, {'a fixed point' if fixed else 'cyclic'}"
    kinds = {1: "1 of them a fixed point", 0: "all cyclic", count: "all fixed points"}
    return (
        f"{counted(count, 'attractor')}, {kinds.get(fixed, f'{large(fixed)} of them fixed points')}"
    )


def fates_method(fates: Fates) -> str:
    """Say all that a reader needs to repeat the work."""
    defined = [
        printable(f"{name} as {text}")
        for name, text in {**fates.definitions, **fates.score_definitions}.items()
        if name not in fates.probability_on and name != text
    ]
    return _how_computed(fates) + (
        f" The analysis defined {in_words(defined, None)}." if defined else ""
    )


def _how_computed(fates: Fates) -> str:
    """Describe the engine that gave these fates, for the methods."""
    setting, left = setting_in_words(fates, True), counted(fates.unsettled, "run")
    if not fates.runs:
        time = f" {when(fates)}" * (fates.time is not None)
        return (
            f"The fates were computed exactly{time}, "
            f"from the Markov chain on all states that are reachable {setting}."
        )
    text = f"{setting}, because {fates.reason}: {runs_in_words(fates)} (seed {fates.seed})"
    if fates.time is not None:
        cut = f" {left} had too many events to get there." * bool(fates.unsettled)
        return (
            f"The cells were simulated up to time {fates.time:.15g} {text}.{cut} Each ± is one standard "
            "error."
        )
    if fates.noise:
        text += (
            ". Each had a twin from a random state. A value counts as mixed if twins agree on average and "
            "forget their gaps, and is otherwise left open. That is a test, and no proof."
        )
    else:
        left += " had not, and count as they were, with their worst case in the bounds"
        text += (
            ", each until it was proven to be in a fixed point, a closed class or a minimal trap space; "
            f"{left if fates.unsettled else 'all were'}. "
            "What a trap space leaves free was solved exactly where few "
            "nodes act on it, and otherwise averaged over time, "
            "with tests for drift and for memory of the start."
        )
    return f"The fates were simulated {text} Each ± is one standard error."
