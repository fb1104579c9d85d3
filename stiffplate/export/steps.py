"""The steps of a deck, with their loads."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem.shell.loads.faces import pressure_at, pressure_forces
from platemodel.arrays import Array
from platemodel.settings import LoadName
from stiffplate.export.keywords import dof, equation, line, spare_node, spring_lines
from stiffplate.export.shells import Shells
from stiffplate.export.trial import Trial

# The jack's spring is so many times as stiff as the structure.
_STIFF = 20
# An increment may be cut to this fraction of the longest. Beyond a snap, shorter ones only take time.
_SHORTEST = 0.02
_OUTPUT = "*NODE FILE", "U"
_STATE = "*NODE PRINT, NSET=NALL, FREQUENCY=99999", "U", *_OUTPUT, "*EL FILE", "S"


@dataclass(frozen=True, eq=False)
class Steps:
    shells: Shells
    trial: Trial
    heated: bool
    """Whether a rise in temperature of 1 brings in the residual stress."""
    increments: int
    accuracy: float
    """Of CalculiX's buckling factors. Abaqus reads it as the least factor of interest."""

    def _forces(self, name: LoadName, with_pressure: bool = True) -> Array:
        system = self.shells.system
        stressing, across = system.applied_forces(name)
        forces = stressing + across * (system.problem.case.analysis.type not in ("LBA", "frequency"))
        if not with_pressure:
            pressure = pressure_forces(system.problem, system.numbering, name).ravel()
            forces[: len(pressure)] -= pressure
        return self.shells.forces(forces)

    def _loads(self, factor: float, dead: float = 1.0) -> Iterator[str]:
        """Yield the load times a factor, with the dead load. Under large rotations, pressure follows the walls."""
        mesh, problem = self.shells.mesh, self.shells.system.problem
        amounts: dict[LoadName, float] = {"load": factor, "dead_load": dead}
        forces = np.sum([amount * self._forces(name, not problem.geometric) for name, amount in amounts.items()], 0)
        yield "*CLOAD, OP=NEW"
        yield from (line(*dof(self.shells, number), forces[number]) for number in np.flatnonzero(forces).tolist())
        if problem.geometric:
            at_centres = mesh.plane_of, mesh.centres[:, None]
            pressure = np.sum([amount * pressure_at(problem, name, *at_centres) for name, amount in amounts.items()], 0)
            yield "*DLOAD, OP=NEW"
            yield from (line(facet + 1, "P", pressure[facet, 0]) for facet in np.flatnonzero(pressure).tolist())

    def _static(self, factor: float, increments: int) -> Iterator[str]:
        problem = self.shells.system.problem
        yield f"*STEP, INC=1000{', NLGEOM' * problem.geometric}"
        yield from ("*STATIC", *[line(1 / increments, 1.0, _SHORTEST / increments, 1 / increments)] * problem.nonlinear)
        yield from self._loads(factor)
        yield from ("*TEMPERATURE", "NALL, 1.") * self.heated

    @property
    def _preloaded(self) -> bool:
        return self.heated or bool(self._forces("dead_load").any())

    @property
    def loaded(self) -> Array:
        """The size of the forces of both loads on each of the deck's DOFs."""
        return np.abs(self._forces("load")) + np.abs(self._forces("dead_load"))

    @property
    def jack_force(self) -> float:
        """The jack's force at load factor 1: the sum of the sizes of the forces that it spreads."""
        return float(f"{np.abs(self._forces('load')).sum():.3g}")

    def lines(self) -> Iterator[str]:
        problem = self.shells.system.problem
        kind, end = problem.case.analysis.type, "*END STEP"
        yield from ("*INITIAL CONDITIONS, TYPE=TEMPERATURE", "NALL, 0.") * self.heated
        yield from self._jack() if self.trial.travel is not None else ()
        if kind == "frequency" and (self._preloaded or self._forces("load").any()):
            yield from (*self._static(1.0, 1), end)
        elif kind not in ("frequency", "LA") and self._preloaded:
            yield from (*self._static(0.0, max(self.increments // 4, 1)), end)
        if kind == "LA":
            yield from (*self._static(1.0, 1), *_STATE, end)
        elif kind == "frequency":
            yield from ("*STEP, PERTURBATION", "*FREQUENCY", line(self.trial.modes), *_OUTPUT, end)
        elif kind == "LBA":
            yield from ("*STEP" + ", PERTURBATION" * self._preloaded, "*BUCKLE, EIGENSOLVER=LANCZOS")
            yield from (line(self.trial.modes, self.accuracy), *self._loads(self.trial.scale, 0.0), *_OUTPUT, end)
        elif self.trial.travel is None:
            for target in problem.targets:
                yield from (*self._static(target, self.increments), *_STATE, end)
        else:
            yield from (*self._static(0.0, self.increments), "*BOUNDARY")
            yield line("JACK", 1, 1, self.trial.travel * (1 + 1 / _STIFF) / self.jack_force)
            yield from ("*NODE PRINT, NSET=JACK", "RF", *_OUTPUT, end)

    def _jack(self) -> Iterator[str]:
        """CalculiX has no arc-length method, so the displacement on which the load does its work is driven instead.

        An equation ties that to one end of a stiff spring, whose other end is moved. The spring's force is then spread
        in exactly the load's proportions, and the path can be followed over its peak.
        """
        shells, (basis, kept) = self.shells, self.shells.dependence
        number, stiffness = len(shells.springs[1]), _STIFF * self.jack_force**2 / self.trial.compliance
        head = spare_node(shells, number + 1)
        yield from ("*NODE", line(head, 0, 0, 0), *spring_lines(shells, "JACK", number, head, stiffness))
        shares = self._forces("load") @ basis / self.jack_force
        loaded = np.flatnonzero(np.abs(shares) > 1e-10)
        yield from equation([(head, 1, -1.0), *((*dof(shells, int(kept[k])), shares[k]) for k in loaded)])
