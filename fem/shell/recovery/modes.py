"""The modes of a folded plate: their size, their names, and their use as imperfections."""

from dataclasses import dataclass

import numpy as np

from fem.shell.recovery.interpolation import DEFLECTION, IN_PLANE, SLOPES, ShellInterpolation
from fem.shell.recovery.points import FacetPoints
from fem.shell.recovery.walls import in_space
from platemodel.arrays import Array
from platemodel.kinematics import Deflection
from platemodel.recovery.modes import MOVES, half_waves
from platemodel.recovery.peaks import peak_sample
from platemodel.results.records import Mode, ModeName
from platemodel.structure.ribs import Rib

# A section trips if its turning as a rigid body gives more than this fraction of its movement.
_RIGID = 0.5
_STEPS = 200
# A plate without walls that moves this many times as far in its plane as out of it is measured by that movement.
_IN_PLANE_ONLY = 10.0


@dataclass(frozen=True, eq=False)
class ModeShape:
    shell: ShellInterpolation
    vector: Array

    def __call__(self, points: Array) -> Deflection:
        # Two meshes of a curved edge differ by slivers, in which a point of one is outside the other.
        table = np.nan_to_num(self.shell.on_plate(points)(self.shell.nodal(self.vector)))
        return Deflection.from_derivatives(table[:, DEFLECTION])

    def in_plane(self, points: Array) -> Array:
        return np.nan_to_num(self.shell.in_plane_at(points)(self.vector))

    def of_rib(self, number: int, points: Array) -> Array:
        located = self.shell.on_walls(points)
        return in_space(self.shell, located, located(self.shell.nodal(self.vector)))

    def twist_rate(self, beam: int, points: Array) -> Array:
        return np.zeros(len(points))


@dataclass(frozen=True)
class Peak:
    """The largest displacement normal to any wall."""

    height: float
    """With the sign of the deflection on the plate, or of the movement along the normal of a wall."""
    position: Array
    facet: int


def find_peak(shell: ShellInterpolation, vector: Array) -> Peak:
    """On the samples, and then on a finer lattice round the best of them."""
    sets, nodal = (shell.plate_samples[0], shell.wall_samples[0]), shell.nodal(vector)
    positions, facets = np.vstack([each.positions for each in sets]), np.concatenate([each.facets for each in sets])
    w = np.concatenate([each(nodal)[:, 0] for each in sets])
    in_plane = np.linalg.norm(sets[0](nodal)[:, IN_PLANE], axis=1)
    if in_plane.max() > _IN_PLANE_ONLY * np.abs(w).max():
        best = peak_sample(sets[0].positions[:, :2], in_plane)
        return Peak(float(in_plane[best]), positions[best], int(facets[best]))
    best = peak_sample(positions[:, :2], w)
    near = np.flatnonzero(np.abs(w) >= 0.97 * np.abs(w).max())
    near = near[np.argsort(-np.abs(w[near]), kind="stable")[:50]]
    # Points between a sample and the others of its facet stay within that facet.
    point, other = np.nonzero(facets[near, None] == facets)
    trials = positions[near[point]] + np.array([0.02, 0.06, 0.15])[:, None, None] * (
        positions[other] - positions[near[point]]
    )
    held = np.tile(facets[other], len(trials))
    closer = FacetPoints.at(shell.numbering, trials.reshape(-1, 3), np.arange(len(held)), held)(nodal)[:, 0]
    return Peak(float(np.copysign(np.abs(closer).max(), w[best])) or 1.0, positions[best], int(facets[best]))


def _line(rib: Rib, n: float, z: float) -> Array:
    """Points along a rib, at one place of its section."""
    plan = rib.start + np.outer(rib.length * (np.arange(_STEPS) + 0.5) / _STEPS, rib.along) + n * rib.across
    return np.column_stack([plan, np.full(_STEPS, z)])


def describe(shell: ShellInterpolation, vector: Array, on_plate: Mode, beam_movement: float) -> Mode:
    """`on_plate` describes the plate's part of the mode, and `beam_movement` is the largest deflection of a beam."""
    problem, peak = shell.problem, find_peak(shell, vector)
    shape, size = ModeShape(shell, vector), abs(peak.height)
    lifts = [max(np.abs(shape(_line(each, n, 0)[:, :2]).w).max() for n in each.roots) / size for each in problem.ribs]
    girder = max((lift for lift, each in zip(lifts, problem.ribs, strict=True) if each.beam is None), default=0.0)
    moved = max(
        [
            beam_movement / size,
            *(lift for lift, each in zip(lifts, problem.ribs, strict=True) if each.beam is not None),
        ]
    )
    plane = shell.mesh.planes[shell.mesh.plane_of[peak.facet]]
    name: ModeName = "plate"
    update: dict[str, object] = {}
    if plane.rib is not None:
        rib = problem.ribs[plane.rib]
        line = _line(rib, float(rib.coordinates(peak.position)[1]), float(peak.position[2]))
        waves = half_waves(shape.of_rib(plane.rib, line) @ plane.axes[2])
        name = _wall_name(shape, plane.rib, size)
        update = {"peak": tuple(peak.position[:2].tolist())}
        update["half_waves"] = (1, waves) if abs(rib.along[1]) > abs(rib.along[0]) else (waves, 1)
    in_plane = np.abs(shell.plate_samples[0](shell.nodal(vector))[:, IN_PLANE]).max() / size
    if in_plane > 1 - MOVES and plane.rib is None:
        axis = int(problem.b > problem.a)
        line = (
            problem.origin
            + np.array(problem.bounds.extents) * np.linspace((0.01, 0.5), (0.99, 0.5), _STEPS)[:, :: 1 - 2 * axis]
        )
        waves = half_waves(shape.in_plane(line)[:, 1 - axis])
        update = {"peak": tuple(peak.position[:2].tolist()), "half_waves": (1, waves) if axis else (waves, 1)}
    if girder > MOVES:
        name = "lateral-torsional"
    elif moved > MOVES or in_plane > 2 * MOVES:
        name = "overall"
    if problem.beams:
        stays = name in ("plate", "flange")
        update |= {"stiffener_share": min(1.0, moved) if stays or name == "overall" else 1.0}
        update |= {"kind": "local" if stays else "stiffener"}
    return on_plate.model_copy(update={**update, "name": name})


def _wall_name(shape: ModeShape, number: int, size: float) -> ModeName:
    rib = shape.shell.problem.ribs[number]
    if rib.shape in ("flange", "trapezoid"):
        return "flange" if rib.shape == "flange" else "stiffener wall"
    if rib.shape == "flat":
        turn = shape.shell.on_plate(_line(rib, 0, 0)[:, :2])(shape.shell.nodal(shape.vector))[:, SLOPES] @ rib.across
        sway = rib.height * np.abs(np.nan_to_num(turn)).max()
    else:
        tops = (_line(rib, *strip.end) for strip in rib.strips if strip.is_web)
        sway = max(np.abs(shape.of_rib(number, line)[:, :2] @ rib.across).max() for line in tops)
    return "tripping" if sway > _RIGID * size else "stiffener wall"
