"""Dimensioned SVG drawings of a case, for the page and the report. They are quick enough to follow each keystroke.

`views` has the functions to call.
"""
