"""Signs that a case mixes its units."""

from platemodel.case.key_types import pair
from platemodel.case.schema import Case
from platemodel.notices import Remarks
from platemodel.problem.plate import Problem

MIXED = "the units may be mixed"

# Steel's Young's modulus and density in the consistent sets of units that are in use.
_STEEL = (
    (2.1e5, 7.85e-9),  # N, mm, s
    (2.1e5, 7.85e-3),  # MN, m, s; or N, mm, ms
    (2.1e11, 7.85e3),  # N, m, s
    (2.1e8, 7.85),  # kN, m, s
    (2.1e8, 7.85e-6),  # mN, mm, s
    (2.1e7, 7.85e-5),  # N, cm, s
    (2.1e4, 7.85e-8),  # kN, cm, s
    (2.1e4, 8.0e-10),  # kgf, mm, s
    (2.1e6, 8.0e-6),  # kgf, cm, s
    (2.1e2, 7.85e-12),  # kN, mm, s
    (2.1e2, 7.85e-6),  # kN, mm, ms
    (2.1e12, 7.85),  # dyn, cm, s
    (3.0e7, 7.35e-4),  # lbf, in, s
    (3.0e4, 7.35e-7),  # kip, in, s
    (4.3e9, 15.2),  # lbf, ft, s
    (4.3e6, 1.52e-2),  # kip, ft, s
)
# Aluminium has a third of each, and a plate may stand for several times its own mass.
_MODULUS_RANGE, _DENSITY_RANGE = (0.25, 1.5), (0.15, 12)


def unit_remarks(problem: Problem) -> Remarks:
    """Yield a remark on each value of the case that suggests mixed units."""
    yield from _proportions(problem)
    plate = problem.case.panel
    yield from steel_remarks(problem.case, problem.t, *sorted((plate.a or 0.0, plate.b or 0.0)))
    yield from _stress_units(problem)


def steel_remarks(case: Case, t: float, span: float, length: float) -> Remarks:
    """Yield the remarks on a material that does not go with the sizes. A `span` of zero is one that is not known."""
    material, young = case.material, f"E = {case.material.E:g}"
    if material.E > 1e9 and t >= 1:
        yield "material.E", f"{material.E:g} looks like pascals, while t = {t:g} looks like millimetres; {MIXED}"
    if material.fy is not None and not 20 < material.E / material.fy < 10000:
        yield "material.fy", f"{material.fy:g} is no metal's yield stress beside {young}; {MIXED}"
    yield from _density(case, t)
    if span:
        yield from _default_modulus(case, t, span, length)


def mesh_unit_remarks(problem: Problem) -> Remarks:
    """Yield the remarks on units that need the plate's size, for a plate that is read from a mesh file."""
    if problem.case.panel.mesh:
        yield from _thinness(min(problem.a, problem.b), problem.t)
        yield from _default_modulus(problem.case, problem.t, *sorted((problem.a, problem.b)))


def _default_modulus(case: Case, t: float, span: float, length: float) -> Remarks:
    """Question the default E, which is in N and mm, if the sizes or strengths seem to be in other units."""
    material = case.material
    if "E" in material.model_fields_set or case.units:
        return
    # A cold-formed section in millimetres is as narrow and as thin, but far longer.
    short = length <= 1000
    signs = {
        f"t = {t:g} looks like metres": t < 0.2 and span < 10,
        f"a plate {span:g} across and {t:g} thick looks like inches or centimetres": (t <= 4 and span <= 200 and short)
        or t < 0.5,
        f"fy = {material.fy or 0:g} looks like ksi or kN/cm2": material.fy is not None and material.fy <= 100,
    }
    if sign := next((text for text, seen in signs.items() if seen), None):
        yield "material.E", f"the default assumes N and mm, while {sign}; {MIXED}. Give E to confirm it"


def _density(case: Case, t: float) -> Remarks:
    material = case.material
    if case.analysis.type != "frequency":
        return
    densities = [density for young, density in _STEEL if _within(material.E / young, _MODULUS_RANGE)]
    # The speed of sound over the thickness is a frequency, so its usual range is the same in all units with seconds.
    audible = 5e3 < (material.E / material.density) ** 0.5 / t < 1e8
    if not audible or (densities and not any(_within(material.density / each, _DENSITY_RANGE) for each in densities)):
        steel = "steel has 7.85e-9 in N, mm and s, 7850 in N, m and s, and 7.35e-4 in lbf, in and s"
        mismatch = f"{material.density:g} does not go with E = {material.E:g} and t = {t:g}"
        yield "material.density", f"{mismatch} ({steel}); {MIXED}"


def _within(ratio: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= ratio <= limits[1]


def _thinness(width: float, t: float) -> Remarks:
    if width > 3000 * t:
        yield "plate.t", f"the plate is {width / t:.0f} thicknesses across; {MIXED}"


def _proportions(problem: Problem) -> Remarks:
    case, plate = problem.case, problem.case.panel
    if plate.a is None or plate.b is None:
        return
    span = min(plate.a, plate.b)
    yield from _thinness(span, plate.t)
    if max(plate.a, plate.b) > 300 * span:
        yield "plate", f"one side is {max(plate.a, plate.b) / span:.0f} times the other; {MIXED}"
    for part in case.imperfection:
        if isinstance(part.amplitude, float) and abs(part.amplitude) > span / 10:
            yield "imperfection.amplitude", f"{part.amplitude:g} is over a tenth of the shorter side; {MIXED}"


def _stress_units(problem: Problem) -> Remarks:
    case, material, t = problem.case, problem.case.material, problem.t
    young = f"E = {material.E:g}"
    for name, load in (("load", case.load), ("dead_load", case.dead_load)):
        limits = {"compression_x": 20, "compression_y": 20, "shear": 20, "pressure": 5000}
        for key, limit in limits.items():
            value = max(pair(getattr(load, key)), key=abs)
            if abs(value) > material.E / limit:
                yield f"{name}.{key}", f"{value:g} is very large beside {young}; {MIXED}"
    if not 1e-3 < problem.rigidity / (material.E * t**3 / 12) < 1e6:
        yield "plate.rigidities", f"they are far from E t^3 / 12 = {material.E * t**3 / 12:g}; {MIXED}"
    residual = case.residual_stress
    if residual and residual.width and residual.width < t / 4:
        yield "residual_stress.width", f"{residual.width:g} is far below the thickness, {t:g}; {MIXED}"
    if residual and residual.kind == "weld" and (residual.sigma0 or 0) < 0:
        yield "residual_stress.sigma0", "it is the tension at the weld, so a negative value strengthens the plate"
    for key, part in (*((f"stiffeners.{k}", each) for k, each in enumerate(case.stiffeners)), *case.flanges):
        if part is not None and part.fy is not None and not 20 < material.E / part.fy < 10000:
            name = key if key.startswith("stiffeners") else f"flanges.{key}"
            yield f"{name}.fy", f"{part.fy:g} is no metal's yield stress beside {young}; {MIXED}"
    for side, flange in case.flanges:
        if flange is not None and not 0.1 < flange.t / t < 50:
            yield f"flanges.{side}", f"it is out of proportion to the plate's t = {t:g}; {MIXED}"
    for number, strake in enumerate(case.panel.strakes):
        if not 0.05 < strake.t / t < 20:
            yield f"plate.strakes.{number}.t", f"it is out of proportion to the plate's t = {t:g}; {MIXED}"
    if residual and residual.kind != "thermal" and material.fy and abs(residual.sigma0 or 0) > material.fy:
        yield "residual_stress.sigma0", f"{residual.sigma0:g} is beyond the yield stress"
