"""The plastic state of a folded plate's elements, part by part."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.recovery.yielding import beam_elements, replay
from fem.shell.blocks import facet_blocks, line_block
from fem.shell.recovery.interpolation import Initial, ShellInterpolation
from platemodel.kinematics import InitialShape
from platemodel.recovery.yielding import PLATE, PlasticElements
from platemodel.system import Increment


def plastic_elements(
    shell: ShellInterpolation,
    shape: InitialShape | None,
    initial: Initial | None,
    increments: Sequence[Increment],
    states: Sequence[int],
    with_plate: bool,
) -> Iterator[tuple[int, PlasticElements]]:
    """`initial` is the initial `shape` as the facets hold it."""
    problem, numbering, owners = shell.problem, shell.numbering, shell.mesh.rib_of
    path = [Increment(shell.dof_values(displacement), carry) for displacement, carry in increments]
    beams = [line_block(problem, numbering, line) for line in numbering.beams]
    facets = [
        block if initial is None else block.with_initial(initial.rotations[block.group])
        for block in facet_blocks(problem, numbering, (owners >= 0) | with_plate)
    ]
    for index, number, strains, gauge_strains in replay(problem, [*facets, *beams], shape, path, states):
        if number >= len(facets):
            yield index, beam_elements(problem, beams[number - len(facets)], strains, gauge_strains)
            continue
        block = facets[number]
        points, ribs = block.positions(), owners[block.group.facets[block.rows]]
        for rib in np.unique(ribs).tolist():
            part, own = PLATE if rib < 0 else problem.ribs[rib].key, ribs == rib
            yield index, PlasticElements(part, points[own], strains[:, own].max(axis=0), gauge_strains[own])
