"""The ways in which a section that keeps its shape may still stretch in its own plane.

A diaphragm that held every point would block Poisson's strain, and so compress the walls beside it across their width.
So some patterns of strain are left free. The walls resist each by their own membrane stiffness. For each pattern the
walls stay straight and move as little as they can, so that none of the shapes is a distortion without strain.
"""

import numpy as np

from fem.shell.cross_sections import CrossSection
from platemodel.arrays import Array, left_of

# The weight with which the walls must meet at their welds, beside that on their movement.
_JOINED = 1e6


def stretching_shapes(section: CrossSection, tilts: bool, bent: bool) -> Array:
    """Return the (nodes, 2, shapes) movements of a section's nodes along y and z, each of order one.

    Args:
        section: It may always swell evenly, as under an axial force.
        tilts: Adds the strains that differ between y and z, by which a section that turns far is foreshortened.
        bent: Adds the strains that are linear in y and z, as under a moment.
    """
    mesh, arms = section.numbering.mesh, section.arms / np.abs(section.arms).max()
    planes = np.repeat(mesh.plane_of[section.facets], section.edge_nodes.shape[1])
    # Each node counts once for each wall that it is on.
    walls, nodes = np.unique([planes, np.searchsorted(section.nodes, section.edge_nodes.ravel())], axis=1)
    tangents = np.array([plane.axes[1, 1:] for plane in mesh.planes])[walls]
    points, walls = arms[nodes], np.unique(walls, return_inverse=True)[1]
    along = np.sum(points * tangents, axis=1, keepdims=True)
    stretches = [along * tangents**2, along * tangents.prod(axis=1, keepdims=True)] if tilts else [along]
    if bent:
        stretches.append(along * (points - along * tangents / 2))
    stretched = tangents[..., None] * np.hstack(stretches)[:, None]

    # Each wall may add a shift and a turn of its own.
    own = np.dstack([np.broadcast_to(np.eye(2), (len(nodes), 2, 2)), left_of(points)])
    rigid = (own[:, :, None] * np.eye(walls.max() + 1)[walls][:, None, :, None]).reshape(len(nodes), 2, -1)
    first = np.unique(nodes, return_index=True)[1]
    again = np.setdiff1d(np.arange(len(nodes)), first)

    def misfit(movements: Array) -> Array:
        gaps = _JOINED * (movements[again] - movements[first[nodes[again]]])
        return np.vstack([gaps, np.sqrt(section.shares)[:, None, None] * movements[first]]).reshape(
            -1, movements.shape[2]
        )

    shapes = (stretched - rigid @ np.linalg.lstsq(misfit(rigid), misfit(stretched), rcond=None)[0])[first]
    independent, sizes, _ = np.linalg.svd(shapes.reshape(-1, shapes.shape[2]), full_matrices=False)
    kept = independent[:, sizes > 1e-5 * sizes[0]]
    return (kept / np.abs(kept).max(axis=0)).reshape(len(first), 2, -1)
