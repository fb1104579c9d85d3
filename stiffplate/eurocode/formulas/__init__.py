"""The checks of EN 1993-1-5 sections 3 to 9, by formula alone. They stand beside the verdict and never decide it.

`section` divides a case into panels, and `forces` finds what acts on them. `checks` then asks one module for each
section of the standard. The bare formulas are in `stiffplate.standards`.
"""
