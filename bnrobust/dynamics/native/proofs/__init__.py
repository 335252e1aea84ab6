"""Kernels that find trap spaces, and so prove that a run has settled."""
