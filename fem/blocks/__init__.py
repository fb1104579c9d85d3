"""The element blocks that the beam model and the shell model share, and the `System` that sums them."""
