"""Loads on the edges and the face of a flat plate, as nodal forces."""
