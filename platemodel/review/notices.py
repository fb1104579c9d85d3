"""Notices about a case that is valid, yet may not be what its author meant."""

from collections.abc import Iterator
from math import inf

from platemodel.case.key_types import pair
from platemodel.case.layout import Outline
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Edge
from platemodel.case.tables import Analysis
from platemodel.notices import Notice, Remarks, notice, notices
from platemodel.problem.base import BaseProblem
from platemodel.problem.plate import Problem, has_in_plane, has_transverse
from platemodel.problem.symmetry import symmetry_notices
from platemodel.review.units import MIXED, mesh_unit_remarks, unit_remarks
from platemodel.structure.bounds import SIDES, ends_of
from platemodel.structure.residual import stiffener_welds, weld_lines

_DEFAULT_ANALYSIS, _DEFAULT_EDGE = Analysis(), Edge()
THINNEST_SPAN = 10
"""The shortest span that thin-plate theory covers, in thicknesses.

At this span transverse shear, which the theory leaves out, lowers a square plate's buckling factor by 5%.
"""


def case_notices(case: Case) -> list[Notice]:
    """Return the notices that follow from the case's keys alone."""
    # The plate's size is read from the case, where a mesh has none.
    problem = Problem(case, a=1.0, b=1.0)
    return [
        *notices("units", unit_remarks(problem)),
        *notices("unused", (*unused_keys(problem), *_left_out_on_a_plate(problem))),
        *_left_out_by_theory(problem),
        *notices("meaning", (*_edges(problem), *_ends_under_patches(problem), *_stiffeners(case))),
        *notices("imperfection", _sines(problem)),
    ]


def problem_notices(problem: Problem) -> list[Notice]:
    """Return the notices that need the size of the plate, which a mesh tells only once it is read."""
    meaning = (*_beams(problem), *_welds(problem), *_strakes(problem), *_girder(problem))
    return [
        *notices("units", mesh_unit_remarks(problem)),
        *_thickness(problem),
        *symmetry_notices(problem),
        *notices("meaning", meaning),
    ]


def _thickness(problem: Problem) -> Iterator[Notice]:
    # A plate that is supported on one side bends like half of a wider one, and on neither side, not at all.
    supported = [problem.edge(side).support in ("simple", "clamped") for side in SIDES]
    counts = (problem.a, sum(supported[:2])), (problem.b, sum(supported[2:]))
    span = min((2 * extent / count for extent, count in counts if count), default=max(problem.a, problem.b))
    if any(name not in SIDES and edge.support == "free" for name, edge in problem.case.edges.items()):
        span = span if problem.case.panel.mesh is None else max(problem.a, problem.b)
    if span < 2 * THINNEST_SPAN * problem.t:
        units = f", and {MIXED}" if span < 2 * problem.t else ""
        text = f"at {span / problem.t:.3g} thicknesses across, the plate is too thick for thin-plate theory"
        if span < THINNEST_SPAN * problem.t:
            yield notice("thick_plate", "plate.t", f"{text}, which overstates its stiffness{units}")
        else:
            yield notice("meaning", "plate.t", f"{text} to give its elastic stiffness to better than a few per cent")


def _left_out_on_a_plate(problem: Problem) -> Remarks:
    case = problem.case
    if problem.stiffeners_alone:
        text = "the longitudinal stress acts on the stiffeners alone, so the factor is not the plate's buckling factor"
        yield "analysis.compression_x_on", f'{text}, which may be far lower; "all" gives that'
    if (
        case.check.end_post
        and problem.geometric
        and all(problem.edge(side).in_plane == "straight" for side in SIDES[:2])
    ):
        yield "check.end_post", "only a check models the post; here both ends stay straight, which anchors more"


def unused_keys(problem: BaseProblem) -> Remarks:
    """Yield a remark on each key that the case sets and that its analysis type or method ignores."""
    case, analysis = problem.case, problem.case.analysis
    kind, ritz = analysis.type, analysis.method == "ritz"
    eigenvalues, shell = kind in ("LBA", "frequency"), analysis.model == "shell"
    by_type, by_method = f"{kind} leaves it out", f"the {analysis.method} method leaves it out"
    used = {
        "modes": (eigenvalues, by_type),
        "mesh_size": (not ritz, f"{by_method}; analysis.terms fixes its truncation"),
        "terms": (ritz, f"{by_method}; analysis.mesh_size fixes its mesh"),
        "basis": (ritz, by_method),
        "until": (problem.nonlinear, by_type),
        "history": (problem.nonlinear, by_type),
        "deflection_limit": (problem.nonlinear, by_type),
        "step_scale": (problem.nonlinear, by_type),
        "strain_limit": (problem.plastic, by_type),
        "slope_limit": (
            problem.plastic and problem.geometric and not shell,
            "shells take any slope" if shell else by_type,
        ),
        "both_signs": (problem.imperfect, by_type),
    }
    for name, (applies, text) in used.items():
        if not applies and getattr(analysis, name) != getattr(_DEFAULT_ANALYSIS, name):
            yield f"analysis.{name}", text
    fixed = "terms" if ritz else "mesh_size"
    if getattr(analysis, fixed) and analysis.tolerance:
        default = BaseProblem(case.replace({"analysis.tolerance": None})).tolerance
        if analysis.tolerance != default:
            yield "analysis.tolerance", f"nothing is refined or estimated, since analysis.{fixed} is given"
    if case.imperfection and not problem.imperfect:
        yield "imperfection", f"{by_type}; GNIA and GMNIA include it"
    if eigenvalues and case.probes:
        yield "probes", f"{kind} leaves them out, since a mode has no size"


def _left_out_by_theory(problem: Problem) -> Iterator[Notice]:
    case, kind = problem.case, problem.case.analysis.type
    for name, load in (("load", case.load), ("dead_load", case.dead_load)) if kind in ("LBA", "frequency") else ():
        if has_transverse(load):
            key = f"{name}.{'pressure' if any(pair(load.pressure)) else 'patches'}"
            text = f"{kind} leaves it out, as it does every load out of the plane; GNA includes it"
            yield notice("unused_by_modes", key, text)
    if kind in ("LA", "MNA") and any(map(has_in_plane, problem.loads)):
        text = f"in {kind} the plate cannot buckle, and in-plane stress does not amplify its deflection"
        yield notice("linear_theory", "analysis.type", text)


def _edges(problem: Problem) -> Remarks:
    case = problem.case
    common = case.edges.get("all", _DEFAULT_EDGE)
    for name, edge in case.edges.items():
        if edge.rotational_spring and edge.support in ("clamped", "symmetry"):
            yield f"edges.{name}.rotational_spring", f"it has no effect, since a {edge.support} edge cannot rotate"
        if edge.turns is not None and edge.in_plane != "straight" and edge.support != "clamped":
            yield f"edges.{name}.turns", 'it has no effect unless in_plane = "straight"'
        for key in ("support", "in_plane") if edge.support != "symmetry" else ():
            value = getattr(case.edge(name), key)
            if key not in edge.model_fields_set and key in common.model_fields_set and getattr(common, key) != value:
                text = f'it is "{value}": an edge that is named takes nothing from edges.all'
                yield f"edges.{name}.{key}", text
    if case.panel.mesh is not None:
        return
    held = {side for side in SIDES if problem.edge(side).in_plane in ("held", "fixed")} | problem.bounds.mirrors
    for name, load in (("load", case.load), ("dead_load", case.dead_load)):
        for key, sides in (("compression_x", SIDES[:2]), ("compression_y", SIDES[2:])):
            if any(pair(getattr(load, key))) and held.issuperset(sides) and not _free_mirrors(problem, sides):
                yield f"{name}.{key}", f"it goes straight into the supports, which hold the {' and '.join(sides)} edges"
        for index, patch in enumerate(load.edge_patches):
            if patch.edge in held:
                yield f"{name}.edge_patches.{index}", f"it goes straight into the support of the {patch.edge} edge"


def _ends_under_patches(problem: Problem) -> Remarks:
    """Name the ends of a span that do not carry its patches as their supports out of the plane may suggest."""
    patched = {patch.edge for load in (problem.case.load, problem.case.dead_load) for patch in load.edge_patches}
    for axis in (axis for axis in (0, 1) if patched.intersection(ends_of(axis))):
        ends = {side: problem.edge(side) for side in ends_of(1 - axis)}
        if any(edge.support not in ("simple", "clamped") for edge in ends.values()):
            continue
        fixed = [side for side, edge in ends.items() if edge.in_plane == "fixed"]
        for side, edge in ends.items():
            if fixed and side not in fixed:
                text = f'it carries none of the edge patches, since the {fixed[0]} edge is "fixed" and takes them all'
                yield f"edges.{side}", f'{text}; with in_plane = "held" there, the two share them'
            elif edge.support == "clamped" and edge.in_plane == "free" and problem.case.flanges:
                text = "the girder's end turns in the web's plane, so it has no moment from the edge patches"
                yield f"edges.{side}.in_plane", f'{text}; "held" builds it in'


def _free_mirrors(problem: Problem, sides: tuple[str, ...]) -> bool:
    """Return whether these opposite sides are lines of symmetry between which the plate can shorten."""
    edges = [problem.edge(side) for side in sides]
    return all(edge.support == "symmetry" for edge in edges) and any(
        edge.in_plane in ("free", "straight") for edge in edges
    )


def _sines(problem: Problem) -> Remarks:
    for part in problem.case.imperfection if problem.imperfect else ():
        if part.shape != "sine":
            continue
        if problem.case.panel.mesh is not None and any(edge.support == "free" for edge in problem.case.edges.values()):
            yield "imperfection.shape", 'a sine over the bounding box may leave a free edge straight; use "mode"'
            continue
        for axis in (0, 1):
            free = [side for side in ends_of(axis) if problem.edge(side).support == "free"]
            if problem.bounds.periodic(axis) and part.waves[axis] % 2:
                text = (
                    f"between the lines of symmetry the sine changes its sign along {'xy'[axis]}, and is zero halfway"
                )
                yield "imperfection.waves", f"{text}; 0 half-waves in that direction bow all of it, stiffeners too"
            if free and part.waves[axis]:
                bow = [0 if each == axis else part.waves[each] or 1 for each in (0, 1)]
                has_line = len(free) == 2 or problem.bounds.mirrors.intersection(ends_of(axis))
                cure = (
                    f'waves = {bow} bows the whole width, or use shape = "mode"' if has_line else 'use shape = "mode"'
                )
                text = f"the sine is zero on the free {' and '.join(free)} edge, where the plate buckles most"
                yield "imperfection.waves", f"{text}, so the resistance may be too high; {cure}"


def _beams(problem: Problem) -> Remarks:
    for beam in problem.beams:
        if problem.plastic and beam.section.inertia:
            text = "given by numbers, it yields under axial force only and stays elastic in bending"
            yield beam.key, f"{text}; give it a section for the ultimate load of a real one"


def _strakes(problem: Problem) -> Remarks:
    """Yield a remark where a stress that is given for the whole plate cannot be the stress of every strake."""
    if not problem.case.panel.strakes:
        return
    strakes = problem.strakes
    for name, load in zip(("load", "dead_load"), problem.loads, strict=True):
        stresses = {"compression_x": load.compression_x, "compression_y": load.compression_y, "shear": load.shear}
        for axis, (key, stress) in enumerate(stresses.items()):
            changes = axis == 2 or strakes.changes_along(axis)
            if strakes and changes and any(pair(stress)) and any(pair(getattr(getattr(problem.case, name), key))):
                where = "plate.t" if axis == 2 else f"plate.t and the strakes that run the whole way along {'xy'[axis]}"
                if axis < 2 and any(strakes.regions):
                    where += ", which a group does where it holds both ends of the plate"
                yield (
                    f"{name}.{key}",
                    f"it is the stress in {where}; any other strake carries the same force per length",
                )


def _girder(problem: Problem) -> Remarks:
    loads = problem.case.load, problem.case.dead_load
    for beam in problem.beams if any(load.axial_force or any(pair(load.moment)) for load in loads) else ():
        if beam.axis is None and beam.section.area and beam.ends_across((1.0, 0.0)):
            yield beam.key, "it does not run the whole length, so axial_force and moment act on the section without it"


def _welds(problem: Problem) -> Remarks:
    given = problem.case.residual_stress
    if given is None or given.kind != "weld":
        return
    if problem.unrelaxed_welds:
        text = "the weld stress runs unchanged to the free edges, as in a panel of a longer member"
        yield "residual_stress", f'{text}; analysis.prestress = "solved" relaxes it there, as a nonlinear analysis does'
    for axis in (0, 1):
        if given.along in ("xy"[axis], "both") and not weld_lines(problem.case, problem.bounds, problem.beams, axis):
            yield "residual_stress", f"nothing is welded along {'xy'[axis]}: there is no supported edge or stiffener"
    lines = [stiffener_welds(problem.bounds, problem.beams, axis) for axis in (0, 1)]
    whole = [beam for along in lines for pieces in along.values() for beam in pieces]
    for beam in problem.beams:
        if beam not in whole:
            yield beam.key, "it has no weld stress, since it does not span the plate along x or y"


def _stiffeners(case: Case) -> Remarks:
    plate = case.panel
    first_at: dict[tuple[object, ...], int] = {}
    for index, given in enumerate(case.stiffeners):
        key, section = f"stiffeners.{index}", given.section
        first = first_at.setdefault((given.x, given.y, given.start, given.end, given.line, given.side), index)
        if first != index:
            yield key, f"it lies on stiffeners.{first}, so the two add up"
        if given.x is not None or given.y is not None:
            line = Outline((given.x or 0.0, given.y or 0.0), (0.0, inf) if given.y is None else (inf, 0.0))
            for number, hole in enumerate(plate.holes):
                if line.gap(Outline.of(hole)) < -1e-6 * plate.t:
                    yield key, f"plate.holes.{number} cuts it in two"
        if section is None and given.stands_for:
            text = "it is a beam on one line, and may be far off for a trapezoid, which holds the plate on two"
            yield key, f"{text} and can distort. For shells, give it a section"
        if section is None and "side" in given.model_fields_set:
            yield f"{key}.side", "it has no effect: a stiffener given by numbers lies in the mid-plane"
        if section is None and given.gamma is None and given.inertia is None:
            yield key, "it has no bending rigidity, since neither gamma nor inertia is given"
        if given.inertia and given.inertia < plate.t**4 / 12:
            yield f"{key}.inertia", f"it is less than that of a square bar as thick as the plate; {MIXED}"
        if section is not None and not (plate.t / 5 < section.h < 500 * plate.t and 0.02 < section.t / plate.t < 50):
            yield f"{key}.section", f"it is out of proportion to the plate's t = {plate.t:g}; {MIXED}"
        if given.y is not None and plate.b is not None and 0 < given.y < min(plate.t / 2, plate.b / 500):
            yield f"{key}.y", f"it is a length, not a fraction of b, and {given.y:g} is all but on the edge; {MIXED}"
