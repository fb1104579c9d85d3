"""The reading of a case before it is solved: what is refused, and what gets a notice."""
