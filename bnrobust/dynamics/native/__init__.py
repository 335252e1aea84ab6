"""Kernels that Numba compiles. Importing any of them costs half a second, so do that late."""
