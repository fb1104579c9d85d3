"""The standard's tabulated coefficients beside those computed for the actual plate."""

from math import isclose

from platemodel.case.key_types import pair
from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem, has_in_plane
from platemodel.structure.bounds import SIDES
from stiffplate.eurocode.annex import look_up
from stiffplate.eurocode.judge import NotMade
from stiffplate.eurocode.panels import ends, extent, plain_rectangle, stress_ratio
from stiffplate.eurocode.records import Comparison
from stiffplate.eurocode.reduced_stress import critical
from stiffplate.eurocode.runs import Runs, elastic_type, variant
from stiffplate.standards import curves
from stiffplate.standards.loads import compresses, compression
from stiffplate.validation.tables import ANNEX_PLATES

_PATCH_TABLES = ("B.7", "C.5", "C.6", "C.7", "C.8")


def comparisons(runs: Runs, case: Case) -> list[Comparison]:
    """Empty where no table describes the plate."""
    try:
        problem = plain_rectangle(case)
        if case.stiffeners or any(problem.edge(side).rotational_spring for side in SIDES):
            return []
        return _buckling(runs, problem) if has_in_plane(case.load) else _annex(runs, problem)
    except NotMade:
        return []


def _buckling(runs: Runs, problem: Problem) -> list[Comparison]:
    """k_sigma or k_tau, under one kind of edge stress. The tables of k_sigma are for a long plate."""
    case, load = problem.case, problem.case.load
    axes = [axis for axis in (0, 1) if any(compression(load, axis))]
    free_in_plane = all(problem.edge(side).in_plane in ("free", "straight") for side in SIDES)
    if len(axes) + bool(load.shear) != 1 or load.edge_patches or not compresses(load) or not free_in_plane:
        return []
    axis = axes[0] if axes else 0
    stresses, sides = compression(load, axis), [edge.support for edge in ends(problem, 1 - axis)]
    if any(edge.support != "simple" for edge in ends(problem, axis)):
        return []
    try:
        if load.shear and sides == ["simple", "simple"]:
            source, name, tabulated = "EN 1993-1-5 A.3", "k_tau", curves.k_tau(problem.a / problem.b)
        elif sides == ["simple", "simple"]:
            source, name, tabulated = (
                "EN 1993-1-5 table 4.1",
                "k_sigma",
                curves.k_sigma_internal(stress_ratio(stresses)),
            )
        elif not load.shear and sorted(sides) == ["free", "simple"]:
            at_tip = stresses[sides.index("free")] == max(stresses)
            source, name = "EN 1993-1-5 table 4.2", "k_sigma"
            tabulated = curves.k_sigma_outstand(stress_ratio(stresses), at_tip)
        else:
            return []
    except ValueError:
        return []
    found = critical(runs, case, load)
    if found is None:
        return []
    euler = problem.sigma_e * (problem.b / extent(problem, 1 - axis)) ** 2
    computed = found.factor * (abs(load.shear) or max(stresses)) / euler
    return [Comparison(source=source, quantity=name, tabulated=tabulated, computed=computed)]


def _table(problem: Problem, short: int, annex: str, patched: bool) -> str | None:
    supports = [tuple(sorted(edge.support for edge in ends(problem, axis))) for axis in (short, 1 - short)]
    in_plane = {problem.edge(side).in_plane for side in SIDES}
    for name, plate in sorted(ANNEX_PLATES.items()):
        fits = supports == [plate.long_edges, plate.short_edges] and (annex == "B" or in_plane == {plate.in_plane})
        if fits and name.startswith(annex) and (name in _PATCH_TABLES) == patched:
            return name
    return None


def _annex(runs: Runs, problem: Problem) -> list[Comparison]:
    """Annex B for a linear analysis and annex C for a large-deflection one, under pressure or one central patch."""
    case, load, t, kind = problem.case, problem.case.load, problem.t, elastic_type(problem.case)
    pressure, at_top = pair(load.pressure)
    if kind == "GNIA" or pressure != at_top or not isclose(case.material.nu, 0.3):
        return []
    if len(load.patches) + bool(pressure) != 1:
        return []
    annex, centre = "B" if kind == "LA" else "C", (problem.a / 2, problem.b / 2)
    # A square plate may fit a table either way round.
    for short in (axis for axis in (0, 1) if extent(problem, axis) <= extent(problem, 1 - axis)):
        a, b = extent(problem, short), extent(problem, 1 - short)
        table = _table(problem, short, annex, bool(load.patches))
        if table is None or any(not all(map(isclose, patch.centre, centre)) for patch in load.patches):
            continue
        force = pressure * a**2 or load.patches[0].force
        size = (load.patches[0].size[short] / a, load.patches[0].size[1 - short] / a) if load.patches else None
        level = abs(force) * a**2 / (case.material.E * t**4)
        try:
            factors, misprints = look_up(table, b / a, level if annex == "C" else None, size)
        except CaseError:
            continue
        runs.warnings += misprints
        return _beside(runs, problem, short, table, factors, force)
    return []


def _beside(
    runs: Runs, problem: Problem, short: int, table: str, factors: dict[str, float], force: float
) -> list[Comparison]:
    case, t = problem.case, problem.t

    def mid_edge(axis: int) -> tuple[float, float]:
        """On the clamped one of the two edges across this axis, if there is one."""
        along = extent(problem, axis) if ends(problem, axis)[1].support == "clamped" else 0.0
        return (problem.a / 2, along) if axis else (along, problem.b / 2)

    places = {"1": (problem.a / 2, problem.b / 2), "2": mid_edge(short), "3": mid_edge(1 - short), "4": mid_edge(short)}
    probes = {name[-1]: places[name[-1]] for name in factors}
    result = runs.finished(variant(case, elastic_type(case), probes=probes, residual_stress=None), f"table {table}")
    source = "ENV 1993-1-7 " + ("tables C.5 to C.8" if table == "C.5" else f"table {table}")
    rows = []
    for name, tabulated in factors.items():
        probe = result.probes[name[-1]]
        # The tables' x is the short direction, except that bx3 is the stress across a short edge.
        axis = short if name[1] == "x" and name != "bx3" else 1 - short
        if name[0] == "w":
            computed = probe.w * case.material.E * t**3 / (force * extent(problem, short) ** 2)
        else:
            computed = t**2 * (probe.bending[axis] / force if name[0] == "b" else probe.membrane[axis] / abs(force))
        quantity = f"k_{name}" if name[0] == "w" else f"k_sigma_{name}"
        rows.append(Comparison(source=source, quantity=quantity, tabulated=tabulated, computed=computed))
    return rows
