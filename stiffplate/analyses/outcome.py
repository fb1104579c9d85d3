"""What an analysis on one system gives: to the refinement, and to the result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from platemodel.arrays import Array
from platemodel.discretisation import LocalErrors, RefinementHint
from platemodel.notices import Notice
from platemodel.results.fields import Fields
from platemodel.results.records import (
    Bifurcation,
    Critical,
    Mode,
    PathPoint,
    Probe,
    Statics,
    Status,
    Ultimate,
    Yielding,
)
from platemodel.system import Signs, System
from stiffplate.analyses.estimates.accuracy import PathAccuracy
from stiffplate.analyses.path.forecast import Forecast


@dataclass(frozen=True, eq=False)
class Findings:
    """The fields of a result that an analysis fills in. They are described in `platemodel.results.records`."""

    load_factors: list[float] = field(default_factory=list)
    frequencies: list[float] = field(default_factory=list)
    modes: list[Mode] = field(default_factory=list)
    critical: Critical | None = None
    load_factor: float | None = None
    w_max: float | None = None
    probes: dict[str, Probe] = field(default_factory=dict)
    path: list[PathPoint] = field(default_factory=list)
    bifurcations: list[Bifurcation] = field(default_factory=list)
    ultimate: Ultimate | None = None
    yielding: list[Yielding] | None = None
    statics: Statics | None = None
    notices: list[Notice] = field(default_factory=list)
    fields: Callable[[], Fields] | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """One analysis on one system."""

    system: System
    quantities: Array
    """All that the tolerance covers, the headline first. NaN marks one that this system could not give."""
    scales: Array
    """What the error of each is relative to."""
    findings: Callable[[], Findings]
    """Worked out for the last system only."""
    status: Status = "completed"
    message: str = ""
    erratic: bool = False
    """Whether the error can change sign between levels, so that two levels may agree by chance."""
    final: bool = False
    """Whether refinement cannot change the answer."""
    floor: float = 0.0
    """The error that a finer mesh does not reduce."""
    reserve: float = 0.0
    """The fraction by which the path's own answer lies above a bound in closed form, which is the answer instead."""
    may_sink: bool = True
    """Whether finer paths may well fall below that bound, so that the `reserve` excuses none of their error."""
    rotation_errors: Array | None = None
    """The `Recovery.rotation_errors` of a path with finite rotations, which smaller elements reduce."""
    local_errors: LocalErrors | None = None
    """Of eigenvalues, if the system estimates them itself."""
    hint: RefinementHint | None = None
    """Of a plastic path, for the next level's mesh."""
    accuracy: PathAccuracy | None = None
    """Of a plastic path. It is part of the `floor`, and the next level's steps are sized by it."""
    forecast: Forecast | None = None
    """Of a plastic path, for that of the next level."""
    mirrors: Sequence[Signs] = ()
    """Those that a path has kept, so that the next level's may be traced on a part of the structure."""
    bifurcation_share: float | None = None
    """The load of a plastic bifurcation that a path passed, over the ultimate load that it went on to."""
    mode_shapes: Array | None = None
    """The eigenvectors, as columns."""
    preload_factor: float | None = None
    """The fraction of the preload that buckles the plate, if that is less than all of it."""

    @property
    def headline(self) -> float | None:
        """The chief number of the answer, if there is one."""
        return float(self.quantities[0]) * (1 - self.reserve) if np.isfinite(self.quantities[:1]).any() else None

    @classmethod
    def empty(cls, system: System, status: Status, message: str, final: bool = False) -> "Outcome":
        """With no answer."""
        return cls(system, np.empty(0), np.empty(0), Findings, status, message, final=final)


def relative_change(before: Array, after: Array, scales: Array) -> float:
    """The largest of any quantity. One whose scale is zero does not count, unless it is no number."""
    differences = np.abs(after - before)
    return float(np.divide(differences, scales, out=differences * 0, where=scales > 0).max(initial=0))
