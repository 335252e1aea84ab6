"""Results in plain words, shared by the text, the HTML and the figures."""
