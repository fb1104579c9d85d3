"""The part of a `Recovery` that is the same for every model: what the tolerance covers, and where a path has failed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from platemodel.arrays import Array
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.recovery.critical import critical_stresses
from platemodel.recovery.shortening import Shortening
from platemodel.recovery.stress import PlateStress
from platemodel.recovery.yielding import PlasticElements, most_strained, yielded_parts
from platemodel.results.records import Critical, Limit, Probe, Ultimate, Yielding
from platemodel.structure.bounds import Bounds
from platemodel.system import Increment

# A deflection below this many thicknesses, or a stress below this many sigma_e, is only rounding.
_NEGLIGIBLE = 1e-6
_LANDMARKS = 200
_NEARLY_MOST = 0.85


class BaseRecovery:
    """A model gives the methods that raise `NotImplementedError` here."""

    _problem: Problem | MemberProblem

    def largest_deflections(self, displacements: Sequence[Array]) -> Array:
        raise NotImplementedError

    def probes(self, increments: Iterable[Increment]) -> list[dict[str, Probe]]:
        raise NotImplementedError

    def _peak_place(self, displacement: Array) -> tuple[str, Array]:
        """Return the key of the part that deflects most, and the (3,) place where it does."""
        raise NotImplementedError

    def _stresses(self, displacement: Array) -> tuple[Array, Array]:
        """Return the (n, 3) membrane and bending stresses at the sampling points."""
        raise NotImplementedError

    def _landmarks(self) -> tuple[Array, Array]:
        """Return the coordinates of the sampling points, and the initial deflection at each."""
        raise NotImplementedError

    def _plastic_elements(
        self, increments: Sequence[Increment], states: Sequence[int], with_plate: bool
    ) -> Iterator[tuple[int, PlasticElements]]:
        """Yield the index of each of `states` with the elements that have yielded in it, part by part.

        The ribs are always covered, and the plate only if `with_plate` is set.
        """
        raise NotImplementedError

    def _slope_limit(self, displacement: Array) -> Limit | None:
        """Return the slope limit with its place if the model has one and this state has reached it, or else None."""
        return None

    def failure(
        self, increments: Sequence[Increment], first: int, ultimate: Ultimate | None, point: int
    ) -> tuple[Ultimate | None, list[Yielding] | None]:
        problem, peak, last = self._problem, first + point, len(increments) - 1
        deforms = ultimate is not None and ultimate.criterion == "deformation"
        state = increments[peak].displacement
        limit = (self._deflection_limit(state) or self._slope_limit(state)) if deforms else None
        by_strain = deforms and limit is None
        states: dict[int, list[PlasticElements]] = {peak: [], last: []}
        if problem.plastic and (by_strain or problem.parts):
            for index, elements in self._plastic_elements(increments, list(states), by_strain):
                states[index].append(elements)
        if by_strain and states[peak]:
            worst = most_strained(states[peak])
            limit = Limit(key="strain_limit", part=worst.part, place=worst.place)
        at_peak, at_end = (yielded_parts(problem, states[k]) if problem.plastic else None for k in (peak, last))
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
        part, place = self._peak_place(displacement)
        return Limit(key="deflection_limit", part=part, place=place.tolist())

    def require_probes(self) -> None:
        self.probes([])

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
            levels = [np.quantile(np.abs(kind).max(axis=1), 0.95) for kind in self._stresses(displacement)]
            least = max(1e-3 * max(levels), _NEGLIGIBLE * self._problem.sigma_e)
            at_probes = np.array([(probe.membrane, probe.bending) for probe in probes.values()]).swapaxes(0, 1)
            for stress, level in zip(at_probes, levels, strict=True):
                quantities.append(stress.ravel())
                scales.append(np.repeat(np.abs(stress).max(axis=1).clip(max(0.5 * level, least)), 3))
        return np.concatenate(quantities), np.concatenate(scales)

    def critical(self, factor: float) -> Critical | None:
        return critical_stresses(self._problem, factor) if isinstance(self._problem, Problem) else None

    def _plate_shortenings(
        self, displacements: Sequence[Array], measure: Callable[[Bounds], Shortening]
    ) -> list[tuple[float, float] | None]:
        """Return `shortenings` for a `[plate]`, by a measure that is made only if the plate has any."""
        problem = self._problem.flats[0].problem
        if problem.case.panel.mesh is not None or not problem.needs_in_plane:
            return [None] * len(displacements)
        pairs = np.array([*map(measure(problem.bounds), displacements)])
        # A hole may cut an edge.
        return [(x, y) if np.isfinite(x + y) else None for x, y in pairs.tolist()]

    def landmarks(self) -> Array:
        points, w = self._landmarks()
        return np.column_stack([points, w])[:: 1 + len(points) // _LANDMARKS]


def probe_records(names: Iterable[str], w: Array, membrane: Array, bending: Array) -> dict[str, Probe]:
    """Return the records of some probes, from their deflections and their (probes, 3) stresses."""
    rows = zip(names, w.tolist(), membrane.tolist(), bending.tolist(), strict=True)
    return {name: Probe(w=w, membrane=membrane, bending=bending) for name, w, membrane, bending in rows}


def strain_range(stresses: Sequence[PlateStress]) -> Array | None:
    """Return each point's largest von Mises change of plastic strain between consecutive states, if there are two."""
    # Before anything yields, one zero stands for every component and layer.
    states = [
        np.zeros((1, 1, len(each.membrane))) if each.plastic is None else each.plastic.strain for each in stresses
    ]
    sizes = [np.linalg.norm(after - before, axis=0).max(axis=0) for before, after in pairwise(states)]
    return np.max(sizes, axis=0) if sizes else None
