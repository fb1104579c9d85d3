"""Saving a path as it is traced, and taking it up again."""
