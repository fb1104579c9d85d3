"""The shapes of EN 1993-1-5 table C.2, each at its full amplitude. A twist is in `platemodel.imperfections.shapes`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from platemodel.arrays import Array, Mask, von_mises
from platemodel.case.schema import Case
from platemodel.case.tables import Analysis, Edge, Load, Plate, pair
from platemodel.imperfections.shapes import Camber, PlateShape, ShapeSum, alternating, flat, spans_of
from platemodel.kinematics import ORDERS, Deflection, InitialShape, Surface
from platemodel.problem.column import free_end, in_plane_column
from platemodel.problem.plate import Problem, has_transverse
from platemodel.structure.bounds import SIDES, ends_of
from stiffplate.analyses.outcome import Outcome
from stiffplate.standards.subpanels import Subpanel, crossing_lines, subpanels

LOCAL, BOW, TWIST = 1 / 200, 1 / 400, 1 / 50
"""Over a subpanel's shorter span, and over a stiffener's span; and an angle."""
CAMBER, COLUMN_BOW = 1 / 250, 1 / 200
"""Of a welded I-column in its web's plane and out of it: EN 1993-1-1 table 5.1, for the curves b and c."""

# A subpanel is left flat if it is this many times stronger against buckling than the weakest, and yields first too.
_REMOTE, _STOCKY = 2.5, 1 / 0.673**2
# A stiffener holds those that cross it if it is this many times as stiff.
_HOLDS = 2.0

Buckle = Callable[[Case], Outcome]


def shorter_span(size: Sequence[float], edges: Sequence[Edge | None]) -> float:
    """Between supports, with None for a stiffener. An outstand counts four times, which makes its 1/200 a 1/50."""
    spans = []
    for axis, length in enumerate(size):
        kinds = ["simple" if edge is None else edge.support for edge in edges[2 * axis : 2 * axis + 2]]
        if held := sum(kind in ("simple", "clamped") for kind in kinds):
            spans.append(length * (1 if held == 2 else 2 if "symmetry" in kinds else TWIST / LOCAL))
    return min(spans, default=inf)


@dataclass(frozen=True, eq=False)
class _Buckled:
    panel: Subpanel
    surface: Surface
    height: float
    """The factor on `surface`."""

    def __call__(self, points: Array) -> Array:
        """(n, 6), at points on or just beside the subpanel."""
        values = self.surface((points - self.panel.low).clip(0, self.panel.size))
        return self.height * np.column_stack([values.w, values.slopes, values.hessian])


@dataclass(frozen=True, eq=False)
class _Panels:
    """Each subpanel's shape. On a stiffener, the mean of its two sides."""

    problem: Problem
    every: Sequence[Subpanel]
    buckled: Sequence[_Buckled]

    def __call__(self, points: Array) -> Deflection:
        slack = 1e-6 * self.problem.t

        def within(panel: Subpanel) -> Mask:
            return np.all((points >= np.subtract(panel.low, slack)) & (points <= np.add(panel.high, slack)), axis=1)

        table = np.zeros((len(points), len(ORDERS)))
        for shape in self.buckled:
            if (chosen := within(shape.panel)).any():
                table[chosen] += shape(points[chosen])
        return Deflection.from_derivatives(table / np.sum([*map(within, self.every)], axis=0).clip(1)[:, None])


def _shaping_load(problem: Problem, load: Load, panel: Subpanel) -> Load | None:
    """Its edge stresses if they compress it. Else those that a patch or bending may cause, or None."""
    given, (length, width) = panel.load, panel.size
    if max(*pair(given.compression_x), *pair(given.compression_y), abs(given.shear)) > 0:
        return given
    if load.edge_patches:
        patch = max(load.edge_patches, key=lambda each: abs(each.force))
        across = SIDES.index(patch.edge) // 2
        return Load(**{f"compression_{'xy'[across]}": abs(patch.force) / (panel.t * panel.size[1 - across])})
    if any(map(has_transverse, problem.loads)):
        return Load(compression_x=1.0) if length >= width else Load(compression_y=1.0)
    return None


def hinged(edge: Edge | None, flanged: bool) -> Edge:
    """Return an edge's support out of the plane alone. A stiffener, given as None, and a flange are simple supports."""
    if edge is None or (edge.support == "free" and flanged):
        return Edge()
    return Edge(support=edge.support, rotational_spring=edge.rotational_spring)


def subpanel_shape(problem: Problem, load: Load, buckle: Buckle) -> InitialShape | None:
    """Each subpanel in its own first buckling mode, with signs that let neighbours turn a stiffener the same way."""
    case, flanges = problem.case, dict(problem.case.flanges)
    rims = {
        side: bool(flanges.get(side)) or any(abs(place - problem.bounds.position(side)) <= problem.t for place in lines)
        for axis in (0, 1)
        for lines in [crossing_lines(problem, 1 - axis, False)]
        for side in ends_of(axis)
    }
    every, found, solved = list(subpanels(problem, load, problem.shell)), [], {}
    for panel in every:
        edges = [hinged(edge, rims[side]) for side, edge in zip(SIDES, panel.edges, strict=True)]
        if (shaping := _shaping_load(problem, load, panel)) is None or shorter_span(panel.size, edges) == inf:
            continue
        part = Case(
            plate=Plate(a=round(panel.size[0], 9), b=round(panel.size[1], 9), t=panel.t),
            material=case.material,
            edges=dict(zip(SIDES, edges, strict=True)),
            load=shaping,
            analysis=Analysis(model="beam", method="ritz", tolerance=0.01),
        )
        if part.model_dump_json() not in solved:
            solved[part.model_dump_json()] = buckle(part)
        outcome = solved[part.model_dump_json()]
        if outcome.mode_shapes is not None and outcome.mode_shapes.size:
            surface, peak = outcome.system.recovery().mode_surface(outcome.mode_shapes[:, 0])
            corners = np.array([pair(shaping.compression_x), pair(shaping.compression_y), [shaping.shear] * 2]).T
            stocky = outcome.quantities[0] * von_mises(corners).max() > _STOCKY * (case.material.fy or inf)
            found.append(
                (
                    outcome.quantities[0],
                    stocky,
                    _Buckled(panel, surface, LOCAL * shorter_span(panel.size, edges) / peak),
                )
            )
    least = min((factor for factor, _, _ in found), default=inf)
    buckled: list[_Buckled] = []
    for factor, stocky, shape in found:
        if not stocky or factor <= _REMOTE * least:
            agreement = sum(_agreement(shape, other) for other in buckled)
            buckled.append(_Buckled(shape.panel, shape.surface, shape.height * (-1 if agreement < 0 else 1)))
    return PlateShape(problem, _Panels(problem, every, buckled)) if buckled else None


def _agreement(first: _Buckled, second: _Buckled) -> float:
    """The product of their slopes along the line that they share, if they do."""
    low, high = np.maximum(first.panel.low, second.panel.low), np.minimum(first.panel.high, second.panel.high)
    if np.any(high < low) or np.all(high == low):
        return 0.0
    points = np.linspace(low, high, 101)
    return float(np.sum(first(points)[:, 1:3] * second(points)[:, 1:3]))


@dataclass(frozen=True, eq=False)
class WallWaves:
    """The slender walls of the stiffeners and flanges, each in waves of its width / 200, or an outstand's / 50."""

    problem: Problem

    @property
    def exists(self) -> bool:
        material, ribs = self.problem.case.material, self.problem.ribs
        return self.problem.shell and any(strip.is_slender(material, each.fy) for each in ribs for strip in each.strips)

    def __call__(self, points: Array) -> Deflection:
        return flat(points)

    def in_plane(self, points: Array) -> Array:
        return np.zeros_like(points)

    def of_rib(self, number: int, points: Array) -> Array:
        rib, moved = self.problem.ribs[number], np.zeros_like(points)
        if rib.beam is not None and self.problem.beams[rib.beam].on_mirror and rib.shape != "trapezoid":
            return moved
        spans, (along, across) = spans_of(self.problem, rib), rib.coordinates(points)
        for strip in (each for each in rib.strips if each.is_slender(self.problem.case.material, rib.fy)):
            n, z = direction = np.subtract(strip.end, strip.start) / strip.width
            relative = np.column_stack([across, points[:, 2]]) - strip.start
            place, off = relative @ direction / strip.width, relative @ (-z, n)
            on_strip = (np.abs(off) < 0.01 * strip.width) & (place > 0) & (place < 1.01)
            waves = np.rint(np.diff(spans) / strip.half_wave).clip(1)
            # A trapezoid's webs go out where its crown goes in.
            sense = (np.sign(strip.start[0] * strip.end[1]) or 1.0) if strip.is_web else 1.0
            profile = place if strip.outstand else np.sin(np.pi * place.clip(0, 1))
            size = TWIST if strip.outstand else LOCAL
            height = sense * size * strip.width * on_strip * profile * alternating(spans, waves, along)[0]
            moved += np.outer(height, np.append(-z * rib.across, n))
        return moved

    def twist_rate(self, beam: int, points: Array) -> Array:
        return np.zeros(len(points))


def _girder_bow(problem: Problem) -> float:
    """A column's under axial force alone, and half of it in bending, as EN 1993-1-1 5.3.4(3) has it."""
    stresses = np.sum([pair(load.compression_x) for load in problem.loads], axis=0)
    mean = np.interp(problem.girder.centroid, (0, problem.b), stresses)
    return float(np.interp(mean / (np.abs(stresses).max() or 1.0), (0, 1), (BOW, COLUMN_BOW)))


def camber_shape(problem: Problem) -> InitialShape | None:
    """The bow of a column in the plate's plane, if it is slender enough there for that to matter."""
    column, material = in_plane_column(problem), problem.case.material
    if column is None or not problem.shell:
        return None
    # One that stands alone is stocky below the slenderness 0.2. Any other is taken as held, unless it is very long.
    if column.euler_stress > (25 if column.stands_alone else 2) * (material.fy or inf):
        return None
    length = problem.bounds.whole(column.axis)[1] * (2 if free_end(problem, column.axis) else 1)
    return ShapeSum(((CAMBER * length, Camber(problem, column.axis)),))


def _bow(problem: Problem, axis: int, stiffeners: Sequence[float], holders: Sequence[float]) -> Surface:
    """A half-wave in each span along an axis, level from the first stiffener to the last and falling to the edges."""
    bounds, (length, width) = problem.bounds, (problem.bounds.extents[axis], problem.bounds.extents[1 - axis])
    spans = np.array([0.0, *holders, length])
    ends = [problem.edge(side).support for side in ends_of(axis)]
    # A line of symmetry is the middle of a span, and a free end that of one twice as long.
    crests = [kind in ("symmetry", "free") for kind in ends]
    if all(crests) and not holders:
        spans = length * np.array([-0.5, 0.5, 1.5])
    else:
        spans[[0, -1]] = -spans[1] * crests[0], length + (length - spans[-2]) * crests[1]
    sides = [problem.edge(side).support in ("simple", "clamped") for side in ends_of(1 - axis)]
    # The panel's width is a span only between two supports.
    spanned = any(sides) and not any(problem.edge(side).support == "free" for side in ends_of(1 - axis))
    bow = _girder_bow(problem) if problem.case.flanges and axis == 0 and not all(sides) else BOW
    heights = bow * np.minimum(np.diff(spans), bounds.whole(1 - axis)[1] if spanned else inf)
    first, last = min(stiffeners), max(stiffeners)

    def surface(points: Array) -> Deflection:
        along, across = points[:, axis], points[:, 1 - axis]
        wave = alternating(spans, 1, along) * heights[(np.searchsorted(spans, along) - 1).clip(0, len(heights) - 1)]
        beyond = np.where(across < first, (across - first) * sides[0], (across - last).clip(0) * sides[1])
        rate = np.pi / 2 / np.where(across < first, max(first, problem.t), max(width - last, problem.t)) * (beyond != 0)
        level = np.cos(rate * beyond), -rate * np.sin(rate * beyond), -(rate**2) * np.cos(rate * beyond)
        factors = (wave, level) if axis == 0 else (level, wave)
        return Deflection.from_derivatives(np.column_stack([factors[0][i] * factors[1][j] for i, j in ORDERS]))

    return surface


def _free_to_bow(problem: Problem, axis: int) -> dict[float, float]:
    """The second moments of the stiffeners and flanges along an axis that stand on no support, by their place."""
    lines = crossing_lines(problem, axis, False)
    moments = {place: min(beam.section.products[1, 1] for beam in beams) for place, beams in lines.items()}
    for side in ends_of(1 - axis):
        edge = problem.bounds.position(side)
        if dict(problem.case.flanges).get(side):
            moments[edge] = inf
        if problem.edge(side).support in ("simple", "clamped"):
            moments = {place: moment for place, moment in moments.items() if abs(place - edge) > problem.t}
    return moments


def bow_shape(problem: Problem, load: Load) -> InitialShape | None:
    """The stiffeners' bows, and a girder's if a flange is free to sway."""
    moments = [_free_to_bow(problem, axis) for axis in (0, 1)]
    places, holders = [sorted(each) for each in moments], []
    for axis, extent in enumerate(problem.bounds.extents):
        enough = _HOLDS * max(moments[axis].values(), default=inf)
        inner = (place for place in places[1 - axis] if problem.t < place < extent - problem.t)
        holders.append([place for place in inner if moments[1 - axis][place] >= enough])
    axes = [axis for axis in (0, 1) if places[axis]]
    if len(axes) == 2 and not any(holders):  # An even grillage bows as one, along the greater compression.
        axes = [int(max(pair(load.compression_y)) > max(pair(load.compression_x)))]
    bows = tuple((1.0, PlateShape(problem, _bow(problem, axis, places[axis], holders[axis]))) for axis in axes)
    return ShapeSum(bows) if bows else None
