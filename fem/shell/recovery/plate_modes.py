"""Naming the modes of a `[plate]` of shells."""

import numpy as np

from fem.shell.recovery.interpolation import IN_PLANE, SLOPES, FlatView, ShellInterpolation, ShellStrains
from fem.shell.recovery.mode_shape import ModeShape
from fem.shell.recovery.peaks import mode_peak
from platemodel.arrays import Array
from platemodel.problem.plate import Problem
from platemodel.recovery import modes
from platemodel.recovery.modes import MOVES, half_waves
from platemodel.recovery.stiffeners import StiffenerPoints
from platemodel.results.records import Mode, ModeName
from platemodel.structure.ribs import Rib

# A section trips if its turning as a rigid body gives more than this fraction of its movement.
_RIGID = 0.5
_STEPS = 200


def describe(shell: ShellInterpolation, problem: Problem, stiffeners: StiffenerPoints, vectors: Array) -> list[Mode]:
    """Return the description of each column: that of the plate's own deflection, corrected for what the walls do."""
    view, beams = (
        FlatView(ShellStrains(shell, None)),
        np.isin(stiffeners.index, [line.beam for line in shell.numbering.beams]),
    )
    found = []
    for vector, profile in zip(vectors.T, modes.profiles(problem, view, view.sampling(), vectors), strict=True):
        on_plate = modes.describe(problem, stiffeners if problem.beams else None, vector, profile)
        beam_movement = np.nanmax(np.abs(stiffeners.interpolate(vector).w[beams]), initial=0)
        found.append(_with_walls(shell, problem, vector, on_plate, beam_movement))
    return found


def _line(rib: Rib, n: float, z: float) -> Array:
    """Return points along a rib, at one place of its section."""
    feet = rib.start + np.outer(rib.length * (np.arange(_STEPS) + 0.5) / _STEPS, rib.along) + n * rib.across
    return np.column_stack([feet, np.full(_STEPS, z)])


def _with_walls(
    shell: ShellInterpolation, problem: Problem, vector: Array, on_plate: Mode, beam_movement: float
) -> Mode:
    """`on_plate` describes the plate's part of the mode, and `beam_movement` is the largest deflection of a beam."""
    peak = mode_peak(shell, vector)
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
        name = _wall_name(shape, rib, plane.rib, size)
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


def _wall_name(shape: ModeShape, rib: Rib, number: int, size: float) -> ModeName:
    if rib.shape in ("flange", "trapezoid"):
        return "flange" if rib.shape == "flange" else "stiffener wall"
    if rib.shape == "flat":
        turn = (
            shape.shell.places.on_flat(0, _line(rib, 0, 0)[:, :2])(shape.shell.nodal(shape.vector))[:, SLOPES]
            @ rib.across
        )
        sway = rib.height * np.abs(np.nan_to_num(turn)).max()
    else:
        tops = (_line(rib, *strip.end) for strip in rib.strips if strip.is_web)
        sway = max(np.abs(shape.of_rib(number, line)[:, :2] @ rib.across).max() for line in tops)
    return "tripping" if sway > _RIGID * size else "stiffener wall"
