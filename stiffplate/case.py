"""The case's classes, errors and common sections, brought here since lazy_loader follows only relative imports.

`__init__.pyi` says which of them are public.
"""

from platemodel.case.check_settings import *
from platemodel.case.load_tables import *
from platemodel.case.schema import *
from platemodel.case.structure_tables import *
from platemodel.case.tables import *
from platemodel.errors import *
from platemodel.sections.shapes import *
