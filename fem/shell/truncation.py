"""The error that the degree of the facets leaves, from how fast the orders of their strains fall.

The relative error of an eigenvalue is about the strain energy that its mode lacks, over all of that energy. Along each
direction of a facet the strain is a series of Legendre's polynomials, and the terms that it lacks continue those that
it has (Mavriplis, 1994). They fall fast where the mode is smooth, and slowly beside a corner or a boundary layer.
A plastic solution is judged in the same way, by the work of the strain that it lacks.
"""

from collections.abc import Sequence

import numpy as np

from fem.geometry.triangle import determinant
from fem.shell.numbering import FacetGroup
from fem.shell.recovery.interpolation import HESSIAN, STRAINS, Nodal, ShellInterpolation, ShellStrains
from platemodel.arrays import Array
from platemodel.discretisation import LocalErrors, RefinementHint
from platemodel.kinematics import CURVATURE_SIGNS

# The energy is taken to fall to at least this fraction in every two orders.
_SLOWEST = 0.6
# Beside a singular corner the orders fall as a power, and so leave more than the geometric series that is summed here.
_MARGIN = 2.0
# The first missing order is extrapolated with this power of the decay. With 1, one cell across a sine falls short.
_NEXT_ORDER = 0.75
# A facet may hold a fold or a hinge once its root-mean-square strain is this fraction of the yield strain.
_NEAR_YIELD = 0.25
# The part of a mechanism whose strain gives that of all of it, to first order.
_NUDGE = 1e-6


def _coefficients(shell: ShellInterpolation, group: FacetGroup, table: Array) -> Array:
    """Return (facets, functions, 6) coefficients of the strains, whose squares add up to twice their energy."""
    element, t = group.element, shell.mesh.thickness[group.facets, None, None]
    root = np.linalg.cholesky(shell.problem.elasticity)
    strains = np.dstack([table[..., STRAINS] @ root, t / np.sqrt(12) * (table[..., HESSIAN] * CURVATURE_SIGNS) @ root])
    return np.sqrt(t * determinant(element.jacobians(group.corners))[:, None, None]) * (element.spectrum[0] @ strains)


def _cosine(one: Array, other: Array) -> Array:
    """Return the cosine between each facet's two sets of coefficients."""
    products = [np.einsum("efk,efk->e", *pair) for pair in ((one, other), (one, one), (other, other))]
    return products[0] / (np.sqrt(products[1] * products[2]) + np.finfo(float).tiny)


def _lacking(shell: ShellInterpolation, tables: Nodal, yield_strain: float | None = None) -> LocalErrors:
    """Return the parts of the work that the strains in some tables lack, as fractions of the work that they do.

    Work is quadratic in the strain, and linear above any `yield_strain`. Then only facets near yield have errors.
    """
    parts, decays, leans = np.zeros((3, len(shell.mesh.corners), 2))
    energies, volumes = np.zeros((2, len(parts), 1))
    for group, table in tables.items():
        element, coefficients = group.element, _coefficients(shell, group, table)
        energies[group.facets, 0] = np.sum(coefficients**2, axis=(1, 2))
        areas = determinant(element.jacobians(group.corners)) * element.weights.sum()
        volumes[group.facets, 0] = shell.mesh.thickness[group.facets] * areas
        # A triangle's strains are of one degree less than its displacements.
        top = element.degree - (element.sides == 3)
        for axis, orders in enumerate(element.spectrum[1].T):
            terms = [coefficients[:, orders == order] for order in range(top, top - 4, -1)]
            last, before, *earlier = (np.sum(each**2, axis=(1, 2)) for each in terms)
            # Orders are taken in pairs, since a strain that is even or odd has only every second one.
            decay = np.minimum((last + before) / (sum(earlier) + np.finfo(float).tiny), _SLOWEST)
            first = last if element.sides == 4 else decay * last
            parts[group.facets, axis] = (first + decay**_NEXT_ORDER * before) / (1 - decay) / (1 + (element.sides == 3))
            decays[group.facets, axis] = decay
            if element.sides == 4:
                # Neighbouring orders add up at the end that is rough, and in a wave they do so by turns.
                leans[group.facets, axis] = (_cosine(*terms[:2]) + _cosine(*terms[1:3])) / 2
    if yield_strain is not None:
        at_yield = shell.problem.case.material.E * yield_strain**2 * volumes
        parts *= energies > _NEAR_YIELD**2 * at_yield
        parts, energies = (np.minimum(each, np.sqrt(each * at_yield)) for each in (parts, energies))
    return LocalErrors(parts / (energies.sum() or 1.0), decays, leans)


def eigenvalue_errors(shell: ShellInterpolation, modes: Array, prestresses: Sequence[Array]) -> LocalErrors:
    """Estimate the largest error of the eigenvalues whose modes are these columns.

    What the prestress lacks is added, since it is rough at the same corners as the response to a mode's own stretching.
    """
    of_modes, of_prestress = (
        [_lacking(shell, shell.nodal(each)) for each in vectors] for vectors in (modes.T, prestresses)
    )
    total = max(each.parts.sum() for each in of_modes) + sum(each.parts.sum() for each in of_prestress)
    errors = LocalErrors.sum_of(of_modes + of_prestress)
    return errors._replace(parts=_MARGIN * total * errors.parts / (errors.parts.sum() or 1.0))


def _elastic_part(table: Array, yield_strain: float) -> Array:
    """Return a table that is scaled down at each node whose membrane strain exceeds yield."""
    return table / np.maximum(np.linalg.norm(table[..., STRAINS], axis=2, keepdims=True) / yield_strain, 1)


def plastic_errors(shell: ShellInterpolation, hint: RefinementHint) -> LocalErrors:
    """Return the work that a plastic solution lacks: in each facet, the most that its state, mechanism or stress does.

    It shows where to refine. Its sum is several times the error of the ultimate load, by no steady factor.
    """
    strains, material = ShellStrains(shell, None), shell.problem.case.material
    tables = [state := strains(hint.displacement)]
    if hint.mechanism is not None:
        moved = strains(hint.displacement + _NUDGE * hint.mechanism)
        tables.append({group: (moved[group] - state[group]) / _NUDGE for group in state})
    assert material.fy is not None
    yield_strain = material.fy / material.E
    # A smooth strain that changes its sign within a yielded facet has a stress that the points cannot integrate.
    tables.append({group: _elastic_part(table, yield_strain) for group, table in state.items()})
    errors = [_lacking(shell, each, yield_strain) for each in tables]
    return LocalErrors.sum_of(errors)._replace(parts=np.max([each.parts for each in errors], axis=0))
