"""Compile a kernel on first use, and keep its machine code on disk."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Numba notices a change only in a kernel's own file, and these call each other.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]


def kernel(function: Kernel) -> Kernel:
    """For a function that Python calls. It runs without the GIL, so threads use all cores."""
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return cast(Kernel, njit(function, nogil=True, error_model="numpy", cache=True))
    except RuntimeError:  # There is no folder to write to.
        return cast(Kernel, njit(function, nogil=True, error_model="numpy"))


def helper(function: Kernel) -> Kernel:
    """For a function that only kernels call. It allocates nothing, so it counts no references."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Kernel, njit(function, error_model="numpy", **options))


def inlined(function: Kernel) -> Kernel:
    """For a helper in an inner loop."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Kernel, njit(function, error_model="numpy", forceinline=True, **options))
