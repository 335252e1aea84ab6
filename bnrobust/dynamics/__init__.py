"""Many steps: damage over time, and the long run."""
