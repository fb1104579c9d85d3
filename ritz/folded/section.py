"""The cross-section of a prismatic structure, as flat strips between nodes in the plane (y, z)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from platemodel.arrays import Array, Indices
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem

Prismatic: TypeAlias = Problem | MemberProblem

ALONG_X, ALONG_Y, ALONG_Z, ROTATION = range(4)
"""The DOFs of a node. The rotation is about x."""
NO_RIB = -1
# Points closer than this fraction of the least thickness are one node. A narrower strip would only add rounding.
_SAME = 0.1


class Restraint(NamedTuple):
    """A support of one DOF of one node."""

    key: str
    node: int
    dof: int
    spring: float | None = None
    """None if it is rigid."""
    span: tuple[float, float] | None = None
    """The length along x whose mean movement it resists. None if it acts at every x."""


@dataclass(frozen=True, eq=False)
class CrossSection:
    """Strips that are rigidly joined at their nodes."""

    nodes: Array
    """(nodes, 2)"""
    ends: Indices
    """(strips, 2): the nodes of each strip. Its normal points to the left of the way from the first to the second."""
    thickness: Array
    flat: Indices
    """The number of the problem's flat that each strip belongs to, or stands on."""
    rib: Indices
    """The number of each strip's rib among those of its flat, or `NO_RIB`."""

    @cached_property
    def widths(self) -> Array:
        return np.linalg.norm(np.diff(self.nodes[self.ends], axis=1)[:, 0], axis=1)

    @cached_property
    def tangents(self) -> Array:
        return np.diff(self.nodes[self.ends], axis=1)[:, 0] / self.widths[:, None]

    @property
    def depth(self) -> float:
        """The diagonal of the box round the section."""
        return float(np.linalg.norm(np.ptp(self.nodes, axis=0)))

    def points(self, fractions: Array) -> Array:
        """Return the (strips, fractions, 2) places at these fractions of each strip's width."""
        first, last = self.nodes[self.ends.T][:, :, None]
        return first + fractions[:, None] * (last - first)

    def node_at(self, point: tuple[float, float]) -> int:
        """Return the node nearest to a point."""
        return int(np.linalg.norm(self.nodes - point, axis=1).argmin())

    def divided(self, pieces: Indices) -> "CrossSection":
        """Return the section with each strip cut into so many equal pieces. The nodes keep their numbers."""
        nodes, ends = list(self.nodes), list[tuple[int, int]]()
        for (first, last), count in zip(self.ends.tolist(), pieces.tolist(), strict=True):
            ends += pairwise([first, *range(len(nodes), len(nodes) + count - 1), last])
            nodes += list(np.linspace(self.nodes[first], self.nodes[last], count, endpoint=False)[1:])
        labels = {name: np.repeat(getattr(self, name), pieces) for name in ("thickness", "flat", "rib")}
        return replace(self, nodes=np.array(nodes), ends=np.array(ends), **labels)


def cross_section(problem: Prismatic) -> CrossSection:
    """Return the section with a node at each fold, tip, weld, step in thickness, support and line load."""
    lines, thickness, flat, rib = map(np.array, zip(*_strips(problem), strict=True))
    points = lines.reshape(-1, 2)
    twins = (np.linalg.norm(points[:, None] - points, axis=2) <= _SAME * thickness.min()).argmax(axis=1)
    while (twins != twins[twins]).any():
        twins = twins[twins]
    kept, ends = np.unique(twins, return_inverse=True)
    wide = ends[::2] != ends[1::2]
    return CrossSection(points[kept], ends.reshape(-1, 2)[wide], thickness[wide], flat[wide], rib[wide])


def _strips(problem: Prismatic) -> Iterator[tuple[Array, float, int, int]]:
    """Yield each strip's two ends, its thickness, its flat and its rib."""
    marks = list(_marked_points(problem))
    for number, flat in enumerate(problem.flats):
        plate = flat.problem
        cuts = [0.0, plate.b, *flat.welds, *plate.strakes.jumps(1), *(y for owner, y in marks if owner == number)]
        cuts += [rib.start[1] + root * rib.across[1] for rib in plate.ribs for root in rib.roots]
        for low, high in pairwise(np.unique(np.clip(cuts, 0, plate.b))):
            thickness = float(plate.strakes.thickness(np.array([plate.a, low + high]) / 2))
            yield flat.in_section(np.array([[low, 0.0], [high, 0.0]])), thickness, number, NO_RIB
        for index, rib in enumerate(plate.ribs):
            for strip in rib.strips:
                ends = np.array([strip.start, strip.end]) * (rib.across[1], 1) + (rib.start[1], 0)
                yield flat.in_section(ends), strip.thickness, number, index


def _marked_points(problem: Prismatic) -> Iterator[tuple[int, float]]:
    """Yield the flat and its own y for each line on which a support or a load acts."""
    supports = problem.case.supports
    if isinstance(problem, Problem):
        yield from ((0, each.y) for each in supports if each.y is not None)
        return
    points = [each.at for each in supports] + [line.at for load in problem.loads for line in load.line_loads]
    yield from (problem.lines.locate("", point) for point in points if point is not None)


def restraints(problem: Prismatic, section: CrossSection) -> Iterator[Restraint]:
    """Yield those of a plate's bottom and top edges, and of the supports along a line or at a point."""
    if isinstance(problem, Problem):
        for side, y in (("bottom", 0.0), ("top", problem.b)):
            key, edge, node = f"edges.{side}", problem.edge(side), section.node_at((y, 0.0))
            if edge.support != "free":
                yield Restraint(key, node, ALONG_Z)
            if edge.support == "clamped" or edge.rotational_spring:
                yield Restraint(key, node, ROTATION, None if edge.support == "clamped" else edge.rotational_spring)
    for number, support in enumerate(problem.case.supports):
        key = f"supports.{number}"
        if support.y is not None:
            yield Restraint(key, section.node_at((support.y, 0.0)), ALONG_Z, support.spring)
        elif support.at is not None and isinstance(problem, MemberProblem):
            node = section.node_at(support.at)
            span = problem.bearing(support) if (seat := problem.seat(support)) is None else (seat, seat)
            for axis in dict.fromkeys(support.hold):
                yield Restraint(key, node, "xyz".index(axis), support.spring, span)


def stations(problem: Prismatic) -> Array:
    """Return the x of a member's diaphragms, or of the frames under a plate, without those at the ends."""
    if isinstance(problem, MemberProblem):
        places = np.unique(problem.member.diaphragms)
    else:
        places = np.unique([each.x for each in problem.case.supports if each.x is not None])
    slack = 1e-6 * problem.a
    return places[(np.diff(places, prepend=0.0) > slack) & (places < problem.a - slack)]
