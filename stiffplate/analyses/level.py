"""The path of one level of refinement: from a checkpoint, on a symmetric part, or on the whole structure."""

import logging
from collections.abc import Callable, Sequence
from typing import NamedTuple

from platemodel.response import Structure
from platemodel.system import Recovery, Signs, Symmetric
from stiffplate.analyses.checkpoints.store import Checkpoints
from stiffplate.analyses.model import Model
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Bookmark, Path
from stiffplate.analyses.path.symmetric import SymmetricSystem, SymmetryBreaks, mirrors_of
from stiffplate.analyses.path.tracer import PathGoal, Tracer

_log = logging.getLogger(__name__)

# With fewer unknowns than this, finding the symmetric part costs what it saves.
_SYMMETRIC_FROM = 1200


class Traced(NamedTuple):
    structure: Structure
    local: LocalSystem
    path: Path
    mirrors: Sequence[Signs]
    """Those that are still worth trying."""


def trace_level(
    model: Model,
    whole: Structure,
    recovery: Recovery,
    plan: PathGoal,
    mirrors: Sequence[Signs] | None,
    notify: Callable[[Path, float | None], None] | None,
    watch: Callable[[LocalSystem, Path], None],
    checkpoints: Checkpoints | None,
) -> Traced:
    """`mirrors` are those of the level before, if there is one. `notify` also gets the last point's deflection.

    `watch` sees the path after each step and when it is taken up again, and may raise an error to give it up.
    """

    def traced(structure: Structure, local: LocalSystem) -> Path:
        def stepped(path: Path) -> None:
            alone = model.backend.partition.ranks == 1  # Several ranks would have to gather each displacement.
            if notify is not None:
                notify(path, abs(local.sampled_peak(path.points[-1].displacement)) if alone else None)
            watch(local, path)

        if checkpoints is None:
            return Tracer(model, structure, local, plan, stepped).run()
        structure, start = checkpoints.begin(structure, model, local, recovery.landmarks())
        if start is not None and start.position is None:
            return start.path
        if start is not None:
            watch(local, start.path)
        path = Tracer(model, structure, local, plan, stepped, checkpoints.note).run(start)
        if path.status != "interrupted":
            checkpoints.note(Bookmark(path))
        return path

    system, local = model.system, LocalSystem(model.system, whole, recovery, model.backend)
    if not isinstance(system, Symmetric) or model.backend.name != "scipy":
        return Traced(whole, local, traced(whole, local), ())
    mirrors = mirrors_of(system, model, whole, local) if mirrors is None else mirrors
    part = system.symmetric_part(whole, mirrors) if mirrors and model.system.size >= _SYMMETRIC_FROM else None
    if part is not None and checkpoints is not None and checkpoints.resumes_whole:
        mirrors = ()
    elif part is not None:
        _log.info("by symmetry, %d of the unknowns are enough", part.basis.size)
        local = SymmetricSystem(model, whole, part, recovery)
        try:
            return Traced(part, local, traced(part, local), mirrors)
        except SymmetryBreaks as reason:
            _log.info("starting again with all the unknowns: %s", reason)
        if checkpoints is not None:
            checkpoints.discard()
        mirrors, local = (), LocalSystem(model.system, whole, recovery, model.backend)
    path = traced(whole, local)
    return Traced(whole, local, path, () if path.bifurcations else mirrors)
