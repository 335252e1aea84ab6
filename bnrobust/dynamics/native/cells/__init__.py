"""Kernels that follow single cells from event to event."""
