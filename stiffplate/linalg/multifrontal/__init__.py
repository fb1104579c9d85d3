"""A compiled sparse factorisation, for paths and for large models.

SciPy's SuperLU works out both triangles on one thread, and orders every matrix anew. This one analyses a pattern once,
takes a tangent past its peak as it takes any other, and shares the elimination tree between cores.
"""
