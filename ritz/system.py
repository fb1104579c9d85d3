"""One truncation of the double series, with the energies of Massonnet, Mazy and Tanghe (3.1) to (3.9) and more."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product
from math import hypot
from typing import get_args

import numpy as np
from scipy import sparse

from platemodel.arrays import Array, Indices, Matrix
from platemodel.case.key_types import pair
from platemodel.kinematics import Surface
from platemodel.notices import Notice, notices
from platemodel.problem.plate import Problem
from platemodel.recovery.edges import edge_records, edge_remarks
from platemodel.recovery.statics import check_statics
from platemodel.response import ElasticResponse, History, Response, Structure
from platemodel.results.records import InPlaneEdge, Statics
from platemodel.settings import LoadName
from platemodel.system import Prestress
from ritz.axis import Axis
from ritz.boundary import EdgePoints
from ritz.interpolation import SeriesInterpolation
from ritz.kronecker import Numbering, Term, W
from ritz.members import Derivative, Member, Region, along, membrane, stiffener_region, stiffeners
from ritz.recovery import SeriesRecovery
from ritz.scope import ends
from ritz.structure import VonKarman

_DEFLECTION = Derivative(W, 0, 0)
_CURVATURES = Derivative(W, 2, 0, -1), Derivative(W, 0, 2, -1), Derivative(W, 1, 1, -2)


class RitzSystem:
    """The `System` of one truncation of the double series."""

    conforming = True
    subdomain = None

    def __init__(
        self, problem: Problem, axes: tuple[Axis, Axis], numbering: Numbering, classes: Sequence[Indices]
    ) -> None:
        self._problem = problem
        self._axes = axes
        self._lengths = problem.a, problem.b
        self._numbering = numbering
        self._classes = classes
        self._plate = membrane(problem, axes)
        self._stiffeners = list(stiffeners(problem, axes))
        self._bending_size = numbering.start(W + 1) - axes[0].plan.twists * axes[1].plan.twists
        self._edge_points = EdgePoints(problem, axes)
        self.interpolation = SeriesInterpolation(problem, axes, numbering)

    @property
    def size(self) -> int:
        return self._numbering.size

    def uncoupled_ranges(self) -> Sequence[slice]:
        if self._problem.eccentric or self._bending_size == self.size:
            return [slice(0, self.size)]
        return [slice(0, self._bending_size), slice(self._bending_size, self.size)]

    def symmetry_classes(self) -> Sequence[Indices]:
        return self._classes

    def deflection_norm(self, displacement: Array) -> float:
        return float(np.abs(displacement[: self._bending_size]).max(initial=0))

    def stiffness(self) -> Matrix:
        problem = self._problem
        terms = [*self._plate.region.terms(_CURVATURES, problem.rigidities), *self._springs()]
        for member in (self._plate, *self._stiffeners):
            present = [
                index
                for index, derivative in enumerate(member.derivatives)
                if derivative.field < len(self._numbering.shapes)
            ]
            if present:
                matrix = member.linear.T @ member.stiffness @ member.linear
                derivatives = [member.derivatives[index] for index in present]
                terms += member.region.terms(derivatives, matrix[..., present, :][..., present])
        for member in self._stiffeners:
            torsion = problem.shear_modulus * np.array([beam.section.torsion_constant for beam in member.beams])
            terms.append(member.region.term(member.slopes[1], member.slopes[1], torsion))
        return self._numbering.matrix(terms)

    def mass(self) -> Matrix:
        density = self._problem.case.material.density
        terms = [self._plate.region.term(_DEFLECTION, _DEFLECTION, density * self._problem.t)]
        for member in self._stiffeners:
            # A fibre moves by w + y phi and by z phi, so its inertia has the form of its axial stress's work.
            movements = _DEFLECTION, along(_axis(member), 0, twist=True)
            terms += member.region.terms(movements, member.geometric(density * _moments(member)))
        return self._numbering.matrix(terms)

    def geometric(self, prestress: Prestress) -> Matrix:
        blocks = [
            member.region.block(member.slope_pairs(member.geometric(forces)))
            for member, forces in self._varying_forces(prestress)
        ]
        return self._numbering.matrix(chain.from_iterable(map(self._prescribed, prestress.loads)), blocks)

    def compression(self, prestress: Prestress) -> tuple[float, float]:
        problem = self._problem
        varying = dict(self._varying_forces(prestress))
        if varying:
            stress = self._field(prestress.loads, self._plate.region.points) * problem.plate_share
            x, y, shear = np.moveaxis(stress + varying[self._plate] / problem.t, -1, 0)
            centre, radius = (x + y) / 2, np.hypot((x - y) / 2, shear)
            extremes = [(centre - radius).min(), (centre + radius).max()]
        else:
            extremes = list(_corner_stresses(problem, prestress.loads))
        for member in self._stiffeners if problem.stiffeners_alone else ():
            extremes += list(self._axial(member, prestress.loads)[[beam.section.area > 0 for beam in member.beams]])
        if prestress.displacement is not None:
            series = self._numbering.expand(prestress.displacement)
            for member in self._stiffeners:
                strains = np.moveaxis(member.strains(series), 1 - _axis(member), 0)
                for beam, strain, uniform in zip(
                    member.beams, strains, self._axial(member, prestress.loads), strict=True
                ):
                    if beam.section.area:
                        fibres = problem.case.material.E * strain @ beam.section.corners.T + uniform
                        extremes += [fibres.min(), fibres.max()]
        return float(max(-min(extremes), 0)), float(max(map(abs, extremes)))

    def in_plane_force(self, name: LoadName) -> Array:
        return self._numbering.reduce(self._in_plane_work(name))

    def _in_plane_work(self, name: LoadName) -> Array:
        load = self._problem.load(name)
        # The linear field is in balance, so the work of its tractions is its work on the strains inside.
        work = np.zeros(self._numbering.coefficients)
        tables = self._numbering.split(work)
        plate = self._plate
        if len(tables) > 1:
            forces = self._problem.t * self._problem.stress(load, plate.region.points)
            plate.region.add_work(plate.derivatives, forces @ plate.linear, tables)
            for member in self._stiffeners:
                forces = self._axial(member, (name,))[:, None] * _moments(member)
                member.region.add_work(member.derivatives, member.on_grid(forces @ member.linear), tables)
        return work

    def _residual_work(self) -> Array:
        work, plate, residual = np.zeros(self._numbering.coefficients), self._plate, self._problem.residual
        if residual is not None:
            forces = self._problem.t * residual(plate.region.points)
            plate.region.add_work(plate.derivatives, forces @ plate.linear, self._numbering.split(work))
        return work

    def relaxing_force(self) -> Array:
        return -self._numbering.reduce(self._residual_work())

    def _edge_forces(self, displacement: Array, work: Array) -> Array:
        """Return the edge forces of a displacement's linear stress, plus those of internal forces that do `work`."""
        if not self._problem.needs_in_plane:
            return np.empty((0, 2))
        series, tables = self._numbering.expand(displacement), self._numbering.split(work.copy())
        for member in (self._plate, *self._stiffeners):
            member.region.add_work(member.derivatives, member.forces(member.strains(series)) @ member.linear, tables)
        return self._edge_points.forces(tables)

    def edge_forces(self, displacement: Array) -> Array:
        return self._edge_forces(displacement, self._residual_work())

    def statics(
        self, displacement: Array, edge_forces: Array, load_factor: float
    ) -> tuple[Statics | None, list[Notice]]:
        if not self._problem.needs_in_plane:
            return None, []
        work = {name: self._numbering.split(self._in_plane_work(name)) for name in get_args(LoadName)}
        movement = self._edge_points.movements(self._numbering.expand(displacement))
        return check_statics(self._problem, self._edge_points.boundary(work), edge_forces, movement, load_factor)

    def edge_conditions(self) -> list[InPlaneEdge]:
        problem = self._problem
        return edge_records(problem.sides, list(problem.in_plane.values())) if problem.needs_in_plane else []

    def notices(self) -> list[Notice]:
        problem = self._problem
        return notices("meaning", edge_remarks(problem, problem.sides, list(problem.in_plane.values())))

    def transverse_force(self, name: LoadName) -> Array:
        load, work = self._problem.load(name), np.zeros(self._numbering.coefficients)
        table = self._numbering.split(work)[W]
        a, b = self._lengths
        bottom, top = pair(load.pressure)
        if top != bottom:
            across = self._axes[1].rule
            tilt = across.weights * (across.points - 0.5) @ across.table((False, 0))
            table += (top - bottom) * a * b * np.outer(self._axes[0].mean(0.0, 1.0), tilt)
        areas = [((a / 2, b / 2), (a, b), (bottom + top) / 2 * a * b)]
        for centre, size, force in areas + [(patch.centre, patch.size, patch.force) for patch in load.patches]:
            if force:
                x, y = (
                    axis.mean((middle - width / 2) / length, (middle + width / 2) / length)
                    for axis, middle, width, length in zip(self._axes, centre, size, self._lengths, strict=True)
                )
                table += force * np.outer(x, y)
        return self._numbering.reduce(work)

    def structure(self, imperfection: Surface | None) -> Structure:
        problem = self._problem
        members = [self._plate, *self._stiffeners]
        stiffness, residual = self.stiffness(), problem.residual
        return VonKarman(members, self._numbering, stiffness, imperfection, residual, problem.t, self._edge_forces)

    def recovery(self, imperfection: Surface | None = None) -> SeriesRecovery:
        return SeriesRecovery(self._problem, self._axes, self.interpolation, imperfection)

    def _springs(self) -> Iterator[Term]:
        for across in (0, 1):
            springs = [edge.rotational_spring for edge in ends(self._problem, across)]
            if any(springs):
                slope, edges = along(1 - across, 0, twist=True), self._axes[across].lines(np.array([0.0, 1.0]))
                yield Region(self._axes, self._lengths, across, edges).term(slope, slope, np.array(springs))
        for member in self._stiffeners:
            webs = np.array([self._problem.web_spring(beam) for beam in member.beams])
            if webs.any():
                twist = along(_axis(member), 0, twist=True)
                yield stiffener_region(self._problem, self._axes, member.beams, relative=True).term(twist, twist, webs)

    def _field(self, names: Iterable[LoadName], points: Array) -> Array:
        return sum(
            (self._problem.stress(self._problem.load(name), points) for name in names),
            np.zeros((*points.shape[:-1], 3)),
        )

    def _axial(self, member: Member, names: Iterable[LoadName]) -> Array:
        """Return the prescribed axial stress in each stiffener of a family."""
        return self._field(names, np.array([beam.start for beam in member.beams]))[:, _axis(member)]

    def _prescribed(self, name: LoadName) -> Iterator[Term]:
        """Yield the terms of the work of a load's linear stress field, (3.6) to (3.9)."""
        load = self._problem.load(name)
        region, slopes, t = self._plate.region, self._plate.slopes, self._problem.t
        for axis, (first, last) in enumerate((pair(load.compression_x), pair(load.compression_y))):
            for stress, tilt in (((first + last) / 2, None), ((first - last) / 2, 1 - axis)):
                if stress and self._problem.plate_share[axis]:
                    yield region.term(slopes[axis], slopes[axis], -t * stress, tilt)
        if load.shear:
            yield region.term(*slopes, t * load.shear)
        for member in self._stiffeners:
            forces = self._axial(member, (name,))[:, None] * _moments(member)
            yield from member.region.terms(member.slopes, member.geometric(forces))

    def _varying_forces(self, prestress: Prestress) -> list[tuple[Member, Array]]:
        """Return the solved and the residual part of a prestress, at the points of each member that has one."""
        forces = {}
        if prestress.displacement is not None:
            series = self._numbering.expand(prestress.displacement)
            forces = {member: member.forces(member.strains(series)) for member in (self._plate, *self._stiffeners)}
        if prestress.residual and self._problem.residual is not None:
            residual = self._problem.t * self._problem.residual(self._plate.region.points)
            forces[self._plate] = forces.get(self._plate, 0.0) + residual
        return list(forces.items())


def _corner_stresses(problem: Problem, names: Iterable[LoadName]) -> Iterator[float]:
    """Yield the principal stresses of the linear field at the plate's corners, where they are extreme."""
    loads = [problem.load(name) for name in names]
    shear = sum(load.shear for load in loads)
    for x_end, y_end in product((0, 1), repeat=2):
        x = 0.0 if problem.stiffeners_alone else -sum(pair(load.compression_x)[y_end] for load in loads)
        y = -sum(pair(load.compression_y)[x_end] for load in loads)
        centre, radius = (x + y) / 2, hypot((x - y) / 2, shear)
        yield from (centre - radius, centre + radius)


def _axis(member: Member) -> int:
    """Return the axis along which a family of stiffeners runs."""
    return 0 if member.region.across else 1


def _moments(member: Member) -> Array:
    return np.array([beam.section.moments for beam in member.beams])


class IdleSystem(RitzSystem):
    """The partition of a rank other than the first, which assembles nothing: a series couples all its terms."""

    def _zero(self) -> Matrix:
        shape = self.size, self.size
        return np.zeros(shape) if self._numbering.dense else sparse.csr_array(shape)

    def stiffness(self) -> Matrix:
        return self._zero()

    def mass(self) -> Matrix:
        return self._zero()

    def geometric(self, prestress: Prestress) -> Matrix:
        return self._zero()

    def in_plane_force(self, name: LoadName) -> Array:
        return np.zeros(self.size)

    def transverse_force(self, name: LoadName) -> Array:
        return np.zeros(self.size)

    def relaxing_force(self) -> Array:
        return np.zeros(self.size)

    def edge_forces(self, displacement: Array) -> Array:
        return np.zeros_like(super().edge_forces(displacement))

    def structure(self, imperfection: Surface | None) -> Structure:
        return self

    def respond(self, displacement: Array, history: History) -> Response:
        return ElasticResponse(np.zeros(self.size), self._zero, lambda: self.edge_forces(displacement))
