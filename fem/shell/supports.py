"""The supports of a folded plate: those of the plate's edges, and what they do to the ends of its ribs.

Where a rib ends on a supported edge, its section can neither twist nor distort, but may shrink or swell as a whole,
as Poisson's strain has it. It may warp, and turn with the plate. At a straight edge each wall's own end stays straight.
At a clamped edge or a line of symmetry the whole section stays in the plane of that edge.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from fem.dofs.constraints import Constraints, allowed_movements, satisfying
from fem.dofs.in_plane import straight_sides
from fem.dofs.rests import Rest, level_rests, rests
from fem.dofs.sides import MeshSide, mesh_sides
from fem.elements.facet import lobatto_points, lobatto_weights
from fem.mesh.lines import Line, supported_lines
from fem.shell.mesh.folded import RibEnd
from fem.shell.numbering import Numbering
from platemodel.arrays import Array, Indices, left_of
from platemodel.problem.plate import Problem
from platemodel.structure.edges import InPlane, in_plane_conditions


class Supports:
    """`expansion` gives the structure's DOFs from the free ones."""

    def __init__(self, problem: Problem, numbering: Numbering) -> None:
        self._problem, self._numbering, self._mesh = problem, numbering, numbering.mesh
        plan = self._mesh.plan.mesh
        self.lines = supported_lines(problem, plan)
        self.sides = [
            replace(each, side=replace(each.side, has_eccentric_end=True)) if self.ends_on(each.nodes) else each
            for each in mesh_sides(problem, plan, 1, self.lines)
        ]
        """With the vertices of their edges as `nodes`."""
        self.conditions = in_plane_conditions([each.side for each in self.sides], problem.loads)
        self._places = (numbering.positions - np.append(plan.points.mean(axis=0), 0)) / numbering.length
        self._equations: list[tuple[Indices, Indices, Array]] = []
        self._size = numbering.size
        """The structure's DOFs, then the movements that several nodes share."""

        self._hold_in_plane()
        for edge, line in self.lines.items():
            self._hold_line(line, edge.support)
        self._hold_idle_dofs()
        constraints = Constraints(self._size, self._size - numbering.size)
        for equations in self._equations:
            constraints.add(*equations)
        expansion = constraints.eliminate()[0][: numbering.size]
        self.expansion = csr_array(expansion @ self._without_rigid_movement(constraints, expansion))

    def ends_on(self, pairs: Indices) -> list[RibEnd]:
        """The ends of ribs that stand on these edges of the plate, and do not run along them."""
        chords = np.diff(self._mesh.points[pairs], axis=1)[:, 0]
        normals = left_of(chords[:, :2]) / np.linalg.norm(chords, axis=1, keepdims=True)
        return [
            end
            for end in self._mesh.ends
            if np.any(np.isin(pairs, end.roots).any(axis=1) & (np.abs(normals @ end.outward[:2]) > 1e-2))
        ]

    def _shared(self, count: int) -> Indices:
        self._size += count
        return np.arange(self._size - count, self._size)

    def _tie(
        self, nodes: Indices, directions: Array, shared: Indices | None = None, amounts: Array | None = None
    ) -> None:
        """Each node's displacement along a direction is zero, or (nodes, shared) amounts of some shared movements."""
        columns = self._numbering.displacements_at(nodes)
        values = np.broadcast_to(directions, columns.shape)
        if shared is not None and amounts is not None:
            columns, values = (
                np.hstack([columns, np.broadcast_to(shared, amounts.shape)]),
                np.hstack([values, -amounts]),
            )
        self._equations.append((nodes, columns, values))

    def _hold_rotation(self, pairs: Indices, turn: int | None = None) -> None:
        """About these edges: none, or their part of a shared turn about z."""
        dofs, signs = self._numbering.rotations_along(pairs)
        columns, values = dofs.reshape(-1, 1), signs.reshape(-1, 1)
        if turn is not None:
            chords = np.diff(self._mesh.points[pairs], axis=1)[:, 0]
            upright = np.repeat(chords[:, 2] / np.linalg.norm(chords, axis=1), dofs.shape[1])
            columns, values = (
                np.pad(columns, ((0, 0), (0, 1)), constant_values=turn),
                np.column_stack([values, -upright]),
            )
        self._equations.append((dofs.ravel(), columns, values))

    def _hold_slopes(self, vertices: Indices, directions: Array) -> None:
        """Those of any beams at these vertices."""
        chosen = np.isin(vertices, self._numbering.beam_vertices)
        dofs = self._numbering.slopes_at(vertices[chosen])
        self._equations.append((dofs[:, 0], dofs, directions[chosen]))

    def _hold_line(self, line: Line, support: str) -> None:
        vertices, tangents = line.ends.ravel(), line.tangents.reshape(-1, 2)
        if support in ("simple", "clamped"):
            self._tie(np.unique(self._numbering.nodes_along(line.ends)), np.eye(3)[2])
            self._hold_slopes(vertices, tangents)
            for end in self._open_ends(line.ends):
                self._hold_section(end)
        if support in ("clamped", "symmetry"):
            self._hold_rotation(line.ends)
            self._hold_slopes(vertices, left_of(tangents))

    def _open_ends(self, pairs: Indices) -> list[RibEnd]:
        """Without the stiffeners that end on a girder's flange, which holds them in the support's place."""
        plan, ribs = self._mesh.plan.mesh, self._problem.ribs
        flanged = [plan.lines[side] for side, flange in self._problem.case.flanges if flange]
        return [
            end
            for end in self.ends_on(pairs)
            if ribs[end.rib].axis == 0 or not any(np.isin(end.roots, each).all() for each in flanged)
        ]

    def _section(self, end: RibEnd, pairs: Indices) -> tuple[Indices, Array]:
        """The nodes on some edges of a section, and their (nodes, 2) n and z, centred in n and of order one."""
        rib, nodes = self._problem.ribs[end.rib], np.unique(self._numbering.nodes_along(pairs))
        positions = self._numbering.positions[nodes]
        offsets = (positions - self._mesh.points[end.roots].mean(axis=0))[:, :2] @ rib.across
        return nodes, np.column_stack([offsets, positions[:, 2]]) / rib.height

    def _hold_section(self, end: RibEnd) -> None:
        nodes, places = self._section(end, end.pairs)
        shift, swelling = self._shared(2)
        amounts = np.column_stack([np.ones(len(nodes)), places[:, 0]])
        self._tie(nodes, np.append(self._problem.ribs[end.rib].across, 0), np.array([shift, swelling]), amounts)
        self._tie(nodes, np.eye(3)[2], np.array([swelling]), places[:, 1:])

    def _straighten_walls(self, end: RibEnd) -> None:
        strips = [self._mesh.planes[plane].strip for plane in end.planes]
        walls = np.array([strip.wall for strip in strips if strip])
        for wall in np.unique(walls):
            nodes, places = self._section(end, end.pairs[walls == wall])
            along = places[:, np.ptp(places, axis=0).argmax()]
            self._tie(nodes, end.outward, self._shared(2), np.column_stack([np.ones(len(nodes)), along]))

    def _rigid_edges(self, side: MeshSide, condition: InPlane) -> Indices:
        """The walls' edges that move with a side as the plate's own edge does, and turn with it."""
        mesh, edges = self._mesh, [np.empty((0, 2), np.intp)]
        for edge, line in self.lines.items():
            along = line.ends[np.isin(line.ends, side.nodes).all(axis=1)]
            if edge.support in ("clamped", "symmetry") and condition.kind != "free" and len(along):
                edges += [end.pairs for end in self._open_ends(along)]
        if side.side.is_mirror and side.side.normal is not None:
            distance = (mesh.points[:, :2] - side.side.ends[0]) @ side.side.normal
            on_plane = np.abs(distance) <= 1e-7 * self._numbering.length
            edges.append(mesh.edges[on_plane[mesh.edges].all(axis=1) & mesh.points[mesh.edges, 2].any(axis=1)])
        return np.vstack(edges)

    def _hold_in_plane(self) -> None:
        numbering, held = self._numbering, list(zip(self.sides, self.conditions, strict=True))
        walls = self.wall_edges = [self._rigid_edges(side, condition) for side, condition in held]
        sides = [
            replace(side, nodes=numbering.nodes_along(np.vstack([side.nodes, edges])))
            for side, edges in zip(self.sides, walls, strict=True)
        ]
        straight = straight_sides(
            self._problem, sides, self.conditions, self._places[:, :2], numbering.positions[:, :2]
        )
        movements = self._shared(straight.movements.shape[1])
        self._tie(straight.nodes, np.pad(straight.normals, ((0, 0), (0, 1))), movements, straight.movements)
        for (side, condition), whole, edges in zip(held, sides, walls, strict=True):
            normal = side.normals[0, 0]
            if condition.kind in ("held", "fixed"):
                self._tie(np.unique(whole.nodes), np.append(normal, 0))
            if condition.kind == "fixed":
                self._tie(np.unique(numbering.nodes_along(side.nodes)), np.append(left_of(normal), 0))
            self._hold_rotation(edges, movements[straight.turns[condition.rotation]] if condition.rotation else None)
            for end in self._open_ends(side.nodes) if condition.kind == "straight" else ():
                self._straighten_walls(end)

    def _hold_idle_dofs(self) -> None:
        """Those on which nothing acts: the rotations of a hole's edge, and the slopes that no beam resists."""
        numbering = self._numbering
        self._hold_rotation(self._mesh.plan.mesh.curved)
        vertices = numbering.beam_vertices
        resisted = np.zeros((len(vertices), 2, 2))
        for line in numbering.beams:
            section = self._problem.beams[line.beam].section
            rigidities = section.products[1, 1], section.torsion_constant
            for rigidity, direction in zip(rigidities, (line.tangents, left_of(line.tangents)), strict=True):
                squares = (direction[:, :, None] * direction[:, None])[:, None] * (rigidity > 0)
                np.add.at(resisted, np.searchsorted(vertices, line.pairs), squares)
        first = numbering.size - 2 * len(vertices)
        for groups, _, values in self._equations:
            if len(groups) and groups.min() >= first:
                np.add.at(resisted, (groups - first) // 2, values[:, :, None] * values[:, None])
        sizes, directions = np.linalg.eigh(resisted)
        vertex, which = np.nonzero(sizes < 1e-6)
        self._hold_slopes(vertices[vertex], directions[vertex, :, which])

    def _allowed_movements(self, constraints: Constraints) -> Array:
        """(DOFs, k): the rigid movements in the plane that the edges allow."""
        numbering, shared = self._numbering, constraints.shared
        rigid = np.zeros((constraints.size, 3))
        rigid[0 : numbering.first_rotation : 3, 0] = rigid[1 : numbering.first_rotation : 3, 1] = 1
        rigid[: numbering.first_rotation, 2] = np.pad(left_of(self._places[:, :2]), ((0, 0), (0, 1))).ravel()
        chords = np.diff(self._mesh.points[self._mesh.edges], axis=1)[:, 0]
        rigid[numbering.rotations_along(self._mesh.edges)[0], 2] = (
            chords[:, 2:] / np.linalg.norm(chords, axis=1)[:, None]
        )
        misfit = constraints.residual(rigid)
        if shared:
            columns = constraints.shared_columns()
            misfit = (
                misfit - columns @ np.linalg.lstsq((columns.T @ columns).toarray(), columns.T @ misfit, rcond=None)[0]
            )
        return allowed_movements(misfit, rigid[: numbering.size])

    def _as_row(self, rest: Rest) -> Array:
        numbering, row = self._numbering, np.zeros(self._numbering.size)
        places, weights = lobatto_points(numbering.degree), lobatto_weights(numbering.degree)
        values = (np.column_stack([1 - places, places]) * weights[:, None]) @ rest.weights
        np.add.at(row, numbering.displacements_at(numbering.nodes_along(rest.pairs))[..., :2], values)
        return row

    def _without_rigid_movement(self, constraints: Constraints, expansion: csr_array) -> csr_array:
        """Return the map from fewer DOFs, with which the structure rests on its supported edges.

        A mode may load those supports. Under a pin it would then not converge.
        """
        setting = self._problem, self._mesh.plan.mesh, self.lines, self._allowed_movements(constraints), self._as_row
        self.level = level_rests(*setting)
        return satisfying(np.vstack([rests(*setting), *self.level.values()]) @ expansion)[0]
