"""The `Recovery` of a flat plate with beam stiffeners."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from platemodel.arrays import Array
from platemodel.errors import CaseError
from platemodel.kinematics import Surface
from platemodel.notices import Notice
from platemodel.problem.plate import Problem
from platemodel.recovery.base import BaseRecovery, probe_records, strain_range
from platemodel.recovery.interpolation import Interpolation, Sampling
from platemodel.recovery.modes import Profile, describe, profiles, sampled_modes
from platemodel.recovery.notices import beam_section_notices, deflection_notices
from platemodel.recovery.peaks import PeakSearch, peak_sample
from platemodel.recovery.shortening import Shortening, from_strains
from platemodel.recovery.stiffeners import StiffenerPoints
from platemodel.recovery.stress import PlasticLaw, PlateStress, StressPoints
from platemodel.recovery.yielding import PLATE
from platemodel.results.fields import Fields
from platemodel.results.records import Limit, Mode, Probe
from platemodel.structure.bounds import SIDES, Bounds
from platemodel.system import Increment, Prestress

# The relative error of von Karman's strains over the largest slope squared, as measured against shells. The second is
# that of the load on a plate with no free edge, and the first that of any other load and of any deflection.
_ERROR_PER_SQUARE, _ERROR_OF_FRAMED_LOAD = 0.5, 0.125


class PlateRecovery(BaseRecovery):
    """Recovers stresses, modes and fields from any method's `Interpolation`. A plastic analysis must give `law`."""

    _problem: Problem

    def __init__(
        self,
        problem: Problem,
        interpolation: Interpolation,
        imperfection: Surface | None,
        law: PlasticLaw | None = None,
    ) -> None:
        self._problem, self._interpolation, self._imperfection, self._law = problem, interpolation, imperfection, law

    @cached_property
    def _sampling(self) -> Sampling:
        return self._interpolation.sampling()

    @cached_property
    def _peaks(self) -> PeakSearch:
        return PeakSearch(self._interpolation.at, self._sampling)

    @cached_property
    def _stiffeners(self) -> StiffenerPoints:
        return StiffenerPoints(self._problem, self._interpolation, self._imperfection)

    @cached_property
    def _plate(self) -> StressPoints:
        sampling = self._sampling
        return StressPoints(
            self._problem, sampling.points, sampling.interpolate, self._imperfection, self._law, sampling.thickness
        )

    @cached_property
    def _probes(self) -> StressPoints | None:
        probes = self._problem.case.probes
        if not probes:
            return None
        points = np.array(list(probes.values()))
        interpolate = self._interpolation.at_probes(points, self._imperfection)
        for name, w in zip(probes, interpolate(np.zeros(self._interpolation.size)).w, strict=True):
            if np.isnan(w):
                raise CaseError(f"probes.{name}", "the point is in a hole or outside the plate")
        return StressPoints(self._problem, points, interpolate, self._imperfection, self._law)

    def sampled_peak(self, displacement: Array) -> float:
        w = self._sampling.interpolate(displacement).w
        return float(w[peak_sample(self._sampling.points, w)])

    def largest_deflections(self, displacements: Sequence[Array]) -> Array:
        return np.abs(self._peaks(displacements))

    def probes(self, increments: Iterable[Increment]) -> list[dict[str, Probe]]:
        if self._probes is None:
            return [{} for _ in increments]
        names, states = self._problem.case.probes, _along_path(self._probes, increments)
        return [probe_records(names, w, stress.membrane, stress.bending) for w, stress in states]

    def _stresses(self, displacement: Array) -> tuple[Array, Array]:
        stress = self._plate(displacement)[1]
        return stress.membrane, stress.bending

    def _peak_place(self, displacement: Array) -> tuple[str, Array]:
        return PLATE, np.append(self._sampling.points[np.abs(self._sampling.interpolate(displacement).w).argmax()], 0.0)

    def state_notices(self, displacement: Array, w_max: float) -> list[Notice]:
        found = deflection_notices(self._problem, w_max, self.steepest_slope(displacement))
        if self._has_beam_sections:
            found += beam_section_notices(self._problem, self._stiffeners.index, self._stiffeners.stress(displacement))
        return found

    def steepest_slope(self, displacement: Array) -> float:
        return float(np.hypot(*self._plate.slopes(displacement).T).max())

    def rotation_errors(self, displacement: Array, of_load: bool) -> Array:
        problem = self._problem
        framed = problem.case.panel.mesh is None and all(problem.edge(side).support != "free" for side in SIDES)
        factor = _ERROR_OF_FRAMED_LOAD if of_load and framed else _ERROR_PER_SQUARE
        return np.array([factor * self.steepest_slope(displacement) ** 2])

    def _slope_limit(self, displacement: Array) -> Limit | None:
        slopes, analysis = np.hypot(*self._plate.slopes(displacement).T), self._problem.case.analysis
        if not self._problem.geometric or slopes.max() < (1 - 1e-9) * analysis.slope_limit:
            return None
        return Limit(key="slope_limit", part=PLATE, place=[*self._sampling.points[slopes.argmax()].tolist(), 0.0])

    @property
    def _has_beam_sections(self) -> bool:
        """Whether any stiffener that is given by its section is solved as a beam."""
        return any(given.section for given in self._problem.case.stiffeners)

    def _geometry(self) -> Fields:
        sampling, stiffeners = self._sampling, self._stiffeners
        return Fields(sampling.points, sampling.triangles, stiffeners.points, stiffeners.case_numbers())

    def state_fields(self, displacement: Array) -> Fields:
        w, stress = self._plate(displacement)
        return replace(
            self._geometry(),
            w=w,
            membrane=stress.membrane,
            bending=stress.bending,
            stiffener_stress=self._stiffeners.stress(displacement),
            in_plane=self._in_plane(displacement),
        )

    def _in_plane(self, displacement: Array) -> Array | None:
        """Return the (n, 2) in-plane movement of the sampling points, or None if it is not solved for."""
        return None

    def _shortening(self, bounds: Bounds) -> Shortening:
        return from_strains(bounds, self._interpolation)

    def shortenings(self, displacements: Sequence[Array]) -> list[tuple[float, float] | None]:
        return self._plate_shortenings(displacements, self._shortening)

    def path_fields(
        self, increments: Sequence[Increment], first: int, targets: Sequence[int], point: int | None = None
    ) -> Fields:
        points, geometry = self._sampling.points, self._geometry()
        deflections, plastic_strains, at_targets = [], [], []
        for index, (w, stress) in enumerate(islice(_along_path(self._plate, increments), first, None)):
            deflections.append(w.astype(np.float32))
            plastic_strains.append(stress.plastic_strain.astype(np.float32))
            if index == point:
                geometry = replace(geometry, ultimate_membrane=stress.membrane, ultimate_bending=stress.bending)
            if index in targets:
                at_targets.append(stress)
        fields = replace(
            geometry,
            w=w,
            membrane=stress.membrane,
            bending=stress.bending,
            imperfection=None if self._imperfection is None else self._imperfection(points).w,
            path_w=np.array(deflections),
            in_plane=self._in_plane(increments[-1].displacement),
        )
        if not self._problem.plastic:
            return replace(fields, stiffener_stress=self._stiffeners.stress(increments[-1].displacement))
        return replace(
            fields,
            plastic_strain=stress.plastic_strain,
            von_mises=stress.von_mises,
            path_plastic_strain=np.array(plastic_strains),
            plastic_strain_range=strain_range(at_targets),
        )

    def _profiles(self, vectors: Array) -> Iterator[Profile]:
        return profiles(self._problem, self._interpolation, self._sampling, vectors)

    def modes(self, vectors: Array) -> list[Mode]:
        stiffeners = self._stiffeners if self._problem.beams else None
        found = zip(vectors.T, self._profiles(vectors), strict=True)
        return [describe(self._problem, stiffeners, vector, profile) for vector, profile in found]

    def mode_fields(self, vectors: Array) -> Fields:
        shapes, _, heights = sampled_modes(self._sampling, vectors)
        return replace(self._geometry(), modes=shapes / heights[:, None])

    def mode_surface(self, vector: Array) -> tuple[Surface, float]:
        peak = float(np.copysign(self._peaks([vector])[0], self.sampled_peak(vector)))
        interpolation = self._interpolation
        # Two meshes of a curved edge differ by slivers, in which a point of one is outside the other.
        return lambda points: interpolation.at(points)(vector).map(np.nan_to_num), peak

    def buckling_notices(self, scaled: Prestress, constant: Prestress, factor: float) -> list[Notice]:
        if not self._has_beam_sections:
            return []
        problem, stiffeners = self._problem, self._stiffeners
        if scaled.displacement is not None and constant.displacement is not None:
            stress = stiffeners.stress(factor * scaled.displacement + constant.displacement)
        else:
            live, dead = (problem.stress(load, stiffeners.points) for load in problem.loads)
            stress = stiffeners.stress(np.zeros(self._interpolation.size), factor * live + dead)
        return beam_section_notices(problem, stiffeners.index, stress)

    def _landmarks(self) -> tuple[Array, Array]:
        points = self._sampling.points
        return points, np.zeros(len(points)) if self._imperfection is None else self._imperfection(points).w


def _along_path(points: StressPoints, increments: Iterable[Increment]) -> Iterator[tuple[Array, PlateStress]]:
    """Yield the deflection and stress in each state of a path, accumulating the plastic strain on the way."""
    stress = None
    for displacement, carry in increments:
        w, stress = points(displacement, stress, carry)
        yield w, stress
