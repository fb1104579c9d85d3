"""The beam model's mesh as `Walls`: one wall that moves only along z, with beams on its edges."""

import numpy as np
from scipy.sparse import csr_array

from fem.blocks.walls import cell_group, planes_of_symmetry
from fem.dofs.space import Space
from fem.elements.facet import facet
from platemodel.imperfections.walls import WALL, Walls
from platemodel.sections.beam import BENDING


def plate_walls(space: Space) -> Walls:
    """Return the triangles with the nodes of a quintic, which hold the deflection of every element exactly."""
    mesh, element = space.mesh, facet(3, 5)
    count, elements = len(mesh.triangles), np.arange(len(mesh.triangles))
    group, sides = cell_group(element, np.arange(count * len(element.nodes)).reshape(count, -1))
    values = space.bending_basis(elements, element.nodes)[:, :, 0]
    rows, columns = np.broadcast_arrays(3 * group.nodes[..., None] + 2, space.bending_dofs[:, None])
    shape = (3 * group.nodes.size, space.expansion.shape[0])
    beams = np.full(len(mesh.edges), WALL)
    for number, pairs in enumerate(mesh.stiffeners):
        if space.problem.beams[number].section.products[BENDING, BENDING] > 0:
            beams[mesh.find_edges(pairs)] = number
    return Walls(
        points=np.pad(space.positions(elements, element.nodes).reshape(-1, 2), ((0, 0), (0, 1))),
        cell_of_node=np.repeat(elements, len(element.nodes)),
        groups=[group],
        movement=csr_array(csr_array((values.ravel(), (rows.ravel(), columns.ravel())), shape) @ space.expansion),
        axes=np.tile(np.eye(3), (count, 1, 1)),
        stiffener=np.full(count, WALL),
        closed=np.zeros(count, dtype=bool),
        sides=sides.reshape(3 * count, -1),
        edge_of_side=mesh.element_edges.ravel(),
        beam_on_edge=beams,
        mirrors=planes_of_symmetry(mesh, space.supports),
    )
