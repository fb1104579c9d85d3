"""The small numbers that NumPy's stress update and the compiled one share.

This module imports nothing, because the kernels are compiled again after a change to any module that they import.
"""

CONSISTENCY = 1e-12
"""The relative distance from the yield surface at which the return of a stress ends."""
LEAST_TANGENT_SLOPE = 1e-8
"""The least hardening slope in the tangent, as a fraction of the last elastic modulus.

Without hardening a fully plastic section has no stiffness, and this keeps its tangent solvable.
"""
YIELD_MARGIN = 1 + 2e-9
"""A factor on the squared yield stress. It keeps a point that has just been returned elastic."""
