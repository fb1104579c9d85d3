"""The cuts along which the loads on the ends and the bare sides of a shell's walls can crush them."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import get_args

import numpy as np

from fem.shell.cross_sections import CrossSection
from fem.shell.loads.member import end_stresses
from fem.shell.mesh.surface import SurfaceMesh
from fem.shell.numbering import Numbering
from fem.shell.supports.bearings import Footprint
from platemodel.arrays import Array, Indices, Mask
from platemodel.loads.crushing import Crushing, Cuts, across_corner
from platemodel.problem.member import MemberProblem
from platemodel.settings import LoadName

# Loads and thicknesses are read this fraction of a wall's size inside it, since they may jump on its outline.
_INSIDE = 1e-9
# A flat, and a y on it.
_Place = tuple[int, float]


def end_cuts(
    mesh: SurfaceMesh, pairs: Indices, planes: Indices, tensions: Array, tips: Mapping[int, Array]
) -> Iterator[Cuts]:
    """Yield the cuts behind the end of some walls, which is free to warp.

    Args:
        mesh: That of the shell.
        pairs: (k, 2): the edges of the end.
        planes: (k,): the plane of each.
        tensions: (k, 2 ends, actions): the direct stress on them.
        tips: The vertices at which the end meets a wall's bare side and is free to distort, with the
            (actions, 2) stress on that side: towards the end, and outwards.
    """
    for plane in np.unique(planes):
        own = planes == plane
        yield Cuts(np.vstack(tensions[own])[..., None] * (1, 0), mesh.points[pairs[own].ravel()], mesh.planes[plane].fy)
    for edge, end in zip(*np.nonzero(np.isin(pairs, list(tips))), strict=True):
        on_legs = np.array([tips[pairs[edge, end]], np.outer(tensions[edge, end], (1, 0))])
        yield across_corner(-np.eye(2), on_legs, mesh.points[pairs[edge, end]], mesh.planes[planes[edge]].fy)


def loose_ends(pairs: Indices) -> Indices:
    """Return the vertices that only one of these edges has."""
    return np.flatnonzero(np.bincount(pairs.ravel()) == 1)


def member_crushing(problem: MemberProblem, numbering: Numbering) -> Crushing | None:
    """Return the cuts at the ends that warp freely, and under the line loads and bearings on a wall's bare side."""
    sides = _BareSides(problem, numbering)
    cuts = chain(*(_at_end(problem, numbering, sides, end) for end in (0, 1)), sides.cuts(), sides.at_ribs())
    return Crushing.of(problem.case, cuts, list(sides.bearings))


def _at_end(problem: MemberProblem, numbering: Numbering, sides: "_BareSides", end: int) -> Iterator[Cuts]:
    mesh, held = numbering.mesh, problem.end_conditions[end]
    section = CrossSection.at(numbering, end * problem.a)
    on_section = [
        each for each in problem.case.supports if each.at is None and abs((each.x or 0) - section.x) <= problem.t
    ]
    if held.warping != "free" or any("x" in each.hold for each in on_section):
        return
    tensions = np.zeros((*section.pairs.shape, sides.actions))
    tensions[..., :2] = np.stack([end_stresses(problem, section, name, end) for name in get_args(LoadName)], axis=2)
    tips = {}
    if not (held.keeps_shape or on_section or any(abs(x - section.x) <= problem.t for x in problem.member.diaphragms)):
        x = np.clip(end, _INSIDE, 1 - _INSIDE) * problem.a
        for vertex in np.setdiff1d(loose_ends(section.pairs), [vertex for _, vertex in section.beams]).tolist():
            place = problem.lines.locate("", tuple(mesh.points[vertex, 1:]))
            if not sides.held_along(place).any():
                tips[vertex] = sides.stresses(place, x) * (2 * end - 1, 1)
    yield from end_cuts(mesh, section.pairs, mesh.plane_of[section.facets], tensions, tips)


class _BareSides:
    """What acts on those sides of a member's walls that have no weld, stiffener or support to relieve them."""

    def __init__(self, problem: MemberProblem, numbering: Numbering) -> None:
        self._problem, self._mesh = problem, numbering.mesh
        self.bearings = {
            f"supports.{number}": [
                Footprint.of(problem, numbering, support, axis)
                for axis in range(3 if problem.seat(support) is None else 1)
            ]
            for number, support in enumerate(problem.case.supports)
            if support.at and problem.bearing(support) and self._bare(support.at)
        }
        """By key, the footprints of the forces along x, y and z. A diaphragm takes the last two."""
        self._lines = [
            (place, line.x or (0.0, problem.a), number, line.force)
            for number, load in enumerate(problem.loads)
            for line in load.line_loads
            if (place := self._bare(line.at))
        ]
        self._footprints = [
            (2 + 3 * number + axis, axis, footprint)
            for number, footprints in enumerate(self.bearings.values())
            for axis, footprint in enumerate(footprints)
        ]
        self.actions = 2 + 3 * len(self.bearings)

    def _axes(self, place: _Place) -> Array:
        """Return the (2, 3) directions along x and out of the side."""
        return np.array([[1, 0, 0], self._problem.flats[place[0]].axes[1] * (1 if place[1] else -1)])

    def held_along(self, place: _Place) -> Mask:
        """Return whether supports that run along a side hold it along x, and outwards."""
        problem = self._problem
        along = [each for each in problem.case.supports if each.x is None]
        holds = {axis for each in along if each.at and problem.lines.locate("", each.at) == place for axis in each.hold}
        return np.abs(self._axes(place)) @ [axis in holds for axis in "xyz"] > _INSIDE

    def _bare(self, at: tuple[float, float]) -> _Place | None:
        """Return the place of a point of the section, if it lies on such a side."""
        place = self._problem.lines.locate("", at)
        flat, y = self._problem.flats[place[0]], place[1]
        stiffened = any(beam.axis == 0 and abs(beam.position - y) <= flat.problem.t for beam in flat.problem.beams)
        return None if 0 < y < flat.problem.b or y in flat.welds or stiffened or self.held_along(place)[1] else place

    def stresses(self, place: _Place, x: float) -> Array:
        """Return the (actions, 2) stress on a side: along x, and outwards."""
        forces, plate = np.zeros((self.actions, 3)), self._problem.flats[place[0]].problem
        for at, (first, last), number, force in self._lines:
            if at == place and first < x < last:
                forces[number, 1:] += np.divide(force, last - first)
        for action, axis, footprint in self._footprints:
            forces[action, axis] = footprint.on_wall(np.array(x)) * (footprint.place == place)
        thickness = plate.strakes.thickness(np.array([x, np.clip(place[1], 0, (1 - _INSIDE) * plate.b)]))
        return forces @ self._axes(place).T * ~self.held_along(place) / thickness

    def at_ribs(self) -> Iterator[Cuts]:
        """Yield the cuts behind the ends of the ribs that stand on a bearing."""
        mesh = self._mesh
        for number, footprints in enumerate(self.bearings.values()):
            if len((footprint := footprints[-1]).pairs):
                tensions = np.zeros((*footprint.pairs.shape, self.actions))
                tensions[..., 2 + 3 * number : 5 + 3 * number] = np.multiply.outer(
                    footprint.stresses, self._axes(footprint.place)[1]
                )
                roots = mesh.corners[mesh.rib_of < 0]
                tips = dict.fromkeys(
                    np.setdiff1d(loose_ends(footprint.pairs), roots).tolist(), np.zeros((self.actions, 2))
                )
                yield from end_cuts(mesh, footprint.pairs, mesh.plane_of[footprint.facets], tensions, tips)

    def cuts(self) -> Iterator[Cuts]:
        """Yield the cuts at both ends of each length along which the stress on a side is linear."""
        loaded = [each[:2] for each in self._lines]
        loaded += [(each.place, span) for *_, each in self._footprints for span in (each.window, each.lever)]
        for place in sorted({place for place, _ in loaded}):
            flat = self._problem.flats[place[0]]
            stations = np.unique([window for at, window in loaded if at == place])
            inside = _INSIDE * np.diff(stations)
            xs = np.concatenate([stations[:-1] + np.diff(stations) / 2, stations[:-1] + inside, stations[1:] - inside])
            stresses = np.array([self.stresses(place, x)[:, ::-1] for x in xs])
            yield Cuts(stresses, flat.in_space(np.column_stack([xs, np.full(len(xs), place[1])])), flat.fy)
