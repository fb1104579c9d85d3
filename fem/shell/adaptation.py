"""Refinement of a shell where a plastic solution is rough.

A higher degree alone resolves a narrow fold so slowly that two levels may agree while both miss it. The highest orders
of the strain in each facet show such places. A grid is refined by whole rows and columns, so across a fold only.
"""

from dataclasses import replace

import numpy as np

from fem.adaptation.indicator import edges_of
from fem.geometry.triangle import determinant
from fem.mesh.subdivision import subdivided
from fem.shell.mesh.grids import mesh_on_grid
from fem.shell.mesh.plate import triangle_mesh
from fem.shell.mesh.surface import FlatMesh, SurfaceMesh
from fem.shell.recovery.interpolation import HESSIAN, STRAINS, Nodal, ShellStrains
from fem.shell.system import ShellSystem
from platemodel.arrays import Array, Mask
from platemodel.system import RefinementHint

# The rough part of the strain that is left alone does this many times the tolerance of all the work.
_SPARED = 5.0
# No more than this fraction of the rows and columns, or of the triangles, is split at once.
_MOST = 0.3
# Plate theory says nothing about lengths below the thickness. No cell narrower than this many is split.
_FINEST = 3.0
# The part of the mechanism whose strain gives that of all of it, to first order.
_NUDGE = 1e-6


def roughness(system: ShellSystem, hint: RefinementHint) -> Array:
    """Return the (facets, 2) work of the rough part of the face strain along each direction, over all the work.

    It is the greater of that in the displacement and that in the mechanism.
    """
    strains = ShellStrains(system.interpolation, None)
    state = strains(hint.displacement)
    rough = _rough_work(system, state)
    if hint.mechanism is None:
        return rough
    moved = strains(hint.displacement + _NUDGE * hint.mechanism)
    return np.maximum(rough, _rough_work(system, {group: (moved[group] - state[group]) / _NUDGE for group in state}))


def _rough_work(system: ShellSystem, movement: Nodal) -> Array:
    """Return `roughness` for the strains in some tables.

    Work is quadratic in the strain below yield, and linear above. Only what has yielded counts as rough.
    """
    mesh, material = system.mesh, system.problem.case.material
    yield_strain, rough, whole = (material.fy or np.inf) / material.E, np.zeros((len(mesh.corners), 2)), 0.0
    for group, table in movement.items():
        element, thickness = group.element, mesh.thickness[group.facets]
        volumes = (thickness * determinant(element.jacobians(group.corners)))[:, None] * element.weights
        # The mean of a bending strain's size through the thickness is half that at the face.
        strains = np.dstack([table[..., STRAINS], thickness[:, None, None] / 4 * table[..., HESSIAN]])
        sizes = np.linalg.norm(element.values(element.points, 1)[:, 0] @ strains, axis=2)
        whole += np.sum(volumes * sizes * np.minimum(sizes, yield_strain))
        parts = np.linalg.norm(element.rough_parts()[:, None] @ strains, axis=3)
        rough[group.facets] = np.sum(volumes * parts * np.minimum(parts, yield_strain), axis=2).T
        rough[group.facets] *= sizes.max(axis=1, keepdims=True) > yield_strain / 2
    return rough / (whole or 1.0)


def _leading(rough: Array, spared: float, most: float) -> Mask:
    """Choose the roughest, down to where the rest add up to no more than `spared`."""
    ranked = np.sort(rough)[::-1]
    count = min(int(np.count_nonzero(np.cumsum(ranked[::-1]) > spared)), int(np.ceil(most * len(rough))))
    # The margin keeps mirror images together, and so the mesh symmetric.
    return rough >= ranked[count - 1] * (1 - 1e-2) if count else np.zeros(len(rough), dtype=bool)


def adapted(mesh: SurfaceMesh, rough: Array, tolerance: float) -> list[FlatMesh] | None:
    """Return finer meshes of the flats, or None if nothing is rough enough."""
    return split(mesh, rough, _SPARED * tolerance, _MOST)


def split(mesh: SurfaceMesh, rough: Array, spared: float, most: float = 1.0) -> list[FlatMesh] | None:
    """Halve the cells that have all but `spared` of a (facets, 2) measure, and no more than the fraction `most`."""
    first, on_rib = mesh.flats[0], mesh.rib_of >= 0
    # The ribs' facets are divided across all at once.
    finer_ribs = bool(rough[on_rib, 1].sum() > max(spared / 2, rough.sum() / 4))
    division = first.division._replace(fewest=first.division.fewest + finer_ribs)
    if first.lines is None:
        outline = first.mesh
        heights = determinant(np.diff(outline.points[outline.triangles], axis=1))
        heights /= outline.lengths[outline.element_edges].max(axis=1)
        chosen = _leading(rough[: len(first.cells), 0] * (heights > _FINEST * first.flat.problem.t), spared, most)
        finer = triangle_mesh(first.flat, subdivided(outline, edges_of(outline, chosen)), division)
        return [finer] if chosen.any() or finer_ribs else None

    # All flats share their lines across x, and each has its own along x.
    grids = [own.lines for own in mesh.flats if own.lines is not None]
    along_x = np.zeros(len(first.lines.x) - 1)
    along_y = []
    for number, (own, grid) in enumerate(zip(mesh.flats, grids, strict=True)):
        facets, sums = mesh.flat_of == number, []
        centres = own.flat.in_own_axes(mesh.centres[facets])
        for axis, lines in enumerate(grid[:2]):
            interval = (np.searchsorted(lines, centres[:, axis]) - 1).clip(0, len(lines) - 2)
            runs_along = np.abs(mesh.axes[facets, 0] @ own.flat.axes[axis]) > 0.5
            along = np.where(on_rib[facets], rough[facets, 0] * runs_along, rough[facets, axis])
            sums.append(np.bincount(interval, along, len(lines) - 1) * (np.diff(lines) > _FINEST * own.flat.problem.t))
        along_x += sums[0]
        along_y.append(sums[1])
    chosen = _leading(np.concatenate([along_x, *along_y]), spared, most)
    if not chosen.any():
        return [replace(own, division=division) for own in mesh.flats] if finer_ribs else None
    split_x, *split_y = np.split(chosen, np.cumsum([len(along_x), *map(len, along_y)])[:-1])
    return [
        mesh_on_grid(own.flat, grid._replace(x=_halved(grid.x, split_x), y=_halved(grid.y, own_y)), division)
        for own, grid, own_y in zip(mesh.flats, grids, split_y, strict=True)
    ]


def _halved(lines: Array, chosen: Mask) -> Array:
    return np.sort(np.concatenate([lines, (lines[:-1] + lines[1:])[chosen] / 2]))
