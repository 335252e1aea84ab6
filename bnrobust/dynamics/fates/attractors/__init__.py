"""The stages that list, order and count the attractors, and split the fates by the inputs."""
