"""The sampled fields of a shell. A `[plate]` itself has arrays of its own in them, and all other walls share theirs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from fem.shell.recovery.interpolation import IN_PLANE, FlatView, ShellStrains
from fem.shell.recovery.peaks import mode_peak
from fem.shell.recovery.stress import SurfacePoints, SurfaceState
from platemodel.arrays import Array, Indices
from platemodel.problem.plate import Problem
from platemodel.recovery.base import strain_range
from platemodel.recovery.stiffeners import StiffenerPoints
from platemodel.results.fields import FLANGE_INDEX, MEMBER_WALL, Fields
from platemodel.system import Increment

# The stress at a fold or a tip is taken this fraction inside its strip, so that the strip is known.
_INSET = 1e-3


class ShellFields:
    """Samples a shell's solutions, for one imperfection."""

    def __init__(self, strains: ShellStrains) -> None:
        self._shell, self._strains = strains.shell, strains

    @cached_property
    def plate(self) -> SurfacePoints:
        """The samples on a `[plate]` itself. A member has none."""
        return SurfacePoints(self._strains, self._shell.plate_samples[0])

    @cached_property
    def walls(self) -> SurfacePoints:
        """The samples on all other walls."""
        return SurfacePoints(self._strains, self._shell.wall_samples[0])

    @cached_property
    def _sets(self) -> dict[str, SurfacePoints]:
        """The sets of samples that have points, by the prefix of their arrays in `Fields`."""
        return {name: each for name, each in (("", self.plate), ("wall_", self.walls)) if len(each.points.facets)}

    @cached_property
    def stiffeners(self) -> StiffenerPoints:
        """The points along the stiffeners of a `[plate]`."""
        assert isinstance(self._shell.problem, Problem)
        return StiffenerPoints(self._shell.problem, FlatView(self._strains), None)

    def _stiffener_stress(self, displacement: Array) -> Array | None:
        """The corners of a stiffener with walls are the two faces at both ends of each strip."""
        if not isinstance(problem := self._shell.problem, Problem):
            return None
        beams, ribs = self.stiffeners.stress(displacement), [rib for rib in problem.ribs if rib.beam is not None]
        columns = max([beams.shape[1], *(4 * len(rib.strips) for rib in ribs)])
        stress = beams[:, np.arange(columns) % max(beams.shape[1], 1)]
        for rib in ribs:
            chosen = self.stiffeners.index == rib.beam
            ends = np.array([(strip.start, strip.end) for strip in rib.strips])
            n, z = (ends + _INSET * (ends[:, ::-1] - ends)).reshape(-1, 2).T
            feet = self.stiffeners.points[chosen, None] + n[:, None] * rib.across
            points = self._shell.places.on_walls(np.dstack([feet, np.broadcast_to(z, feet.shape[:2])]).reshape(-1, 3))
            walls = SurfacePoints(self._strains, points).state(displacement, elastic=True)
            faces = (walls.membrane[:, :1] + walls.bending[:, :1] * [1, -1]).reshape(len(feet), -1)
            stress[chosen] = faces[:, np.arange(columns) % faces.shape[1]]
        return stress

    def _wall_addresses(self) -> tuple[Indices, Indices, Array]:
        """Return each wall sample's `wall_index`, and its wall of a member with its place on that."""
        mesh, samples = self._shell.mesh, self.walls.points
        (index, numbers), places = np.full((2, len(samples.facets)), MEMBER_WALL), np.zeros((len(samples.facets), 2))
        planes = mesh.plane_of[samples.facets]
        for number in np.unique(planes):
            plane, own = mesh.planes[number], planes == number
            flat = mesh.flats[plane.flat].flat
            local = flat.in_own_axes(samples.positions[own])
            numbers[own], places[own] = flat.wall, local[:, :2] + (0, flat.offset)
            if plane.rib is not None and (rib := flat.problem.ribs[plane.rib]).beam is not None:
                line = rib.start + np.outer(rib.coordinates(local)[0], rib.along)
                index[own] = flat.problem.beams[rib.beam].numbers_at(line)
            elif plane.rib is not None:
                index[own] = FLANGE_INDEX[mesh.part(number).removeprefix("flanges.")]
        return index, numbers, places

    def _geometry(self) -> Fields:
        shell, is_plate = self._shell, isinstance(self._shell.problem, Problem)
        along = (self.stiffeners.points, self.stiffeners.case_numbers()) if is_plate else None
        samples, triangles = shell.plate_samples
        fields = Fields(samples.positions[:, :2], triangles, *(along or (np.empty((0, 2)), np.empty(0, np.intp))))
        if "wall_" not in self._sets:
            return fields
        (samples, triangles), (index, numbers, places) = shell.wall_samples, self._wall_addresses()
        fields = replace(fields, wall_points=samples.positions, wall_triangles=triangles, wall_index=index)
        if is_plate:
            return fields
        return replace(fields, wall_number=numbers, wall_places=places, wall_normals=shell.mesh.axes[samples.facets, 2])

    def _movement(self, prefix: str, table: Array) -> dict[str, Array]:
        if prefix:
            return {"wall_displacement": self.walls.in_space(table)}
        return {"w": table[:, 0], "in_plane": table[:, IN_PLANE]}

    def _state(self, prefix: str, state: SurfaceState) -> dict[str, Any]:
        names = ["membrane", "bending", *(("plastic_strain", "von_mises") if self._shell.problem.plastic else ())]
        return self._movement(prefix, state.table) | {prefix + name: getattr(state, name) for name in names}

    def of_state(self, displacement: Array) -> Fields:
        """Return the fields of a linear state."""
        arrays: dict[str, Any] = {"stiffener_stress": self._stiffener_stress(displacement)}
        for prefix, points in self._sets.items():
            arrays |= self._state(prefix, points.state(displacement))
        return replace(self._geometry(), **arrays)

    def of_path(self, increments: Sequence[Increment], first: int, targets: Sequence[int], point: int | None) -> Fields:
        """Return the fields of a path, with the arguments of `Recovery.path_fields`."""
        plastic, arrays = self._shell.problem.plastic, dict[str, Any]()
        for prefix, points in self._sets.items():
            history, at_targets = [], []
            for index, state in enumerate(islice(points.along_path(increments), first, None)):
                kept = self._movement(prefix, state.table) | (
                    {f"{prefix}plastic_strain": state.plastic_strain} if plastic else {}
                )
                history.append({name: values.astype(np.float32) for name, values in kept.items()})
                if index == point:
                    arrays |= {f"ultimate_{prefix}{name}": getattr(state, name) for name in ("membrane", "bending")}
                if index in targets and plastic and not prefix:
                    at_targets.append(state.by_steel[0.0])
            arrays |= self._state(prefix, state) | {
                f"path_{name}": np.array([each[name] for each in history]) for name in kept
            }
            if points.initial is not None:
                arrays[f"{prefix}imperfection"] = points.in_space(points.initial) if prefix else points.initial[:, 0]
            if at_targets:
                arrays["plastic_strain_range"] = strain_range(at_targets)
        if not plastic:
            arrays["stiffener_stress"] = self._stiffener_stress(increments[-1].displacement)
        return replace(self._geometry(), **arrays)

    def of_modes(self, vectors: Array) -> Fields:
        """Return the columns as shapes, each with its peak at +1."""
        scaled, arrays = [vector / mode_peak(self._shell, vector).height for vector in vectors.T], dict[str, Any]()
        for prefix, points in self._sets.items():
            tables = np.reshape(
                [points.table(each) for each in scaled], (len(scaled), len(points.points.facets), IN_PLANE.stop)
            )
            if prefix:
                arrays["wall_modes"] = np.reshape([points.in_space(each) for each in tables], (*tables.shape[:2], 3))
            else:
                arrays |= {"modes": tables[..., 0], "modes_in_plane": tables[..., IN_PLANE]}
        return replace(self._geometry(), **arrays)
