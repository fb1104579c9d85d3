import numpy as np
import pytest
from plates import plate, system_of
from scipy.linalg import eigvalsh
from scipy.sparse import block_diag, csr_array, diags_array, eye_array, kron

from platemodel.system import Prestress
from stiffplate.linalg.eigen import NotDefinite, Unproven, lowest_eigenpairs
from stiffplate.linalg.serial import SerialBackend


def laplacian(n):
    line = diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    values = 2 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))
    return csr_array(kron(line, eye_array(n)) + kron(eye_array(n), line)), np.sort(np.add.outer(values, values).ravel())


@pytest.fixture(params=["multifrontal", "superlu"])
def backend(request):
    return SerialBackend(compiled=request.param == "multifrontal")


@pytest.mark.parametrize("n", [8, 25])
@pytest.mark.parametrize("shift", [0.0, 0.31, 1.07])
def test_a_factorisation_solves_and_counts(backend, n, shift):
    matrix, values = laplacian(n)
    matrix = csr_array(matrix - shift * eye_array(n * n))
    factor, loads = backend.factorise(matrix), np.random.default_rng(0).standard_normal((n * n, 2))
    other = backend.factorise(matrix * 2)
    assert factor.negative_inertia == other.negative_inertia == np.count_nonzero(values < shift)
    np.testing.assert_allclose(matrix @ factor.solve(loads), loads, atol=1e-7)
    np.testing.assert_allclose(matrix @ other.solve(loads[:, 0]), loads[:, 0] / 2, atol=1e-7)
    assert (backend.factorise(matrix, definite=True) is None) == (shift > values[0])


@pytest.mark.parametrize("seed", range(3))
def test_counts_and_solves_hold_as_eigenvalues_cross_zero_and_come_back(backend, seed):
    """The Laplacian's square is a plate, here with unknowns in very different units."""
    (matrix, values), random = laplacian(22), np.random.default_rng(seed)
    units = diags_array(10 ** random.uniform(-3, 3, 484))
    shifts = np.sort(random.uniform(0, values[3], 15))
    for shift in (*shifts, *shifts[::-1], values[40] + 1e-3, values[0] * (1 + 1e-6), values[0] * (1 - 1e-6)):
        shifted, loads = matrix @ matrix - shift * matrix, random.standard_normal((484, 2))
        factor = backend.factorise(csr_array(units @ shifted @ units))
        assert factor.negative_inertia == np.count_nonzero(values < shift)
        expected = np.linalg.solve(shifted.toarray(), loads)
        np.testing.assert_allclose(units @ factor.solve(units @ loads), expected, atol=1e-5 * np.abs(expected).max())


@pytest.mark.parametrize("count", [2, 3, 5])
def test_several_roots_are_found_and_proven(backend, count):
    matrix, values = laplacian(40)
    stiffness = csr_array(matrix @ matrix)
    np.testing.assert_allclose(lowest_eigenpairs(backend, stiffness, matrix, count).values, values[:count])


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_a_pivot_that_is_zero_or_no_number_gives_no_factor(backend, value):
    matrix = csr_array(block_diag([laplacian(20)[0], eye_array(1)]))
    matrix.data[-1] = value
    assert backend.factorise(matrix) is None


def test_a_factorisation_leaves_an_unsorted_pattern_as_it_is(backend):
    order, load = np.random.default_rng(0).permutation(400), np.ones(400)
    matrix = laplacian(20)[0][order][:, order]
    indices = matrix.indices.copy()
    assert not matrix.has_sorted_indices
    np.testing.assert_allclose(backend.factorise(matrix).solve(load), np.linalg.solve(matrix.toarray(), load))
    np.testing.assert_array_equal(matrix.indices, indices)


def test_superlu_without_memory_does_not_call_the_matrix_singular(monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc()")

    monkeypatch.setattr("scipy.sparse.linalg.splu", fail)
    with pytest.raises(MemoryError):
        SerialBackend().factorise(laplacian(20)[0], definite=True)


@pytest.mark.parametrize("scale", [1e-6, 1.0, 1e6])
@pytest.mark.parametrize("guess", [None, 1e-3, 50.0])
def test_repeated_roots_are_repeated_whatever_the_load_and_the_guess(backend, scale, guess):
    one, values = laplacian(14)
    matrix = csr_array(block_diag([one] * 3))
    roots = lowest_eigenpairs(
        backend, matrix, csr_array(scale * eye_array(588)), 10, guess and guess * values[0] / scale
    )
    np.testing.assert_allclose(roots.values * scale, np.repeat(values, 3)[:10], rtol=1e-9)
    assert np.linalg.matrix_rank(roots.vectors) == 10


def test_a_root_hidden_by_far_smaller_negative_ones_is_found():
    system = system_of(plate(load={"compression_x": (1, -12)}, analysis={"mesh_size": 100}))
    stiffness, geometric = system.stiffness(), -system.geometric(Prestress(("load",)))
    inverses = eigvalsh(geometric.toarray(), stiffness.toarray())
    assert -inverses[0] > 1000 * inverses[-1] > 0
    np.testing.assert_allclose(
        lowest_eigenpairs(SerialBackend(), stiffness, geometric, 2).values, 1 / inverses[:-3:-1], rtol=1e-7
    )


def test_a_pencil_with_no_positive_root_gives_none():
    assert not len(lowest_eigenpairs(SerialBackend(), laplacian(20)[0], csr_array(-eye_array(400)), 2).values)


def test_an_indefinite_stiffness_is_refused():
    with pytest.raises(NotDefinite):
        lowest_eigenpairs(SerialBackend(), csr_array(laplacian(20)[0] - eye_array(400)), csr_array(eye_array(400)), 1)


class Forgetful(SerialBackend):
    """Drops the lowest mode from its first few answers."""

    def __init__(self, lapses):
        super().__init__()
        self.lapses = lapses

    def largest_eigenvectors(self, geometric, shifted, factor, start, count, tolerance):
        self.lapses -= 1
        vectors = super().largest_eigenvectors(geometric, shifted, factor, start, count + 1, 1e-12)
        return vectors[:, :-1] if self.lapses >= 0 else vectors


def test_the_inertia_count_catches_a_skipped_mode():
    matrix, values = laplacian(20)
    geometric = csr_array(eye_array(400))
    np.testing.assert_allclose(lowest_eigenpairs(Forgetful(2), matrix, geometric, 3).values, values[:3])
    with pytest.raises(Unproven):
        lowest_eigenpairs(Forgetful(100), matrix, geometric, 3)
