"""Naming the modes of a member, by how the section through the peak moves."""

import numpy as np

from fem.shell.recovery.interpolation import ShellInterpolation
from fem.shell.recovery.mode_shape import ModeShape
from fem.shell.recovery.peaks import Peak, mode_peak
from platemodel.arrays import Array, left_of
from platemodel.problem.member import MemberProblem
from platemodel.recovery.modes import MOVES, half_waves
from platemodel.results.records import Mode, ModeName

_STEPS = 400
# A section that moves as a rigid body twists, or shifts, if that gives over this fraction of its movement.
_TAKES_PART = 0.15
# It moves as a rigid body if what remains is below this fraction of the peak, and its folds move above the second.
_RIGID, _FOLDS_MOVE = 0.3, 0.25


def describe(shell: ShellInterpolation, problem: MemberProblem, vector: Array) -> Mode:
    """Return a mode's name, its wall, and its peak and half-waves in the axes of that wall."""
    peak, shape = mode_peak(shell, vector), ModeShape(shell, vector)
    plane = shell.mesh.planes[shell.mesh.plane_of[peak.facet]]
    flat, fractions = problem.flats[plane.flat], (np.arange(_STEPS) + 0.5) / _STEPS
    x, y, _ = flat.in_own_axes(peak.position)
    along = np.column_stack([fractions * problem.a, np.tile(peak.position[1:], (_STEPS, 1))])
    across = flat.in_space(np.column_stack([np.full(_STEPS, x), fractions * flat.problem.b]))
    waves = half_waves(shape.of_rib(-1, along) @ plane.axes[2]), half_waves(shape.of_rib(-1, across) @ flat.axes[2])
    welds = [(each, ends) for each in problem.flats for beam in each.problem.beams for ends in beam.root_lines()]
    lifts = (shape.of_rib(-1, each.in_space(np.linspace(*ends, _STEPS // 4))) @ each.axes[2] for each, ends in welds)
    lift = min(max((float(np.abs(each).max()) for each in lifts), default=0.0) / abs(peak.height), 1.0)
    name = _section_name(problem, shape, peak)
    if name == "local" and lift > MOVES:
        name = "overall"
    elif name == "local" and plane.strip is not None:
        name = "tripping" if plane.strip.is_web and plane.strip.outstand else "stiffener wall"
    stiffened = bool(problem.case.stiffeners)
    return Mode(
        half_waves=(waves[0], waves[1] if name == "local" else 1),
        peak=(x, flat.offset + min(max(y, 0.0), flat.problem.b)),
        stiffener_share=lift if stiffened else None,
        kind="plate" if not stiffened else "local" if name == "local" else "stiffener",
        name=name,
        wall=problem.member.walls[flat.wall].name,
    )


def _section_name(problem: MemberProblem, shape: ModeShape, peak: Peak) -> ModeName:
    section, size = problem.section, abs(peak.height)

    def movement(points: Array) -> Array:
        return shape.of_rib(-1, np.column_stack([np.full(len(points), peak.position[0]), points]))[:, 1:]

    fractions = (np.arange(8) + 0.5) / 8
    points = (section.strips[:, :1] + fractions[:, None] * np.diff(section.strips, axis=1)).reshape(-1, 2)
    weights, moved = np.repeat(np.sqrt(section.widths * section.thicknesses), len(fractions)), movement(points)
    rigid = np.dstack([np.broadcast_to(np.eye(2), (len(points), 2, 2)), left_of(points - section.shear_centre)])
    fit = np.linalg.lstsq((weights[:, None, None] * rigid).reshape(-1, 3), (weights[:, None] * moved).ravel(), None)[0]
    if np.linalg.norm(moved - rigid @ fit, axis=1).max() > _RIGID * size:
        folds = [flat.in_section(np.array([weld, 0.0])) for flat in problem.flats for weld in flat.welds]
        distorts = folds and np.linalg.norm(movement(np.array(folds)), axis=1).max() > _FOLDS_MOVE * size
        return "distortional" if distorts else "local"
    shift, twist = float(np.hypot(*fit[:2])), abs(fit[2]) * float(np.linalg.norm(rigid[..., 2], axis=1).max())
    if problem.is_bent and min(shift, twist) > 0.1 * _TAKES_PART * (shift + twist):
        return "lateral-torsional"
    if twist < _TAKES_PART * (shift + twist):
        return "flexural"
    return "torsional" if shift < _TAKES_PART * (shift + twist) else "flexural-torsional"
