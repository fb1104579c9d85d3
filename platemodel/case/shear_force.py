"""The shear stress that a load's `shear_force` stands for."""

from math import hypot, isclose
from typing import TypeVar

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.tables import CaseTables
from platemodel.case.units import FORCE
from platemodel.errors import CaseError

AnyLoad = TypeVar("AnyLoad", bound=Load)

# A table of forces is rounded, so a shear force may differ by this fraction from the gradient of its moments.
_ROUNDING = 0.005


def with_shear_stress(case: CaseTables, key: str, load: AnyLoad) -> AnyLoad:
    """Return the load with its `shear` worked out from its `shear_force`, if it has one."""
    if load.shear_force is None:
        return load
    key, stress = f"{key}.shear_force", 0.0
    length = case.member.length if case.member else case.panel.a
    if length is None:
        raise CaseError(key, "needs a plate given by a and b; on a mesh, give the stress as shear")
    moments = (pair(load.moment), pair(load.moment_y), pair(load.moment_z))
    gradient = hypot(*(right - left for left, right in moments)) / length
    if not gradient and case.plate is not None and case.plate.b is not None:
        stress = load.shear_force / (case.plate.b * case.plate.t)
    elif not isclose(abs(load.shear_force), gradient, rel_tol=_ROUNDING):
        size, unit = (FORCE.size, f" {FORCE.unit}") if case.units else (1, "")
        given, needed = (f"{force / size:.5g}{unit}" for force in (load.shear_force, gradient))
        cure = "give the moments at both ends" if case.member else "leave it out, or give one moment"
        raise CaseError(key, f"is {given}, and the gradient of the moments gives {needed}. They must agree; {cure}")
    return load.model_copy(update={"shear": stress})
