"""Meshes of a folded plate: each flat is meshed in its own plane, its ribs are raised on that, and all is welded."""
