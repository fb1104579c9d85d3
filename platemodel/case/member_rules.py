"""Rules for a case with a `[member]`, and for the keys that only such a case may have."""

from collections.abc import Iterator

from platemodel.case.base import Table
from platemodel.case.centre_lines import CentreLines
from platemodel.case.layout import Rectangle
from platemodel.case.load_tables import Load
from platemodel.case.messages import suggestion
from platemodel.case.structure_tables import Member, Support, Wall
from platemodel.case.tables import CaseTables, WallProbe
from platemodel.errors import CaseError

_PLATE_LOADS = {
    "compression_x": "give axial_force, moment_y or moment_z",
    "compression_y": "give line_loads",
    "shear": "give the moments at both ends, or a torque",
    "moment": "give moment_y or moment_z",
    "pressure": "give wall_pressures",
    "edge_patches": "give line_loads",
}
_MEMBER_LOADS = {
    "moment_y": "give moment",
    "moment_z": "give moment",
    "torque": "give shear",
    "wall_pressures": "give pressure",
    "line_loads": "give patches or edge_patches",
}


def given_keys(table: Table, *names: str) -> list[str]:
    """Return those of the keys that differ from their defaults."""
    return [name for name in names if getattr(table, name) != type(table).model_fields[name].default]


def _loads(case: CaseTables) -> tuple[tuple[str, Load], ...]:
    return ("load", case.load), ("dead_load", case.dead_load)


def _wall_names(case: CaseTables) -> Iterator[tuple[str, str | None]]:
    """Yield the key of everything that lies on a wall, with the name that it gives."""
    yield from ((f"stiffeners.{number}", given.wall) for number, given in enumerate(case.stiffeners))
    yield from ((f"probes.{name}", getattr(probe, "wall", None)) for name, probe in case.probes.items())
    for name, load in _loads(case):
        yield from ((f"{name}.patches.{number}", patch.wall) for number, patch in enumerate(load.patches))
        yield from ((f"{name}.wall_pressures.{k}", each.wall) for k, each in enumerate(load.wall_pressures))


def check_plate_keys(case: CaseTables) -> None:
    """Refuse the keys of a member in a case with a `[plate]`, and check its supports."""
    for name, load in _loads(case):
        for key in given_keys(load, *_MEMBER_LOADS):
            raise CaseError(f"{name}.{key}", f"belongs to a [member]; on a [plate], {_MEMBER_LOADS[key]}")
    for key, wall in _wall_names(case):
        if wall is not None:
            raise CaseError(f"{key}.wall", "belongs to a [member]; a [plate] has no other walls")
    for name, edge in case.edges.items():
        if edge.in_plane == "rigid" and not (case.flanges and name in ("left", "right")):
            raise CaseError(f"edges.{name}.in_plane", '"rigid" is for the left and the right end of a girder')
    for number, support in enumerate(case.supports):
        key, plate = f"supports.{number}", case.panel
        if plate.a is None or plate.b is None:
            raise CaseError(key, "needs a plate given by a and b; on a mesh, name the line and support it in [edges]")
        if (support.x is None) == (support.y is None) or given_keys(support, "at", "length"):
            raise CaseError(key, "on a [plate], give x or y alone: that line is held against deflection")
        if set(support.hold) - {"z"}:
            raise CaseError(f"{key}.hold", "a plate's support holds z, its deflection, and nothing else")
        axis, place = (0, support.x) if support.y is None else (1, support.y)
        Rectangle((plate.a, plate.b)).require_within(f"{key}.{'xy'[axis]}", axis, place or 0.0, place or 0.0)


def check_member(case: CaseTables, member: Member) -> None:
    """Raise `CaseError` at the first rule that a member's walls, supports or loads break."""
    _refuse_plate_keys(case)
    names = [wall.name for wall in member.walls]
    for number, name in enumerate(names):
        if name in names[:number]:
            raise CaseError(f"member.walls.{number}.name", f'"{name}" is also that of member.walls.{names.index(name)}')
    for key, named in _wall_names(case):
        if named is None:
            form = ', as { wall = "...", at = [x, y] }' if key.startswith("probes.") else ""
            raise CaseError(f"{key}.wall", f"is required on a member{form}; it has the walls {', '.join(names)}")
        if named not in names:
            raise CaseError(f"{key}.wall", f'the member has no wall "{named}"; {suggestion(named, names)}')
    lines = CentreLines(member.walls)
    for number, wall in enumerate(member.walls):
        _check_wall(case, number, wall, Rectangle((member.length, lines.width(number)), lines.name(number)))
    length = Rectangle((member.length, 0.0), "the member")
    for number, x in enumerate(member.diaphragms):
        length.require_within(f"member.diaphragms.{number}", 0, x, x)
    for number, support in enumerate(case.supports):
        _check_support(f"supports.{number}", support, length, lines)
    for name, load in _loads(case):
        for number, line in enumerate(load.line_loads):
            key = f"{name}.line_loads.{number}"
            lines.locate(f"{key}.at", line.at)
            if line.x is not None:
                if line.x[0] >= line.x[1]:
                    raise CaseError(f"{key}.x", "must be [from, to], the smaller first; a real load has some length")
                length.require_within(f"{key}.x", 0, *line.x)
        if load.torque and member.right.support == "symmetry":
            raise CaseError(f"{name}.torque", "acts on the right end, which is a plane of symmetry; mirror the member")


def _refuse_plate_keys(case: CaseTables) -> None:
    if case.flanges:
        raise CaseError("flanges", "belong to a [plate]; give a member's flanges as walls")
    if case.edges:
        raise CaseError("edges", "belong to a [plate]; give member.left, member.right and [[supports]]")
    for name, load in _loads(case):
        for key in given_keys(load, *_PLATE_LOADS):
            raise CaseError(f"{name}.{key}", f"belongs to a [plate]; on a [member], {_PLATE_LOADS[key]}")
    analysis = case.analysis
    if analysis.model == "beam" or analysis.method == "dkt" or analysis.compression_x_on != "all":
        key = "model" if analysis.model == "beam" else "method" if analysis.method == "dkt" else "compression_x_on"
        raise CaseError(f"analysis.{key}", "a member is solved by the shell model; leave this key out")
    for part in case.imperfection:
        if part.shape not in ("mode", "standard"):
            raise CaseError("imperfection.shape", f'a member takes "mode" or "standard", and not "{part.shape}"')
        if isinstance(part.amplitude, str) and not part.amplitude.removeprefix("-").startswith("a/"):
            cause = 'on a member give a length, or a fraction of its own length such as "a/1000"'
            raise CaseError("imperfection.amplitude", cause)
    residual = case.residual_stress
    if residual is not None and (residual.kind != "weld" or residual.along != "x"):
        cause = 'a member takes kind = "weld" along x, or a pattern in each wall\'s residual_stress'
        raise CaseError("residual_stress", cause)


def _check_wall(case: CaseTables, number: int, wall: Wall, rectangle: Rectangle) -> None:
    key = f"member.walls.{number}"
    rectangle = rectangle.with_holes(key, wall.holes)
    rectangle.check_strakes(key, wall.strakes)
    for index, stiffener in enumerate(case.stiffeners):
        if stiffener.wall == wall.name:
            rectangle.check_stiffener(f"stiffeners.{index}", stiffener)
    for name, load in _loads(case):
        for index, patch in enumerate(load.patches):
            if patch.wall == wall.name:
                rectangle.require_material(f"{name}.patches.{index}", patch.centre, patch.size)
    for name, probe in case.probes.items():
        if isinstance(probe, WallProbe) and probe.wall == wall.name:
            rectangle.require_material(f"probes.{name}", probe.at)
    if wall.residual_stress:
        _check_pattern(f"{key}.residual_stress", wall, rectangle.name)


def _check_pattern(key: str, wall: Wall, name: str) -> None:
    fractions = [fraction for fraction, _ in wall.residual_stress]
    if fractions[0] != 0 or fractions[-1] != 1 or fractions != sorted(fractions):
        raise CaseError(key, f"the fractions of the line of {name} must rise from 0 to 1")


def _check_support(key: str, support: Support, length: Rectangle, lines: CentreLines) -> None:
    if support.y is not None:
        raise CaseError(f"{key}.y", "belongs to a [plate]; on a member, give a point of the section as at = [y, z]")
    if support.x is None and support.at is None:
        raise CaseError(key, "has no place; give x for a whole section, at for a line along the member, or both")
    if not support.hold:
        raise CaseError(f"{key}.hold", 'is required: any of "x", "y" and "z"')
    if support.length is not None and (support.x is None or support.at is None):
        raise CaseError(f"{key}.length", "belongs to a support at one point, which has both x and at")
    if support.x is not None:
        length.require_within(f"{key}.x", 0, support.x, support.x)
    if support.at is not None:
        lines.locate(f"{key}.at", support.at)
