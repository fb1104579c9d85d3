"""The stresses and forces that the load and the dead load make together at a load factor."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.units import AREA, FORCE, LENGTH, MOMENT, STRESS, Dimension
from platemodel.problem.plate import Problem
from platemodel.results.records import CrossSection, ResultData
from platemodel.structure.bounds import ends_of
from stiffplate.io.shown_units import Units
from stiffplate.io.tables import shown
from stiffplate.standards.loads import compression, total_load

Kind = Literal["force", "shear", "moment"]

# As fractions of the largest section force: rounding; the most by which the statics of the load that was applied may
# differ from the section's formulas; and what the supports may take without a remark.
_ROUNDING, _AGREES, _CARRIED = 1e-9, 1e-4, 0.01
# An angle's flange lies a little beside the line on which the formulas count it.
_MOMENT_AGREES = 3e-3
_MOST_PATCHES = 3


@dataclass(frozen=True, eq=False)
class Actions:
    result: ResultData

    def _figure(self, value: float, dimension: Dimension) -> str:
        return Units.of(self.result.case).figure(value, dimension)

    def _ends(self, first: float, last: float, axis: int, dimension: Dimension) -> str:
        """Return a value that may vary along an axis."""
        if first == last:
            return self._figure(first, dimension)
        start, end = ends_of(axis)
        return f"{self._figure(first, dimension)} at the {start} and {self._figure(last, dimension)} at the {end}"

    @cached_property
    def _problem(self) -> Problem | None:
        """In the model that ran, which sets the stiffeners' areas. A mesh has no one cross-section."""
        case = self.result.case
        if case.panel.mesh is not None:
            return None
        analysis = case.analysis.model_copy(update={"model": self.result.model})
        return Problem.rectangle(case.model_copy(update={"analysis": analysis}))

    def _load(self, factor: float) -> Load:
        """Return both loads at a factor, with an axial force and a mean moment as edge stresses."""
        case = self.result.case
        if self._problem is not None:
            case = case.model_copy(update=dict(zip(("load", "dead_load"), self._problem.loads, strict=True)))
        return total_load(case, factor)

    def area(self, axis: int) -> float:
        """Return the area of the cross-section that a stress along an axis acts on."""
        return self._section(axis)[0]

    def _section(self, axis: int) -> tuple[float, float]:
        """Return the cross-section's area, and its centroid as a fraction of its depth."""
        problem = self._problem
        assert problem is not None
        if axis == 0:
            return problem.girder.area, problem.girder.centroid / problem.b
        lines = np.array([0, *problem.strakes.jumps(0), problem.a])
        middles = (lines[:-1] + lines[1:]) / 2
        bands = np.diff(lines) * problem.strakes.thickness(np.column_stack([middles, 0 * middles]), along=1)
        walls = {rib.beam: rib.area for rib in problem.ribs if problem.shell}
        ribs = [(walls.get(k, each.section.area), each.position) for k, each in enumerate(problem.beams) if each.axis]
        areas, places = np.vstack([np.column_stack([bands, middles]), np.reshape(ribs, (-1, 2))]).T
        return float(areas.sum()), float(areas @ places / areas.sum() / problem.a)

    def force(self, axis: int, factor: float) -> float:
        """Return the force along an axis on the whole cross-section, positive in compression."""
        (area, centroid), (first, last) = self._section(axis), compression(self._load(factor), axis)
        mean = first + centroid * (last - first)
        return area * mean if abs(mean) > _ROUNDING * max(abs(first), abs(last)) else 0.0

    def _shear(self, factor: float) -> float:
        """Return the shear force on a cut across x, with the sign of the shear stress."""
        problem, load = self._problem, self._load(factor)
        assert problem is not None
        left, right = pair(load.moment)
        return load.shear * problem.t * problem.b - (right - left) / problem.a

    def _moments(self, factor: float) -> tuple[float, float]:
        """Return the moments about the centroid at the left and at the right end."""
        problem, load = self._problem, self._load(factor)
        assert problem is not None
        bottom, top = pair(load.compression_x)
        ends = (top - bottom) / problem.b * problem.girder.inertia + np.array(pair(load.moment))
        left, right = (ends * (np.abs(ends) > _ROUNDING * np.abs(ends).max())).tolist()
        return left, right

    def _expected(self, cut: CrossSection, kind: Kind, factor: float) -> float:
        """Return what `statics` should give at a cut, with moments about the middle of the depth."""
        problem = self._problem
        assert problem is not None
        if kind != "moment":
            return self._shear(factor) if kind == "shear" else self.force("xy".index(cut.axis), factor)
        lever = problem.girder.centroid - problem.b / 2
        return float(np.interp(cut.position, (0, problem.a), self._moments(factor))) + lever * self.force(0, factor)

    def _is_plain(self, kind: Kind) -> bool:
        """Return whether the section's formulas hold without the solution's statics to confirm them."""
        problem = self._problem
        assert problem is not None
        holds = any(side.edge.in_plane in ("held", "fixed") and not side.is_mirror for side in problem.sides)
        odd = any(beam.section.area and (beam.axis is None or beam.on_mirror) for beam in problem.beams)
        if kind == "moment":
            # Ends that cannot turn add a moment. So did straight sides, in the versions that stored no statics.
            left, right, *sides = problem.in_plane.values()
            holds |= not all(end.kind == "free" or end.turns_alone for end in (left, right))
            holds |= self.result.statics is None and any(side.kind != "free" for side in sides)
        return not (holds or odd or problem.case.panel.holes)

    def remark(self, axis: int, kind: Kind, factor: float) -> str | None:
        """Return words on what the supports take of a section force, or None if that force cannot be stated."""
        problem, statics = self._problem, self.result.statics
        if problem is None or (kind != "force" and problem.bounds.mirrors.intersection(ends_of(1))):
            return None
        patches = self._load(1.0).edge_patches
        cuts = [cut for cut in statics.sections if cut.axis == "xy"[axis]] if statics else []
        if patches or statics is None or not cuts:
            varies = kind == "shear" or (kind == "force" and any(each.edge in ends_of(axis) for each in patches))
            return "" if self._is_plain(kind) and not (patches and varies) else None
        depth = problem.bounds.extents[1 - axis]
        scale = max(max(abs(cut.given.force), abs(cut.given.shear), 4 * abs(cut.given.moment) / depth) for cut in cuts)
        scale *= depth / 4 if kind == "moment" else 1
        expected = [self._expected(cut, kind, statics.load_factor) for cut in cuts]
        given, carried = (
            np.array([getattr(getattr(cut, name), kind) for cut in cuts]) for name in ("given", "carried")
        )
        if np.abs(given - expected).max() > (_MOMENT_AGREES if kind == "moment" else _AGREES) * scale:
            return None
        worst = int(np.abs(carried - given).argmax())
        if abs(carried[worst] - given[worst]) <= _CARRIED * np.abs(given).max():
            return ""
        if abs(statics.load_factor - factor) > _CARRIED / 10 * abs(factor):
            return None
        cut, value = cuts[worst], float(carried[worst])
        if kind == "moment":
            value -= (problem.girder.centroid - problem.b / 2) * cut.carried.force
        place, figure = self._figure(cut.position, LENGTH), self._figure(value, MOMENT if kind == "moment" else FORCE)
        return f"; with the edges' reactions, the section at {cut.axis} = {place} carries {figure}"

    def stresses(self, factor: float) -> Iterator[str]:
        """Yield a line for each nominal stress on the edges, and for the pressure."""
        problem, load, case = self._problem, self._load(factor), self.result.case
        along_x, shear, place = np.array(pair(load.compression_x)), load.shear, ""
        if problem is not None and any(pair(load.moment)):
            side = ends_of(0)[int(np.abs(self._moments(factor)).argmax())]
            along_x = along_x - problem.girder.gradient_stress(load, np.array(problem.bounds.side_ends(side)))
            shear, place = self._shear(factor) / (problem.b * problem.t), f", on the {side} edge"
        steels = [*case.stiffeners, *(flange for _, flange in case.flanges if flange)]
        fy = case.material.fy if all(each.fy in (None, case.material.fy) for each in steels) else None
        for axis, (first, last) in enumerate((along_x.tolist(), pair(load.compression_y))):
            if first == last != 0:
                ratio = f" ({abs(first) / fy:.3f} fy)" if fy else ""
                yield f"compression_{'xy'[axis]} = {self._figure(first, STRESS)}{ratio}"
            elif first or last:
                yield f"compression_{'xy'[axis]} = {self._ends(first, last, 1 - axis, STRESS)}{'' if axis else place}"
        if shear:
            yield f"shear = {self._figure(shear, STRESS)}" + ", as the mean over the web" * bool(place)
        if any(pair(load.pressure)):
            yield f"pressure = {self._ends(*pair(load.pressure), 1, STRESS)}"

    def forces(self, factor: float) -> Iterator[str]:
        """Yield a line for each section force and each patch. A force that might be wrong is left out."""
        case = self.result.case
        if self._problem is not None:
            yield from self._section_forces(self._problem, factor)
        if not factor:
            return
        mirrors = any(edge.support == "symmetry" for edge in case.edges.values())
        part = ", on the part modelled" * mirrors
        # Those of the dead load stay as the case gives them.
        pushes = [
            (each.force, f"on the {each.edge} edge at {self._figure(each.centre, LENGTH)}")
            for each in case.load.edge_patches
        ]
        for patch in case.load.patches:
            pushes.append((patch.force, Units.of(case).after("along z at ({:g}, {:g})".format(*patch.centre), LENGTH)))
        for force, where in pushes[:_MOST_PATCHES]:
            dead = ", besides the dead load's patches" * bool(case.dead_load.edge_patches or case.dead_load.patches)
            yield f"F = {self._figure(factor * force, FORCE)} {where}{part}{dead}"
        if len(pushes) > _MOST_PATCHES:
            yield f"{len(pushes) - _MOST_PATCHES} more patches, each {shown(factor)} times its force"

    def _section_forces(self, problem: Problem, factor: float) -> Iterator[str]:
        for axis in (0, 1):
            force = self.force(axis, factor)
            if force and (remark := self.remark(axis, "force", factor)) is not None:
                area = self._figure(self.area(axis), AREA)
                text = f"N = {self._figure(force, FORCE)} along {'xy'[axis]}, on an area of {area}"
                mirrors = len(problem.bounds.mirrors.intersection(ends_of(1 - axis)))
                whole = f", and {self._figure(2 * force, FORCE)} on the whole plate" * (mirrors == 1 and not remark)
                yield text + " of the part modelled" * bool(mirrors) + whole + remark
        if (shear := self._shear(factor)) and (remark := self.remark(0, "shear", factor)) is not None:
            yield f"V = {self._figure(shear if remark else abs(shear), FORCE)} on a cut across x{remark}"
        if any(moments := self._moments(factor)) and (remark := self.remark(0, "moment", factor)) is not None:
            at_ends = " at the ends" * bool(self._load(1.0).edge_patches and moments[0] == moments[1])
            yield f"M = {self._ends(*moments, 0, MOMENT)}{at_ends}, about the centroid{remark}"
