"""Tracing the path of a symmetric structure on a half or a quarter of it.

The whole structure follows the same path for as long as it is stable there. So every point is checked against the
displacements that are not symmetric, and if one of them can grow, the path is traced again on the whole.
"""

from collections.abc import Sequence

import numpy as np

from platemodel.arrays import Array
from platemodel.response import Structure, SymmetricBasis, SymmetricPart, SymmetricTangent
from platemodel.system import Recovery, Signs, Symmetric
from stiffplate.analyses.model import Model
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Path
from stiffplate.linalg.distribution import Replicated
from stiffplate.linalg.serial import SerialBackend
from stiffplate.nonlinear.equilibrium import State
from stiffplate.nonlinear.leg import PEAK_ACCURACY, Step

# The mean strain of the displacement that tries a structure's symmetry, and the factor that makes all of it yield.
_TRIAL_STRAIN, _FAR_BEYOND = 1e-3, 20.0


class SymmetryBreaks(Exception):
    """The whole structure may leave the symmetric path. The message says why."""


def mirrors_of(system: Symmetric, model: Model, structure: Structure, local: LocalSystem) -> Sequence[Signs]:
    """Those that keep the responses to the loads, and what the initial shape and yielding add to them."""
    load, dead, scales = model.force("load"), model.force("dead_load"), model.scales
    linear = local.elastic.solve(load)
    if not (work := load @ linear):
        return ()
    trial = _TRIAL_STRAIN * np.sqrt(scales.young_modulus * scales.volume / work) * linear
    correction = trial - local.elastic.solve(structure.respond(trial, {}).force)
    trial = _FAR_BEYOND * (trial + correction)
    far = local.elastic.solve(structure.respond(trial, {}).force)
    return system.mirrors([linear, local.elastic.solve(dead), correction, far])


class _Reduced(Replicated):
    """A force becomes `local`, and a displacement `whole`, with any load factor that follows it."""

    def __init__(self, basis: SymmetricBasis) -> None:
        super().__init__()
        self._basis = basis

    def local(self, whole: Array) -> Array:
        return self._basis.reduced(whole)

    def whole(self, local: Array) -> Array:
        return np.append(self._basis.expanded(local[: self._basis.size]), local[self._basis.size :])

    on_first_rank = whole


class SymmetricSystem(LocalSystem):
    def __init__(self, model: Model, whole: Structure, part: SymmetricPart, recovery: Recovery) -> None:
        super().__init__(model.system, part, recovery, model.backend)
        self._basis, self.distribution, self.part_size = part.basis, _Reduced(part.basis), part.basis.size
        self._model, self._whole, self._part = model, whole, part
        # A backend keeps the analysis of one pattern only.
        self._asymmetric = SerialBackend(compiled=True)

    def release(self) -> None:
        super().release()
        del self._whole, self._part, self._asymmetric

    def deflection_norm(self, displacement: Array) -> float:
        return super().deflection_norm(self._basis.expanded(displacement))

    def largest_deflections(self, displacements: Sequence[Array]) -> Array:
        return super().largest_deflections([self._basis.expanded(each) for each in displacements])

    def admit_start(self, state: State | None) -> None:
        stressed = self._model.settings.has_residual_stress
        if state is None or not state.stable or (stressed and not self._is_stable(state)):
            raise SymmetryBreaks("the unloaded plate is unstable")

    def admit_step(self, before: State, step: Step) -> None:
        if step.bifurcation is not None or step.snapped_from is not None:
            raise SymmetryBreaks(f"the path leaves its branch at load factor {before.load_factor:.6g}")
        # Beyond a peak all is unstable anyway. The step up to one may hide a bifurcation, if it rises by much.
        rises = abs(step.state.load_factor) > (1 + 10 * PEAK_ACCURACY) * abs(before.load_factor)
        if (step.state.stable or (before.stable and rises)) and not self._is_stable(step.state):
            raise SymmetryBreaks(f"another mode is unstable at load factor {step.state.load_factor:.6g}")

    def _is_stable(self, state: State) -> bool:
        if not self._model.settings.geometric:
            return True
        if not isinstance(state.tangent, SymmetricTangent):
            raise SymmetryBreaks(f"only a descent reached load factor {state.load_factor:.6g}")
        return self._asymmetric.factorise(state.tangent.asymmetric(), definite=True, rough=True) is not None

    def admit_path(self, path: Path, tolerance: float) -> None:
        """The whole structure, strained at once to where the answers are read, must lack no force of another class."""
        if path.status == "not_converged":
            raise SymmetryBreaks(path.message)
        if not path.points or path.status == "interrupted":
            return
        factor = self._asymmetric.factorise(self._part.asymmetric_stiffness(), definite=True, rough=True)
        for point in (path.points[index] for index in {path.ultimate_index or -1, *path.targets}):
            load = self._model.force("dead_load") + point.load_factor * self._model.force("load")
            internal = self._whole.respond(self._basis.expanded(point.displacement), {}).force
            residual, carried = self._basis.asymmetric_force(load - internal), self._basis.reduced(internal)
            allowed = tolerance**2 * carried @ self.elastic.solve(carried)
            if factor is None or not residual @ factor.solve(residual) <= allowed:
                raise SymmetryBreaks("the structure is not quite symmetric")
