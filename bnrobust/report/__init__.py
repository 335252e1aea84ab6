"""`analyze`, which gathers the sections that are asked for, and the `Report` that holds them."""
