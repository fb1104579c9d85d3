"""The shell's facets, beams and springs as element blocks."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from fem.assembly.block import ElementBlock, InitialStress, integrate
from fem.blocks.beams import BeamBlock
from fem.blocks.springs import SpringBlock, spring_block
from fem.blocks.triangles import PlateBlock
from fem.elements.facet import line_basis, lobatto_points, spread_kinks
from fem.elements.lagrange import strain_rows
from fem.geometry.quadrature import line_rule
from fem.geometry.triangle import determinant
from fem.kinematics.facets import FacetFrames
from fem.kinematics.lines import LineFrames
from fem.kinematics.pressure import FollowerPressure
from fem.kinematics.strains import FACET_SPIN_STRAINS
from fem.materials.section_law import SectionLaw
from fem.shell.loads.faces import pressure_at
from fem.shell.numbering import BeamLine, FacetGroup, Numbering
from platemodel.arrays import Array, Indices, Mask
from platemodel.kinematics import CURVATURE_SIGNS, InitialShape
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.sections.beam import AXIAL
from platemodel.settings import LoadName

_BLOCK_SIZE = 512
# In sizes of a flat: the distance that keeps the plastic strain of its beams out of the average of another flat's.
_APART = 100.0


@dataclass(frozen=True, eq=False)
class Initial:
    """An initial shape as the elements hold it."""

    nodal: Mapping[FacetGroup, Array]
    """Its tables of values at the nodes of each group, as `ShellInterpolation.nodal` has them for a displacement."""
    rotations: Mapping[FacetGroup, Array]
    """(facets, nodes, 3): the two slopes and the spin."""
    dof_values: Array
    """The elements' DOFs that are displacements."""
    gives_beams: bool
    """Whether beams take their slopes from those too, as on a member. A plate's beams ask the shape itself."""

    def offsets(self, group: FacetGroup, rows: Indices | slice = slice(None)) -> Array:
        """Return the (facets, nodes, 3) displacements in each facet's own axes."""
        w = self.dof_values[group.bending_dofs[rows, : group.nodes.shape[1]]]
        return np.dstack([self.dof_values[group.in_plane_dofs[rows]].reshape(*w.shape, 2), w])


@dataclass(frozen=True, eq=False, kw_only=True)
class FacetBlock(PlateBlock):
    """Facets of one thickness and one steel, all on a `[plate]` or all on other walls, each in its own axes."""

    spin_strains = FACET_SPIN_STRAINS
    by_element = (*PlateBlock.by_element, "rows", "heights", "initial", "offsets", "residual", "pressures")

    on_plate: bool
    fy: float | None
    group: FacetGroup
    rows: Indices
    """The place of each facet in the group."""
    heights: Array
    """(elements, points): the z that goes with `points`."""
    residual: Array | None
    """(elements, points, 3): the residual stress."""
    pressures: Array
    """(elements, points, loads)"""
    initial: Array | None = None
    """(elements, points, 3): the slopes and the spin of the initial shape."""
    offsets: Array | None = None
    """(elements, nodes, 3): its displacements."""

    def frames(self) -> FacetFrames:
        return FacetFrames.of(self.group.element, self.group.corners[self.rows], self.offsets)

    def follower_pressure(self) -> FollowerPressure | None:
        pairs = zip(get_args(LoadName), self.pressures.transpose(2, 0, 1), strict=True)
        if not (forces := {name: self.weights[self.shape] * each for name, each in pairs if each.any()}):
            return None
        nodes = self.group.nodes.shape[1]
        gradients = np.ascontiguousarray(self.slopes[self.shape, ..., :nodes].swapaxes(1, 2))
        return FollowerPressure(self.frames().layout, self.motion[self.shape, :, 0, :nodes], gradients, forces)

    def mass_matrices(self) -> Iterator[tuple[Indices, Array]]:
        nodes = len(self.group.element.nodes)
        for dofs, matrices in super().mass_matrices():
            for component in (dofs[:, :nodes], self.in_plane_dofs[:, 0::2], self.in_plane_dofs[:, 1::2]):
                yield component, matrices[:, :nodes, :nodes]

    def stress_matrices(self, forces: Array) -> Iterator[tuple[Indices, Array]]:
        """In the plane, each force works on the turn of its own fibres, as it does in the frames of a nonlinear path.

        Their mean, the spin, would leave out the shear strain of a closed section that twists.
        """
        yield self.bending_dofs, self.geometric_matrices(forces)
        stretches, weights = self.stretches[self.shape], self.weights[self.shape]
        gradients = np.stack([stretches[:, :, 0, 0::2], stretches[:, :, 1, 1::2]], axis=2)
        for axis in (0, 1):
            across = forces[..., [[0, 2], [2, 1]]]
            across[..., axis, axis] = 0
            yield self.in_plane_dofs[:, axis::2], integrate(gradients, across, weights)

    def stress_resultants(self, stress: Array, residual: bool) -> Array:
        return self.thickness * (stress + (self.residual if residual and self.residual is not None else 0.0))

    def residual_stress(self) -> InitialStress | None:
        if self.residual is None:
            return None
        stress = self.residual.reshape(-1, 3).T.copy()
        return InitialStress(stress, self.thickness * stress)

    def initial_slopes(self, imperfection: InitialShape) -> Array:
        assert self.initial is not None
        return self.initial.reshape(-1, 3)

    def section_law(self) -> SectionLaw:
        return SectionLaw.plate(self.problem, self.thickness, self.fy)

    @property
    def has_points_in_rows(self) -> bool:
        return self.group.element.sides == 4

    def positions(self) -> Array:
        return np.dstack([self.points, self.heights])

    def with_initial(self, initial: Initial) -> "FacetBlock":
        rotations = initial.rotations[self.group]
        at_points = self.motion[self.shape, :, 0, : rotations.shape[1]] @ rotations[self.rows]
        return replace(self, initial=at_points, offsets=initial.offsets(self.group, self.rows))


@dataclass(frozen=True, eq=False, kw_only=True)
class LineBlock(BeamBlock):
    """A beam whose axial force also works on its sway in the plane of its flat, in whose axes its `points` are."""

    spin_strains = (AXIAL,)
    by_element = (*BeamBlock.by_element, "lengths", "initial", "offsets")

    flat: int
    lengths: Array
    initial: Array | None = None
    """On a member, (elements, points, 3): the slope, no rate of twist, and the sway of the initial shape."""
    offsets: Array | None = None
    """(elements, nodes, 3): its displacements."""

    def frames(self) -> LineFrames:
        return LineFrames.of(self.weights.shape[1] - 1, self.lengths, self.offsets)

    @property
    def join_key(self) -> Hashable:
        return super().join_key, self.flat

    def gauge_positions(self) -> Array:
        return super().gauge_positions() + np.array([_APART * self.problem.size * self.flat, 0, 0])

    def initial_slopes(self, imperfection: InitialShape) -> Array:
        if self.initial is not None:
            return self.initial.reshape(-1, 3)
        return np.pad(super().initial_slopes(imperfection), ((0, 0), (0, 1)))

    def with_initial(self, initial: Initial) -> "LineBlock":
        offsets = initial.dof_values[np.hstack([self.bending_dofs, self.in_plane_dofs])[:, self.frames().dofs[0]]]
        if not initial.gives_beams or self.spins is None:
            return replace(self, offsets=offsets)
        pairs = (self.slopes, self.bending_dofs), (self.spins, self.in_plane_dofs)
        values = [np.einsum("eqkd,ed->eqk", rows[self.shape], initial.dof_values[dofs]) for rows, dofs in pairs]
        return replace(self, initial=np.dstack(values), offsets=offsets)


def with_initial_shape(blocks: Iterable[ElementBlock], initial: Initial) -> Iterator[ElementBlock]:
    """Yield the blocks, with the facets and beams among them given an imperfection."""
    return (each.with_initial(initial) if isinstance(each, FacetBlock | LineBlock) else each for each in blocks)


def facet_blocks(problem: Problem | MemberProblem, numbering: Numbering, owned: Mask) -> Iterator[FacetBlock]:
    """Yield the `owned` facets in blocks that are alike and not too large."""
    mesh = numbering.mesh
    for group in numbering.groups:
        facets = group.facets
        keys = np.column_stack([~mesh.on_plate[facets], mesh.thickness[facets], mesh.yield_stresses[facets]])
        for key in np.unique(keys[owned[facets]], axis=0):
            rows = np.flatnonzero(owned[facets] & (keys == key).all(axis=1))
            for part in np.array_split(rows, 1 + len(rows) // _BLOCK_SIZE):
                yield _facet_block(problem, numbering, group, part, not key[0], float(key[1]), float(key[2]) or None)


def _facet_block(
    whole: Problem | MemberProblem,
    numbering: Numbering,
    group: FacetGroup,
    rows: Indices,
    on_plate: bool,
    t: float,
    fy: float | None,
) -> FacetBlock:
    element, problem, planes = group.element, whole.flats[0].problem, numbering.mesh.plane_of[group.facets[rows]]
    outlines = np.hstack([group.corners[rows], group.midside_offsets[rows]]).reshape(len(rows), -1) / numbering.length
    _, first, shape = np.unique(outlines.round(12) + 0.0, axis=0, return_index=True, return_inverse=True)
    corners, midside_offsets, shape = group.corners[rows[first]], group.midside_offsets[rows[first]], shape.ravel()
    points, stretch = element.region(corners, midside_offsets, element.points)
    unit = np.broadcast_to(np.eye(element.bending_size), (len(first), element.bending_size, element.bending_size))
    basis = element.deflection(corners, midside_offsets, points)(unit)
    nodal = basis[:, :, :3, : len(element.nodes)]
    spins = np.stack([-nodal[:, :, 2:], nodal[:, :, 1:2]], axis=-1).reshape(*nodal.shape[:2], 1, -1) / 2
    elasticity = np.kron(np.diag([t, t**3 / 12]), problem.elasticity).astype(float)
    if on_plate:
        elasticity[3:, 3:] = (t / problem.t) ** 3 * problem.rigidities
    weights = determinant(element.jacobians(corners))[:, None] * stretch * element.weights
    positions = numbering.positions_in(group, points if points.ndim == 2 else points[shape], rows)
    return FacetBlock(
        shape=shape,
        points=positions[..., :2],
        weights=weights,
        motion=basis[:, :, :1],
        slopes=basis[:, :, 1:3],
        curvatures=basis[:, :, 3:] * CURVATURE_SIGNS[:, None],
        stretches=strain_rows(nodal),
        spins=spins,
        bending_dofs=group.bending_dofs[rows],
        in_plane_dofs=group.in_plane_dofs[rows],
        elasticity=elasticity,
        problem=problem,
        thickness=t,
        heights=positions[..., 2],
        residual=numbering.mesh.residual_stress(group.facets[rows], positions),
        pressures=np.dstack([pressure_at(whole, name, planes, positions) for name in get_args(LoadName)]),
        on_plate=on_plate,
        fy=fy,
        group=group,
        rows=rows,
    )


def line_block(whole: Problem | MemberProblem, numbering: Numbering, line: BeamLine) -> LineBlock:
    """Return the elements of a beam, whose curvature and rate of twist include the kinks at their ends."""
    flat = whole.flats[line.flat]
    problem = flat.problem
    degree, section, count = numbering.degree, line.section, len(line.pairs)
    (places, weights), ends = line_rule(degree + 1), np.array([0.0, 1.0])
    nodal, nodal_ends = (line_basis(lobatto_points(degree), at) for at in (places, ends))
    hinge, hinge_ends = (line_basis(line_rule(degree)[0], at) for at in (places, ends))
    kinks, inverse = spread_kinks(degree), 1 / line.lengths[:, None, None]
    w, twist, slopes, twists = np.split(np.eye(2 * degree + 5), np.cumsum([degree + 1, degree, 2]))
    along, across = np.split(np.eye(2 * degree + 2), 2)
    curvature = inverse**2 * ((nodal[2] - kinks @ nodal_ends[1]) @ w) + inverse * (kinks @ slopes)
    rate = inverse * ((hinge[1] - kinks @ hinge_ends[0]) @ twist + kinks @ twists)
    starts = flat.in_own_axes(numbering.mesh.points[line.pairs[:, :1]])[..., :2]
    return LineBlock(
        shape=np.arange(count),
        points=starts + (line.lengths[:, None] * places)[..., None] * line.tangents[:, None],
        weights=line.lengths[:, None] * weights,
        motion=np.tile(np.stack([nodal[0] @ w, hinge[0] @ twist], axis=1), (count, 1, 1, 1)),
        slopes=np.stack([inverse * (nodal[1] @ w), rate], axis=2),
        curvatures=np.stack([-curvature, np.zeros_like(rate)], axis=2),
        stretches=(inverse * (nodal[1] @ along))[:, :, None],
        spins=(inverse * (nodal[1] @ across))[:, :, None],
        bending_dofs=line.bending_dofs,
        in_plane_dofs=line.in_plane_dofs,
        elasticity=problem.case.material.E * section.products,
        twist_stiffness=problem.shear_modulus * section.torsion_constant,
        problem=problem,
        section=section,
        beams=np.full(count, line.beam),
        tangents=line.tangents,
        flat=line.flat,
        lengths=line.lengths,
    )


def edge_springs(numbering: Numbering, pairs: Indices, stiffness: float) -> Iterator[SpringBlock]:
    """Yield springs on the rotations of a plate's facets about these of their sides."""
    mesh, degree = numbering.mesh, numbering.degree
    for group in numbering.groups:
        element = group.element
        corners = mesh.corners[group.facets, : element.sides]
        edges = mesh.find_edges(np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1))
        row, side = np.nonzero(np.isin(edges, mesh.find_edges(pairs)) & (mesh.rib_of[group.facets, None] < 0))
        edge, first = np.unique(edges[row, side], return_index=True)
        if len(edge):
            dofs = group.bending_dofs[:, len(element.nodes) :].reshape(len(corners), -1, degree)[
                row[first], side[first]
            ]
            lengths = np.linalg.norm(np.diff(mesh.points[mesh.edges[edge]], axis=1), axis=2)
            angle = np.tile(np.eye(degree), (len(edge), 1, 1))
            (places, weights), (start, end) = line_rule(degree), mesh.points[mesh.edges[edge].T, None, :2]
            yield spring_block(start + places[:, None] * (end - start), lengths * weights, angle, dofs, stiffness)


def support_springs(first: int, stiffnesses: Array) -> Iterator[SpringBlock]:
    """Yield springs with these stiffnesses on the elements' DOFs from `first` on, if there are any."""
    if count := len(stiffnesses):
        dofs = first + np.arange(count)[:, None]
        yield spring_block(np.zeros((count, 1, 2)), stiffnesses[:, None], np.ones((count, 1, 1)), dofs, 1.0)
