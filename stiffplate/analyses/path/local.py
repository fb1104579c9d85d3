"""A system as a path sees it: through local vectors, which on a single process are the whole ones."""

from collections.abc import Sequence
from functools import cached_property

from scipy.sparse import csr_array

from platemodel.arrays import Array, Matrix
from platemodel.response import KnowsStiffness, Structure
from platemodel.results.records import Probe
from platemodel.system import Increment, Recovery, System
from stiffplate.analyses.model import factorise_elastic
from stiffplate.analyses.path.record import Path
from stiffplate.linalg.backend import Backend, Factor
from stiffplate.nonlinear.equilibrium import State
from stiffplate.nonlinear.leg import Step


class LocalSystem:
    """Every method is collective, and takes local displacements of `distribution`."""

    part_size = 0
    """The unknowns, if it is only a symmetric part of the structure."""

    def __init__(self, system: System, structure: Structure, recovery: Recovery, backend: Backend) -> None:
        self._system, self._subdomain, self._recovery = system, system.subdomain, recovery
        self.backend = backend if self._subdomain is None else backend.restricted(self._subdomain.dofs, system.size)
        self._structure = structure
        self.distribution = self.backend.distribution

    @cached_property
    def stiffness(self) -> Matrix:
        if isinstance(self._structure, KnowsStiffness):
            return self._structure.stiffness()
        terms = self._system.stiffness()
        return terms if self._subdomain is None else csr_array(terms[self._subdomain.dofs][:, self._subdomain.dofs])

    @cached_property
    def elastic(self) -> Factor:
        """The factorised `stiffness`."""
        return factorise_elastic(self.backend, self.stiffness)

    def release(self) -> None:
        """No more paths will be traced. The result may yet be read, but the next level needs the memory."""
        for name in ("_structure", "stiffness", "elastic"):
            vars(self).pop(name, None)

    def admit_start(self, state: State | None) -> None:
        """A system that is only a part of the structure raises `SymmetryBreaks` where it cannot stand for the whole."""

    def admit_step(self, before: State, step: Step) -> None:
        """The same for each step."""

    def admit_path(self, path: Path, tolerance: float) -> None:
        """The same at the end. `tolerance` is Newton's."""

    def deflection_norm(self, displacement: Array) -> float:
        return self.backend.allreduce_max((self._subdomain or self._system).deflection_norm(displacement))

    def largest_deflections(self, displacements: Sequence[Array]) -> Array:
        if self._subdomain is None:
            return self._recovery.largest_deflections(displacements)
        return self._subdomain.largest_deflections(displacements, self.backend.allgather)

    def sampled_peak(self, displacement: Array) -> float:
        """It gathers the displacement, which a path can afford at its few bifurcations."""
        return self._recovery.sampled_peak(self.distribution.whole(displacement))

    def steepest_slope(self, displacement: Array) -> float:
        """It is zero if the structure is shared among ranks, since each step would have to gather the displacement."""
        if self._subdomain is not None:
            return 0.0
        return self._recovery.steepest_slope(self.distribution.whole(displacement))

    def probes(self, increments: Sequence[Increment]) -> list[dict[str, Probe]]:
        """Only one displacement is whole at a time."""
        whole = self.distribution.whole
        return self._recovery.probes(Increment(whole(displacement), carry) for displacement, carry in increments)

    def for_result(self, increments: Sequence[Increment]) -> list[Increment] | None:
        """With whole displacements, or None on a rank whose result nobody will see."""
        gather = self.distribution.whole if self.backend.all_report else self.distribution.on_first_rank
        wholes = [Increment(gather(displacement), carry) for displacement, carry in increments]
        return wholes if self.backend.all_report or self.backend.partition.rank == 0 else None
