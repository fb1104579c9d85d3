"""The ultimate load and its state, as the summary and the report tell them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from platemodel.results.fields import Fields
from platemodel.results.records import ResultData, Yielding
from stiffplate.io.tables import shown
from stiffplate.output.actions import Actions

CRITERIA = {"limit_load": "limit load", "bifurcation": "bifurcation", "deformation": "deformation limit"}
YIELDING_COLUMNS = ("yields along", "plastic strain", "largest at x, y, z")
_MOST_ZONES = 3


def ultimate_point(result: ResultData) -> int | None:
    """Its index in the path. A stored result may lack it, and then it is the event at that load factor."""
    ultimate = result.ultimate
    if ultimate is None or ultimate.point is not None:
        return None if ultimate is None else ultimate.point
    near = np.isclose([point.load_factor for point in result.path], ultimate.load_factor, rtol=1e-4, atol=0)
    points = [index for index, point in enumerate(result.path) if near[index] and point.event == ultimate.criterion]
    return points[0] if len(points) == 1 else None


def ultimate_fields(result: ResultData, fields: Fields) -> Fields | None:
    """With the state at the ultimate load in place of the final one. None if that is the final one, or is not known."""
    point = ultimate_point(result)
    if point is None or point == len(result.path) - 1 or fields.path_w is None:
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
    """Labels and values. A value that goes on from the one before has no label."""
    if result.ultimate is None:
        return
    factor, actions, index = result.ultimate.load_factor, Actions(result), ultimate_point(result)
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
        state = [f"w_max = {shown(point.w_max)}"]
        if point.shortening is not None:
            state += [f"shortening {point.shortening[axis]:.4g} along {'xy'[axis]}" for axis in shortened_axes(actions)]
        state += [f"plastic strain {point.plastic_strain:.3g}"] * bool(point.plastic_strain)
        # A bifurcation lies between two points of the path.
        if abs(point.load_factor - factor) > 1e-4 * abs(factor):
            state.append(f"at the path's nearest point, {shown(point.load_factor)}")
        yield "Ultimate state", ", ".join(state)


def shortened_axes(actions: Actions) -> list[int]:
    """Those along which the load factor changes the force."""
    forces = np.array([[actions.force(axis, factor) for factor in (0.0, 1.0)] for axis in (0, 1)])
    return [axis for axis in (0, 1) if np.ptp(forces[axis]) > 1e-9 * np.abs(forces[axis]).max()]


def _labelled(label: str, values: Iterable[str]) -> Iterator[tuple[str, str]]:
    return (("" if number else label, value) for number, value in enumerate(values))


def _limit(result: ResultData, index: int) -> str:
    assert result.ultimate is not None
    limit, analysis = result.ultimate.limit, result.case.analysis
    if limit is not None and limit.key == "slope_limit":
        return f"the slope of {analysis.slope_limit:g} (analysis.slope_limit), at ({_coordinates(result, limit.place)})"
    deflects = result.path[index].w_max >= (analysis.deflection_limit or np.inf) * (1 - 1e-9)
    if deflects if limit is None else limit.key == "deflection_limit":
        words = f"the deflection of {analysis.deflection_limit:g} (analysis.deflection_limit)"
    else:
        words = f"the plastic strain of {analysis.strain_limit:g} (analysis.strain_limit)"
    if limit is None:
        return words
    if limit.part == "plate":
        return f"{words}, in the plate at ({_coordinates(result, limit.place[:2])})"
    return f"{words}, in {limit.part} at ({_coordinates(result, limit.place)})"


def _coordinates(result: ResultData, values: Iterable[float], joint: str = ", ") -> str:
    """To about a tenth of the thickness, which is finer than any mesh."""
    digits = -int(np.floor(np.log10(result.case.panel.t / 5)))
    return joint.join(f"{round(value, digits) + 0.0:.10g}" for value in values)


def governing_yielding(result: ResultData) -> tuple[str, Sequence[Yielding]] | None:
    """The state that matters, in words, and its yielded members. None if there are no members, or it is not known."""
    when, found = "in the final state", result.yielding
    if result.ultimate is not None:
        when, found = "at the ultimate load", result.ultimate.yielding
    return None if found is None or not (result.case.stiffeners or result.case.flanges) else (when, found)


def no_yielding(result: ResultData) -> str:
    kinds = ["stiffener"] * bool(result.case.stiffeners) + ["flange"] * bool(result.case.flanges)
    return f"no {' or '.join(kinds)} has yielded"


def yielding_rows(result: ResultData, found: Sequence[Yielding]) -> list[list[object]]:
    """Each part, with the `YIELDING_COLUMNS`."""
    return [
        [each.part, _zones(result, each), float(f"{each.plastic_strain:.3g}"), _coordinates(result, each.place)]
        for each in found
    ]


def _zones(result: ResultData, member: Yielding) -> str:
    ends = np.array(member.zones)
    axis = int(np.ptp(ends, axis=(0, 1)).argmax())
    spans = sorted(np.sort(ends[..., axis], axis=1).tolist())
    if len(spans) > _MOST_ZONES:
        return f"parts of {'xy'[axis]} = {_coordinates(result, (spans[0][0], ends[..., axis].max()), ' to ')}"
    return f"{'xy'[axis]} = " + ", ".join(_coordinates(result, span, " to ") for span in spans)
