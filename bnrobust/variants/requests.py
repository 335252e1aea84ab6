"""The options of the long run and of the fates, for the functions that set models side by side."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.printing import spell_name
from bnrobust_parsers.spelling import nearest_names

from ..dynamics.options import FateOptions, LongRunOptions
from ..model.model import Model
from ..model.names import NodeNames
from ..report.requests import (
    OF_EXPERIMENTS,
    is_implied,
    refuse_idle,
    refuse_second_seed,
    section_options,
)
from ..report.sections import Options, Request


def named_nodes(model: Model, names: Collection[str] | None) -> list[str]:
    known = NodeNames(model.graph)
    given = [names] if isinstance(names, str) else names or ()
    return list(dict.fromkeys(node for name in given for node in known.resolve_all(name)))


def with_phenotype(
    model: Model, options: FateOptions, text: str | None
) -> tuple[FateOptions, str | None]:
    """Add any phenotype to rank by, unless it is named already. Return the options and its name."""
    from ..dynamics.fates.setup.phenotypes import definitions_of

    known, names = definitions_of(model, options.phenotypes), NodeNames(model.graph)
    if not text or text in known or text in options.score_sums:
        return options, text or None
    if known and text.isidentifier() and not (text in names or text in names.phenotypes):
        nearest = nearest_names(text, [*known, *model.graph])
        raise ModelError(f"there is no phenotype {quoted(text)}; {nearest}")
    new = definitions_of(model, [text])
    return replace(options, phenotypes=new | known), next(iter(new))


class Requests(NamedTuple):
    fates: FateOptions | None
    long_run: LongRunOptions | None
    given: Mapping[str, Options]
    """By section, the options that were named."""
    for_experiments: FateOptions | None

    @classmethod
    def of(
        cls,
        sections: Mapping[str, Request],
        keywords: Mapping[str, Any],
        shared: Mapping[str, Any],
        needs_fates: bool,
        needs_either: bool = False,
        has_experiments: bool = False,
    ) -> Requests:
        """Check a caller's options. Experiments take those of the fates, but ask for no fates.

        What `needs_either` section gets the long run, unless it has options for the fates.
        """
        is_asked = needs_fates or is_implied("fates", keywords)
        is_asked = is_asked or sections["fates"] not in (None, False)
        implied = ["fates"] if is_asked or has_experiments else ["long_run"] * needs_either
        given = section_options(sections, keywords, shared, implied)
        refuse_second_seed(shared.get("rng"), given)
        options = FateOptions.of(given["fates"]) if "fates" in given else None
        long_run = LongRunOptions.of(given["long_run"]) if "long_run" in given else None
        fates = options if is_asked or (needs_either and not long_run) else None
        if options and not (fates or long_run):
            refuse_idle(("attractors",), given["fates"], keywords, OF_EXPERIMENTS)
        return cls(fates, long_run, given, options if has_experiments else None)

    @property
    def are_only_fates(self) -> bool:
        return bool(self.fates and not self.long_run)

    def watching(self, model: Model, nodes: Collection[str]) -> Requests:
        """Return the requests with these nodes among the phenotypes."""
        if not (self.fates and nodes):
            return self
        from ..dynamics.fates.setup.phenotypes import definitions_of

        known = definitions_of(model, self.fates.phenotypes)
        phenotypes = known | {node: spell_name(node) for node in nodes}
        return self._replace(fates=replace(self.fates, phenotypes=phenotypes))
