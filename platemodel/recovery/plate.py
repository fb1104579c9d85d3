"""The `Recovery` of a flat plate with beam stiffeners."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from platemodel.arrays import Array
from platemodel.case.tables import Load, pair
from platemodel.errors import CaseError
from platemodel.kinematics import Surface
from platemodel.notices import Notice
from platemodel.problem.plate import Problem
from platemodel.recovery.interpolation import Interpolation, Sampling
from platemodel.recovery.modes import Profile, describe, profiles, sampled_modes
from platemodel.recovery.notices import beam_section_notices, deflection_notices
from platemodel.recovery.peaks import PeakSearch, peak_sample
from platemodel.recovery.shortening import Shortening, from_strains
from platemodel.recovery.stiffeners import StiffenerPoints
from platemodel.recovery.stress import PlasticLaw, PlateStress, StressPoints
from platemodel.recovery.yielding import PLATE, PlasticElements, most_strained, yielded_ribs
from platemodel.results.fields import Fields
from platemodel.results.records import Critical, Limit, Mode, Probe, Ultimate, Yielding
from platemodel.system import Increment, Prestress

# A deflection below this many thicknesses, or a stress below this many sigma_e, is only rounding.
_NEGLIGIBLE = 1e-6
_LANDMARKS = 200
_NEARLY_MOST = 0.85


class PlateRecovery:
    """Recovers stresses, modes and fields from any method's `Interpolation`. A plastic analysis must give `law`."""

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

    def require_probes(self) -> None:
        self.probes([])

    def probes(self, increments: Iterable[Increment]) -> list[dict[str, Probe]]:
        if self._probes is None:
            return [{} for _ in increments]
        found = []
        for w, stress in _along_path(self._probes, increments):
            columns = w.tolist(), stress.membrane.tolist(), stress.bending.tolist()
            rows = zip(self._problem.case.probes, *columns, strict=True)
            found.append({name: Probe(w=w, membrane=membrane, bending=bending) for name, w, membrane, bending in rows})
        return found

    def monitored(self, displacement: Array, probes: dict[str, Probe]) -> tuple[Array, Array]:
        """Return w_max and the probes' deflections and stresses, and the scale for the error of each.

        A probe's stress is measured against the largest of its kind, membrane or bending, at that probe. So a component
        that happens to be nearly zero does not need many digits. The scale is at least half of that kind's level over
        the plate.
        """
        w_max = float(self.largest_deflections([displacement])[0])
        quantities = [np.array([w_max, *(probe.w for probe in probes.values())])]
        scales = [np.abs(quantities[0]).clip(max(0.1 * w_max, _NEGLIGIBLE * self._problem.t))]
        if probes:
            plate = self._plate(displacement)[1]
            levels = [np.quantile(np.abs(kind).max(axis=1), 0.95) for kind in (plate.membrane, plate.bending)]
            least = max(1e-3 * max(levels), _NEGLIGIBLE * self._problem.sigma_e)
            at_probes = np.array([(probe.membrane, probe.bending) for probe in probes.values()]).swapaxes(0, 1)
            for stress, level in zip(at_probes, levels, strict=True):
                quantities.append(stress.ravel())
                scales.append(np.repeat(np.abs(stress).max(axis=1).clip(max(0.5 * level, least)), 3))
        return np.concatenate(quantities), np.concatenate(scales)

    def state_notices(self, displacement: Array, w_max: float) -> list[Notice]:
        found = deflection_notices(self._problem, w_max, self.steepest_slope(displacement))
        if self._has_beam_sections:
            found += beam_section_notices(self._problem, self._stiffeners.index, self._stiffeners.stress(displacement))
        return found

    def steepest_slope(self, displacement: Array) -> float:
        return float(np.hypot(*self._slopes(displacement)[0].T).max())

    def _slopes(self, displacement: Array) -> tuple[Array, Array]:
        """Return the (n, 2) slopes at the sampling points, and the (n, 3) coordinates of those points."""
        return self._plate.slopes(displacement), np.pad(self._sampling.points, ((0, 0), (0, 1)))

    def _slope_limit(self, displacement: Array) -> Limit | None:
        """Return the slope limit with its place if this state has reached it, or else None."""
        slopes, places = self._slopes(displacement)
        steepest = int(np.hypot(*slopes.T).argmax())
        if (
            not self._problem.geometric
            or np.hypot(*slopes[steepest]) < (1 - 1e-9) * self._problem.case.analysis.slope_limit
        ):
            return None
        return Limit(key="slope_limit", part=PLATE, place=places[steepest].tolist())

    @property
    def _has_beam_sections(self) -> bool:
        """Whether any stiffener that is given by its section is solved as a beam."""
        shapes = {given.section.shape for given in self._problem.case.stiffeners if given.section}
        return "tube" in shapes if self._problem.shell else bool(shapes)

    def _stiffener_stress(self, displacement: Array) -> Array:
        return self._stiffeners.stress(displacement)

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
            stiffener_stress=self._stiffener_stress(displacement),
            in_plane=self._in_plane(displacement),
        )

    def _in_plane(self, displacement: Array) -> Array | None:
        """Return the (n, 2) in-plane movement of the sampling points, or None if it is not solved for."""
        return None

    def _shortening(self) -> Shortening:
        return from_strains(self._problem.bounds, self._interpolation)

    def shortenings(self, displacements: Sequence[Array]) -> list[tuple[float, float] | None]:
        if self._problem.case.panel.mesh is not None or not self._problem.needs_in_plane:
            return [None] * len(displacements)
        pairs = np.array([*map(self._shortening(), displacements)])
        # A hole may cut an edge.
        return [(x, y) if np.isfinite(x + y) else None for x, y in pairs.tolist()]

    def _plastic_elements(
        self, increments: Sequence[Increment], states: Sequence[int], with_plate: bool
    ) -> Iterator[tuple[int, PlasticElements]]:
        """Yield the index of each of `states` with the elements that have yielded in it, part by part.

        The ribs are always covered, and the plate only if `with_plate` is set.
        """
        raise NotImplementedError

    def failure(
        self, increments: Sequence[Increment], first: int, ultimate: Ultimate | None, point: int
    ) -> tuple[Ultimate | None, list[Yielding] | None]:
        problem, peak, last = self._problem, first + point, len(increments) - 1
        deforms = ultimate is not None and ultimate.criterion == "deformation"
        state = increments[peak].displacement
        limit = (self._deflection_limit(state) or self._slope_limit(state)) if deforms else None
        by_strain = deforms and limit is None
        states: dict[int, list[PlasticElements]] = {peak: [], last: []}
        if problem.plastic and (by_strain or problem.beams or problem.ribs):
            for index, elements in self._plastic_elements(increments, list(states), by_strain):
                states[index].append(elements)
        if by_strain and states[peak]:
            worst = most_strained(states[peak])
            limit = Limit(key="strain_limit", part=worst.part, place=worst.place)
        at_peak, at_end = (yielded_ribs(problem, states[k]) if problem.plastic else None for k in (peak, last))
        places = {"point": point, "limit": limit, "yielding": at_peak}
        return None if ultimate is None else ultimate.model_copy(update=places), at_end

    def most_strained(self, increments: Sequence[Increment]) -> Array:
        found = [elements for _, elements in self._plastic_elements(increments, [len(increments) - 1], True)]
        least = _NEARLY_MOST * max(each.gauge_strains.max() for each in found)
        return np.vstack([each.points[each.gauge_strains >= least, :, :2].mean(axis=1) for each in found])

    def _deflection_limit(self, displacement: Array) -> Limit | None:
        """Return the deflection limit with its place if this state has reached it, or else None."""
        allowed = self._problem.case.analysis.deflection_limit
        if allowed is None or self.largest_deflections([displacement])[0] < (1 - 1e-9) * allowed:
            return None
        x, y = self._sampling.points[np.abs(self._sampling.interpolate(displacement).w).argmax()].tolist()
        return Limit(key="deflection_limit", part=PLATE, place=(x, y, 0.0))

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
                none_yet = np.zeros((1, 1, len(points)))  # for every component and layer
                at_targets.append(none_yet if stress.plastic is None else stress.plastic.strain)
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
            return replace(fields, stiffener_stress=self._stiffener_stress(increments[-1].displacement))
        return replace(
            fields,
            plastic_strain=stress.plastic_strain,
            von_mises=stress.von_mises,
            path_plastic_strain=np.array(plastic_strains),
            plastic_strain_range=_strain_range(at_targets),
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

    def critical(self, factor: float) -> Critical | None:
        return critical_stresses(self._problem, factor)

    def buckling_notices(self, scaled: Prestress, constant: Prestress, factor: float) -> list[Notice]:
        if self._problem.shell or not self._has_beam_sections:
            return []
        problem, stiffeners = self._problem, self._stiffeners
        if scaled.displacement is not None and constant.displacement is not None:
            stress = stiffeners.stress(factor * scaled.displacement + constant.displacement)
        else:
            live, dead = (problem.stress(load, stiffeners.points) for load in problem.loads)
            stress = stiffeners.stress(np.zeros(self._interpolation.size), factor * live + dead)
        return beam_section_notices(problem, stiffeners.index, stress)

    def landmarks(self) -> Array:
        points = self._sampling.points
        points = points[:: 1 + len(points) // _LANDMARKS]
        w = np.zeros(len(points)) if self._imperfection is None else self._imperfection(points).w
        return np.column_stack([points, w])


def critical_stresses(problem: Problem, factor: float) -> Critical | None:
    """Return the edge stresses at a buckling factor, or None if the load has none."""
    load, dead = problem.loads
    if not any((*pair(load.compression_x), *pair(load.compression_y), load.shear, *pair(load.moment))):
        return None
    (live_x, shear), (dead_x, dead_shear) = (_edge_stresses(problem, each) for each in (load, dead))
    x = _greatest(factor, live_x, dead_x)
    y = _greatest(factor, pair(load.compression_y), pair(dead.compression_y))
    shear, euler = factor * shear + dead_shear, problem.sigma_e
    return Critical(
        sigma_e=euler,
        compression_x=x,
        compression_y=y,
        shear=shear,
        k_x=x / euler,
        k_y=y / euler,
        k_shear=abs(shear) / euler,
    )


def _edge_stresses(problem: Problem, load: Load) -> tuple[Sequence[float], float]:
    """Return a load's compression along x at the four corners, and its mean shear stress."""
    compression, (left, right) = pair(load.compression_x) * 2, pair(load.moment)
    if left != right:
        corners = np.array([*problem.bounds.side_ends("left"), *problem.bounds.side_ends("right")])
        compression = tuple(compression - problem.girder.gradient_stress(load, corners))
    return compression, load.shear - (right - left) / (problem.a * problem.b * problem.t)


def _greatest(factor: float, live: Sequence[float], dead: Sequence[float]) -> float:
    return float(max(factor * scaled + constant for scaled, constant in zip(live, dead, strict=True)))


def _along_path(points: StressPoints, increments: Iterable[Increment]) -> Iterator[tuple[Array, PlateStress]]:
    """Yield the deflection and stress in each state of a path, accumulating the plastic strain on the way."""
    stress = None
    for displacement, carry in increments:
        w, stress = points(displacement, stress, carry)
        yield w, stress


def _strain_range(states: list[Array]) -> Array | None:
    """Return each point's largest von Mises change of plastic strain between consecutive states.

    Each state is a (components, layers, points) array.
    """
    sizes = [np.linalg.norm(after - before, axis=0).max(axis=0) for before, after in pairwise(states)]
    return np.max(sizes, axis=0) if sizes else None
