"""What the writers have in common."""

from __future__ import annotations

from boolean import Expression

from .errors import ModelError, errors_about, listing, quoted
from .network import Alternatives, Network, alternatives_of, label_of, stored_in
from .rules.expansion import expand
from .stored import INITIAL


def refuse_probabilities(network: Network, format: str) -> None:
    for node, attributes in network.nodes(data=True):
        if "alternatives" in attributes:
            raise ModelError(
                f"{quoted(node)} is probabilistic, which {format} cannot express; write boolnet"
            )


def writable_rules(
    network: Network, node: str, lacking: tuple[type[Expression], ...]
) -> Alternatives:
    """Return a node's rules without the operators that the format lacks."""
    with errors_about(f"the rule of {quoted(node)}"):
        return tuple((p, expand(rule, lacking)) for p, rule in alternatives_of(network.nodes[node]))


def left_behind(network: Network, format: str) -> list[str]:
    """List what is stored with a model and not written. Only SBML holds any of it: one certain start."""
    stored = stored_in(network)
    kept = stored.starts.get(INITIAL) if format == "sbml" else None
    starts = [name for name, start in stored.starts.items() if start is not kept]
    by_chance = [node for node, chance in (kept or {}).items() if 0 < chance < 1]
    kinds = {
        "the starts": [*starts, *stored.refused_starts],
        "the variants": [*stored.variants, *stored.refused_variants],
        "the priority classes": [*stored.priorities, *stored.refused_priorities],
        "the phenotypes": list(stored.phenotypes),
        "the initial chances of": [label_of(network, node) for node in by_chance],
        "the rates of": [label_of(network, node) for node in stored.rates],
        "the read-outs": [label_of(network, node) for node in stored.readouts],
    }
    parts = [f"{kind} {listing(map(quoted, names))}" for kind, names in kinds.items() if names]
    kinds_of_time = {
        "the time to read the cells at": stored.time is not None,
        "the discrete time": stored.tick,
        "the schedule": stored.schedule,
        "the ranks of the rules": stored.ranks,
        "the lines that update several nodes as one": network.graph.get("shared_lines"),
        "the doses and the factors on rates": network.graph.get("treatments"),
    }
    parts += (kind for kind, is_held in kinds_of_time.items() if is_held)
    if kept and stored.default_start == INITIAL:
        parts.append(f"the default start; ask for it with --start {INITIAL}")
    return [*parts, *stored.passed_over]


def not_carried_over(network: Network) -> list[str]:
    """Return what a format may well hold, but what is lost as only Boolean rules are written."""
    parts = list(network.graph.get("described", ()))
    if species := network.graph.get("booleanized"):
        parts.insert(
            0,
            f"the levels of {listing(map(quoted, species))}. Their variables are now nodes of their "
            "own, so a random start also draws states that are no level",
        )
    return parts
