"""The mode in which a panel's stiffeners buckle, which may lie above any number of local modes."""

import numpy as np

from platemodel.case.schema import Case
from platemodel.case.tables import Analysis, Load, Plate, Stiffener, pair
from platemodel.imperfections.shapes import ShapeSum, shape_of
from platemodel.kinematics import InitialShape
from platemodel.problem.plate import Problem
from platemodel.sections.beam import BENDING
from platemodel.structure.beams import Beam
from platemodel.structure.bounds import SIDES
from stiffplate.driver.standard.shapes import BOW, Buckle, hinged

# Two shapes count as one above this cosine between them.
_ALIKE = 0.8
# The width of plate that bends with a stiffener, in thicknesses.
_PLATING = 30


def stiffeners_mode(problem: Problem, load: Load, buckle: Buckle, bow: InitialShape) -> InitialShape | None:
    """Return the stiffeners' lowest mode at a bow's amplitude, unless it is much like `bow`.

    It is found on a rectangle whose compression along x acts on the stiffeners alone, so that no subpanel can buckle.
    """
    case, stresses = problem.case, pair(load.compression_x)
    along = [beam for beam in problem.beams if beam.axis == 0 and beam.section.area]
    places = [beam.position for beam in along if np.interp(beam.position, (0, problem.b), stresses) > 0]
    if not places:
        return None
    edges = {side: hinged(problem.edge(side), bool(dict(case.flanges).get(side))) for side in SIDES}
    panel = Case(
        plate=Plate(a=problem.a, b=problem.b, t=problem.t),
        material=case.material,
        edges=edges,
        stiffeners=[_as_line(problem, beam) for beam in problem.beams if beam.axis is not None],
        load=Load(compression_x=load.compression_x),
        analysis=Analysis(model="beam", tolerance=0.01, compression_x_on="stiffeners"),
    )
    outcome = buckle(panel)
    if outcome.mode_shapes is None or not outcome.mode_shapes.size:
        return None
    recovery = outcome.system.recovery()
    surface, peak = recovery.mode_surface(outcome.mode_shapes[:, 0])
    points = np.array([(x, y) for y in places for x in np.linspace(0, problem.a, 101)])
    found, given = surface(points).w, bow(points).w
    if abs(found @ given) >= _ALIKE * np.linalg.norm(found) * np.linalg.norm(given):
        return None
    span = problem.bounds.whole(0)[1] / max(recovery.modes(outcome.mode_shapes[:, :1])[0].half_waves[0], 1)
    if all(panel.edge(side).support != "free" for side in SIDES[2:]):
        span = min(span, problem.bounds.whole(1)[1])
    return ShapeSum(((BOW * span / peak, shape_of(problem, surface)),))


def _as_line(problem: Problem, beam: Beam) -> Stiffener:
    """Return a stiffener by numbers, which cannot trip, with the second moment that it has with its plating."""
    x, y = (beam.position, None) if beam.axis else (None, beam.position)
    section = beam.section
    inertia = section.products[BENDING, BENDING] - section.moments[BENDING] ** 2 / (
        section.area + _PLATING * problem.t**2
    )
    return Stiffener(x=x, y=y, area=section.area, inertia=float(inertia), torsion_constant=section.torsion_constant)
