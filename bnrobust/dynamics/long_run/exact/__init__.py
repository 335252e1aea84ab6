"""The exact long run of a deterministic, synchronous network, on decision diagrams."""
