"""The program's version, and the number of the case and result formats that it writes."""

__version__ = "0.3.0"
FORMAT = 1
