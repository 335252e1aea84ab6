"""The words for the fates, which reports, comparisons and scans share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from math import hypot

from bnrobust_parsers.errors import printable
from bnrobust_parsers.stored import INITIAL

from ..dynamics.estimates import CLEAR_ERRORS
from ..dynamics.fates.limits import FILE_TIME_GAP
from ..dynamics.fates.results import Fates
from ..dynamics.schemes import SCHEMES
from ..model.model import IN_THE_FATES_ONLY, Model
from .attractors import numbered, shared_name
from .values import (
    IN_A_SENTENCE,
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
    return (
        DEFINITIONS
        if fates.time is None and not fates.noise
        else "A phenotype's probability is the long-run share of time in which it holds."
        if fates.time is None
        else "A phenotype's probability is the share of cells that have it then."
    )


def namer(fates: Fates, width: int = 30) -> Callable[[str], str]:
    """Return a function that gives the short name of a node or a phenotype."""
    short = short_names(
        map(fates.label, (*fates.probability_on, *fates.phenotypes, *fates.scores)), width
    )
    return lambda name: short(fates.label(name))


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
    return in_words(
        [f"{name(one)} {measured(value)}" for one, value in fates.scores.items()]
        + [
            f"{name(one)} {measured_percent(fates.phenotypes[one])}"
            for one in by_probability(fates)
        ],
        room,
    )


def cell_types_in_words(fates: Fates, room: int) -> str | None:
    """Give the share of each cell type, if no phenotype was named and every attractor has a stored name."""
    names = [one.name for one in fates.attractors]
    if (
        not fates._ranks
        or fates.scores
        or fates.runs
        or None in names
        or len(names) != fates.attractor_count
    ):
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

    parts = [
        _STARTS.get(part, f"the start {shown(part, 60)}")
        if isinstance(part, str)
        else in_words(
            [
                f"{shown(fates.label(node), 30)} = {number(value, 15 if in_full else 4)}"
                for node, value in part.items()
            ],
            None if in_full else 50,
        )
        for part in fates.start
    ]
    text = f"from {' with '.join(parts)}"
    return (
        text
        if fates.settled is None
        else f"in a cell settled where {shown(fates.settled, 60)} holds, {text}"
    )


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


def when_changes_act(fates: Fates, model: Model, further: str | None) -> list[str]:
    """Say for settled cells what acts before they settle, and what after. `further` acts after."""
    if fates.settled is None:
        return []
    early = [printable(one) for one in model.changes if not one.endswith(IN_THE_FATES_ONLY)]
    late = [printable(one.removesuffix(IN_THE_FATES_ONLY)) for one in model.changes]
    late = [one for one in late if one not in early]
    sentences = [f"The cells settle with {in_words(early, 80)} already made."] if early else []
    sentences += [f"After they have settled, they get {in_words(late, 80)}."] if late else []
    sentences += [f"{further} acts after they have settled."] if further else []
    sentences += ["The protocol's time counts from settling."] * bool(fates.protocol)
    return [" ".join(sentences).replace("they have", "the cells have", not early)] * bool(sentences)


def when(fates: Fates) -> str:
    return "in the long run" if fates.time is None else f"at time {number(fates.time, 6)}"


def file_time_in_words(fates: Fates) -> str:
    """Return a further sentence on the file's own time, if the answer differs there."""
    name, gaps = namer(fates), {}
    for one, early in fates.at_file_time.items():
        late = fates.phenotypes[one]
        noise = CLEAR_ERRORS * hypot(early.standard_error, late.standard_error)
        gaps[one] = max(early.lower - late.upper, late.lower - early.upper) - noise
    differing = sorted(
        (one for one in gaps if gaps[one] > FILE_TIME_GAP), key=lambda one: -gaps[one]
    )
    values = [f"{name(one)} {measured_percent(fates.at_file_time[one])}" for one in differing]
    time = number(fates.file_time, 6)
    return (
        f" At the file's time of {time} it has {in_words(values, 70)} (--time file)."
        if values
        else ""
    )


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
    if fates.noise and fates.time is None:
        has_mixed = "which passed a test of mixing"
        not_mixed = "which had not mixed; read the cells at a --time, or see their rare flips without --noise"
        return (
            f"estimated from {runs_in_words(fates)}, {not_mixed if fates.unsettled else has_mixed}"
        )
    unsettled = (
        f", {percent(fates.unsettled / fates.runs)} of them unsettled" if fates.unsettled else ""
    )
    return f"estimated from {runs_in_words(fates)}{unsettled}"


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
    return f"{in_words(names, 60)} {verb} over time. That runs had mixed is tested, not proven."


def count_in_words(fates: Fates) -> str | None:
    """Say how many attractors the start reaches, if anything is known of that."""
    count, fixed = fates.attractor_count, fates.fixed_point_count
    if count is None and fixed == 0:
        return "cyclic attractors, and no fixed point"
    if count is None:
        return (
            None
            if fixed is None
            else f"{counted(fixed, 'fixed point')}, and perhaps cyclic attractors"
        )
    text = counted(count, "attractor")
    if fixed is None:
        return text
    if count == 1:
        return f"{text}, {'a fixed point' if fixed else 'cyclic'}"
    kinds = "all fixed points" if fixed == count else "all cyclic" if not fixed else None
    return (
        f"{text}, "
        f"{kinds or ('1 of them a fixed point' if fixed == 1 else f'{large(fixed)} of them fixed points')}"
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
    if fates.time is not None and fates.runs:
        cut = f" {counted(fates.unsettled, 'run')} had too many events to get there." * bool(
            fates.unsettled
        )
        return (
            f"The cells were simulated up to time {fates.time:.15g} {setting_in_words(fates, True)}, "
            f"because {fates.reason}: {runs_in_words(fates)} (seed {fates.seed}).{cut} Each ± is one "
            "standard error."
        )
    if not fates.runs:
        return (
            f"The fates were computed exactly{f' {when(fates)}' * (fates.time is not None)}, from the "
            f"Markov chain on all states that are reachable {setting_in_words(fates, True)}."
        )
    if fates.noise:
        return (
            f"The fates were simulated {setting_in_words(fates, True)}, because {fates.reason}: "
            f"{runs_in_words(fates)} (seed {fates.seed}). Each had a twin from a random state. A value "
            "counts as mixed if twins agree on average and forget their gaps, and is otherwise left "
            "open. That is a test, and no proof. Each ± is one standard error."
        )
    left = "had not, and count as they were, with their worst case in the bounds"
    unsettled = f"{counted(fates.unsettled, 'run')} {left}" if fates.unsettled else "all were"
    return (
        f"The fates were simulated {setting_in_words(fates, True)}, because {fates.reason}: "
        f"{runs_in_words(fates)} "
        f"(seed {fates.seed}), each until it was proven to be in a fixed point, a closed class or a minimal "
        f"trap space; {unsettled}. What a trap space leaves free was solved exactly where few nodes "
        "act on it, and otherwise averaged over time, with tests for drift and for memory of the "
        "start. Each ± is one standard error."
    )
