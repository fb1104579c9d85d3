"""The shell model's mesh as `Walls`."""

import numpy as np
from scipy.sparse import csr_array

from fem.blocks.walls import cell_group, planes_of_symmetry
from fem.mesh.lines import supported_lines
from fem.shell.mesh.surface import SurfaceMesh
from fem.shell.numbering import Numbering
from platemodel.arrays import Array
from platemodel.imperfections.walls import WALL, Walls
from platemodel.sections.beam import BENDING


def shell_walls(numbering: Numbering, expansion: csr_array) -> Walls:
    """Return the facets with their own nodes. `expansion` gives the structure's DOFs from the free ones."""
    mesh, groups, sides, edges, first = numbering.mesh, [], [], [], 0
    for each in numbering.groups:
        group, along = cell_group(each.element, first + np.arange(each.nodes.size).reshape(each.nodes.shape))
        corners = mesh.corners[each.facets, : each.element.sides]
        edges.append(mesh.find_edges(np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1)).ravel())
        sides.append(along.reshape(-1, numbering.degree + 1))
        groups.append(group)
        first += each.nodes.size
    nodes = np.concatenate([each.nodes.ravel() for each in numbering.groups])
    # The stiffeners are numbered on from one flat to the next. A girder's flange is a wall.
    problems = [each.flat.problem for each in mesh.flats]
    firsts = np.cumsum([0, *(len(each.beams) for each in problems)])
    ribs = [None if plane.rib is None else problems[plane.flat].ribs[plane.rib] for plane in mesh.planes]
    stiffeners = [
        WALL if rib is None or rib.beam is None else firsts[plane.flat] + rib.beam
        for plane, rib in zip(mesh.planes, ribs, strict=True)
    ]
    beams = np.full(len(mesh.edges), WALL)
    for line in numbering.beams:
        if line.section.products[BENDING, BENDING] > 0:
            beams[mesh.find_edges(line.pairs)] = firsts[line.flat] + line.beam
    return Walls(
        points=numbering.positions[nodes],
        cell_of_node=np.concatenate([np.repeat(each.facets, each.nodes.shape[1]) for each in numbering.groups]),
        groups=groups,
        movement=csr_array(expansion[numbering.displacements_at(nodes).ravel()]),
        axes=mesh.axes,
        stiffener=np.array(stiffeners)[mesh.plane_of],
        closed=np.array([rib is not None and rib.shape == "trapezoid" for rib in ribs])[mesh.plane_of],
        sides=np.vstack(sides),
        edge_of_side=np.concatenate(edges),
        beam_on_edge=beams,
        mirrors=_mirrors(mesh),
    )


def _mirrors(mesh: SurfaceMesh) -> Array:
    first = mesh.flats[0]
    problem = first.flat.problem
    if mesh.on_plate.any():
        return planes_of_symmetry(first.mesh, supported_lines(problem, first.mesh))
    ends = [problem.bounds.position(side) for side in problem.bounds.mirrors]
    return np.array([[(x, 0.0, 0.0), (1.0, 0.0, 0.0)] for x in ends]).reshape(-1, 2, 3)
