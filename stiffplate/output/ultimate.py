"""The ultimate load and its state, as the summary and the report tell them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from platemodel.case.schema import Case
from platemodel.case.units import LENGTH
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData, Yielding
from stiffplate.io.sheet import Table
from stiffplate.io.shown_units import Units
from stiffplate.io.tables import shown
from stiffplate.output.actions import Actions
from stiffplate.output.member import MemberActions, part_name, thinnest

CRITERIA = {"limit_load": "limit load", "bifurcation": "bifurcation", "deformation": "deformation limit"}
_MOST_ZONES = 3


def ultimate_point(result: ResultData) -> int | None:
    """Return the ultimate load's index in the path. An older result lacks it, and has an event at that factor."""
    ultimate = result.ultimate
    if ultimate is None or ultimate.point is not None:
        return None if ultimate is None else ultimate.point
    near = np.isclose([point.load_factor for point in result.path], ultimate.load_factor, rtol=1e-4, atol=0)
    points = [index for index, point in enumerate(result.path) if near[index] and point.event == ultimate.criterion]
    return points[0] if len(points) == 1 else None


def ultimate_fields(result: ResultData, fields: Fields) -> Fields | None:
    """Return fields with the ultimate state in place of the final one, or None if it is the same or unknown."""
    point = ultimate_point(result)
    if (
        point is None
        or point == len(result.path) - 1
        or (fields.path_w is None and fields.path_wall_displacement is None)
    ):
        return None
    along_path = {
        "w": fields.path_w,
        "plastic_strain": fields.path_plastic_strain,
        "in_plane": fields.path_in_plane,
        "wall_displacement": fields.path_wall_displacement,
        "wall_plastic_strain": fields.path_wall_plastic_strain,
    }
    return replace(
        fields,
        membrane=fields.ultimate_membrane,
        bending=fields.ultimate_bending,
        wall_membrane=fields.ultimate_wall_membrane,
        wall_bending=fields.ultimate_wall_bending,
        von_mises=None,
        wall_von_mises=None,
        stiffener_stress=None,
        plastic_strain_range=None,
        **{name: None if series is None else series[point].astype(float) for name, series in along_path.items()},  # type: ignore[arg-type]
    )


def ultimate_facts(result: ResultData) -> Iterator[tuple[str, str]]:
    """Yield labelled lines on the ultimate load. A line that goes on from the one before has no label."""
    if result.ultimate is None:
        return
    factor, index, units = result.ultimate.load_factor, ultimate_point(result), Units.of(result.case)
    actions = actions_of(result)
    if result.ultimate.criterion == "deformation" and index is not None:
        yield "Limit reached", _limit(result, index)
    constant = []
    for label, lines in (("Ultimate stress", actions.stresses), ("Ultimate force", actions.forces)):
        reached, dead = list(lines(factor)), list(lines(0.0))
        constant += [line for line in reached if line in dead]
        names = tuple(line.partition("=")[0] for line in dead)
        growing = (line + "; dead load included" * line.startswith(names) for line in reached if line not in dead)
        yield from _labelled(label, growing)
    yield from _labelled("With the dead load", constant)
    if index is not None:
        point = result.path[index]
        state = [f"w_max = {units.figure(point.w_max, LENGTH)}"]
        if point.shortening is not None:
            for axis in shortened_axes(actions):
                state.append(f"shortening {units.figure(point.shortening[axis], LENGTH, 4)} along {'xy'[axis]}")
        state += [f"plastic strain {point.plastic_strain:.3g}"] * bool(point.plastic_strain)
        # A bifurcation lies between two points of the path.
        if abs(point.load_factor - factor) > 1e-4 * abs(factor):
            state.append(f"at the path's nearest point, {shown(point.load_factor)}")
        yield "Ultimate state", ", ".join(state)


def actions_of(result: ResultData) -> Actions | MemberActions:
    return Actions(result) if result.case.member is None else MemberActions(result)


def shortened_axes(actions: Actions | MemberActions) -> list[int]:
    """Return the axes along which the load factor changes the force."""
    forces = np.array([[actions.force(axis, factor) for factor in (0.0, 1.0)] for axis in (0, 1)])
    return [axis for axis in (0, 1) if np.ptp(forces[axis]) > 1e-9 * np.abs(forces[axis]).max()]


def _labelled(label: str, values: Iterable[str]) -> Iterator[tuple[str, str]]:
    return (("" if number else label, value) for number, value in enumerate(values))


def _limit(result: ResultData, index: int) -> str:
    assert result.ultimate is not None
    limit, analysis, units = result.ultimate.limit, result.case.analysis, Units.of(result.case)

    def at(place: Iterable[float]) -> str:
        return units.after(f"at ({_coordinates(result, place)})", LENGTH)

    if limit is not None and limit.key == "slope_limit":
        return f"the slope of {analysis.slope_limit:g} (analysis.slope_limit), {at(limit.place)}"
    deflects = result.path[index].w_max >= (analysis.deflection_limit or np.inf) * (1 - 1e-9)
    if deflects if limit is None else limit.key == "deflection_limit":
        words = (
            f"the deflection of {units.figure(analysis.deflection_limit or 0.0, LENGTH)} (analysis.deflection_limit)"
        )
    else:
        words = f"the plastic strain of {analysis.strain_limit:g} (analysis.strain_limit)"
    if limit is None:
        return words
    if limit.part == "plate":
        return f"{words}, in the plate {at(limit.place[:2])}"
    return f"{words}, in {part_name(result.case, limit.part)} {at(limit.place)}"


def _coordinates(result: ResultData, values: Iterable[float], joint: str = ", ") -> str:
    """Return coordinates as text, to about a tenth of the thickness, which is finer than any mesh."""
    digits = -int(np.floor(np.log10(thinnest(result.case) / 5)))
    return joint.join(f"{round(value, digits) + 0.0:.10g}" for value in values)


def governing_yielding(result: ResultData) -> tuple[str, Sequence[Yielding]] | None:
    """Return the state that matters, in words, and its yielded parts; or None if the result lists none."""
    when, found = "in the final state", result.yielding
    if result.ultimate is not None:
        when, found = "at the ultimate load", result.ultimate.yielding
    return None if found is None or not yielding_parts(result.case) else (when, found)


def yielding_parts(case: Case) -> list[str]:
    """Return the kinds of part whose yielding a result lists."""
    present = {"wall": case.member, "stiffener": case.stiffeners, "flange": case.flanges}
    return [kind for kind, parts in present.items() if parts]


def no_yielding(result: ResultData) -> str:
    return f"no {' or '.join(yielding_parts(result.case))} has yielded"


def yielding_table(result: ResultData, when: str, found: Sequence[Yielding]) -> Table:
    """Return a row for each part that has yielded in the state that `when` names."""
    case, units = result.case, Units.of(result.case)
    header = [
        when,
        units.heading("yields along", LENGTH),
        "plastic strain",
        units.heading("largest at x, y, z", LENGTH),
    ]
    return header, [
        [
            part_name(case, each.part),
            _zones(result, each),
            float(f"{each.plastic_strain:.3g}"),
            _coordinates(result, each.place),
        ]
        for each in found
    ]


def _zones(result: ResultData, member: Yielding) -> str:
    if not member.zones:
        return "-"
    ends = np.array(member.zones)
    axis = int(np.ptp(ends, axis=(0, 1)).argmax())
    spans = sorted(np.sort(ends[..., axis], axis=1).tolist())
    if len(spans) > _MOST_ZONES:
        return f"parts of {'xy'[axis]} = {_coordinates(result, (spans[0][0], ends[..., axis].max()), ' to ')}"
    return f"{'xy'[axis]} = " + ", ".join(_coordinates(result, span, " to ") for span in spans)
