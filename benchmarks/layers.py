"""Do small changes in a rule's first layer move the fates more than those in its later layers?"""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean, median

import bnrobust
from bnrobust.variants.shifts.fates import largest_change

from .setting import Rows, Setting

_MOST_NODES = 14


def layers(setting: Setting) -> Rows:
    """Within each rule that has both, so that the rule's place in the network counts for neither."""
    means: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for model in map(bnrobust.load, setting.models):
        if len(model.graph) > _MOST_NODES:
            continue
        nodes = list(model.graph)
        rows = bnrobust.scan(model, rules=True, fates={"phenotypes": nodes, "method": "exact"}).rows
        for kind in ("drop", "sign", "gate", "any"):
            sizes: dict[str | None, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
            for row in rows:
                if row.fates and row.layer and kind in (row.kind, "any"):
                    others = [node for node in nodes if node != row.target]
                    sizes[row.target][row.layer > 1].append(
                        largest_change(row.fates.phenotypes, others)[0]
                    )
            if both := [(fmean(a), fmean(b)) for a, b in sizes.values() if a and b]:
                means[kind].append((fmean(a for a, _ in both), fmean(b for _, b in both)))
    for kind, pairs in means.items():
        first, later = map(median, zip(*pairs, strict=True))
        yield (
            f"Changes of the kind {kind}",
            f"First layer {first:.3f}, later {later:.3f}; the first is larger in "
            f"{sum(a > b for a, b in pairs)} of {len(pairs)} models, and smaller in "
            f"{sum(a < b for a, b in pairs)}",
        )
