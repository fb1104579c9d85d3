"""The conditions on the edges of a `[plate]` of shells, and what they do to the ends of its ribs.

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
from fem.mesh.grid import MERGED
from fem.mesh.lines import Line, supported_lines, trace
from fem.shell.cross_sections import CrossSection
from fem.shell.mesh.surface import RibEnd
from fem.shell.numbering import Numbering
from fem.shell.supports.member_ends import keep_plane
from fem.shell.supports.ties import Ties
from platemodel.arrays import Array, Indices, left_of
from platemodel.case.structure_tables import Edge
from platemodel.problem.plate import Problem
from platemodel.structure.edges import InPlane, in_plane_conditions


class PlateEdges:
    """`expansion` gives the structure's DOFs from those that the edges leave free."""

    def __init__(self, problem: Problem, numbering: Numbering) -> None:
        self._problem, self._numbering, self._mesh = problem, numbering, numbering.mesh
        plate = self._mesh.flats[0].mesh
        self.lines = supported_lines(problem, plate)
        self.sides = [
            replace(each, side=replace(each.side, has_eccentric_end=True)) if self.ends_on(each.nodes) else each
            for each in mesh_sides(problem, plate, 1, self.lines)
        ]
        """With the vertices of their edges as `nodes`."""
        self.conditions = in_plane_conditions([each.side for each in self.sides], problem.loads)
        self._places = (numbering.positions - np.append(plate.points.mean(axis=0), 0)) / numbering.length
        self._ties = ties = Ties(numbering)
        self._hold_in_plane()
        for edge, line in self.lines.items():
            self._hold_line(line, edge.support)
        for side, x in (("left", 0.0), ("right", problem.a)):
            if problem.edge(side).in_plane == "rigid" and problem.edge(side).support in ("simple", "free"):
                keep_plane(ties, CrossSection.at(numbering, x), built_in=False)
        ties.hold_idle_dofs()
        constraints = Constraints(ties.size, ties.size - numbering.size)
        for equations in ties.equations:
            constraints.add(*equations)
        expansion = constraints.eliminate()[0][: numbering.size]
        self.expansion = csr_array(expansion @ self._without_rigid_movement(constraints, expansion))

    def ends_on(self, pairs: Indices) -> list[RibEnd]:
        """Return the ends of ribs that stand on these edges of the plate, and do not run along them."""
        chords = np.diff(self._mesh.points[pairs], axis=1)[:, 0]
        normals = left_of(chords[:, :2]) / np.linalg.norm(chords, axis=1, keepdims=True)
        return [
            end
            for end in self._mesh.ends
            if np.any(np.isin(pairs, end.roots).any(axis=1) & (np.abs(normals @ end.outward[:2]) > 1e-2))
        ]

    def _hold_line(self, line: Line, support: str) -> None:
        vertices, tangents = line.ends.ravel(), line.tangents.reshape(-1, 2)
        if support in ("simple", "clamped"):
            self._ties.move(np.unique(self._numbering.nodes_along(line.ends)), np.eye(3)[2])
            self._ties.hold_slopes(vertices, tangents)
            for end in self.open_ends(line.ends):
                self._hold_section(end)
        if support in ("clamped", "symmetry"):
            self._ties.turn(line.ends)
            self._ties.hold_slopes(vertices, left_of(tangents))

    def open_ends(self, pairs: Indices) -> list[RibEnd]:
        """Return `ends_on` without the stiffeners that end on a flange, which holds them in the support's place."""
        plate, ribs = self._mesh.flats[0].mesh, self._problem.ribs
        flanged = [plate.lines[side] for side, flange in self._problem.case.flanges if flange]
        return [
            end
            for end in self.ends_on(pairs)
            if ribs[end.rib].axis == 0 or not any(np.isin(end.roots, each).all() for each in flanged)
        ]

    def _section(self, end: RibEnd, pairs: Indices) -> tuple[Indices, Array]:
        """Return the nodes on some edges of a section, and their (nodes, 2) n and z, centred in n and of order one."""
        rib, nodes = self._problem.ribs[end.rib], np.unique(self._numbering.nodes_along(pairs))
        positions = self._numbering.positions[nodes]
        offsets = (positions - self._mesh.points[end.roots].mean(axis=0))[:, :2] @ rib.across
        return nodes, np.column_stack([offsets, positions[:, 2]]) / rib.height

    def _hold_section(self, end: RibEnd) -> None:
        nodes, places = self._section(end, end.pairs)
        shift, swelling = self._ties.shared(2)
        amounts = np.column_stack([np.ones(len(nodes)), places[:, 0]])
        self._ties.move(nodes, np.append(self._problem.ribs[end.rib].across, 0), np.array([shift, swelling]), amounts)
        if self._problem.geometric and np.ptp(places[:, 0]) > 1e-9:
            (swelling,) = self._ties.shared(1)  # A section that turns is foreshortened in its height alone.
        self._ties.move(nodes, np.eye(3)[2], np.array([swelling]), places[:, 1:])

    def _straighten_walls(self, end: RibEnd) -> None:
        strips = [self._mesh.planes[plane].strip for plane in end.planes]
        walls = np.array([strip.wall for strip in strips if strip])
        for wall in np.unique(walls):
            nodes, places = self._section(end, end.pairs[walls == wall])
            along = places[:, np.ptp(places, axis=0).argmax()]
            self._ties.move(nodes, end.outward, self._ties.shared(2), np.column_stack([np.ones(len(nodes)), along]))

    def _rigid_edges(self, side: MeshSide, condition: InPlane) -> Indices:
        """Return the walls' edges that move with a side as the plate's own edge does, and turn with it."""
        mesh, edges = self._mesh, [np.empty((0, 2), np.intp)]
        for edge, line in self.lines.items():
            along = line.ends[np.isin(line.ends, side.nodes).all(axis=1)]
            if edge.support in ("clamped", "symmetry") and condition.kind != "free" and len(along):
                edges += [end.pairs for end in self.open_ends(along)]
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
        movements = self._ties.shared(straight.movements.shape[1])
        self._ties.move(straight.nodes, np.pad(straight.normals, ((0, 0), (0, 1))), movements, straight.movements)
        for (side, condition), whole, edges in zip(held, sides, walls, strict=True):
            normal = side.normals[0, 0]
            if condition.kind in ("held", "fixed"):
                self._ties.move(np.unique(whole.nodes), np.append(normal, 0))
            if condition.kind == "fixed":
                self._ties.move(np.unique(numbering.nodes_along(side.nodes)), np.append(left_of(normal), 0))
            if condition.rotation:
                self._ties.turn(edges, movements[[straight.turns[condition.rotation]]], np.eye(3)[2:])
            else:
                self._ties.turn(edges)
            for end in self.open_ends(side.nodes) if condition.kind == "straight" else ():
                self._straighten_walls(end)

    def _allowed_movements(self, constraints: Constraints) -> Array:
        """Return the (DOFs, k) rigid movements in the plane that the edges allow."""
        numbering, shared = self._numbering, constraints.shared
        rigid = np.zeros((constraints.size, 3))
        centre = np.append(self._mesh.flats[0].mesh.points.mean(axis=0), 0)
        rigid[: numbering.size] = numbering.rigid_movements(centre)[:, [0, 1, 5]] / (1, 1, numbering.length)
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
        plate, lines, slack = self._mesh.flats[0].mesh, self.lines, MERGED * self._problem.size
        if not any(edge.support in ("simple", "clamped") for edge in lines):  # It rests on its frames instead.
            on_frames = np.zeros(len(plate.edges), dtype=bool)
            for each in self._problem.case.supports:
                axis, place = (1, each.y) if each.x is None else (0, each.x)
                on_frames |= (np.abs(plate.points[plate.edges, axis] - (place or 0.0)) <= slack).all(axis=1)
            lines = lines | {Edge(): trace(plate, np.flatnonzero(on_frames))}
        setting = self._problem, plate, lines, self._allowed_movements(constraints), self._as_row
        self.level = level_rests(*setting)
        return satisfying(np.vstack([rests(*setting), *self.level.values()]) @ expansion)[0]
