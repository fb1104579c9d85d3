"""The shell's facets, beams and springs as element blocks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fem.assembly.block import InitialStress
from fem.blocks.beams import BeamBlock
from fem.blocks.springs import SpringBlock, spring_block
from fem.blocks.triangles import PlateBlock
from fem.elements.facet import line_basis, lobatto_points, spread_kinks
from fem.elements.lagrange import strain_rows
from fem.geometry.quadrature import line_rule
from fem.geometry.triangle import determinant
from fem.materials.section_law import SectionLaw
from fem.shell.numbering import BeamLine, FacetGroup, Numbering
from platemodel.arrays import Array, Indices, Mask
from platemodel.kinematics import CURVATURE_SIGNS, InitialShape
from platemodel.problem.plate import Problem
from platemodel.sections.beam import AXIAL

_BLOCK_SIZE = 512
_INSET = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class FacetBlock(PlateBlock):
    """Facets of one thickness and one steel, all on the plate or all on walls, each in its own axes."""

    spin_strains = (0, 1)
    by_element = (*PlateBlock.by_element, "rows", "heights", "initial")

    on_plate: bool
    fy: float | None
    group: FacetGroup
    rows: Indices
    """In the group."""
    heights: Array
    """(elements, points): the z that goes with `points`."""
    initial: Array | None = None
    """(elements, points, 3): the slopes and the spin of the initial shape."""

    def mass_matrices(self) -> Iterator[tuple[Indices, Array]]:
        nodes = len(self.group.element.nodes)
        for dofs, matrices in super().mass_matrices():
            for component in (dofs[:, :nodes], self.in_plane_dofs[:, 0::2], self.in_plane_dofs[:, 1::2]):
                yield component, matrices[:, :nodes, :nodes]

    def stress_resultants(self, stress: Array, residual: bool) -> Array:
        return super().stress_resultants(stress, residual and self.on_plate)

    def residual_stress(self) -> InitialStress | None:
        return super().residual_stress() if self.on_plate else None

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

    def with_initial(self, rotations: Array) -> "FacetBlock":
        """From the (facets of the group, nodes, 3) slopes and spin of the initial shape."""
        values = self.motion[self.shape, :, 0, : rotations.shape[1]]
        return replace(self, initial=values @ rotations[self.rows])


@dataclass(frozen=True, eq=False, kw_only=True)
class LineBlock(BeamBlock):
    """A beam whose axial force also works on its sway in the plate's plane."""

    spin_strains = (AXIAL,)

    def initial_slopes(self, imperfection: InitialShape) -> Array:
        return np.pad(super().initial_slopes(imperfection), ((0, 0), (0, 1)))


def yield_stresses(problem: Problem, numbering: Numbering, facets: Indices) -> Array:
    """Each facet's own, or zero where it has the material's."""
    return np.array([*(rib.fy or 0.0 for rib in problem.ribs), 0.0])[numbering.mesh.rib_of[facets]]


def facet_blocks(problem: Problem, numbering: Numbering, owned: Mask) -> Iterator[FacetBlock]:
    mesh = numbering.mesh
    for group in numbering.groups:
        facets = group.facets
        keys = np.column_stack(
            [mesh.rib_of[facets] >= 0, mesh.thickness[facets], yield_stresses(problem, numbering, facets)]
        )
        for key in np.unique(keys[owned[facets]], axis=0):
            rows = np.flatnonzero(owned[facets] & (keys == key).all(axis=1))
            for part in np.array_split(rows, 1 + len(rows) // _BLOCK_SIZE):
                yield _facet_block(problem, numbering, group, part, not key[0], float(key[1]), float(key[2]) or None)


def _facet_block(
    problem: Problem, numbering: Numbering, group: FacetGroup, rows: Indices, on_plate: bool, t: float, fy: float | None
) -> FacetBlock:
    element = group.element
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
    # A point on a side must find the residual stress of its own facet.
    inside = points + _INSET * (element.vertices.mean(axis=0) - points)
    positions = numbering.positions_in(group, inside if inside.ndim == 2 else inside[shape], rows)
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
        on_plate=on_plate,
        fy=fy,
        group=group,
        rows=rows,
    )


def line_block(problem: Problem, numbering: Numbering, line: BeamLine) -> LineBlock:
    """Its curvature and its rate of twist include the kinks at its ends, as a facet's do."""
    degree, section, count = numbering.degree, problem.beams[line.beam].section, len(line.pairs)
    (places, weights), ends = line_rule(degree + 1), np.array([0.0, 1.0])
    nodal, nodal_ends = (line_basis(lobatto_points(degree), at) for at in (places, ends))
    hinge, hinge_ends = (line_basis(line_rule(degree)[0], at) for at in (places, ends))
    kinks, inverse = spread_kinks(degree), 1 / line.lengths[:, None, None]
    w, twist, slopes, twists = np.split(np.eye(2 * degree + 5), np.cumsum([degree + 1, degree, 2]))
    along, across = np.split(np.eye(2 * degree + 2), 2)
    curvature = inverse**2 * ((nodal[2] - kinks @ nodal_ends[1]) @ w) + inverse * (kinks @ slopes)
    rate = inverse * ((hinge[1] - kinks @ hinge_ends[0]) @ twist + kinks @ twists)
    starts = numbering.mesh.points[line.pairs[:, :1], :2]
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
    )


def edge_springs(numbering: Numbering, pairs: Indices, stiffness: float) -> Iterator[SpringBlock]:
    """On the rotations of the plate's facets about these of their sides."""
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
