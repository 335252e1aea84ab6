"""Kernels that step 512 runs at once through a circuit of gates, for damage and the long run."""
