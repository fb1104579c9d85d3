"""Leaving out of a shell's first mesh the waves of walls that cannot buckle first, as in a slender beam.

The series for folded plates finds them at little cost. It takes the structure without its transverse stiffeners, which
can only make a wave more stable.
"""

from platemodel.case.schema import Case
from platemodel.discretisation import Discretisation, StableWaves
from platemodel.errors import CaseError
from stiffplate.linalg.backend import Backend

# A mesh with fewer cells than this on its flats is solved sooner than the series.
_WORTH_IT = 60


def _stable_waves(case: Case, backend: Backend) -> StableWaves | None:
    from ritz.folded.discretisation import FoldedSeries, prism_of

    along = tuple(each for each in case.stiffeners if each.x is None)
    try:
        return FoldedSeries(prism_of(case.model_copy(update={"stiffeners": along})), backend.partition).stable_waves()
    except CaseError:
        return None


def in_long_waves(case: Case, whole: Discretisation, backend: Backend) -> tuple[Discretisation, float] | None:
    """Return a coarser discretisation than `whole` and the buckling factor up to which it holds, if there is one."""
    analysis = case.analysis
    if analysis.type != "LBA" or analysis.mesh_size or (analysis.model != "shell" and case.member is None):
        return None
    from fem.shell.discretisation import ShellDiscretisation

    if not isinstance(whole, ShellDiscretisation) or whole.cells < _WORTH_IT:
        return None
    waves = backend.broadcast(_stable_waves(case, backend) if backend.partition.rank == 0 else None)
    return waves and (ShellDiscretisation(case, backend.partition, waves.half_wave), waves.up_to)
