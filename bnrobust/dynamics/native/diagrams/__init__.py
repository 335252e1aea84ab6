"""Kernels for binary decision diagrams, which count states without listing them."""
