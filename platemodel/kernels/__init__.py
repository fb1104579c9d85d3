"""Compilation by numba with its cache, dense products for compiled loops, and threads."""
