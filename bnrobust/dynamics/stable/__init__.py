"""The fixed points and minimal trap spaces, which belong to the rules whatever the timing."""
