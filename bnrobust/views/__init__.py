"""Results as text and as pages. `support.display` is how a result reaches them."""
