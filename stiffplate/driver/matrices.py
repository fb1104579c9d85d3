"""The assembled matrices of a case, for users who bring their own solver."""

from dataclasses import dataclass

from scipy.sparse import csr_array

from platemodel.arrays import Array
from platemodel.case.schema import Case
from platemodel.problem.scales import scales_of, settings_of
from platemodel.review.impossible import require_possible
from platemodel.system import Partition
from stiffplate.analyses.model import Model
from stiffplate.driver.choice import choose, with_model
from stiffplate.driver.discretise import discretise
from stiffplate.linalg.serial import SerialBackend


@dataclass(frozen=True, eq=False)
class Matrices:
    """On the unknowns that the supports leave free. Buckling is (stiffness + preload + factor * geometric) x = 0."""

    stiffness: csr_array
    geometric: csr_array
    """Of `[load]`, positive in tension."""
    preload: csr_array
    """The geometric stiffness of `[dead_load]` and the residual stress."""
    mass: csr_array
    force: Array
    """Of `[load]`."""


def matrices(case: Case) -> Matrices:
    """Assemble on the mesh or truncation that the case fixes, or else on the first that refinement would try.

    Args:
        case: The plate and its loads. `analysis.method` chooses the elements or the series.
    """
    require_possible(case)
    problem, discretisation = discretise(with_model(case, choose(case).model), Partition())
    system = discretisation.system(0)
    model = Model(system, settings_of(problem), scales_of(problem), SerialBackend())
    scaled, constant = model.prestresses()
    parts = model.stiffness, system.geometric(scaled), system.geometric(constant), system.mass()
    stiffness, geometric, preload, mass = (csr_array(part).sorted_indices() for part in parts)
    return Matrices(stiffness, geometric, preload, mass, model.force("load"))
