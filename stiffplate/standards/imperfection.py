"""The amplitude of the equivalent geometric imperfection, ENV 1993-1-7 3.2.3.3(5) and (6)."""

from math import inf, sqrt

from platemodel.case.key_types import pair
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES
from stiffplate.standards.curves import k_sigma_internal, plate_slenderness, rho_internal
from stiffplate.standards.loads import as_edge_stresses, compression, total_load

_KEY = "imperfection.amplitude"


class _OutOfRange(Exception):
    """Why formula 3.4 does not apply."""


def equivalent_amplitude(problem: Problem) -> tuple[float, str | None]:
    """e0 by formula 3.4; outside that formula's range, b/250 with a warning that says why."""
    try:
        return _calibrated(problem), None
    except _OutOfRange as reason:
        amplitude = safe_amplitude(problem)
        return amplitude, (
            f"Formula 3.4 of ENV 1993-1-7 does not apply, because {reason}; the imperfection's amplitude is the"
            f" shorter side over 250, {amplitude:g}, by 3.2.3.3(6)."
        )


def safe_amplitude(problem: Problem) -> float:
    """The shorter side over 250, 3.2.3.3(6). A model cut at lines of symmetry counts as the whole plate."""
    case = problem.case
    if case.panel.mesh is not None and any(edge.support == "symmetry" for edge in case.edges.values()):
        raise CaseError(_KEY, "the sides of a mesh cut at lines of symmetry are not known; give a number")
    sides = []
    for extent, ends in ((problem.a, SIDES[:2]), (problem.b, SIDES[2:])):
        mirrors = sum(problem.edge(side).support == "symmetry" for side in ends)
        sides.append(extent * (1, 2, inf)[mirrors])
    if min(sides) == inf:
        raise CaseError(_KEY, "a plate with symmetry on all four edges has no shorter side; give a number")
    return min(sides) / 250


def _calibrated(problem: Problem) -> float:
    """Formula 3.4: the bow with which an elastic plate first yields at the buckling curve's load."""
    case = problem.case
    if case.panel.mesh is not None or case.panel.holes or case.panel.rigidities or case.stiffeners:
        raise _OutOfRange("it is for an unstiffened, isotropic rectangle without holes")
    if case.flanges or case.panel.strakes or any(any(pair(load.moment)) for load in problem.loads):
        raise _OutOfRange("it is for a plate of one thickness, without flanges or a moment that varies")
    edges = [problem.edge(side) for side in SIDES]
    if any(edge.support != "simple" or edge.rotational_spring for edge in edges):
        raise _OutOfRange("it is for a plate simply supported on four edges")
    a, b, t = max(problem.a, problem.b), min(problem.a, problem.b), problem.t
    if a / b > sqrt(2) * (1 + 1e-12):
        raise _OutOfRange(f"the aspect ratio {a / b:.3g} is above the square root of 2")
    psi = _stress_ratio(problem)
    material = case.material
    if material.fy is None:
        raise CaseError("material.fy", 'the amplitude "ec3" depends on the yield stress; give it')
    slenderness = plate_slenderness(material, b, t, k_sigma_internal(psi))
    rho = rho_internal(slenderness)
    if rho == 1:
        raise _OutOfRange(f"it gives no imperfection at a slenderness of {slenderness:.3g}, below 0.673")
    if rho * slenderness**2 >= 1:
        raise _OutOfRange(f"it turns negative at a slenderness of {slenderness:.3g}, above 1.22")
    zeta = 6 * b**2 * (b**2 + material.nu * a**2) / (t * (a**2 + b**2) ** 2)
    return (1 - rho * slenderness**2) * (1 - rho) / (rho * zeta)


def _stress_ratio(problem: Problem) -> float:
    """psi of the one compression, along the longer side, for which the buckling curve stands."""
    load = total_load(as_edge_stresses(problem.case))
    along_x, along_y = compression(load, 0), compression(load, 1)
    stress, lengthwise = (along_x, problem.a >= problem.b) if any(along_x) else (along_y, problem.b >= problem.a)
    others = (any(along_x) and any(along_y)) or load.shear or load.edge_patches
    if others or not lengthwise or max(stress) <= 0:
        raise _OutOfRange("its buckling curve is for compression along the longer side alone")
    psi = min(stress) / max(stress)
    if psi < -3:
        raise _OutOfRange(f"the stress ratio {psi:.3g} is below -3")
    return psi
