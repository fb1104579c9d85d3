"""Cross-sections of stiffeners and of members."""
