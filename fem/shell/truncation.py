"""The error that the degree of the facets leaves, from how fast the orders of their strains fall.

The relative error of an eigenvalue is about the strain energy that its mode lacks, over all of that energy. Along each
direction of a facet the strain is a series of Legendre's polynomials, and the terms that it lacks continue those that
it has (Mavriplis, 1994). They fall fast where the mode is smooth, and slowly beside a corner or a boundary layer.
"""

from collections.abc import Sequence

import numpy as np

from fem.geometry.triangle import determinant
from fem.shell.numbering import FacetGroup
from fem.shell.recovery.interpolation import HESSIAN, STRAINS, ShellInterpolation
from platemodel.arrays import Array
from platemodel.discretisation import LocalErrors
from platemodel.kinematics import CURVATURE_SIGNS

# The energy is taken to fall to at least this fraction in every two orders.
_SLOWEST = 0.6
# Beside a singular corner the orders fall as a power, and so leave more than the geometric series that is summed here.
_MARGIN = 2.0
# The first missing order is extrapolated with this power of the decay. With 1, one cell across a sine falls short.
_NEXT_ORDER = 0.75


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


def _lacking(shell: ShellInterpolation, displacement: Array) -> LocalErrors:
    """Return the parts of the energy that a displacement lacks, as fractions of the energy that it has."""
    parts, decays, leans = np.zeros((3, len(shell.mesh.corners), 2))
    whole = 0.0
    for group, table in shell.nodal(displacement).items():
        element, coefficients = group.element, _coefficients(shell, group, table)
        whole += np.sum(coefficients**2)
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
    return LocalErrors(parts / (whole or 1.0), decays, leans)


def eigenvalue_errors(shell: ShellInterpolation, modes: Array, prestresses: Sequence[Array]) -> LocalErrors:
    """Estimate the largest error of the eigenvalues whose modes are these columns.

    What the prestress lacks is added, since it is rough at the same corners as the response to a mode's own stretching.
    """
    of_modes, of_prestress = ([_lacking(shell, each) for each in vectors] for vectors in (modes.T, prestresses))
    total = max(each.parts.sum() for each in of_modes) + sum(each.parts.sum() for each in of_prestress)
    parts, decays, leans = np.array(of_modes + of_prestress).swapaxes(0, 1)
    sums = parts.sum(axis=0) + np.finfo(float).tiny
    means = (np.sum(parts * each, axis=0) / sums for each in (decays, leans))
    return LocalErrors(_MARGIN * total * (sums / sums.sum()), *means)
