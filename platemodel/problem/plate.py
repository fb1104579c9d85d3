"""A case with its defaults and derived quantities worked out: the one statement that every method solves."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import sqrt

import numpy as np

from platemodel.arrays import Array
from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Edge, Stiffener
from platemodel.loads.girder import Boom, GirderSection
from platemodel.problem.base import BaseProblem
from platemodel.sections.beam import BeamSection, line_section, named_section
from platemodel.settings import LoadName
from platemodel.structure.beams import Beam, beams_of, placed
from platemodel.structure.bounds import OUTWARD, SIDES, Bounds, Point
from platemodel.structure.edges import InPlane, Side, in_plane_conditions, resists_linear_field
from platemodel.structure.regions import GroupPlaces
from platemodel.structure.residual import Pattern, ResidualField, residual_field, rib_patterns
from platemodel.structure.ribs import Rib, ribs_of
from platemodel.structure.strakes import Strakes


def has_in_plane(load: Load) -> bool:
    stresses = (*pair(load.compression_x), *pair(load.compression_y), load.shear)
    return any((*stresses, load.axial_force, *pair(load.moment), *(patch.force for patch in load.edge_patches)))


def has_moment_gradient(load: Load) -> bool:
    left, right = pair(load.moment)
    return left != right


def has_transverse(load: Load) -> bool:
    return any(pair(load.pressure)) or any(patch.force for patch in load.patches)


@dataclass(frozen=True, eq=False)
class Problem(BaseProblem):
    """For a mesh, `a`, `b` and `origin` are those of its bounding box, over which the edge stresses vary."""

    a: float
    b: float
    origin: tuple[float, float] = (0.0, 0.0)
    groups: GroupPlaces = field(default_factory=GroupPlaces)
    """Only the mesher knows them. Without them, the strakes that are groups of cells are missing."""
    stiffener_numbers: tuple[int, ...] | None = None
    """For a part of a member: the number that each stiffener has in the member's case."""

    @classmethod
    def rectangle(cls, case: Case) -> "Problem":
        assert case.panel.a is not None and case.panel.b is not None
        return cls(case, case.panel.a, case.panel.b)

    @property
    def t(self) -> float:
        return self.case.panel.t

    @property
    def size(self) -> float:
        """The largest dimension."""
        return max(self.a, self.b)

    @cached_property
    def flats(self) -> tuple["Flat"]:
        """The plate as the shell model sees any structure: it is the one wall from [0, 0] to [b, 0]."""
        return (Flat(self, residual=self.residual),)

    @property
    def shell(self) -> bool:
        """Whether stiffeners are folded plates. The driver settles `auto` before it makes a problem."""
        return self.case.analysis.model == "shell"

    @property
    def stiffeners_alone(self) -> bool:
        """Whether the longitudinal stress is taken off the plate."""
        return self.case.analysis.compression_x_on == "stiffeners"

    @property
    def plate_share(self) -> Array:
        """(3,): the part of each component of the prescribed stress that acts in the plate."""
        return np.array([0.0 if self.stiffeners_alone else 1.0, 1.0, 1.0])

    @cached_property
    def loads(self) -> tuple[Load, Load]:
        """The load and the dead load, with an axial force and a mean moment turned into edge stresses."""
        live, dead = (
            self.girder.as_stresses(load) if load.axial_force or any(pair(load.moment)) else load
            for load in (self.case.load, self.case.dead_load)
        )
        return live, dead

    def load(self, name: LoadName) -> Load:
        return self.loads[0 if name == "load" else 1]

    @property
    def shear_force(self) -> float | None:
        """The net force of both loads' shear stress and moment gradient on a rectangle's section, if either acts."""
        loads = [load for load in self.loads if load.shear or has_moment_gradient(load)]
        if not loads or self.case.panel.mesh is not None:
            return None
        return sum(load.shear * self.b * self.t + float(np.subtract(*pair(load.moment))) / self.a for load in loads)

    @cached_property
    def rigidities(self) -> Array:
        """Moments from the curvatures [-w_xx, -w_yy, -2 w_xy]."""
        given = self.case.panel.rigidities
        if given is None:
            return self.elasticity * self.t**3 / 12
        return np.array([[given.Dx, given.D1, 0], [given.D1, given.Dy, 0], [0, 0, given.Dxy]])

    @property
    def rigidity(self) -> float:
        """sqrt(Dx Dy)."""
        return sqrt(self.rigidities[0, 0] * self.rigidities[1, 1])

    @property
    def sigma_e(self) -> float:
        """Euler's reference stress, Massonnet (4.1)."""
        return np.pi**2 * self.rigidity / (self.b**2 * self.t)

    @cached_property
    def bounds(self) -> Bounds:
        mirrors = frozenset(side for side in SIDES if self.edge(side).support == "symmetry")
        return Bounds(self.origin, (self.a, self.b), mirrors)

    @cached_property
    def beams(self) -> tuple[Beam, ...]:
        """The stiffeners in the case's order, with equal pieces in line made one."""
        return beams_of(
            self.case, self.bounds, [self._section(given) for given in self.case.stiffeners], self.stiffener_numbers
        )

    @cached_property
    def strakes(self) -> Strakes:
        return Strakes.of(self.case.panel, self.bounds, self.groups.strakes)

    @cached_property
    def ribs(self) -> tuple[Rib, ...]:
        """The stiffeners and flanges that have flat walls, in whichever model."""
        return ribs_of(self.case, self.bounds, self.beams, self.strakes)

    @cached_property
    def girder(self) -> GirderSection:
        """The plate with its flanges, and with the strakes and stiffeners that run its whole length."""
        walls = {rib.beam: rib.area for rib in self.ribs if self.shell}
        booms = [Boom(each.area, each.start[1], each.start[1]) for each in self.ribs if each.beam is None]
        for number, beam in enumerate(self.beams):
            if beam.axis == 0:
                roots = [start[1] for start, _ in beam.root_lines() if self.bounds.holds(start)]
                booms += [Boom(walls.get(number, beam.section.area) / len(roots), beam.position, y) for y in roots]
        return GirderSection(self.a, self.b, self.strakes, booms)

    def rib_residuals(self, rib: Rib) -> list[Pattern | None]:
        """Return the welding stress in each strip of a rib, at distances across it from its start."""
        return rib_patterns(self.case.residual_stress, rib, rib.fy or self.case.material.fy)

    @cached_property
    def parts(self) -> dict[str, tuple[Point | None, Point | None]]:
        """The two ends of each stiffener and then of each flange, by its key, for a result to say where it yields."""
        return {beam.key: (beam.start, beam.end) for beam in self.beams} | {r.key: (r.start, r.end) for r in self.ribs}

    @property
    def probe_places(self) -> dict[str, tuple[int, Point]]:
        """The flat of each probe, and its place in that flat's axes."""
        return {name: (0, point) for name, point in self.case.plate_probes.items()}

    def web_spring(self, beam: Beam) -> float:
        return beam.section.web_spring * float(self.elasticity[0, 0])

    @cached_property
    def eccentric(self) -> bool:
        """Whether the linear stiffness couples bending to stretching."""
        return any(beam.section.eccentric for beam in self.beams)

    def edge(self, name: str) -> Edge:
        """The conditions on one of the four sides."""
        return self._edges[name]

    @cached_property
    def _edges(self) -> dict[str, Edge]:
        return {side: self.case.edge(side) for side in SIDES}

    @cached_property
    def sides(self) -> list[Side]:
        """Those of a rectangle."""
        sides = []
        for name, normal in OUTWARD.items():
            ends = (end for beam in self.beams if beam.section.eccentric for end in beam.ends_across(normal))
            clamps = any(self.bounds.on_side(name, end) for end in ends)
            sides.append(Side(name, self.edge(name), normal, self.bounds.side_ends(name), clamps))
        return sides

    @cached_property
    def in_plane(self) -> dict[str, InPlane]:
        """What holds each side of a rectangle in the plane."""
        return dict(zip(SIDES, in_plane_conditions(self.sides, self.loads), strict=True))

    @cached_property
    def solved_prestress(self) -> bool:
        """Whether in-plane stress is solved for, because the linear field would not be the plate's."""
        case = self.case
        if self.folded_series:
            return False
        if self.nonlinear or case.analysis.prestress == "solved" or case.panel.mesh is not None or case.panel.holes:
            return True
        return (
            self.shell
            or bool(case.panel.strakes)
            or any(load.edge_patches or has_moment_gradient(load) for load in self.loads)
            or any(beam.axis is None and beam.section.area > 0 for beam in self.beams)
            or any(resists_linear_field(side, self.sides, self.loads) for side in self.sides)
            or (case.analysis.type == "LA" and self._welds_reach_free_edge)
        )

    @cached_property
    def needs_in_plane(self) -> bool:
        # Yielding by bending alone is the same on both faces, and stretches nothing.
        stressed = self.geometric or any(has_in_plane(load) for load in self.loads)
        if self.case.residual_stress is not None:
            stressed = stressed or self.plastic or self._welds_reach_free_edge
        return self.shell or self.eccentric or (self.solved_prestress and stressed)

    def stress(self, load: Load, points: Array) -> Array:
        """The prescribed linear field, (..., 3) and positive in tension, at (..., 2) points."""
        (bottom, top), (left, right) = pair(load.compression_x), pair(load.compression_y)
        stress = np.empty((*points.shape[:-1], 3))
        stress[..., 0] = (bottom - top) / self.b * (points[..., 1] - self.origin[1]) - bottom
        stress[..., 1] = (left - right) / self.a * (points[..., 0] - self.origin[0]) - left
        stress[..., 2] = load.shear
        return stress

    def membrane_forces(self, load: Load, points: Array) -> Array:
        """(..., 3): the load's forces per length at (..., 2) points, which are in balance whatever the strakes.

        A direct stress acts on the strakes that run the whole way in its direction. The shear acts on `plate.t`.
        """
        stress = self.stress(load, points) * self.plate_share
        if has_moment_gradient(load):
            stress[..., 0] += self.girder.gradient_stress(load, points)
            stress[..., 2] += self.girder.shear_flow(load, points[..., 1]) / self.t
        for axis in (0, 1):
            stress[..., axis] *= self.strakes.thickness(points, along=axis)
        stress[..., 2] *= self.t
        return stress

    def tractions(self, load: Load, points: Array, outward: Array) -> Array:
        """(..., 2): the load on the outer boundary, at points where that has these normals, times their length."""
        x, y, shear = np.moveaxis(self.membrane_forces(load, points), -1, 0)
        # Beside the bottom and the top, the flow of a moment's gradient goes into the flange and not over the edge.
        along_x = x * outward[..., 0] + load.shear * self.t * outward[..., 1]
        return np.stack([along_x, shear * outward[..., 0] + y * outward[..., 1]], axis=-1)

    def pressure(self, load: Load, points: Array) -> Array:
        """At (..., 2) points."""
        bottom, top = pair(load.pressure)
        return bottom + (top - bottom) / self.b * (points[..., 1] - self.origin[1])

    @cached_property
    def residual(self) -> ResidualField | None:
        return residual_field(self.case, self.bounds, self.beams)

    @cached_property
    def _welds_reach_free_edge(self) -> bool:
        given = self.case.residual_stress
        if given is None or given.kind != "weld":
            return False
        ends = {"x": SIDES[:2], "y": SIDES[2:], "both": SIDES}[given.along]
        return any(self.in_plane[side].kind == "free" for side in ends)

    @property
    def unrelaxed_welds(self) -> bool:
        """Whether prescribed weld stress runs to a free edge, where it could stand only in a longer member."""
        return self._welds_reach_free_edge and not self.solved_prestress

    def _section(self, given: Stiffener) -> BeamSection:
        if given.section is not None:
            start, end = placed(self.bounds, given)
            if start is None or end is None:
                start = end = self.groups.line_middles.get(given.line or "", self.origin)
            t = float(self.strakes.thickness(np.add(start, end) / 2))
            return replace(named_section(given.section, given.side, t), fy=given.fy)
        unit = self.b * self.rigidity
        section = line_section(
            given.area or (given.delta or 0.0) * self.b * self.t,
            given.inertia or (given.gamma or 0.0) * unit / self.case.material.E,
            given.torsion_constant or (given.theta or 0.0) * unit / self.shear_modulus,
        )
        return replace(section, fy=given.fy)


@dataclass(frozen=True, eq=False)
class Flat:
    """A plate in space: a whole `[plate]`, or a member's wall from one fold to the next."""

    problem: Problem
    """In its own axes, with its stiffeners."""
    key: str = "plate"
    wall: int = 0
    offset: float = 0.0
    """The y in its wall's axes at which its own y is zero."""
    origin: Array = field(default_factory=lambda: np.zeros(3))
    axes: Array = field(default_factory=lambda: np.eye(3))
    """(3, 3): as rows, its own x, y and z."""
    fy: float | None = None
    """Its own yield stress, if it has one."""
    welds: tuple[float, ...] = ()
    """The y at which it is joined to other flats."""
    residual: ResidualField | None = None

    def in_space(self, points: Array) -> Array:
        """Return the (..., 3) places of points that have two or three coordinates in its own axes."""
        return self.origin + points @ self.axes[: points.shape[-1]]

    def in_own_axes(self, points: Array) -> Array:
        """Return the (..., 3) coordinates in its own axes of places in space."""
        return (points - self.origin) @ self.axes.T

    def in_section(self, points: Array) -> Array:
        """Return the section's y and z of (..., 2) points that are given by its own y and z."""
        return self.origin[1:] + points @ self.axes[1:, 1:]
