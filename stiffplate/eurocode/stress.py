"""The largest elastic stress, or change of stress, in the plate's faces and in the stiffeners."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from platemodel.arrays import Array, Indices, von_mises
from platemodel.case.schema import Case
from platemodel.problem.plate import has_transverse
from platemodel.results.fields import FLANGE_INDEX, Fields
from stiffplate.driver.choice import choose
from stiffplate.eurocode.judge import NotMade, Rule
from stiffplate.eurocode.records import Check
from stiffplate.eurocode.runs import Runs, elastic_type, variant
from stiffplate.eurocode.singular import is_corner, singular_points
from stiffplate.result import Result
from stiffplate.standards.loads import is_loaded

Measure = Callable[[Array], Array]
# Stress that will not settle is refined no further than this. A path costs many solutions.
_MOST_UNKNOWNS = {"LA": 150_000, "GNA": 30_000, "GNIA": 30_000}
_MOST_SHELL_UNKNOWNS = 30_000
# The fraction of the plate's shorter side, around a singular point, that is judged with that point.
_SINGULAR_ZONE = 0.02
# An estimated error above this, when refinement has given up, shows that the stress has no limit.
_DIVERGENT = 0.1
_MOST_PASSES = 5


def largest_principal(stress: Array) -> Array:
    """The principal stress of the larger size, without its sign."""
    x, y, xy = np.moveaxis(stress, -1, 0)
    return np.abs(x + y) / 2 + np.hypot((x - y) / 2, xy)


class Spot(NamedTuple):
    """A place and the stress sampled there."""

    place: tuple[float, float]
    stress: float


@dataclass(frozen=True, eq=False)
class Peak:
    location: tuple[float, float]
    membrane: Array
    bending: Array
    stiffener: tuple[str, Spot] | None
    """The key of the most stressed stiffener or flange, and its stress."""
    singular: Spot | None
    """The worst singular point."""
    radius: float
    """What is left out around each singular point."""
    results: list[Result]

    def faces(self, measure: Measure) -> tuple[float, float]:
        """On the +z face and on the -z face."""
        return float(measure(self.membrane + self.bending)), float(measure(self.membrane - self.bending))


def find_peak(runs: Runs, states: Sequence[Case], measure: Measure, purpose: str) -> Peak:
    """The peak of one state, or of the first less the second, converged by a probe placed on it.

    Residual stress is left out: it is in balance by itself, so it changes neither a limit load nor a stress range.
    """
    states = [state for state in states if is_loaded(state.load)]
    if not states:
        raise NotMade("the loads add up to nothing")
    case, kind = states[0], elastic_type(states[0])
    if case.member is not None:
        raise NotMade("the peak stress of a member is not converged by any check; run it with probes at the detail")
    if case.panel.rigidities and (has_transverse(case.load) or kind != "LA"):
        raise NotMade("plate.rigidities does not tell the section on which the moments act")
    settings: dict[str, float] = {"refinement_limit": case.analysis.refinement_limit or _MOST_UNKNOWNS[kind]}
    shell = choose(variant(case, kind)).model == "shell"
    if shell:
        settings["refinement_limit"] = case.analysis.refinement_limit or _MOST_SHELL_UNKNOWNS
    if shell or case.panel.mesh or case.panel.holes or case.load.edge_patches:
        # Stress at a concentration converges far more slowly than a load factor does.
        settings["tolerance"] = case.analysis.tolerance or 1e-2
    probes: dict[str, tuple[float, float]] = {}
    unsettled: list[tuple[float, float]] = []
    for _ in range(_MOST_PASSES):
        cases = [variant(state, kind, settings, probes=probes, residual_stress=None) for state in states]
        results = [runs.finished(one, purpose) for one in cases]
        error = max(result.error_estimate or 0.0 for result in results)
        assert results[0].fields is not None
        diverges = bool(probes) and error > _DIVERGENT and is_corner(case, results[0].fields, probes["plate"])
        unsettled += [probes["plate"]] if diverges else []
        sampled = _sampled_peak(case, results, measure, unsettled)
        if probes and not diverges:
            first, *others = (np.array([r.probes["plate"].membrane, r.probes["plate"].bending]) for r in results)
            membrane, bending = first - sum(others)
            probed = replace(sampled, location=probes["plate"], membrane=membrane, bending=bending)
            # A finer mesh can move the peak; then the probe follows it.
            if max(sampled.faces(measure)) <= max(probed.faces(measure)) * (1 + 2 * error + 1e-9):
                return probed
        if sampled.location == probes.get("plate"):
            # Stress jumps across a stiffener, and a probe on it reads one side only.
            break
        probes = {"plate": sampled.location}
        if sampled.stiffener and not shell:
            # The plate's curvature there gives the stiffener's stress, so this brings it into the error estimate.
            probes["stiffener"] = sampled.stiffener[1].place
    return sampled


def _sampled_peak(case: Case, results: list[Result], measure: Measure, unsettled: list[tuple[float, float]]) -> Peak:
    """The largest sample away from the singular points."""
    from scipy.spatial import KDTree

    fields, membrane, bending = _difference(results)
    level = np.maximum(measure(membrane + bending), measure(membrane - bending))
    points = np.vstack([singular_points(case, fields), *unsettled])
    tree, radius = KDTree(points), _SINGULAR_ZONE * float(np.ptp(fields.points, axis=0).min())
    distance, nearest = tree.query(fields.points, distance_upper_bound=radius)
    worst, top = (np.argmax(np.where(zone, level, -1.0)) for zone in (distance < radius, distance >= radius))
    singular = Spot(_point(points[nearest[worst]]), float(level[worst])) if distance[worst] < radius else None
    stiffener = None
    if len(fields.stiffener_points) or fields.wall_points is not None:
        places, index, size = _member_stress(results, measure)
        members = {number: (f"stiffeners.{number}", each.fy) for number, each in enumerate(case.stiffeners)}
        members |= {FLANGE_INDEX[side]: (f"flanges.{side}", each.fy) for side, each in case.flanges if each}
        for number, (_, fy) in members.items():
            if fy and case.material.fy and measure is von_mises:  # it is held against the material's yield stress
                size[index == number] *= case.material.fy / fy
        size *= tree.query(places)[0] >= radius
        tip = np.argmax(size)
        stiffener = members[index[tip]][0], Spot(_point(places[tip]), float(size[tip]))
    place = _outside_holes(case, fields.points[top])
    return Peak(place, membrane[top], bending[top], stiffener, singular, radius, results)


def stress_checks(
    rule: Rule, peak: Peak, measure: Measure, resistance: float, inputs: dict[str, float | str]
) -> list[Check]:
    """A peak against a limit: in the plate, at its singular points, and in the stiffeners."""
    upper, lower = peak.faces(measure)
    worst = peak.membrane + (peak.bending if upper >= lower else -peak.bending)
    values = {
        "face": "+z" if upper >= lower else "-z",
        **dict(zip(("sigma_x", "sigma_y", "tau"), worst.tolist(), strict=True)),
        "on the +z face": upper,
        "on the -z face": lower,
    }
    notes = [f"Points within {peak.radius:.3g} of a singular point are left out."] if peak.singular else []
    demand = max(upper, lower)
    checks = [
        rule.judge(demand, resistance, peak.results, warnings=notes, inputs=values | inputs, location=peak.location)
    ]
    if peak.singular:
        (x, y), sampled = peak.singular
        reason = (
            f"elastic stress is unbounded at the singular point ({x:g}, {y:g}), where this mesh shows {sampled:.4g};"
            " use a plastic analysis, or remove the sharp detail"
        )
        corner = Rule(rule.clause, f"{rule.name}, at a singular point", rule.formula, rule.sides)
        checks.append(corner.not_made(reason, location=(x, y), singular=True))
    stiffeners = Rule(rule.clause, f"{rule.name}, in the stiffeners", rule.formula, rule.sides)
    if peak.stiffener:
        key, (place, stress) = peak.stiffener
        values = {"stiffener": key}
        # The peak was scaled to the material's yield stress, so that members of different steels could be compared.
        ratio = _steel_ratio(peak.results[0].case, key) if measure is von_mises else 1.0
        checks.append(stiffeners.judge(ratio * stress, ratio * resistance, peak.results, inputs=values, location=place))
    case = peak.results[0].case
    unshaped = [index for index, given in enumerate(case.stiffeners) if given.gamma or given.inertia]
    if unshaped and any((result.w_max or 0.0) > 1e-9 * case.panel.t for result in peak.results):
        unknown = Rule(rule.clause, f"{rule.name}, in stiffeners given by numbers", rule.formula, rule.sides)
        checks.append(unknown.not_made(f"stiffeners.{unshaped[0]} bends, and has no section to give its stress"))
    return checks


def _steel_ratio(case: Case, key: str) -> float:
    """A stiffener's or flange's yield stress over the material's."""
    table, name = key.split(".")
    fy = (case.stiffeners[int(name)] if table == "stiffeners" else getattr(case.flanges, name)).fy
    return fy / case.material.fy if fy and case.material.fy else 1.0


def _point(row: Array) -> tuple[float, float]:
    return round(float(row[0]), 12) + 0.0, round(float(row[1]), 12) + 0.0


def _outside_holes(case: Case, point: Array) -> tuple[float, float]:
    """A point on a chord of a hole's curve lies just inside the hole; it is moved out onto the curve."""
    for hole in case.panel.holes:
        radius = hole.corner_radius if hole.diameter is None else hole.diameter / 2
        half = np.zeros(2) if hole.size is None else np.divide(hole.size, 2) - radius
        core = np.clip(point, hole.centre - half, hole.centre + half)
        if 0 < (distance := np.hypot(*(point - core))) < radius:
            return _point(core + (point - core) * radius / distance)
    return _point(point)


def _difference(results: Sequence[Result]) -> tuple[Fields, Array, Array]:
    """Membrane and bending stress of the first result less the second, on the points of the first."""
    first, *others = (result.fields for result in results)
    assert first is not None and first.membrane is not None and first.bending is not None
    stress = np.hstack([first.membrane, first.bending])
    for other in others:
        assert other is not None and other.membrane is not None and other.bending is not None
        values = np.hstack([other.membrane, other.bending])
        if not np.array_equal(first.points, other.points):
            from scipy.interpolate import griddata

            linear = griddata(other.points, values, first.points)
            values = np.where(np.isnan(linear), griddata(other.points, values, first.points, "nearest"), linear)
        stress = stress - values
    return first, stress[:, :3], stress[:, 3:]


def _wall_stress(fields: Fields) -> Array:
    assert fields.wall_membrane is not None and fields.wall_bending is not None
    return np.hstack([fields.wall_membrane, fields.wall_bending])


def _member_stress(results: Sequence[Result], measure: Measure) -> tuple[Array, Indices, Array]:
    """Places along the stiffeners and on any walls, the member that each is on, and the size of the stress there."""
    from scipy.spatial import KDTree

    first, *others = (result.fields for result in results)
    assert first is not None
    parts = (
        [(first.stiffener_points, first.stiffener_index, _stiffener_stress(results))]
        if len(first.stiffener_points)
        else []
    )
    if first.wall_points is not None and first.wall_index is not None:
        stress = _wall_stress(first)
        for other in others:
            if other is None or other.wall_points is None:
                raise NotMade("its two states needed different models; give analysis.model")
            nearest = KDTree(other.wall_points).query(first.wall_points)[1]
            same = np.array_equal(first.wall_points, other.wall_points)
            stress = stress - _wall_stress(other)[slice(None) if same else nearest]
        level = np.maximum(*(measure(stress[:, :3] + sign * stress[:, 3:]) for sign in (1, -1)))
        parts.append((first.wall_points[:, :2], first.wall_index, level))
    places, index, size = (np.concatenate(column) for column in zip(*parts, strict=True))
    return places, index, size


def _stiffener_stress(results: Sequence[Result]) -> Array:
    """The largest size of axial stress in the section, of the first result less the second, along the stiffeners."""
    first, *others = (result.fields for result in results)
    assert first is not None and first.stiffener_stress is not None
    stress = first.stiffener_stress.copy()
    for other in others:
        assert other is not None and other.stiffener_stress is not None
        for index in np.unique(first.stiffener_index):
            here, there = first.stiffener_index == index, other.stiffener_index == index
            along, known = _arc(first.stiffener_points[here]), _arc(other.stiffener_points[there])
            stress[here] -= np.transpose([np.interp(along, known, row) for row in other.stiffener_stress[there].T])
    return np.abs(stress).max(axis=1)


def _arc(points: Array) -> Array:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
