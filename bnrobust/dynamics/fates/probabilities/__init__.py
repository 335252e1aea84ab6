"""The first stage: the value of each node and phenotype, exact or sampled."""
