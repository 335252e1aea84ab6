"""Run a kernel's own code in Python while the work is small, to spare the wait for the compiler."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numpy as np

_SECONDS_IN_ALL, _SECONDS_A_CALL = 4.0, 1.5
_MOST_VALUES = 150_000
"""Of a call's arrays. The prover's memory alone has 65,536."""


class TooMuchWork(Exception):
    """The kernel is worth compiling."""


class Interpreter:
    """Once it has given up, or anything has been compiled, all kernels are compiled."""

    def __init__(self) -> None:
        self.seconds_left, self._deadline = _SECONDS_IN_ALL, 0.0
        self._scopes: dict[int, dict[str, Any]] = {}

    def run(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """Return the kernel's result. If it raises TooMuchWork, the arguments are as they were."""
        arrays = [one for one in _arrays_in(arguments) if one.flags.writeable]
        if self.seconds_left <= 0 or sum(one.size for one in arrays) > _MOST_VALUES:
            raise TooMuchWork
        kept, began = [one.copy() for one in arrays], time.process_time()
        self._deadline = time.monotonic() + min(self.seconds_left, _SECONDS_A_CALL)
        try:
            # Hashes overflow on purpose, and compiled code divides by zero as NumPy does.
            with np.errstate(all="ignore"):
                return _as_compiled(self._plain(function)(*arguments))
        # Python also refuses some things that Numba does, such as NumPy's exponents.
        except Exception:
            for array, old in zip(arrays, kept, strict=True):
                array[...] = old
            raise TooMuchWork from None
        finally:
            self.seconds_left -= time.process_time() - began

    def _plain(self, function: Any) -> Callable[..., Any]:
        """Return the function so that it calls the Python code of its helpers."""
        names = function.__globals__
        if (scope := self._scopes.get(id(names))) is None:
            scope = self._scopes[id(names)] = names | {"range": self._range}
            scope.update((name, self._resolved(one)) for name, one in names.items())
        return FunctionType(function.__code__, scope, None, function.__defaults__)

    def _resolved(self, value: Any) -> Any:
        if "in_python" in getattr(value, "__dict__", ()):
            return value.in_python
        if hasattr(type(value), "py_func") or "py_func" in getattr(value, "__dict__", ()):
            return self._plain(value.py_func)
        if isinstance(value, type(np)) and value.__name__.startswith(str(__package__)):
            helpers = {
                name: self._resolved(one) for name, one in vars(value).items() if callable(one)
            }
            return type("Module", (), {name: staticmethod(one) for name, one in helpers.items()})
        return value

    def _range(self, *bounds: int) -> range:
        if time.monotonic() > self._deadline:
            raise TooMuchWork
        return range(*bounds)


def _arrays_in(values: tuple[Any, ...]) -> Iterator[np.ndarray]:
    for value in values:
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, tuple):
            yield from _arrays_in(value)


def _as_compiled(result: Any) -> Any:
    """Turn NumPy's scalars into those of Python, as Numba does with what it returns."""
    if type(result) is tuple:
        return tuple(map(_as_compiled, result))
    return result.item() if isinstance(result, np.generic) else result


INTERPRETER = Interpreter()
