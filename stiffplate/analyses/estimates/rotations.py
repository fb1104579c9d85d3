"""The error that strains of moderate rotations leave in the answers of a path.

A flat plate has those strains in fixed axes, so its error is one of the theory, and only another model mends it. A
shell has them inside each facet's turning frame, so smaller facets mend it.
"""

import numpy as np

from platemodel.arrays import Array
from platemodel.kinematics import STEEPEST
from platemodel.settings import Settings
from platemodel.system import Recovery
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Path

# The most by which a deflection counts as more sensitive than its load, as it is near a critical load.
_MOST_GAIN = 20.0
# A flat plate keeps its strains up to this error, however fine the tolerance. Thin plate theory is itself no closer.
_ALWAYS_ALLOWED = 0.005


def _gain(local: LocalSystem, path: Path, index: int) -> float:
    """Return the relative change of the deflection at a point of the path, over that of the load."""
    before, point = path.points[max(index - 1, 0)], path.points[index]
    moved = local.deflection_norm(point.displacement - before.displacement) * abs(point.load_factor)
    loaded = local.deflection_norm(point.displacement) * abs(point.load_factor - before.load_factor)
    return float(np.clip(moved / loaded, 1.0, _MOST_GAIN)) if loaded else 1.0


def rotation_errors(recovery: Recovery, local: LocalSystem, path: Path, arrived: bool) -> Array:
    """Return `Recovery.rotation_errors` for the answer with the largest. A path has `arrived` at its last target."""
    whole, points = local.distribution.whole, path.points
    found = [
        _gain(local, path, index) * recovery.rotation_errors(whole(points[index].displacement), of_load=False)
        for index in (path.targets if arrived else ())
    ]
    if path.ultimate is not None or not found:
        last = points[-1 if path.ultimate is None else path.ultimate_index]
        found.append(recovery.rotation_errors(whole(last.displacement), of_load=True))
    return max(found, key=np.sum)


def outgrows_flat_strains(
    settings: Settings, recovery: Recovery, local: LocalSystem, path: Path, errors: Array
) -> bool:
    """Whether a flat plate's finished path, which has these `rotation_errors`, needs finite rotations."""
    ends_at_ultimate = path.ultimate is not None and path.points[-1].event != "target"
    points = path.points[: path.ultimate_index + 1] if ends_at_ultimate else path.points
    furthest = max(points, key=lambda point: local.deflection_norm(point.displacement))
    slope = max(recovery.steepest_slope(local.distribution.whole(each.displacement)) for each in (furthest, points[-1]))
    return slope > STEEPEST or errors.sum() > max(settings.tolerance, _ALWAYS_ALLOWED)


def is_far_beyond(settings: Settings, thickness: float, local: LocalSystem, path: Path) -> bool:
    """Whether a flat plate's path to a target need not be finished, since it is sure to need finite rotations."""
    last = path.points[-1].displacement
    if np.isinf(settings.targets).any() or (settings.plastic and path.ultimate is not None):
        return False
    return local.deflection_norm(last) > thickness and local.steepest_slope(last) > STEEPEST
