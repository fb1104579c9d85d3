"""A rectangle divided by the stiffeners that cross it, and each part as a plate of its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from platemodel.case.load_tables import Load
from platemodel.case.structure_tables import Edge
from platemodel.problem.plate import Problem, has_moment_gradient
from platemodel.structure.beams import Beam
from platemodel.structure.bounds import SIDES, Point
from platemodel.structure.residual import stiffener_welds


@dataclass(frozen=True)
class Subpanel:
    low: Point
    high: Point
    t: float
    edges: tuple[Edge | None, ...]
    """Left, right, bottom and top: the plate's own edge, or None at a stiffener."""
    load: Load
    """Its part of the edge stresses."""

    @property
    def size(self) -> Point:
        return self.high[0] - self.low[0], self.high[1] - self.low[1]

    @property
    def place(self) -> str:
        return f"x {self.low[0]:g} to {self.high[0]:g}, y {self.low[1]:g} to {self.high[1]:g}"


def crossing_lines(problem: Problem, axis: int, walls: bool) -> dict[float, list[Beam]]:
    """The stiffeners that run the whole way along an axis, by their place. With `walls` a trapezoid has two places."""
    case = problem.case
    analysis = case.analysis.model_copy(update={"model": "shell" if walls else "beam"})
    beams = Problem(case.model_copy(update={"analysis": analysis}), problem.a, problem.b, problem.origin).beams
    return stiffener_welds(problem.bounds, [beam for beam in beams if beam.section.products[1, 1] > 0], axis)


def divisions(problem: Problem, axis: int, walls: bool) -> list[float]:
    """The ascending places of the edges and of `crossing_lines`, without any that lie within a thickness of another."""
    extent, places = problem.bounds.extents[1 - axis], [0.0]
    for place in sorted(crossing_lines(problem, axis, walls)):
        if places[-1] + problem.t < place < extent - problem.t:
            places.append(place)
    return [*places, extent]


def subpanels(problem: Problem, load: Load, walls: bool = True) -> Iterator[Subpanel]:
    """`load` is one of the problem's kind, with no axial force or mean moment. Each has the worst of its gradient."""
    for (bottom, top), (left, right) in product(*(pairwise(divisions(problem, axis, walls)) for axis in (0, 1))):
        corners = np.array([(left, bottom), (left, top), (right, bottom), (right, top)], dtype=float)
        stress = -problem.stress(load, corners)
        shear = load.shear
        if has_moment_gradient(load):
            stress[:, 0] -= problem.girder.gradient_stress(load, corners)
            shear += float(problem.girder.shear_flow(load, np.array([(bottom + top) / 2]))[0]) / problem.t
        along = max(stress[:2, 0], stress[2:, 0], key=np.max)
        outer = left == 0, right == problem.a, bottom == 0, top == problem.b
        yield Subpanel(
            (left, bottom),
            (right, top),
            float(problem.strakes.thickness(corners.mean(axis=0))),
            tuple(problem.edge(side) if is_outer else None for side, is_outer in zip(SIDES, outer, strict=True)),
            Load(compression_x=tuple(along.tolist()), compression_y=tuple(stress[::2, 1].tolist()), shear=shear),
        )
