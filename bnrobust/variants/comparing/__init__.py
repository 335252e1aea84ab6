"""`compare`, which sets a few models side by side."""
