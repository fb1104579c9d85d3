"""The moments on the ends of a shell, which turn with their sections.

Stresses that kept their direction would lose their lever as the end turns, and a plastic beam would seem to carry more
than its plastic moment. An axial force and a shear force do keep their direction.
"""

from collections.abc import Iterator

import numpy as np

from fem.shell.cross_sections import CrossSection
from fem.shell.numbering import Numbering
from platemodel.arrays import Array, left_of
from platemodel.system import Couple

# A moment below this fraction of the sum of its parts' sizes is rounding.
_ROUNDING = 1e-9


def end_couples(numbering: Numbering, forces: Array, torque: float) -> Iterator[Couple]:
    """Yield the bending moment that `forces` put on each end along x, and the right end's torque.

    The forces and the couples' rows are on the structure's DOFs.
    """
    x = numbering.mesh.points[:, 0]
    for place in (x.min(), x.max()):
        section = CrossSection.at(numbering, place)
        if not len(section.pairs):
            continue
        arms, axial = section.arms, forces[3 * section.nodes]
        inertia, lever = arms.T * section.shares @ arms, axial @ arms
        if (moment := float(np.linalg.norm(lever))) > _ROUNDING * np.abs(axial) @ np.linalg.norm(arms, axis=1):
            # These weights fit a straight line to a displacement, along the lever.
            weights = arms @ np.linalg.pinv(inertia, _ROUNDING) @ lever / moment
            turn, stretch = (section.mean_of(np.outer(weights, each)) for each in ((1, 0, 0), (0, *lever / moment)))
            yield Couple(moment, turn, stretch)
        if torque and place == x.max():
            fields = (np.pad(each / np.trace(inertia), ((0, 0), (1, 0))) for each in (left_of(arms), arms))
            yield Couple(torque, *(section.mean_of(each) for each in fields))
