"""The Ritz method's entry point: ever longer double series for one problem."""

from itertools import pairwise
from math import ceil, pi

import numpy as np
from scipy import sparse

from platemodel.arrays import Matrix
from platemodel.discretisation import Discretisation
from platemodel.problem.plate import Problem
from platemodel.structure.bounds import SIDES
from platemodel.system import Partition, System
from ritz import in_plane, symmetry
from ritz.axis import Axis, Subdivision, axis_for
from ritz.kronecker import Numbering
from ritz.layout import SAME, layout, raised
from ritz.limits import require_within_limits
from ritz.scope import ends, require_supported, static
from ritz.system import IdleSystem, RitzSystem
from ritz.waves import forecast

LARGEST_DENSE_CLASS = 330
"""Beyond this number of unknowns in a class, a sparse factorisation finds a few modes sooner than LAPACK does."""


def discretise(problem: Problem, partition: Partition = Partition()) -> Discretisation:  # noqa: B008
    """Return a problem's sequence of ever longer series.

    Raise `Unsupported` for what a series cannot represent, and `CaseError` for too few supports.
    """
    require_supported(problem)
    return Series(problem, partition)


class Series:
    """The `Discretisation` of a rectangular plate by a double series."""

    def __init__(self, problem: Problem, partition: Partition) -> None:
        self._problem = problem
        self._partition = partition
        analysis = problem.case.analysis
        self._fixed = analysis.terms is not None
        self._column = analysis.basis == "column"
        self._in_plane = problem.needs_in_plane
        self._varying = problem.residual is not None or (self._in_plane and problem.solved_prestress)
        waves = forecast(problem)
        lengths = problem.a, problem.b
        self._half_waves = [max(wave.numbers[axis] for wave in waves) * lengths[axis] / pi for axis in (0, 1)]
        harmonics = [symmetry.harmonic(problem, axis) and (self._column or not self._fixed) for axis in (0, 1)]
        if all(harmonics):
            # Classes of one term each would cost more in overhead than they save.
            harmonics[int(self._half_waves[0] >= self._half_waves[1])] = False
        self._harmonics = harmonics[0], harmonics[1]
        self._twists = [sum(b.axis != axis and b.section.web_spring > 0 for b in problem.beams) for axis in (0, 1)]
        self._mirrored = [symmetry.mirrored(problem, axis) for axis in (0, 1)]
        self._layouts = [layout(problem, axis, waves, self._mirrored[axis]) for axis in (0, 1)]

    def contraction(self, level: int) -> float:
        """Return the error's ratio between levels.

        A level raises each degree by a quarter or more, and the error falls as a power of the degree at worst.
        """
        problem = self._problem
        if self._column:
            return 0.6
        if static(problem):
            return 0.55
        # A stiffener's end makes membrane stress singular, and moments too on a free edge.
        free = any(problem.edge(side).support == "free" for side in SIDES)
        return 0.62 if problem.beams and (free or self._in_plane) else 0.4

    def system(self, level: int) -> System:
        problem = self._problem
        first, second = (self._plan(axis, level)._replace(twists=self._twists[axis]) for axis in (0, 1))
        plans = first, second
        shapes = ((plans[0].size, plans[1].size), *[(plans[0].in_plane_size, plans[1].in_plane_size)] * 2)
        shapes = shapes if self._in_plane else shapes[:1]
        size = sum(rows * columns for rows, columns in shapes)
        entries = self._entries(plans)
        require_within_limits(problem.case.analysis, f"{plans[0].size} x {plans[1].size} terms", size, entries)
        axes = axis_for(plans[0]), axis_for(plans[1])
        classes = symmetry.classes(problem, axes, self._harmonics)
        largest = max(map(len, classes), default=size)
        dense = (largest <= LARGEST_DENSE_CLASS and size <= 2 * LARGEST_DENSE_CLASS) or entries > 0.3 * size**2
        numbering = Numbering(shapes, self._expansion(axes), dense)
        return (IdleSystem if self._partition.rank else RitzSystem)(problem, axes, numbering, classes)

    def _expansion(self, axes: tuple[Axis, Axis]) -> Matrix | None:
        if not self._in_plane and not all(self._twists):
            return None
        # The product of two functions that each stand for a section's twist stands for nothing.
        x, y = (np.arange(axis.plan.size) < axis.plan.size - axis.plan.twists for axis in axes)
        used = np.logical_or.outer(x, y).ravel()
        blocks = [sparse.identity(len(used), format="csc")[:, np.flatnonzero(used)]]
        if self._in_plane:
            blocks.append(in_plane.expansion(self._problem, axes))
        return sparse.csr_array(sparse.block_diag(blocks))

    def _plan(self, axis: int, level: int) -> Subdivision:
        problem, pieces = self._problem, self._layouts[axis]
        first, last = (edge.support for edge in ends(problem, axis))
        terms = problem.case.analysis.terms
        if self._harmonics[axis] and terms is None:
            count = raised(ceil(1.4 * self._half_waves[axis]) + 1, level)
            return Subdivision((first, last), (0.0, 1.0), (3,), columns=count)
        breaks, degrees = pieces.at(level) if terms is None else (pieces.breaks, pieces.degrees)
        plan = Subdivision((first, last), breaks, degrees, varying=self._varying)
        if self._column:
            plan = plan._replace(columns=terms[axis] if terms else self._columns(axis, level))
            turns = [pi / 2 * plan.columns * (high - low) for low, high in pairwise(breaks)]
            degrees = tuple(max(degree, ceil(turn) + 4) for degree, turn in zip(degrees, turns, strict=True))
        elif terms:
            spare = terms[axis] - plan._replace(degrees=(3,) * len(degrees)).size
            degrees = pieces.shared(spare)
            plan = plan._replace(degrees=degrees, keep=terms[axis] if spare < 0 else 0)
        elif static(problem):
            plan = plan._replace(hinges=tuple(end for end in (0, 1) if degrees[-end] > 4 and self._hinged(axis, end)))
        if self._in_plane:
            # The slopes squared have half the wavelength of w.
            return plan._replace(in_plane=tuple(degree + problem.nonlinear * min(degree // 5, 2) for degree in degrees))
        even = degrees == degrees[::-1] and all(
            abs(a + b - 1) < 1e-12 for a, b in zip(breaks, breaks[::-1], strict=True)
        )
        return plan._replace(mirrored=True) if self._mirrored[axis] and (even or self._column) else plan

    def _hinged(self, axis: int, end: int) -> bool:
        """Return whether no moment acts on the edge at this end of an axis.

        A series would find that by itself, but a stress on the edge is the last thing in it to converge.
        """
        problem = self._problem
        edge, length = ends(problem, axis)[end], (problem.a, problem.b)[axis]
        return (edge.support, edge.rotational_spring) == ("simple", 0) and not any(
            beam.section.eccentric if beam.axis == axis else abs(beam.position / length - end) <= SAME
            for beam in problem.beams
        )

    def _columns(self, axis: int, level: int) -> int:
        """Return the number of bar shapes along an axis, chosen so that each level halves the error.

        The bar shapes are smooth, so a jump in curvature, at a spring or a stiffener that resists twist, leaves an
        error of 1/N, as does a stress at a clamped edge. Other errors fall as 1/N^3.
        """
        problem = self._problem
        crossing = [beam for beam in problem.beams if beam.axis != axis]
        kinked = any(beam.section.torsion_constant for beam in crossing) or any(
            edge.rotational_spring for edge in ends(problem, axis)
        )
        stresses = static(problem) and bool(problem.case.probes)
        count = ceil(1.5 * self._half_waves[axis]) + 4 + 3 * len(crossing)
        return count * 2**level if kinked or stresses else raised(count, level)

    def _entries(self, plans: tuple[Subdivision, Subdivision]) -> float:
        """Estimate the number of nonzero entries of the fullest matrix."""
        bending = coupling = 1.0
        for axis, plan in enumerate(plans):
            if self._harmonics[axis]:
                bending *= plan.size
            elif plan.columns:
                bending *= plan.size**2
                coupling *= plan.size * plan.in_plane_size
            else:
                bending *= min(self._overlaps(plan.degrees, plan.degrees), plan.size**2)
                coupling *= self._overlaps(plan.degrees, plan.in_plane)
        stretching = 60 * plans[0].in_plane_size * plans[1].in_plane_size
        return bending + (4 * coupling if self._problem.nonlinear else 0) + stretching

    def _overlaps(self, first: tuple[int, ...], second: tuple[int, ...]) -> int:
        """Count the pairs of functions that couple, for two series with these degrees in each piece.

        Within a piece, Legendre polynomials give a band under linear coefficients, and a full block otherwise.
        """
        pairs = zip(first, second, strict=False)
        return sum((one + 1) * (other + 1 if self._varying else min(other + 1, 9)) for one, other in pairs)
