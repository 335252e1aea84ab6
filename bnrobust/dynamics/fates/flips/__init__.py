"""The stages that follow single flips: recovery, and the chain of rare flips."""
