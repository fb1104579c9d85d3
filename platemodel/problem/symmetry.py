"""A part of a plate, cut at lines of symmetry: what is not symmetric about them, and the whole plate as a case."""

from collections.abc import Iterator
from typing import Any

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.notices import Notice, Remarks, notice, notices
from platemodel.problem.plate import Problem, has_moment_gradient
from platemodel.structure.beams import Beam
from platemodel.structure.bounds import SIDES, Point, ends_of


def symmetry_notices(problem: Problem) -> Iterator[Notice]:
    """Yield what a line of symmetry contradicts, and what it implies."""
    if not any(edge.support == "symmetry" for edge in problem.case.edges.values()):
        return
    for name, load in zip(("load", "dead_load"), problem.loads, strict=True):
        if load.shear:
            text = "its mirror image has the opposite sign, so no line is one of symmetry; model the whole"
            yield notice("not_symmetric", f"{name}.shear", text)
    for beam in problem.beams:
        section = beam.given.section
        if beam.on_mirror and section is None:
            text = "it lies on a line of symmetry and is taken as given, so give half the whole plate's values"
            yield notice("symmetry", beam.key, text)
        if beam.on_mirror and section is not None and section.form == "angle":
            text = "an angle is not symmetric about the line of symmetry that it lies on; model the whole plate"
            yield notice("not_symmetric", beam.key, text)
    yield from notices("symmetry", (*_mirrored_gradients(problem), *_mirrored_imperfections(problem)))


def _mirrored_imperfections(problem: Problem) -> Remarks:
    case, mirrors = problem.case, problem.bounds.mirrors
    for part in case.imperfection if problem.imperfect else ():
        for axis in (0, 1):
            cut = mirrors.intersection(ends_of(axis))
            if len(cut) == 1 and part.shape == "sine" and part.waves[axis] and part.waves[axis] % 2 == 0:
                text = f"they count over the whole plate, where {part.waves[axis]} along {'xy'[axis]} are not symmetric"
                yield "imperfection.waves", text
            if cut and isinstance(part.amplitude, str) and part.amplitude.lstrip("-").startswith(f"{'ab'[axis]}/"):
                text = f"{'ab'[axis]} is the part's {problem.bounds.extents[axis]:g}, and not the whole plate's"
                yield "imperfection.amplitude", f"{text}; give a number if you mean the whole"
        if part.shape == "sine" and any(
            e.support == "symmetry" and name not in SIDES for name, e in case.edges.items()
        ):
            yield "imperfection.shape", 'a sine knows only of symmetry at left, right, bottom or top; use "mode"'


def _mirrored_gradients(problem: Problem) -> Remarks:
    mirrors = problem.bounds.mirrors
    for name, load in zip(("load", "dead_load"), problem.loads, strict=True):
        if has_moment_gradient(load) and (cut := sorted(mirrors.intersection(ends_of(0)))):
            yield (
                f"{name}.moment",
                f"it varies, so its shear force acts on the {cut[0]} line of symmetry, as a load would",
            )
        for key, axis in (("compression_x", 1), ("compression_y", 0), ("pressure", 1)):
            first, last = pair(getattr(load, key))
            if first != last and (cut := sorted(mirrors.intersection(ends_of(axis)))):
                yield f"{name}.{key}", f"it varies across the {cut[0]} line of symmetry, and varies back beyond it"


def whole_plate(problem: Problem) -> Case | None:
    """The part and its mirror images as one rectangle, without probes.

    None if the case is a mesh, or its load in the plane is not that of a whole plate. A periodic direction stays cut.
    """
    on_mirror = any(flange and side in problem.bounds.mirrors for side, flange in problem.case.flanges)
    if (
        on_mirror
        or problem.case.panel.mesh is not None
        or any(load.shear for load in problem.loads)
        or any(not key.endswith("pressure") for key, _ in _mirrored_gradients(problem))
    ):
        return None
    for side in sorted(problem.bounds.mirrors):
        if not problem.bounds.periodic(SIDES.index(side) // 2):
            problem = Problem.rectangle(_Mirror(problem, side).case())
    return problem.case


class _Mirror:
    """Doubles a rectangle across one side."""

    def __init__(self, problem: Problem, side: str) -> None:
        self._problem, self._side = problem, side
        self._axis, far = divmod(SIDES.index(side), 2)
        self._opposite = ends_of(self._axis)[1 - far]
        self._length = problem.bounds.extents[self._axis]
        self._shift = 0.0 if far else self._length

    def _images(self, coordinate: float) -> tuple[float, float]:
        return self._shift + coordinate, 2 * self._length - self._shift - coordinate

    def _points(self, point: Point) -> list[Point]:
        return [(point[0], image) if self._axis else (image, point[1]) for image in self._images(point[self._axis])]

    def _stiffeners(self, beam: Beam) -> list[dict[str, Any]]:
        assert beam.start is not None and beam.end is not None
        given, section = beam.given, beam.section
        on_line = all(self._problem.bounds.on_side(self._side, end) for end in (beam.start, beam.end))
        (start, mirrored_start), (end, mirrored_end) = self._points(beam.start), self._points(beam.end)
        if given.start is not None and given.end is not None and _opposed(given.start, given.end, beam.start, beam.end):
            (start, mirrored_start), (end, mirrored_end) = (end, mirrored_end), (start, mirrored_start)
        properties: dict[str, Any] = {"section": given.section, "side": given.side}
        if given.section is None:  # gamma, theta and delta would change with the width
            numbers = {"area": section.area, "inertia": section.inertia, "torsion_constant": section.torsion_constant}
            properties = {name: 2 * value if on_line else value for name, value in numbers.items()}
        # The image runs the other way, which turns an angle's flange over.
        lines = [(start, end)] if on_line else [(start, end), (mirrored_end, mirrored_start)]
        return [{"start": first, "end": last, **properties} for first, last in lines]

    def _load(self, load: Load) -> dict[str, Any]:
        patches = [dict(patch) | {"centre": centre} for patch in load.patches for centre in self._points(patch.centre)]
        edge_patches = []
        for patch in load.edge_patches:
            if patch.edge == self._opposite:
                edge_patches += [dict(patch), dict(patch) | {"edge": self._side}]
            elif patch.edge != self._side:
                edge_patches += [dict(patch) | {"centre": centre} for centre in self._images(patch.centre)]
        return dict(load) | {"patches": patches, "edge_patches": edge_patches}

    def case(self) -> Case:
        problem, case = self._problem, self._problem.case
        holes = [dict(hole) | {"centre": centre} for hole in case.panel.holes for centre in self._points(hole.centre)]
        name, flanges = "xy"[self._axis], dict(case.flanges)
        strakes = [
            dict(strake) | {name: sorted(span)}
            for strake in case.panel.strakes
            for span in zip(*map(self._images, getattr(strake, name) or (0.0, self._length)), strict=True)
        ]
        if self._axis:
            flanges[self._side] = flanges[self._opposite]
        tables = {
            "plate": dict(case.panel) | {"ab"[self._axis]: 2 * self._length, "holes": holes, "strakes": strakes},
            "flanges": flanges,
            "edges": {side: problem.edge(self._opposite if side == self._side else side) for side in SIDES},
            "stiffeners": [each for beam in problem.beams for each in self._stiffeners(beam)],
            "load": self._load(problem.loads[0]),
            "dead_load": self._load(problem.loads[1]),
            "supports": [
                dict(each) | {name: place}
                for each in case.supports
                for place in ([None] if getattr(each, name) is None else self._images(getattr(each, name)))
            ],
            "probes": {},
        }
        return Case(**dict(case) | tables)


def _opposed(start: Point, end: Point, other_start: Point, other_end: Point) -> bool:
    return sum((end[k] - start[k]) * (other_end[k] - other_start[k]) for k in (0, 1)) < 0
