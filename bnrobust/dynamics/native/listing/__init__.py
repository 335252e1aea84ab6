"""Kernels that list the reachable states, and solve the Markov chain on them."""
