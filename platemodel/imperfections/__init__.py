"""Initial shapes."""
