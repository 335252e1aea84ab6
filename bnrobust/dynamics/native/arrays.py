"""New arrays in a kernel. Numba would compile NumPy's functions anew for each shape and type."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import _empty_nd_impl, _parse_shape
from numpy.typing import NDArray


def _allocator(is_cleared: bool) -> Callable[[Any, Any], NDArray[Any]]:
    """Return a stand-in for `np.zeros` or `np.empty` that writes its code in place."""

    def typed(_: Any, shape: Any, dtype: Any) -> Any:
        array = types.Array(dtype.dtype, getattr(shape, "count", 1), "C")

        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            lengths = _parse_shape(context, builder, shape, values[0])
            new = _empty_nd_impl(context, builder, array, lengths)
            if is_cleared:
                cgutils.memset(builder, new.data, builder.mul(new.itemsize, new.nitems), 0)
            return new._getvalue()

        return array(shape, dtype), generate

    allocator = intrinsic(typed)
    allocator.in_python = np.zeros if is_cleared else np.empty
    return allocator  # type: ignore[no-any-return]


empty, zeros = _allocator(False), _allocator(True)
