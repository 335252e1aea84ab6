"""A worker's answer as JSON and back, so that a run can resume. Reading one runs no code."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ..dynamics.estimates import Bounded, Series, Value
from ..dynamics.fates.results import TimeCourse
from .shifts.fates import FateShift
from .shifts.long_run import Profile
from .shifts.values import Shift

_KINDS = {
    one.__name__: one for one in (Bounded, FateShift, Profile, Series, Shift, TimeCourse, Value)
}


def stored(value: Any) -> Any:
    """Write a dataclass, a sequence or an array as a list that begins with its kind."""
    if is_dataclass(value):
        return [type(value).__name__, *(stored(getattr(value, one.name)) for one in fields(value))]
    if isinstance(value, Mapping):
        return {key: stored(one) for key, one in value.items()}
    if isinstance(value, np.ndarray):
        return ["array", *value.tolist()]
    return ["tuple", *map(stored, value)] if isinstance(value, list | tuple) else value


def restored(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: restored(one) for key, one in data.items()}
    if not isinstance(data, list):
        return data
    kind, parts = _KINDS.get(data[0]), tuple(map(restored, data[1:]))
    if kind is None:
        return np.array(parts) if data[0] == "array" else parts
    return kind(**{one.name: part for one, part in zip(fields(kind), parts, strict=True)})
