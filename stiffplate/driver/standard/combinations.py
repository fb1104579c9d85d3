"""The combinations of EN 1993-1-5 C.5: one shape leads, and the others go with it at 70%, each in either sign."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from platemodel.arrays import Array
from platemodel.imperfections.shapes import ShapeSum, Twist, shape_of
from platemodel.kinematics import Surface
from platemodel.problem.plate import Problem
from platemodel.response import Structure
from platemodel.results.records import ImperfectionShape
from stiffplate.driver.standard.shapes import FirstMesh, Shape

ACCOMPANYING = 0.7
# Two combinations are mirror images if the structure's responses to them agree this closely.
_TWINS = 1e-5


@dataclass(frozen=True)
class Combination:
    signed: tuple[tuple[Shape, int], ...]
    """At most one shape of each group, with its sign."""
    leader: str
    """The group whose shape has its full size."""

    @property
    def terms(self) -> list[tuple[float, Shape]]:
        """Each shape with its factor, the leading one first."""
        terms = [(sign * (1.0 if each.group == self.leader else ACCOMPANYING), each) for each, sign in self.signed]
        return sorted(terms, key=lambda term: -abs(term[0]))

    @property
    def name(self) -> str:
        return ", ".join(f"{factor:+g} {shape.name}" for factor, shape in self.terms)

    @property
    def vector(self) -> Array:
        return np.sum([factor * shape.vector for factor, shape in self.terms], axis=0)

    @property
    def beam_twist(self) -> float:
        return sum(factor * shape.beam_twist for factor, shape in self.terms)

    def records(self) -> list[ImperfectionShape]:
        """Return its shapes as the result lists them."""
        return [
            ImperfectionShape(
                name=shape.name,
                factor=factor,
                amplitude=abs(factor) * shape.amplitude,
                rule=shape.rule,
                buckling_factor=shape.buckling_factor,
            )
            for factor, shape in self.terms
        ]

    def having(self, shape: Shape, sign: int) -> "Combination":
        """Return the same with this shape in place of any of its group."""
        by_group = {each[0].group: each for each in (*self.signed, (shape, sign))}
        return replace(self, signed=tuple(by_group.values()))

    def turned(self, shape: Shape) -> "Combination":
        """Return the same with the other sign of one of its shapes."""
        return self.having(shape, -dict(self.signed)[shape])

    def without(self, shape: Shape) -> "Combination":
        """Return the same without a shape that does not lead."""
        return replace(self, signed=tuple(each for each in self.signed if each[0] is not shape))

    def led_by(self, shape: Shape, sign: int) -> "Combination":
        """Return the same with this shape in place of the one of its group, and leading."""
        return replace(self.having(shape, sign), leader=shape.group)


def surface_of(mesh: FirstMesh, vector: Array, beam_twist: float) -> Surface:
    """Return a combination as the initial shape that every level of refinement can evaluate."""
    problem, surface = mesh.problem, mesh.system.recovery().mode_surface(vector)[0]
    if not beam_twist:
        return surface
    assert isinstance(problem, Problem)
    return ShapeSum(((1.0, shape_of(problem, surface)), (beam_twist, Twist(problem, 1))))


class MirrorImages:
    """Tells which combinations a symmetry of the loaded structure turns into each other.

    The nonlinear work of the internal forces, in the loaded state displaced by a combination, is the same for mirror
    images. For any others it differs, and so no mirror needs to be known.
    """

    def __init__(self, mesh: FirstMesh) -> None:
        self._mesh, self._marks = mesh, dict[Combination, Array]()

    @cached_property
    def _structure(self) -> Structure:
        return self._mesh.system.structure(None)

    def _mark(self, combination: Combination) -> Array:
        if combination not in self._marks:
            problem, state = self._mesh.problem, self._mesh.states[0]
            loaded, vector = state.yield_factor * state.displacement, combination.vector
            works = [self._structure.respond(loaded + size * vector, {}).force @ vector for size in (1.0, 3.0)]
            # Only an angle's twist has a sense that matters by itself.
            handed = isinstance(problem, Problem) and any(rib.shape == "angle" for rib in problem.ribs)
            twist = combination.beam_twist if handed else abs(combination.beam_twist)
            self._marks[combination] = np.array([*works, twist])
        return self._marks[combination]

    def distinct(self, new: Sequence[Combination], known: Sequence[Combination] = ()) -> list[Combination]:
        """Return those of the new combinations that are no mirror image of an earlier or a known one."""
        kept: list[Combination] = []
        for each in new:
            if self.twin_of(each, [*known, *kept]) is None:
                kept.append(each)
        return kept

    def twin_of(self, combination: Combination, others: Sequence[Combination]) -> Combination | None:
        """Return the first of the others that is this combination or its mirror image."""
        mark = self._mark(combination)
        return next((each for each in others if np.allclose(self._mark(each), mark, rtol=_TWINS, atol=0)), None)
