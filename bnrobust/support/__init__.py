"""What every floor may use: checks on arguments, files, seeds, progress and plain data."""
