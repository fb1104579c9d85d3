"""Movement and stress along the stiffeners."""

from functools import cached_property

import numpy as np

from platemodel.arrays import Array, Indices, dot, left_of, second_derivative
from platemodel.imperfections.shapes import shape_of
from platemodel.kinematics import Interpolator, Surface
from platemodel.problem.plate import Problem
from platemodel.recovery.interpolation import Interpolation, SectionTwist
from platemodel.recovery.stress import prescribed_stress
from platemodel.sections.beam import AXIAL, BENDING, SLOPE_AND_TWIST, STRAINS, WAGNER, WARPING

# The number of intervals along a stiffener of one segment, and the fewest along each segment of a longer chain.
_INTERVALS, _FEWEST_INTERVALS = 48, 4
# Points stay this fraction inside their segment, at whose ends the fields may jump.
_INSET = 1e-4


class StiffenerPoints:
    """Evenly spaced points in each straight segment of the stiffeners."""

    def __init__(self, problem: Problem, interpolation: Interpolation, imperfection: Surface | None) -> None:
        self._problem, self._interpolation, self._imperfection = problem, interpolation, imperfection
        segments = interpolation.stiffener_segments()
        ends = np.concatenate([np.empty((0, 2, 2)), *segments])
        intervals = int(np.clip(_INTERVALS * len(segments) // max(len(ends), 1), _FEWEST_INTERVALS, _INTERVALS))
        self._fractions = np.linspace(_INSET, 1 - _INSET, 1 + intervals)
        self._chords = ends[:, 1] - ends[:, 0]
        self._segment_index = np.repeat(np.arange(len(segments)), [len(pieces) for pieces in segments])
        self.points: Array = (ends[:, :1] + self._fractions[:, None] * self._chords[:, None]).reshape(-1, 2)
        self.index: Indices = np.repeat(self._segment_index, len(self._fractions))
        """The beam that each point is on."""

    def case_numbers(self) -> Indices:
        """Return the case's number of the stiffener that each point is on."""
        numbers = [beam.numbers_at(self.points[self.index == k]) for k, beam in enumerate(self._problem.beams)]
        return np.concatenate([np.empty(0, np.intp), *numbers])

    @cached_property
    def interpolate(self) -> Interpolator:
        return self._interpolation.at(self.points)

    def section_twists(self, displacement: Array) -> dict[int, SectionTwist]:
        """Return the twist of each flanged stiffener, keyed by its index among the beams."""
        flanged = [number for number, beam in enumerate(self._problem.beams) if beam.section.web_spring]
        return {number: self._interpolation.section_twist(number, self._fractions, displacement) for number in flanged}

    def stress(self, displacement: Array, prescribed: Array | None = None) -> Array:
        """Return the (points, corners) elastic axial stress.

        `prescribed`, if given, replaces the prescribed stress field of the two loads.
        """
        problem = self._problem
        if not len(self.points):
            return np.empty((0, 0))
        most = max(len(beam.section.corners) for beam in problem.beams)
        corners = np.array([np.resize(beam.section.corners, (most, STRAINS)) for beam in problem.beams])
        stress = problem.case.material.E * np.einsum("pck,pk->pc", corners[self.index], self._strains(displacement))
        if prescribed is None:
            prescribed = prescribed_stress(problem, self.points)
        return stress + dot(second_derivative(self._tangents, self._tangents), prescribed)[:, None]

    @cached_property
    def _lengths(self) -> Array:
        return np.linalg.norm(self._chords, axis=1, keepdims=True)

    @cached_property
    def _tangents(self) -> Array:
        return np.repeat(self._chords / self._lengths, len(self._fractions), axis=0)

    def _strains(self, displacement: Array) -> Array:
        """Return the (points, 5) generalised strains that `platemodel.sections.beam` defines."""
        along, values = self._tangents, self.interpolate(displacement).map(np.nan_to_num)
        stretching, twisting = second_derivative(along, along), second_derivative(along, left_of(along))
        slope, rate = dot(along, values.slopes), dot(twisting, values.hessian)
        by_segment = rate.reshape(len(self._chords), -1)
        for number, twist in self.section_twists(displacement).items():
            by_segment[self._segment_index == number] = twist.rate
        warping = np.gradient(by_segment, axis=1, edge_order=2) * (len(self._fractions) - 1) / self._lengths
        strains = np.zeros((len(self.points), STRAINS))
        strains[:, AXIAL] = dot(stretching * [1, 1, 0.5], values.strains)
        strains[:, BENDING], strains[:, WARPING] = -dot(stretching, values.hessian), warping.ravel()
        if self._problem.geometric:
            mean_slope, mean_rate = slope / 2, rate / 2
            if self._imperfection is not None:
                shape = shape_of(self._problem, self._imperfection)
                initial = shape(self.points)
                for number in range(len(self._problem.beams)):
                    mean_rate[self.index == number] += shape.twist_rate(number, self.points[self.index == number])
                mean_slope += dot(along, initial.slopes)
                mean_rate += dot(twisting, initial.hessian)
            strains[:, AXIAL] += mean_slope * slope
            strains[:, WAGNER] = mean_rate * rate
            strains[:, SLOPE_AND_TWIST] = mean_slope * rate + mean_rate * slope
        return strains
