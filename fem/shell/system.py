"""A folded plate on one mesh at one degree, as the `System` that the analyses see."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import get_args

import numpy as np
from scipy.sparse import csr_array, vstack

from fem.assembly.assembler import Assembler
from fem.assembly.block import ElementBlock, joined
from fem.blocks.system import BlockSystem
from fem.dofs.classes import MirroredDofs
from fem.shell.blocks import edge_springs, facet_blocks, line_block, support_springs, with_initial_shape
from fem.shell.loads.couples import end_couples
from fem.shell.loads.crushing import member_crushing
from fem.shell.loads.faces import patch_forces, pressure_forces
from fem.shell.loads.member import lost_load, member_forces
from fem.shell.loads.plate import EdgeLoads
from fem.shell.mesh.surface import SurfaceMesh
from fem.shell.numbering import Numbering
from fem.shell.places import Places
from fem.shell.recovery.interpolation import ShellInterpolation
from fem.shell.recovery.shell import ShellRecovery
from fem.shell.subdomain import ShellSubdomain
from fem.shell.supports.holds import Supports, stated_supports
from fem.shell.supports.member_ends import member_supports
from fem.shell.supports.plate_edges import PlateEdges
from fem.shell.truncation import eigenvalue_errors
from fem.shell.walls import shell_walls
from platemodel.arrays import Array, Indices, Mask
from platemodel.discretisation import LocalErrors
from platemodel.imperfections.shapes import shape_of
from platemodel.imperfections.walls import Walls
from platemodel.kinematics import Surface
from platemodel.loads.crushing import Crushing
from platemodel.notices import Notice, notices
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.recovery.edges import edge_records
from platemodel.recovery.statics import check_statics
from platemodel.response import Structure
from platemodel.results.records import InPlaneEdge, Statics
from platemodel.settings import LoadName
from platemodel.system import Couple, Partition, Prestress, Signs


class ShellSystem(BlockSystem):
    """A plate and a member differ only in what holds and loads their boundary: `[edges]`, or the two ends."""

    conforming = False
    problem: Problem | MemberProblem

    def __init__(
        self,
        problem: Problem | MemberProblem,
        mesh: SurfaceMesh,
        degree: int,
        partition: Partition | None = None,
        mesh_notices: Sequence[Notice] = (),
    ) -> None:
        self.mesh, self._mesh_notices = mesh, mesh_notices
        self.numbering = numbering = Numbering(mesh, degree, problem.size, hinged=problem.nonlinear)
        self.places, self._edge_loads = Places(numbering), None
        if isinstance(problem, Problem):
            edges = PlateEdges(problem, numbering)
            self._edge_loads = EdgeLoads(problem, numbering, edges)
            self.supports = Supports(numbering, edges.expansion, list(stated_supports(problem, numbering, self.places)))
        else:
            self.supports = member_supports(problem, numbering, self.places)
        # The stretch of each spring is one more DOF of the elements.
        gather = csr_array(vstack([numbering.gather, self.supports.spring_rows], format="csr"))
        super().__init__(problem, Assembler(csr_array(gather @ self.supports.expansion)), partition)
        self.interpolation = ShellInterpolation(problem, numbering, self.places, self.assembler.expansion)

    def _owned(self) -> Mask:
        """Return which facets this rank assembles: a slab across x, or across y if a plate is longer that way."""
        axis = int(isinstance(self.problem, Problem) and self.problem.b > self.problem.a)
        places = self.mesh.points[self.mesh.corners[:, :3], axis].sum(axis=1)
        owned = np.zeros(len(places), dtype=bool)
        owned[np.array_split(np.argsort(places, kind="stable"), self.partition.ranks)[self.partition.rank]] = True
        return owned

    def _make_blocks(self) -> Iterator[ElementBlock]:
        numbering, (rank, ranks) = self.numbering, (self.partition.rank, self.partition.ranks)
        yield from facet_blocks(self.problem, numbering, self._owned())
        for line in numbering.beams[rank::ranks]:
            yield line_block(self.problem, numbering, line)
        if rank == 0:
            for pairs, stiffness in self.sprung_edges():
                yield from edge_springs(numbering, pairs, stiffness)
            yield from support_springs(numbering.gather.shape[0], self.supports.springs)

    def sprung_edges(self) -> list[tuple[Indices, float]]:
        """Return the (k, 2) edges of a plate that have each rotational spring, and its stiffness."""
        lines = self._edge_loads.edges.lines if self._edge_loads else {}
        return [(line.ends, edge.rotational_spring) for edge, line in lines.items() if edge.rotational_spring]

    @cached_property
    def subdomain(self) -> ShellSubdomain | None:
        return None if self._local is None else ShellSubdomain(self.interpolation, self._owned(), self._local)

    def mirrors(self, displacements: Sequence[Array]) -> Sequence[Signs]:
        return () if len(self.supports.springs) else super().mirrors(displacements)

    def _mirrored_dofs(self) -> MirroredDofs:
        numbering, flats = self.numbering, self.mesh.flats
        vertices = flats[0].mesh.points if isinstance(self.problem, Problem) else self.mesh.points
        return MirroredDofs(vertices, numbering.reflection, numbering.gather, self.supports.expansion)

    def geometric(self, prestress: Prestress) -> csr_array:
        matrix = super().geometric(prestress)
        if (
            isinstance(self.problem, MemberProblem)
            and (name := prestress.pressed_by)
            and self.problem.load(name).wall_pressures
        ):
            matrix += self.assembler.matrix(self._pressure_matrices(name))
        return matrix

    def _pressure_matrices(self, name: LoadName) -> Iterator[tuple[Indices, Array]]:
        for block in self.blocks():
            if (pressure := block.follower_pressure()) is not None:
                dofs = np.hstack([block.bending_dofs, block.in_plane_dofs])
                yield dofs, pressure.at(np.zeros(dofs.shape)).stiffness({name: 1.0})

    def elastic_force(self, displacement: Array) -> Array:
        values = self.assembler.expansion @ displacement
        return self.assembler.vector(forces for block in self.blocks() for forces in block.elastic_forces(values))

    def eigenvalue_errors(self, modes: Array, prestresses: Sequence[Array]) -> LocalErrors:
        return eigenvalue_errors(self.interpolation, modes, prestresses)

    def uncoupled_ranges(self) -> Sequence[slice]:
        return [slice(0, self.size)]

    def deflection_norm(self, displacement: Array) -> float:
        return float(np.abs(self.interpolation.normal_displacements(displacement)).max())

    def _face_forces(self, name: LoadName) -> Array:
        nodal = pressure_forces(self.problem, self.numbering, name) + patch_forces(self.numbering, self.places, name)
        return np.pad(nodal.ravel(), (0, self.numbering.size - nodal.size))

    def applied_forces(self, name: LoadName) -> tuple[Array, Array]:
        """Return a load on the structure's DOFs: the part whose stress can buckle it, and the rest.

        Load across a plate has no part in its modes. On a member every load has.
        """
        if isinstance(self.problem, MemberProblem):
            forces = member_forces(self.problem, self.numbering, self.places, name) + self._face_forces(name)
            return forces, np.zeros_like(forces)
        assert self._edge_loads is not None
        return self._edge_loads.in_plane(name), self._face_forces(name)

    @cached_property
    def _applied(self) -> dict[LoadName, tuple[Array, Array]]:
        return {"load": self.applied_forces("load"), "dead_load": self.applied_forces("dead_load")}

    def _on_first_rank(self, force: Array) -> Array:
        """Every rank works a load out, so that all meet the same errors, and only the first counts it."""
        return force @ self.supports.expansion if self.partition.rank == 0 else np.zeros(self.size)

    def in_plane_force(self, name: LoadName) -> Array:
        return self._on_first_rank(self._applied[name][0])

    def transverse_force(self, name: LoadName) -> Array:
        return self._on_first_rank(self._applied[name][1])

    def _couples(self, name: LoadName) -> Iterator[Couple]:
        return end_couples(self.numbering, self._applied[name][0], self.problem.load(name).torque)

    def couples(self, name: LoadName) -> list[Couple]:
        expansion = self.supports.expansion
        return [Couple(moment, turn @ expansion, stretch @ expansion) for moment, turn, stretch in self._couples(name)]

    @cached_property
    def _edge_dofs(self) -> Indices:
        wanted = [self.supports.reacting_dofs, *([self._edge_loads.to_boundary.indices] if self._edge_loads else [])]
        return np.unique(csr_array(self.numbering.gather.T)[np.concatenate(wanted)].indices).astype(np.intp)

    def statics(
        self, displacement: Array, edge_forces: Array, load_factor: float
    ) -> tuple[Statics | None, list[Notice]]:
        problem, values = self.problem, self.supports.expansion @ displacement
        internal = edge_forces @ self.numbering.gather[self._edge_dofs]
        # The state in which a plate buckles or vibrates has none of its load across it.
        parts = 1 if problem.case.analysis.type in ("LBA", "frequency") else 2
        applied = load_factor * np.sum(self._applied["load"][:parts], axis=0) + sum(self._applied["dead_load"][:parts])
        for name, factor in zip(get_args(LoadName), (load_factor, 1.0), strict=True) if problem.geometric else ():
            for couple in self._couples(name):
                applied += factor * couple.gained(couple.turn @ values, 1 + couple.stretch @ values)
        nodal = self.supports.nodal_reactions(internal - applied, values)
        if isinstance(problem, MemberProblem):
            statics = Statics(load_factor=load_factor, reactions=[], sections=[])
            found = notices("load_lost", lost_load(problem, self.numbering, applied + sum(nodal), load_factor))
        else:
            loads = self._edge_loads
            assert loads is not None
            on_boundary = (loads.to_boundary @ internal).reshape(-1, 2)
            statics, found = check_statics(
                problem, loads.boundary, on_boundary, values[loads.boundary_dofs], load_factor
            )
        return statics.model_copy(update={"supports": self.supports.reactions(nodal)}), found

    def crushing(self) -> Crushing | None:
        if isinstance(self.problem, MemberProblem):
            return member_crushing(self.problem, self.numbering)
        assert self._edge_loads is not None
        return Crushing.of(self.problem.case, self._edge_loads.cuts())

    def edge_conditions(self) -> list[InPlaneEdge]:
        if self._edge_loads is None:
            return []
        return edge_records([each.side for each in self._edge_loads.edges.sides], self._edge_loads.edges.conditions)

    def notices(self) -> list[Notice]:
        return [*self._mesh_notices, *notices("meaning", self._edge_loads.remarks() if self._edge_loads else ())]

    def structure(self, imperfection: Surface | None) -> Structure:
        shape = None if imperfection is None else shape_of(self.problem.flats[0].problem, imperfection)
        blocks = joined(self.blocks())
        if imperfection is not None:
            blocks = list(with_initial_shape(blocks, self.interpolation.initial(imperfection)))
        return self._structure(blocks, shape)

    def walls(self) -> Walls:
        return shell_walls(self.numbering, self.supports.expansion)

    def recovery(self, imperfection: Surface | None = None) -> ShellRecovery:
        return ShellRecovery(self.interpolation, imperfection)
