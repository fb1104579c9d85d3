"""The plastic state of element blocks, found again from the displacements of a path."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.assembly.block import ElementBlock
from fem.assembly.choice import sections_of
from fem.assembly.gauge import StrainGauge
from fem.assembly.kernel import BlockKernel
from fem.blocks.beams import BeamBlock
from fem.materials.section_law import ACCUMULATED
from platemodel.arrays import Array
from platemodel.kinematics import InitialShape
from platemodel.problem.base import BaseProblem
from platemodel.problem.plate import Problem
from platemodel.recovery.yielding import PlasticElements
from platemodel.sections.beam import BENDING
from platemodel.system import Increment


def replay(
    problem: BaseProblem,
    blocks: Sequence[ElementBlock],
    shape: InitialShape | None,
    path: Sequence[Increment],
    states: Sequence[int],
) -> Iterator[tuple[int, int, Array, Array]]:
    """Recompute the plastic states of blocks along a path, which stores only the values of all DOFs.

    For each of the `states` and each block that has yielded in it, yield the state's index, the block's index, the
    (fibres, elements, points) equivalent plastic strain, and each element's strain over a gauge length.
    """
    found: dict[int, dict[int, Array]] = {index: {} for index in states}
    for number, block in enumerate(blocks):
        kernel, plastic, earlier = BlockKernel(block, problem.geometric, True, shape), None, None
        if kernel.law is None:
            continue
        sections = sections_of(kernel)
        for index, (values, carry) in enumerate(path):
            if plastic is not None:
                plastic, earlier = kernel.law.carried(plastic, earlier, carry), plastic
            plastic = sections.advance(kernel.law, sections.strains(values), plastic)[1]
            if plastic is not None and index in found:
                found[index][number] = plastic[ACCUMULATED].reshape(-1, *kernel.weights.shape).copy()
    gauge = StrainGauge(blocks)
    for index, strains in found.items():
        for number, measures in gauge.by_element(strains).items():
            yield index, number, strains[number], measures


def beam_elements(problem: Problem, block: BeamBlock, strains: Array, gauge_strains: Array) -> PlasticElements:
    """Return the `PlasticElements` of a block that holds one beam, from the strains that `replay` yields."""
    points = np.dstack([block.points, block.section.weights[strains.argmax(axis=0), BENDING]])
    return PlasticElements(problem.beams[block.beams[0]].key, points, strains.max(axis=0), gauge_strains)
