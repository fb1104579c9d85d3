"""The result as plain data."""
