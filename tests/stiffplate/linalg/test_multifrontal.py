"""The compiled factorisation, against dense LAPACK."""

import sys

import numpy as np
import pytest
from scipy.sparse import block_diag, csr_array, diags_array, eye_array, kron, random_array

from platemodel.arrays import Packed
from platemodel.kernels import slabs
from platemodel.kernels.cores import using_cores
from stiffplate.linalg.multifrontal import ordering, pattern
from stiffplate.linalg.multifrontal.pattern import MultifrontalPattern


def grid(random, nodes=14, per_node=3):
    """A mesh's pattern, with a few entries missing as where a sum is exactly zero."""
    line = diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(nodes, nodes))
    matrix = csr_array(kron(kron(line, line), np.ones((per_node, per_node))))
    matrix.data = random.standard_normal(matrix.nnz) * (random.random(matrix.nnz) < 0.8)
    return matrix


SHAPES = {
    "mesh": grid,
    "scattered": lambda random: random_array((300, 300), density=0.01, random_state=random),
    "pieces": lambda random: block_diag([grid(random, 5), eye_array(7), grid(random, 8, 2)]),
    "wide fronts": lambda random: grid(random, 3, 100),
    "diagonal": lambda random: diags_array(random.random(50)),
}


def symmetric(shape, seed, negatives):
    """With its eigenvalues, of which so many are negative."""
    random = np.random.default_rng(seed)
    half = csr_array(SHAPES[shape](random))
    order = random.permutation(half.shape[0])
    matrix = csr_array(half + half.T)[order][:, order]
    values = np.linalg.eigvalsh(matrix.toarray())
    shift = values[negatives - 1 : negatives + 1].mean() if negatives else values[0] - 1
    return csr_array(matrix - shift * eye_array(len(values))), random


def test_a_packed_matrix_has_the_factors_of_the_whole_one():
    matrix, random = symmetric("mesh", 1, 2)
    values, places = np.unique(matrix.data, return_inverse=True)
    packed = Packed(values, places.astype(np.uint32), matrix.indices, matrix.indptr)
    analysed, load = MultifrontalPattern(packed), random.standard_normal(matrix.shape[0])
    factor = analysed.factorise(packed, definite=False)
    assert len(values) < 0.6 * matrix.nnz and not analysed.fits(matrix)
    assert factor.negative_inertia == 2
    assert factor.solve(load) == pytest.approx(np.linalg.solve(matrix.toarray(), load), abs=1e-7)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("cores", "negatives", "dissect"), [(1, 0, False), (2, 3, True), (5, 1, False), (4, 0, True)])
def test_solves_and_inertia(shape, cores, negatives, dissect, monkeypatch):
    monkeypatch.setattr(pattern, "_ENTRIES_PER_CORE", 1)
    monkeypatch.setattr(ordering, "_DISSECT_FROM", 0 if dissect else 10**9)
    matrix, random = symmetric(shape, cores, negatives)
    loads = random.standard_normal((matrix.shape[0], 2))
    exact = np.linalg.solve(matrix.toarray(), loads)
    with using_cores(cores):
        analysed = MultifrontalPattern(matrix)
        factor, doubled = (analysed.factorise(scale * matrix, definite=False) for scale in (1.0, 2.0))
        assert factor.negative_inertia == negatives
        assert (analysed.factorise(matrix, definite=True) is None) == bool(negatives)
        for found in (factor.solve(loads), 2 * doubled.solve(loads)):
            np.testing.assert_allclose(found, exact, atol=1e-8 * np.abs(exact).max())
        if not negatives:
            forward, backward = factor.halves
            assert forward(loads[:, 0]) @ forward(loads[:, 1]) == pytest.approx(loads[:, 0] @ exact[:, 1], rel=1e-9)
            np.testing.assert_allclose(backward(forward(loads)), exact, atol=1e-10 * np.abs(exact).max())


@pytest.mark.parametrize("negatives", [0, 2])
def test_a_rough_factor_has_the_inertia_and_four_digits_in_half_the_memory(negatives, monkeypatch):
    monkeypatch.setattr(pattern, "_SINGLE_FROM", 0)
    matrix, random = symmetric("mesh", 1, negatives)
    analysed, load = MultifrontalPattern(matrix), random.standard_normal(matrix.shape[0])
    exact = np.linalg.solve(matrix.toarray(), load)
    for rough, digits, size in ((True, 1e-4, 4), (False, 1e-8, 8)):
        factor = analysed.factorise(matrix, definite=False, rough=rough)
        assert factor.negative_inertia == negatives
        assert factor.solve(load) == pytest.approx(exact, abs=digits * np.abs(exact).max())
        del factor
        assert analysed.spare[0].itemsize == size


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_a_pivot_that_is_zero_or_no_number_gives_no_factor(value):
    matrix = csr_array(block_diag([symmetric("mesh", 0, 0)[0], eye_array(1)]))
    matrix.data[-1] = value
    assert MultifrontalPattern(matrix).factorise(matrix, definite=False) is None


def test_without_metis_the_fill_is_far_below_a_bands(monkeypatch):
    """A grid of n by n nodes has n^3 entries in its narrowest band, and some n^2 log n after a good ordering."""
    monkeypatch.setitem(sys.modules, "pymetis", None)
    line = diags_array([1.0, 4.0, 1.0], offsets=[-1, 0, 1], shape=(150, 150))
    order = np.random.default_rng(0).permutation(150**2)
    matrix = csr_array(kron(line, line))[order][:, order]
    assert MultifrontalPattern(matrix).fronts.panel_starts[-1] < 150**3 / 2


def test_slabs_of_rows_give_the_whole_product_and_difference(monkeypatch):
    monkeypatch.setattr(slabs, "_ENTRIES_PER_CORE", 1)
    (one, random), (other, _) = symmetric("mesh", 0, 0), symmetric("mesh", 1, 0)
    vector = random.standard_normal(one.shape[0])
    with using_cores(3):
        assert len(slabs.cuts(one)) == 3
        np.testing.assert_array_equal(slabs.multiplier(one)(vector), one @ vector)
        np.testing.assert_array_equal(slabs.less_multiple(one, 0.3, other).toarray(), (one - 0.3 * other).toarray())
