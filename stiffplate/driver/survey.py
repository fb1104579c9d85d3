"""A measured imperfection as a smooth surface."""

import numpy as np

from platemodel.arrays import Array
from platemodel.errors import CaseError
from platemodel.kinematics import Deflection, Surface
from platemodel.notices import Notice, notice
from platemodel.problem.plate import Problem
from platemodel.review.units import MIXED
from platemodel.structure.bounds import SIDES

# A survey that reaches this many times as far as the plate is probably in other units.
_OVERSIZE = 3.0
# The plane of the supports is taken out if it reaches this fraction of the largest ordinate.
_DATUM = 0.1


def surveyed(problem: Problem, file: str, key: str, warnings: list[Notice]) -> tuple[Surface, float]:
    """A spline through the measurements, and their largest ordinate on the plate, with its sign."""
    from scipy.interpolate import RectBivariateSpline

    from stiffplate.io.grid import read_grid

    x, y, w = read_grid(file)
    _check_cover(problem, (x, y), f"{key}.file", warnings)
    if not w.any():
        raise CaseError(f"{key}.file", "every ordinate of the grid is zero")
    orders = {"kx": min(3, len(x) - 1), "ky": min(3, len(y) - 1)}
    spline = RectBivariateSpline(x, y, w, **orders)
    stations = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
    low = np.array(problem.origin)
    # Stations beyond the plate count as the nearest point on it.
    on_plate = stations.clip(low, low + problem.bounds.extents)
    ordinates = spline.ev(on_plate[..., 0], on_plate[..., 1])

    held = [side for side in SIDES if problem.edge(side).support in ("simple", "clamped")]
    if len(held) > 1 and problem.case.panel.mesh is None and not problem.bounds.mirrors:
        rim = np.vstack([np.linspace(*problem.bounds.side_ends(side), 21) for side in held])
        plane = np.linalg.lstsq(np.column_stack([np.ones(len(rim)), rim]), spline.ev(*rim.T), rcond=None)[0]
        datum = plane[0] + on_plate @ plane[1:]
        if np.abs(datum).max() > _DATUM * np.abs(ordinates).max():
            text = (
                f"the supported edges lie up to {np.abs(datum).max():.3g} off w = 0. A shift or a tilt is no"
                " imperfection, so the ordinates are taken from the plane that fits those edges best"
            )
            warnings.append(notice("imperfection", f"{key}.file", text))
            spline = RectBivariateSpline(x, y, w - plane[0] - stations @ plane[1:], **orders)
            if np.abs(ordinates - datum).max() <= 1e-9 * np.abs(ordinates).max():
                raise CaseError(f"{key}.file", "the survey is a plane, which is no imperfection")
            ordinates = ordinates - datum
    step = 1e-6 * min(problem.a, problem.b)

    def surface(points: Array) -> Deflection:
        # A quadratic spline does not offer its second derivative, so those come from its slopes.
        x_in, y_in = points.clip([x[0] + step, y[0] + step], [x[-1] - step, y[-1] - step]).T
        xx = (spline.ev(x_in + step, y_in, 1, 0) - spline.ev(x_in - step, y_in, 1, 0)) / (2 * step)
        yy = (spline.ev(x_in, y_in + step, 0, 1) - spline.ev(x_in, y_in - step, 0, 1)) / (2 * step)
        slopes = np.column_stack([spline.ev(x_in, y_in, 1, 0), spline.ev(x_in, y_in, 0, 1)])
        return Deflection(spline.ev(x_in, y_in), slopes, np.column_stack([xx, yy, spline.ev(x_in, y_in, 1, 1)]))

    # Of equal peaks the first counts, whatever the spline's rounding.
    return surface, float(ordinates.flat[(np.abs(ordinates) >= (1 - 1e-12) * np.abs(ordinates).max()).argmax()])


def _check_cover(problem: Problem, lines: tuple[Array, Array], key: str, warnings: list[Notice]) -> None:
    for name, values, low, extent in zip("xy", lines, problem.origin, problem.bounds.extents, strict=True):
        if len(values) < 3:
            raise CaseError(key, f"the grid needs at least three values of {name}")
        reach = (
            f"the grid covers {name} from {values[0]:g} to {values[-1]:g}, and the plate reaches from {low:g} to"
            f" {low + extent:g}"
        )
        if values[0] > low + 1e-3 * extent or values[-1] < low + 0.999 * extent:
            raise CaseError(key, f"{reach}; add the rows for its edges")
        if np.ptp(values) > _OVERSIZE * extent:
            warnings.append(notice("units", key, f"{reach}, so most of it is not used; {MIXED}"))
