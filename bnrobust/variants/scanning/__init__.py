"""`scan`, which makes many changes to one model in turn and ranks them."""
