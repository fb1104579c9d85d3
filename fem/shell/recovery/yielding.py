"""The plastic state of a folded plate's elements, part by part."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fem.assembly.block import ElementBlock
from fem.recovery.yielding import beam_elements, replay
from fem.shell.blocks import FacetBlock, LineBlock, facet_blocks, line_block, with_initial_shape
from fem.shell.recovery.interpolation import Initial, ShellInterpolation
from platemodel.kinematics import InitialShape
from platemodel.recovery.yielding import PlasticElements
from platemodel.system import Increment


def plastic_elements(
    shell: ShellInterpolation,
    shape: InitialShape | None,
    initial: Initial | None,
    increments: Sequence[Increment],
    states: Sequence[int],
    with_plate: bool,
) -> Iterator[tuple[int, PlasticElements]]:
    """Yield the index of each of the `states` of a path with the elements that have yielded in it, part by part.

    `initial` is the initial `shape` as the facets hold it. A `[plate]` itself counts only `with_plate`.
    """
    problem, numbering, mesh = shell.problem, shell.numbering, shell.mesh
    path = [Increment(shell.dof_values(displacement), carry) for displacement, carry in increments]
    blocks: list[ElementBlock] = [
        *facet_blocks(problem, numbering, ~mesh.on_plate | with_plate),
        *(line_block(problem, numbering, line) for line in numbering.beams),
    ]
    blocks = blocks if initial is None else list(with_initial_shape(blocks, initial))
    parts = np.array([mesh.part(number) for number in range(len(mesh.planes))])
    for index, number, strains, gauge_strains in replay(problem, blocks, shape, path, states):
        if isinstance(block := blocks[number], LineBlock):
            found = beam_elements(block.problem, block, strains, gauge_strains)
            yield index, replace(found, points=mesh.flats[block.flat].flat.in_space(found.points))
        elif isinstance(block, FacetBlock):
            points, owners = block.positions(), parts[mesh.plane_of[block.group.facets[block.rows]]]
            for part in np.unique(owners).tolist():
                own = owners == part
                yield index, PlasticElements(part, points[own], strains[:, own].max(axis=0), gauge_strains[own])
