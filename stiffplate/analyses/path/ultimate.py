"""Reading the ultimate load off a path by ENV 1993-1-7 5.4.2(4), and knowing when the path has shown it."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from platemodel.arrays import Array
from platemodel.loads.crushing import Crushing
from platemodel.results.records import Bifurcation, Ultimate
from platemodel.settings import Settings
from stiffplate.analyses.path.record import Event, Path, Point
from stiffplate.nonlinear.branching import DeadEnd
from stiffplate.nonlinear.leg import Step, Stuck

# Past its ultimate load a plastic analysis goes on until the load has fallen by this fraction, or for this many steps.
_FALL, _STEPS_BEYOND = 0.05, 5
# The steps that are enough where a coarser path has shown that the load does not rise again.
_KNOWN_STEPS_BEYOND = 2
_LARGEST_STRAIN = 0.5
# A step that ends at a limit has ended at the critical load if it is within this fraction of it.
_AT_CRITICAL = 2e-3
# A path that rises this far above a bifurcation deserves a warning.
_RESERVE = 1.02
_GOES_ON = "the path goes on to its target all the same"

_Criterion = Literal["limit_load", "bifurcation", "deformation"]


class FailureCriteria:
    """Adds the steps of one leg to a path, and keeps its events and its ultimate load up to date.

    `sign` is that of the leg's change of load factor. A `known_fall` after a peak is enough to end the path.
    """

    def __init__(
        self, path: Path, settings: Settings, target: float, sign: float, known_fall: float | None = None
    ) -> None:
        self._known_fall, self._toppled = known_fall, False
        self._path, self._settings, self._target, self._sign = path, settings, target, sign

    def record(self, step: Step) -> None:
        path, points = self._path, self._path.points
        # Until the path has passed the first such load, each step that closes in on it places it better.
        ahead = path.near_bifurcation is None or self._above(path.near_bifurcation, points[-1].load_factor)
        if ahead and step.near_bifurcation is not None and self._counts(step.near_bifurcation):
            path.near_bifurcation = step.near_bifurcation
        if step.bifurcation is not None:
            self._bifurcate(step.bifurcation, step.stable_bifurcation)
        points.append(Point.of(step.state, self._event(step)))
        last = len(points) - 1
        if step.passed_peak:
            peak = last - 1 if self._above(points[-2].load_factor, points[-1].load_factor) else last
            points[peak].event = points[peak].event or "limit_load"
            self._claim(points[peak].load_factor, "limit_load", peak)
        critical = self._settings.critical_factor
        if step.reached_deformation and critical and step.state.load_factor / critical > 1 - _AT_CRITICAL:
            points[last].event = "bifurcation"
            self._claim(critical, "bifurcation", last)
            self.topple()
            path.warnings.append(
                "the ultimate load is the beam's elastic critical load, beyond which it would roll over"
            )
        elif step.reached_deformation:
            self._claim(step.state.load_factor, "deformation", last)
        if step.snapped_from is not None:
            path.warnings.append(f"the plate snaps to another shape at load factor {step.snapped_from:.4g}")
            self._claim(step.snapped_from, "limit_load", last - 1)

    def topple(self) -> None:
        """End the path at its present ultimate load. A strut that falls over and then hangs in tension has failed."""
        self._path.decided = self._toppled = True

    def is_over(self) -> bool:
        """Whether further steps could show nothing more."""
        path, last = self._path, self._path.points[-1]
        if self._toppled or last.plastic_strain > max(_LARGEST_STRAIN, 1.01 * self._settings.strain_limit):
            return True
        if not self._settings.plastic or path.ultimate is None:
            return False
        if not (path.decided or self._has_yielded(-1)):
            return False
        highest = self._highest()
        top, beyond = path.points[highest].load_factor, len(path.points) - 1 - highest
        fall = self._sign * (top - last.load_factor) / abs(top or 1.0)
        if fall > _FALL and not last.stable:
            return True
        if np.isfinite(self._target):
            return False
        if any(point.event == "deformation" for point in path.points):
            return True
        known = self._known_fall is not None and not last.stable
        if known and (fall >= (self._known_fall or 0.0) or beyond >= _KNOWN_STEPS_BEYOND):
            return True
        # A path that is stable again, or is barely falling, may yet rise above its peak.
        return not last.stable and beyond >= _STEPS_BEYOND and (fall > 0.1 * _FALL or path.decided)

    def arrive(self) -> None:
        """The leg has reached its target."""
        path = self._path
        if self._settings.plastic and not path.decided:
            path.ultimate = None  # the load has since risen above any peak
        path.decided = path.ultimate is not None
        if self._settings.plastic and path.ultimate is not None:
            path.warnings.append(
                f"the plate fails at load factor {path.ultimate.load_factor:.4g}, by the criterion"
                f" {path.ultimate.criterion}; {_GOES_ON}"
            )

    def survives(self, stuck: Stuck) -> bool:
        """Whether the ultimate load stands although the path cannot be followed further."""
        path = self._path
        if not self._settings.plastic:
            return False
        if isinstance(stuck, DeadEnd):
            self._bifurcate(stuck.load_factor, stable=False)
        if path.ultimate is None:
            return False
        if not path.decided and self._above(path.points[-1].load_factor, path.ultimate.load_factor):
            return False
        path.warnings.append(f"the path ends after the ultimate load: {stuck}")
        return True

    def conclude(self) -> None:
        """The leg has ended short of its target."""
        path = self._path
        if path.ultimate is None:
            raise Stuck(f"the plastic strain exceeds {_LARGEST_STRAIN} with no criterion of failure met")
        path.message = _stated(path.ultimate.load_factor)
        top = path.points[self._highest()].load_factor
        if path.ultimate.criterion == "bifurcation" and top / path.ultimate.load_factor > _RESERVE:
            path.warnings.append(
                f"the ultimate load is a bifurcation, by ENV 1993-1-7 5.4.2(4), but the path later rises to {top:.4g};"
                " an imperfection that holds the bifurcation's mode would turn it into a limit load"
            )
        capped = path.ultimate.load_factor == self._settings.critical_factor
        if path.ultimate.criterion != "deformation" and not (capped or self._has_yielded(path.ultimate_index)):
            path.warnings.append(
                "nothing has yielded at the ultimate load: the plate loses its stability there, and no stable state was"
                " found nearby above that load"
            )
        if np.isfinite(self._target):
            path.status, path.message = "collapsed", f"load factor {self._target:g} was not reached: {path.message}"

    def _has_yielded(self, index: int) -> bool:
        return self._path.points[index].plastic_strain > self._path.initial_plastic_strain

    def _above(self, load_factor: float, other: float) -> bool:
        return self._sign * (load_factor - other) > 0

    def _counts(self, load_factor: float) -> bool:
        """Whether a failure at this load would be the ultimate one."""
        path = self._path
        return not path.decided and (path.ultimate is None or self._above(load_factor, path.ultimate.load_factor))

    def _event(self, step: Step) -> Event | None:
        if step.state.load_factor == self._target:
            return "target"
        if step.snapped_from is not None:
            return "snap"
        return "deformation" if step.reached_deformation else None

    def _claim(self, load_factor: float, criterion: _Criterion, index: int) -> None:
        """A criterion is met. The highest point of the path up to the first bifurcation or deformation limit counts."""
        path = self._path
        if criterion != "deformation" and self._sign * load_factor < 0 and not self._has_yielded(-1):
            return  # an elastic plate that changes its shape on being unloaded has already carried more
        if self._counts(load_factor):
            path.ultimate, path.ultimate_index = Ultimate(load_factor=load_factor, criterion=criterion), index
        # An elastic analysis may climb for ever after it snaps, so its first peak counts. In a plastic one, a loss of
        # stability before anything has yielded is a snap, and stands only if the plate carries no more after it.
        plastic_bifurcation = criterion == "bifurcation" and self._has_yielded(index)
        if criterion == "deformation" or plastic_bifurcation or not self._settings.plastic:
            path.decided = True

    def _bifurcate(self, load_factor: float, stable: bool) -> None:
        path = self._path
        path.bifurcations.append(Bifurcation(load_factor=load_factor, stable=stable))
        path.points[-1].event = path.points[-1].event or "bifurcation"
        if not stable or self._has_yielded(-1):
            self._claim(load_factor, "bifurcation", len(path.points) - 1)

    def _highest(self) -> int:
        """The highest point from the ultimate load on."""
        first = self._path.ultimate_index
        return first + int(np.argmax([self._sign * point.load_factor for point in self._path.points[first:]]))


def claim_passed_bifurcation(path: Path, tolerance: float, share: float | None) -> float | None:
    """Make a plastic bifurcation that the path has slipped past its ultimate load, as 5.4.2(4) has it.

    A yielded plate leaves its branch gradually, since a trace of the new mode unloads some points and stiffens them.
    So the path may have stable states only, and a mesh that is a little uneven may hide the bifurcation altogether.

    Args:
        path: A finished path, which is changed.
        tolerance: A bifurcation this close below the ultimate load is left as it is.
        share: What this function returned for the coarser level.

    Returns:
        The bifurcation's load over the ultimate load that the path went on to, on the finest level that showed one.
    """
    if path.status not in ("completed", "collapsed") or not path.points:
        return share
    top = path.ultimate.load_factor if path.ultimate else max((point.load_factor for point in path.points), key=abs)
    found = path.ultimate is not None and path.ultimate.criterion == "bifurcation"
    peak = max((point.load_factor for point in path.points[path.ultimate_index :]), key=abs) if found else top
    if path.near_bifurcation is not None and 0 < path.near_bifurcation / top <= 1:
        share = path.near_bifurcation / peak
    elif found:
        return top / peak if path.decided else None
    elif path.ultimate is None:
        return None
    if share is None or (load_factor := share * peak) / top >= 1 - tolerance:
        return share
    _claim_earlier(path, load_factor, "bifurcation")
    path.bifurcations = sorted(
        [*path.bifurcations, Bifurcation(load_factor=load_factor, stable=True)], key=lambda each: abs(each.load_factor)
    )
    return share


def claim_crushed_edge(
    path: Path, crushing: Crushing, actions: Callable[[Point], Array], tolerance: float
) -> tuple[float, bool] | None:
    """Make the load that crushes a free edge the ultimate load, if a finished path has carried more.

    A path to a target is cut short then, as it has collapsed.

    Args:
        path: It is changed.
        crushing: The cuts.
        actions: Gives `Crushing.actions` at a point of the path.
        tolerance: That of the analysis.

    Returns:
        The load factor that the path itself reached, and whether it is a corner that is crushed.
    """
    if path.status not in ("completed", "collapsed") or not path.points:
        return None
    criterion = path.ultimate and path.ultimate.criterion
    strengths = crushing.at_failure if criterion == "limit_load" else crushing.at_strain_limit
    carried = path.points[: path.ultimate_index + 1] if path.ultimate else path.points
    states = np.array([actions(point) for point in carried])
    # A plate that yields all over reaches the strain limit together with its edges.
    lessened = states[0] + (states - states[0]) / (1 + tolerance * (criterion == "deformation"))
    first = next((k for k, state in enumerate(lessened) if crushing.utilisation(state, strengths) > 1), None)
    if first is None:
        return None
    # By the static theorem, the part of each later state that the cuts can bear is safe. That part is the same for all
    # of them, unless a crushed bearing sheds load to other supports.
    sign, safe = np.sign(states[first, 0]), []
    for state in states[first:][sign * states[first:, 0] >= 0]:
        cut, fraction = crushing.first_to_fail(states[0], state)
        safe.append((float(abs(state[0]) * min(fraction, 1.0)), cut))
    if path.points[-1].event == "target" and max(safe)[0] > (1 + tolerance) * safe[0][0]:
        return None
    crushed, cut = float(sign * max(safe)[0]), max(safe)[1]
    reached = (max if crushed > 0 else min)(point.load_factor for point in carried)
    _claim_earlier(path, crushed, crushing.criterion)
    place = ", ".join(f"{each:.4g}" for each in crushing.places[cut].round(3) + 0.0)
    path.message = f"{_stated(crushed)}, which crushes a free edge at [{place}]"
    if path.status == "collapsed" or path.points[-1].event == "target":
        path.status, path.message = "collapsed", f"the target was not reached: {path.message}"
        del path.points[first + 1 :]
        path.points[-1].event = None if path.points[-1].event == "target" else path.points[-1].event
        path.warnings = [text for text in path.warnings if not text.endswith(_GOES_ON)]
    return reached, bool(crushing.at_corner[cut])


def _claim_earlier(path: Path, load_factor: float, criterion: _Criterion) -> None:
    """Put the ultimate load at a factor that the path has passed. Its state is that of the nearest point."""
    if path.ultimate is not None:
        path.message = path.message.replace(_stated(path.ultimate.load_factor), _stated(load_factor))
    ratios = np.array([point.load_factor for point in path.points]) / load_factor
    index = int(np.abs(ratios[: (ratios >= 1).argmax() + 1] - 1).argmin())
    path.ultimate, path.ultimate_index = Ultimate(load_factor=load_factor, criterion=criterion), index
    path.points[index].event = path.points[index].event or criterion


def _stated(load_factor: float) -> str:
    return f"the ultimate load factor is {load_factor:.6g}"
