import numpy as np
import pytest
from numpy.polynomial.legendre import legvander

from ritz.axis import Axis, Subdivision, gauss
from ritz.columns import Columns, roots
from ritz.polynomials import HELD, Piecewise

COLUMN_ENDS = [(first, last) for first in ("simple", "clamped") for last in ("simple", "clamped")]
BREAKS, DEGREES = (0.0, 0.3, 0.3001, 0.303, 0.8, 1.0), (6, 3, 4, 9, 5)


def test_roots_solve_tan_k_equal_k_one_in_each_interval():
    k = roots(300)
    assert np.abs(np.sin(k) - k * np.cos(k)).max() < 1e-9
    assert np.array_equal(k // np.pi, np.arange(1, 301))


@pytest.mark.parametrize("ends", COLUMN_ENDS)
def test_closed_form_integrals_equal_quadrature(ends):
    basis = Columns(ends, 11)
    x, weights = gauss(np.array([0.0, 1.0]), [70])
    f = basis.values(x)
    A, B, C, E, F = basis.integrals

    def integral(left, right, weight=1.0):
        return (f[left].T * weights * weight) @ f[right]

    assert np.diag(A) == pytest.approx(2 / np.pi**2 * integral(1, 1), abs=1e-9)
    assert np.diag(B) == pytest.approx(2 / np.pi**4 * integral(2, 2), abs=1e-8)
    np.testing.assert_allclose(C, integral(0, 1), atol=1e-11)
    np.testing.assert_allclose(E, integral(0, 0), atol=1e-12)
    np.testing.assert_allclose(F, integral(0, 0, 1 - 2 * x), atol=1e-12)
    for left, right in ((1, 0), (0, 2), (1, 1), (2, 2)):
        np.testing.assert_allclose(basis.integral(left, right, False), integral(left, right), atol=1e-6)


@pytest.mark.parametrize(
    "basis, ends",
    [(Columns(ends, 6), ends) for ends in COLUMN_ENDS]
    + [(Piecewise(2, BREAKS, DEGREES, ends), ends) for ends in (("simple", "clamped"), ("symmetry", "free"))],
)
def test_derivatives_are_those_of_the_values_and_the_ends_are_held(basis, ends):
    x, step = np.array([0.1, 0.30003, 0.302, 0.55, 0.87]), 1e-9
    slopes = (basis.values(x + step) - basis.values(x - step)) / (2 * step)
    exact = basis.values(x)
    assert (np.abs(slopes[:2] - exact[1:]) <= 1e-5 * np.abs(exact[1:]).max(axis=1, keepdims=True)).all()
    at_ends = basis.values(np.array([0.0, 1.0]))
    for end, support in enumerate(ends):
        for derivative in (0, 1):
            assert (np.abs(at_ends[derivative, end]).max() < 1e-10) == (derivative in HELD[support])


@pytest.mark.parametrize("order", [1, 2])
def test_pieces_join_smoothly_and_are_independent(order):
    basis = Piecewise(order, BREAKS, DEGREES)
    inner = np.array(BREAKS[1:-1])
    assert np.abs(basis.values(inner, 1e-9) - basis.values(inner, -1e-9))[:order].max() < 1e-8
    assert basis.size == sum(DEGREES) + len(DEGREES) - order * len(inner)
    assert np.linalg.matrix_rank(basis.values(gauss(np.array(BREAKS), [10] * 5)[0])[0]) == basis.size


@pytest.mark.parametrize("degree", [4, 5, 8, 9, 17, 200])
def test_the_curvatures_of_the_inner_functions_are_legendre_polynomials(degree):
    x = np.linspace(0, 1, 41)
    curvatures = Piecewise(2, (0.0, 1.0), (degree,), ("clamped", "clamped")).values(x)[2]
    assert curvatures / curvatures[-1] == pytest.approx(legvander(2 * x - 1, degree - 2)[:, 2:], abs=1e-11)


def test_very_narrow_pieces_leave_the_bending_matrix_well_conditioned():
    axis = Axis(
        Subdivision(("clamped", "simple"), (0.0, 1e-6, 0.4, 0.400001, 0.400002, 0.4003, 1.0), (4, 8, 4, 4, 4, 8))
    )
    bending = axis.integral((False, 2), (False, 2))
    scale = np.sqrt(np.diag(bending))
    assert np.linalg.cond(bending / np.outer(scale, scale)) < 100


def test_mirrored_functions_are_even_or_odd():
    axis = Axis(Subdivision(("free", "free"), (0.0, 0.2, 0.5, 0.8, 1.0), (5, 6, 6, 5), mirrored=True))
    x = np.linspace(0, 1, 23)
    assert axis.values(False, 1 - x)[0] == pytest.approx(axis.values(False, x)[0] * (-1) ** axis.parity, abs=1e-12)
