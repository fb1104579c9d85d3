"""Rules that span several keys of a case. Those about where things lie are in `layout`."""

from collections.abc import Mapping
from itertools import pairwise

from platemodel.case.key_types import pair
from platemodel.case.layout import check_layout
from platemodel.case.load_tables import Load
from platemodel.case.member_rules import check_member, check_plate_keys, given_keys
from platemodel.case.messages import suggestion
from platemodel.case.structure_tables import Edge, Hole, Material, Plate, Section, Stiffener, Wall
from platemodel.case.tables import PLASTIC, CaseTables, Imperfection
from platemodel.errors import CaseError

_OPPOSITE_SIDES = (("left", "right"), ("bottom", "top"))
_DIMENSIONS = {
    "flat": (),
    "tube": (),
    "tee": ("flange_width", "flange_thickness"),
    "angle": ("flange_width", "flange_thickness"),
    "trapezoid": ("flange_width", "flange_thickness", "base_width"),
}


def check_structure(case: CaseTables) -> None:
    """Raise `CaseError` unless the case has one plate with an outline, or one member."""
    if (case.plate is None) == (case.member is None):
        cause = "is required, unless the case has a [member]" if case.plate is None else "cannot be given with [member]"
        raise CaseError("plate", cause)
    if case.plate is not None:
        _check_plate(case.plate)


def check_case(case: CaseTables) -> None:
    """Raise `CaseError` at the first rule that the case breaks, once `check_structure` has passed it."""
    if case.plate is not None:
        _check_holes_and_strakes("plate", case.plate)
        check_plate_keys(case)
        _check_girder(case)
        if case.plate.mesh is None:
            _check_edges(case)
    for index, wall in enumerate(case.member.walls if case.member else ()):
        _check_holes_and_strakes(f"member.walls.{index}", wall)
    _check_curve(case.material)
    _check_tensile_strength(case.material)
    for index, stiffener in enumerate(case.stiffeners):
        _check_stiffener(f"stiffeners.{index}", stiffener, case.plate)
    for index, imperfection in enumerate(case.imperfection):
        _check_imperfection(f"imperfection.{index}" if len(case.imperfection) > 1 else "imperfection", imperfection)
    if len(case.imperfection) > 1 and any(part.shape == "standard" for part in case.imperfection):
        raise CaseError("imperfection", 'shape = "standard" makes its own combinations, so it stands alone')
    if any(part.sizes == "geometric" for part in case.imperfection):
        _require_residual_stress(case)
    if case.check.imperfections == "given" and not case.imperfection:
        raise CaseError("check.imperfections", 'is "given", and the case gives no imperfection')
    _check_residual_stress(case)
    if case.member is None:
        check_layout(case)
    else:
        check_member(case, case.member)
    _check_analysis(case)
    _check_path(case)


def _check_plate(plate: Plate) -> None:
    if plate.mesh is None:
        for name in ("a", "b"):
            if getattr(plate, name) is None:
                raise CaseError(f"plate.{name}", "is required: give both a and b, or a mesh")
    elif not plate.mesh.strip():
        raise CaseError("plate.mesh", "must name a file")
    elif extra := given_keys(plate, "a", "b"):
        raise CaseError(f"plate.{extra[0]}", "cannot be given with plate.mesh, which sets the outline")
    given = plate.rigidities
    if given is not None and given.Dx * given.Dy <= given.D1**2:
        limit = (given.Dx * given.Dy) ** 0.5
        raise CaseError("plate.rigidities.D1", f"must be smaller in size than sqrt(Dx Dy) = {limit:g} in a real plate")


def _check_holes_and_strakes(table: str, given: Plate | Wall) -> None:
    for index, hole in enumerate(given.holes):
        _check_hole(f"{table}.holes.{index}", hole)
    if given.strakes and isinstance(given, Plate) and given.rigidities is not None:
        raise CaseError("plate.strakes", "cannot be given with plate.rigidities, which hold for the whole plate")
    for index, strake in enumerate(given.strakes):
        key, ranges = f"{table}.strakes.{index}", given_keys(strake, "x", "y")
        if bool(ranges) == (strake.group is not None):
            found = f"has both {ranges[0]} and group" if ranges else "has no place"
            raise CaseError(key, f"{found}; give a range of x, of y, or both; or a mesh's group")
        if strake.group is not None and not (isinstance(given, Plate) and given.mesh):
            raise CaseError(f"{key}.group", "names a group of a mesh, and the case has no plate.mesh")
        for name, span in (("x", strake.x), ("y", strake.y)):
            if span is not None and span[0] >= span[1]:
                raise CaseError(f"{key}.{name}", "must be [from, to], with the smaller value first")


def _check_girder(case: CaseTables) -> None:
    for side, flange in case.flanges:
        if flange is not None and flange.width <= max(flange.t, case.panel.t):
            raise CaseError(f"flanges.{side}.width", "must be greater than the flange's and the plate's thickness")
    if case.panel.mesh is None:
        return
    if case.flanges:
        raise CaseError("flanges", 'need a plate given by a and b; on a mesh, use flats with side = "both"')
    for name, load in (("load", case.load), ("dead_load", case.dead_load)):
        if given := given_keys(load, "axial_force", "moment"):
            raise CaseError(f"{name}.{given[0]}", "needs a plate given by a and b; on a mesh, give the edge stresses")


def _check_hole(key: str, hole: Hole) -> None:
    if (hole.diameter is None) == (hole.size is None):
        raise CaseError(key, "give either a diameter or a size")
    if hole.size is None and hole.corner_radius:
        raise CaseError(f"{key}.corner_radius", "belongs to a rectangular hole, given by its size")
    if hole.size is not None and hole.corner_radius > min(hole.size) / 2:
        raise CaseError(f"{key}.corner_radius", f"must be at most half the shorter side, {min(hole.size) / 2:g}")


def _check_curve(material: Material) -> None:
    curve = material.curve
    if curve is None:
        return
    if material.hardening is not None:
        raise CaseError("material.curve", "give either a curve or hardening")
    if material.fy is None:
        raise CaseError("material.fy", "is required with a curve, which starts at [0, fy]")
    if len(curve) < 2 or curve[0][0] != 0 or abs(curve[0][1] / material.fy - 1) > 1e-9:
        raise CaseError(
            "material.curve",
            f"needs two or more [plastic strain, stress] pairs, from [0, fy] = [0, {material.fy:g}] on",
        )
    for index, (before, after) in enumerate(pairwise(curve), 1):
        if after[0] <= before[0]:
            raise CaseError(f"material.curve.{index}", "the plastic strain must rise from each pair to the next")
        if after[1] < before[1]:
            raise CaseError(f"material.curve.{index}", "the stress must not fall: softening would depend on the mesh")


def _check_tensile_strength(material: Material) -> None:
    if material.fu is None:
        return
    if other := given_keys(material, "hardening", "curve"):
        raise CaseError("material.fu", f"gives the whole curve, so give either it or {other[0]}")
    if material.fy is None:
        raise CaseError("material.fy", "is required with fu")
    if not material.fy < material.fu <= 2 * material.fy:
        raise CaseError("material.fu", f"must be above fy = {material.fy:g} and at most twice that, as in carbon steel")
    if material.fu > material.E / 100:
        raise CaseError("material.fu", f"its curve is that of steel, and needs E to be at least {100 * material.fu:g}")


def _check_edges(case: CaseTables) -> None:
    known = ("all", *_OPPOSITE_SIDES[0], *_OPPOSITE_SIDES[1])
    for name in case.edges:
        if name not in known:
            raise CaseError(f"edges.{name}", f"a rectangle has no such edge; {suggestion(name, known)}")
    require_supports({side: case.edges.get(side) or case.edges.get("all") or Edge() for side in known[1:]}, case)


def require_supports(edges: Mapping[str, Edge], case: CaseTables) -> None:
    """Refuse a rectangle that these four sides and the case's `[[supports]]` leave free to move out of its plane."""
    # The plate must not move as w = c0 + c1 x + c2 y. Two supported sides stop that. One leaves a hinge, which only
    # a restraint on the rotation of that side or the opposite one can hold.
    supported, hinge_held = 0, False
    for sides, axis, extent in zip(_OPPOSITE_SIDES, "xy", (case.panel.a, case.panel.b), strict=True):
        opposite = [edges[side] for side in sides]
        lines = {at for at, edge in zip((0, extent), opposite, strict=True) if edge.support in ("simple", "clamped")}
        count = len(lines | {getattr(each, axis) for each in case.supports} - {None})
        restrained = any(edge.support in ("clamped", "symmetry") or edge.rotational_spring for edge in opposite)
        supported, hinge_held = supported + count, hinge_held or (count > 0 and restrained)
    if supported < 2 and not hinge_held:
        raise CaseError(
            "edges", "too few supports: the plate can move as a rigid body. Support two edges, or clamp one"
        )


def _check_stiffener(key: str, stiffener: Stiffener, plate: Plate | None) -> None:
    if (stiffener.start is None) != (stiffener.end is None):
        raise CaseError(
            f"{key}.{'end' if stiffener.end is None else 'start'}", "is required: start and end go together"
        )
    places = given_keys(stiffener, "y", "x", "start", "line")
    if len(places) != 1:
        found = f"has both {places[0]} and {places[1]}" if places else "has no place"
        raise CaseError(key, f"{found}; give one of y, x, start and end, or line")
    if stiffener.line is not None and not (plate and plate.mesh):
        raise CaseError(f"{key}.line", "names a group of a mesh, and the case has no plate.mesh")
    if stiffener.start is not None and stiffener.start == stiffener.end:
        raise CaseError(f"{key}.end", "is the same point as start")
    groups = (("gamma", "theta", "delta"), ("inertia", "torsion_constant", "area"), ("section",))
    used = [names[0] for group in groups if (names := given_keys(stiffener, *group))]
    if len(used) != 1:
        found = f"has both {used[0]} and {used[1]}" if used else "has no properties"
        raise CaseError(
            key, f"{found}; give gamma, theta and delta; or inertia, torsion_constant and area; or a section"
        )
    if stiffener.section is not None:
        _check_section(f"{key}.section", stiffener.section)
    elif given_keys(stiffener, "side"):
        raise CaseError(f"{key}.side", "belongs to a section; a stiffener given by numbers lies in the mid-plane")


def _check_section(key: str, section: Section) -> None:
    for name in _DIMENSIONS["trapezoid"]:
        wanted, value = name in _DIMENSIONS[section.form], getattr(section, name)
        if value is not None and not wanted:
            raise CaseError(f"{key}.{name}", f'the shape "{section.shape}" has no such dimension')
        if wanted and name != "flange_thickness":
            if value is None:
                raise CaseError(f"{key}.{name}", f'is required for the shape "{section.shape}"')
            if value <= section.t:
                raise CaseError(f"{key}.{name}", f"must be greater than the wall's thickness t = {section.t:g}")
    if section.shape == "tube" and section.t > section.h / 2:
        raise CaseError(f"{key}.t", f"must be at most half the tube's outer diameter h = {section.h:g}")
    flange = section.flange_thickness or section.t
    if _DIMENSIONS[section.form] and section.h <= flange:
        raise CaseError(f"{key}.h", f"includes the flange, so it must be greater than its thickness, {flange:g}")


def _require_residual_stress(case: CaseTables) -> None:
    """A token stress would not make up for what the geometric imperfections leave out.

    Rolling leaves a compression of over 0.1 fy. A weld leaves a tension near fy, which sets its compression.
    """
    walls, given, fy = case.member.walls if case.member else (), case.residual_stress, case.material.fy or 0.0
    general = given is not None and (
        given.sigma0 is None or abs(given.sigma0) > (0.7 if given.kind == "weld" else 0.1) * fy
    )
    own = [[stress for _, stress in wall.residual_stress] for wall in walls]
    if not all(-min(stresses) > 0.1 * fy if stresses else general for stresses in own or [[]]):
        where = "[residual_stress], or residual_stress in every wall" if walls else "[residual_stress]"
        size = "with a compression above 0.1 fy, or a weld's tension above 0.7 fy"
        raise CaseError(
            "imperfection.sizes", f"the geometric ones leave residual stress out, so they need {where}, {size}"
        )


def _check_imperfection(key: str, imperfection: Imperfection) -> None:
    for shape, name in (("mode", "mode"), ("sine", "waves"), ("grid", "file")):
        # A stored case writes every key out, but also its shape.
        typed = name in imperfection.model_fields_set and "shape" not in imperfection.model_fields_set
        belongs = shape == imperfection.shape or (name, imperfection.shape) == ("waves", "twist")
        if not belongs and (typed or given_keys(imperfection, name)):
            raise CaseError(f"{key}.{name}", f'belongs to shape = "{shape}", and the shape is "{imperfection.shape}"')
    if imperfection.sizes is not None and imperfection.shape != "standard":
        raise CaseError(f"{key}.sizes", f'belongs to shape = "standard", and the shape is "{imperfection.shape}"')
    if imperfection.waves == (0, 0):
        raise CaseError(f"{key}.waves", "[0, 0] leaves the plate flat; give a half-wave in at least one direction")
    if imperfection.shape == "grid" and not imperfection.file:
        raise CaseError(f"{key}.file", "is required for a grid: a CSV file with the columns x, y and w")
    if imperfection.shape == "twist" and (not imperfection.waves[0] or imperfection.waves[1] != 1):
        raise CaseError(f"{key}.waves", "a twist takes [n, 1], with n half-waves in each span of a stiffener")
    if "h/" in str(imperfection.amplitude) and imperfection.shape != "twist":
        raise CaseError(f"{key}.amplitude", 'h is the height of a twisted section, so it belongs to shape = "twist"')
    if "ec3" in str(imperfection.amplitude) and imperfection.shape == "twist":
        raise CaseError(f"{key}.amplitude", '"ec3" is for the plate; the code\'s twist is "h/50"')
    if imperfection.shape == "standard" and imperfection.amplitude is not None:
        raise CaseError(f"{key}.amplitude", 'shape = "standard" has the amplitudes of the code; leave this key out')
    if imperfection.shape not in ("grid", "twist", "standard") and imperfection.amplitude is None:
        raise CaseError(f"{key}.amplitude", 'is required: a number, a fraction such as "b/250", or "ec3"')


def _check_residual_stress(case: CaseTables) -> None:
    given = case.residual_stress
    if given is None:
        return
    if case.plate is not None and (case.plate.mesh is not None or case.plate.holes):
        raise CaseError("residual_stress", "its fields are in balance only on a rectangle without holes")
    if given.kind == "weld":
        if given.sigma0 is None and case.material.fy is None:
            raise CaseError("residual_stress.sigma0", "is required for a weld unless material.fy is given")
    elif given.sigma0 is None:
        raise CaseError("residual_stress.sigma0", f"is required for the {given.kind} field")
    elif extra := given_keys(given, "width", "along"):
        raise CaseError(f"residual_stress.{extra[0]}", f'belongs to kind = "weld", and the kind is "{given.kind}"')


def _acts(load: Load) -> bool:
    forces = [patch.force for patch in load.patches] + [patch.force for patch in load.edge_patches]
    forces += [load.axial_force, *pair(load.moment), *pair(load.moment_y), *pair(load.moment_z), load.torque]
    forces += [value for each in load.wall_pressures for value in pair(each.pressure)]
    forces += [value for each in load.line_loads for value in each.force]
    return any((*pair(load.compression_x), *pair(load.compression_y), load.shear, *pair(load.pressure), *forces))


def _check_analysis(case: CaseTables) -> None:
    kind = case.analysis.type
    if kind != "frequency" and not _acts(case.load) and not (kind == "LA" and _acts(case.dead_load)):
        keys = "compression_x, compression_y, shear, axial_force, moment, pressure, patches or edge_patches"
        if case.member is not None:
            keys = "axial_force, moment_y, moment_z, torque, wall_pressures, line_loads or patches"
        raise CaseError("load", f"there is no load; give {keys}")
    if case.analysis.model == "shell" and case.analysis.method == "dkt":
        raise CaseError("analysis.method", f'"{case.analysis.method}" solves the beam model only; leave it out')
    if case.analysis.compression_x_on == "stiffeners" and (kind != "LBA" or case.analysis.model == "shell"):
        other = "the shell model" if kind == "LBA" else kind
        raise CaseError("analysis.compression_x_on", f'"stiffeners" is for LBA of the beam model, and not for {other}')
    if kind in PLASTIC:
        if case.material.fy is None:
            raise CaseError("material.fy", f"is required, since {kind} is a plastic analysis")
        if case.plate is not None and case.plate.rigidities is not None:
            raise CaseError(
                "plate.rigidities", f"cannot yield, so {kind} does not apply; model the ribs as stiffeners instead"
            )
    if kind in ("GNIA", "GMNIA"):
        if not case.imperfection:
            perfect = kind.replace("I", "")
            raise CaseError("imperfection", f"is required for {kind}; add one, or use {perfect} for a perfect plate")
        if case.material.fy is None and any(part.amplitude in ("ec3", "-ec3") for part in case.imperfection):
            raise CaseError("material.fy", 'is required for the amplitude "ec3", which depends on the slenderness')


def _check_path(case: CaseTables) -> None:
    until, history = case.analysis.until, case.analysis.history
    if until == 0:
        raise CaseError("analysis.until", "must not be 0, where the path starts")
    if history is None:
        return
    if until is not None:
        raise CaseError("analysis.history", "give either history or until")
    if not history:
        raise CaseError("analysis.history", "needs at least one load factor")
    for index, (before, after) in enumerate(pairwise((0.0, *history))):
        if before == after:
            raise CaseError(f"analysis.history.{index}", f"the path, which starts from 0, is already at {after:g}")
