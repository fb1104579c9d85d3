"""A case with its defaults and derived quantities worked out, as every method solves it."""
