"""A finite-element solution at any point, and its plastic state along a path."""
