"""The imperfections of EN 1993-1-5 annex C.

`kinds` and `member_bows` say what moves in each kind of imperfection and how far. `modes` finds the buckling modes of a
kind, `shapes` brings them to size, `combinations` puts them together, `ranking` picks those worth tracing, and `search`
refines the worst.
"""
