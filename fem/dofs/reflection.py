"""What a mirror does to the DOFs of a flat plate."""

from functools import partial

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array

from fem.dofs.classes import MirroredDofs, Reflection
from fem.dofs.space import Space
from fem.geometry.mirror import Mirror
from platemodel.arrays import Indices


def mirrored_dofs(space: Space) -> MirroredDofs:
    """Return the DOFs of a plate's space in the form that the search for symmetry needs."""
    in_plane, split = space.in_plane, space.bending_size
    parts = space.mesh.points, partial(_reflection, space), csr_array(eye_array(space.expansion.shape[0]))
    if in_plane is None or not len(in_plane.pins):
        return MirroredDofs(*parts, space.expansion)
    expansion = block_diag([space.expansion[: space.first_in_plane_dof, :split], in_plane.unpinned], format="csr")
    rigid = np.pad(in_plane.rigid @ np.linalg.inv(in_plane.rigid[in_plane.pins]), ((split, 0), (0, 0)))
    return MirroredDofs(*parts, csr_array(expansion), split + in_plane.pins, rigid)


def _reflection(space: Space, mirror: Mirror) -> Reflection | None:
    """Return a mirror's action on the DOFs, or None unless it maps the mesh and its stiffeners onto themselves."""
    mesh, (x, y, z) = space.mesh, mirror.signs
    if (vertices := mirror.images(mesh.points)) is None:
        return None
    if (elements := mirror.images(space.corners.mean(axis=1))) is None:
        return None
    # The movements of straight sides keep a sign of zero, which leaves them out: they follow from their nodes.
    found = Reflection(np.arange(space.expansion.shape[0]), np.zeros(space.expansion.shape[0]))
    corners = (vertices[mesh.triangles][:, :, None] == mesh.triangles[elements][:, None]).argmax(axis=2)
    count = 6 if space.element.vertex_hessians else 3
    at_corners = space.bending_dofs[:, : 3 * count].reshape(-1, 3, count)
    found.add(at_corners, at_corners[elements[:, None], corners], z * np.array([1, x, y, 1, 1, x * y])[:count])
    if space.element.side_slopes:
        slopes, ends = np.empty(len(mesh.edges), np.intp), vertices[mesh.edges]
        slopes[mesh.element_edges] = space.bending_dofs[:, 3 * count :]
        found.add(slopes, slopes[mesh.find_edges(ends)], mirror.handedness * np.sign(ends[:, 1] - ends[:, 0]))
    if space.in_plane is not None:
        if (nodes := mirror.images(space.in_plane.positions)) is None:
            return None
        dofs = space.first_in_plane_dof + np.arange(2 * len(nodes)).reshape(-1, 2)
        found.add(dofs, dofs[nodes], np.array([x, y]))
    complete = _add_twist_rates(space, mirror, vertices, found) and _add_section_twists(space, mirror, vertices, found)
    return found if complete else None


def _add_twist_rates(space: Space, mirror: Mirror, vertices: Indices, found: Reflection) -> bool:
    """Add the twist rates to `found`, and return whether each has an image. Along the axes they are w_xy."""
    mesh, rates = space.mesh, np.full(len(vertices), -1)
    for number, rate in space.twist_rates.items():
        rates[mesh.directed(mesh.find_edges(mesh.stiffeners[number]))] = rate.dofs
    dofs, images = rates[rates >= 0], rates[vertices][rates >= 0]
    found.add(dofs, images, mirror.handedness)
    return bool(np.all(images >= 0))


def _add_section_twists(space: Space, mirror: Mirror, vertices: Indices, found: Reflection) -> bool:
    """Add the flanged sections' twists to `found`, and return whether each has an image.

    Seen from the other direction a twist changes its sign, and its rate does not.
    """
    if not space.section_twists:
        return True
    mesh = space.mesh
    pairs = np.vstack([mesh.stiffeners[number] for number in space.section_twists])
    dofs, rows = np.vstack(list(space.section_twists.values())).reshape(-1, 2, 2), np.full(len(mesh.edges), -1)
    rows[mesh.find_edges(pairs)] = np.arange(len(pairs))
    images = rows[mesh.find_edges(vertices[pairs])]
    turned = (pairs[images, 0] != vertices[pairs[:, 0]])[:, None, None]
    signs = mirror.handedness * np.where(turned, [-1, 1], 1)
    found.add(dofs, np.where(turned, dofs[images, ::-1], dofs[images]), signs)
    return bool(np.all(images >= 0))
