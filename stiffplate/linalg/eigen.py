"""The lowest positive eigenvalues of (K - factor G) x = 0, with proof that none was skipped.

K is a positive definite stiffness. G is a geometric stiffness, which may be indefinite, or a mass. Small problems are
solved whole. Large ones use shift-invert with a shift below the first eigenvalue, so that K - shift G stays definite
and serves as the inner product. By Sylvester's law the number of eigenvalues below any value is the number of negative
pivots of K - value G, and that count is the proof.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, lapack
from scipy.sparse import csr_array, issparse

from platemodel.arrays import Array, Indices, Matrix
from platemodel.kernels.slabs import less_multiple
from stiffplate.linalg.backend import Backend, Factor

_WHOLE_UP_TO, _WHOLE_UP_TO_WITH_GUESS = 330, 170
# Eigenvalues further than this from the scale of the pencil cannot be told from rounding.
_RANGE = 1e10
_RESIDUAL, _ROUGH_RESIDUAL = 1e-7, 1e-3
USUAL_GAP = 1e-2


class NotDefinite(Exception):
    """K itself is not positive definite."""


class Unproven(Exception):
    """The inertia count shows eigenvalues that the iteration did not find."""


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    values: Array
    """The eigenvalues in ascending order. There may be fewer than were asked for."""
    vectors: Array
    """The eigenvectors, as columns."""


class _Hints(NamedTuple):
    guess: float | None
    gap: float
    rough: bool


class _ClassMode(NamedTuple):
    value: float
    vector: Array
    members: Indices


def lowest_eigenpairs(
    backend: Backend,
    stiffness: Matrix,
    geometric: Matrix,
    count: int,
    guess: float | None = None,
    classes: Sequence[Indices] = (),
    *,
    gap: float = USUAL_GAP,
    rough: bool = False,
) -> Eigenpairs:
    """Return the `count` lowest positive eigenvalues of (stiffness - value * geometric) x = 0, with their vectors.

    `guess` is near the first eigenvalue, and probably no more than the fraction `gap` above it. `classes` are sets of
    unknowns that neither matrix couples. `rough` pairs only guide a finer solution, and get few digits and no proof.
    """
    size, hints = stiffness.shape[0], _Hints(guess, gap, rough)
    if backend.name != "scipy" or len(classes) < 2:
        return _unsplit(backend, stiffness, geometric, count, hints)
    lowest: list[_ClassMode] = []
    for members in classes:
        class_stiffness, class_geometric = _within(stiffness, members), _within(geometric, members)
        if len(lowest) == count and backend.factorise(
            class_stiffness - lowest[-1].value * class_geometric, definite=True
        ):
            continue
        found = _unsplit(backend, class_stiffness, class_geometric, count, hints)
        lowest += map(_ClassMode, found.values.tolist(), found.vectors.T, repeat(members))
        lowest = sorted(lowest, key=lambda mode: mode.value)[:count]
    vectors = np.zeros((size, len(lowest)))
    for vector, mode in zip(vectors.T, lowest, strict=True):
        vector[mode.members] = mode.vector
    return Eigenpairs(np.array([mode.value for mode in lowest]), vectors)


def _within(matrix: Matrix, members: Indices) -> Matrix:
    if isinstance(matrix, np.ndarray):
        return matrix.take(members, axis=0).take(members, axis=1)  # several times faster than indexing
    return matrix[members][:, members]


def _unsplit(backend: Backend, stiffness: Matrix, geometric: Matrix, count: int, hints: _Hints) -> Eigenpairs:
    distribution = backend.distribution
    size = distribution.whole_size(stiffness.shape[0])
    whole_up_to = _WHOLE_UP_TO_WITH_GUESS if hints.guess and count == 1 else _WHOLE_UP_TO
    if size > max(whole_up_to if backend.name == "scipy" else 0, 4 * count + 12):
        return _ShiftInvert(backend, stiffness, geometric).eigenpairs(count, hints)
    pairs = _whole(distribution.dense(stiffness), distribution.dense(geometric), count)
    return Eigenpairs(pairs.values, distribution.local(pairs.vectors))


def _whole(stiffness: Array, geometric: Array, count: int) -> Eigenpairs:
    size = len(stiffness)
    if not size:
        return Eigenpairs(np.empty(0), np.empty((0, 0)))
    first = max(size - count, 0) + 1
    inverses, vectors, found, _, failed = lapack.dsygvx(geometric.T, stiffness.T, range="I", il=first, iu=size)
    if failed > size:
        raise NotDefinite
    if failed:
        raise Unproven
    diagonal = stiffness.diagonal()
    scale = max(np.abs(geometric.diagonal() / diagonal).max(), np.abs(geometric).max() / diagonal.max())
    real = (inverses[:found] > scale / _RANGE).nonzero()[0][::-1]
    return Eigenpairs(1 / inverses[real], vectors[:, real])


class _ShiftInvert:
    def __init__(self, backend: Backend, stiffness: Matrix, geometric: Matrix) -> None:
        self._backend, self._stiffness, self._geometric = backend, stiffness, geometric
        self._random = np.random.default_rng(0)
        self._distribution = backend.distribution
        self._size = self._distribution.whole_size(stiffness.shape[0])
        self._diagonal = self._distribution.assemble(stiffness.diagonal())
        if backend.allreduce_max(bool((self._diagonal <= 0).any())):
            raise NotDefinite

    def _at(self, shift: float) -> Matrix:
        # A shift too small to matter still gives the pattern that all shifts share, which is then analysed once.
        shift, geometric = shift or 1e-100, self._geometric
        if not issparse(geometric):
            return np.asarray(self._stiffness - shift * geometric)
        return less_multiple(csr_array(self._stiffness), shift, csr_array(geometric))

    def _definite(self, shift: float) -> Factor | None:
        return self._backend.factorise(self._at(shift), definite=True)

    def _start(self) -> Array:
        return self._distribution.local(self._random.standard_normal(self._size)) / np.sqrt(self._diagonal)

    def _project(self, vectors: Array, count: int) -> Eigenpairs:
        """Return the Rayleigh-Ritz eigenpairs in the span of `vectors`, which may come from several runs."""
        if not vectors.shape[1]:
            return Eigenpairs(np.empty(0), vectors)
        gram, work = (
            self._backend.allreduce_sum(vectors.T @ (matrix @ vectors)) for matrix in (self._stiffness, self._geometric)
        )
        unit = 1 / np.sqrt(np.abs(np.diag(gram)))
        sizes, axes = eigh(gram * unit * unit[:, None])
        basis = unit[:, None] * axes[:, sizes > 1e-6] / np.sqrt(sizes[sizes > 1e-6])
        inverses, mixes = eigh(basis.T @ work @ basis)
        real = np.flatnonzero(inverses > max(np.abs(inverses).max(initial=0) / _RANGE, 0))[::-1][:count]
        return Eigenpairs(1 / inverses[real], vectors @ (basis @ mixes[:, real]))

    def _settled(self, pairs: Eigenpairs, factor: Factor) -> bool:
        """Return whether the residuals are small in the energy norm. `factor` is the factorised K."""
        forces = self._distribution.assemble(
            self._stiffness @ pairs.vectors - self._geometric @ pairs.vectors * pairs.values
        )
        return bool(np.all(np.diag(self._distribution.dot(forces.T, factor.solve(forces))) < 1e-11))

    def _bracket(self, factor: Factor) -> float | None:
        """Find by bisection a value just below the first eigenvalue, or None if there is no such eigenvalue.

        This serves when eigenvalues of the other sign hide it from the iteration.
        """
        vector = self._start()
        for _ in range(4):
            force = self._distribution.assemble(self._geometric @ vector)
            if not self._backend.allreduce_max(bool(force.any())):
                return None
            energy = self._distribution.dot(vector, self._distribution.assemble(self._stiffness @ vector))
            vector = factor.solve(force)
            scale = float(np.sqrt(energy / self._distribution.dot(vector, force)))
            vector *= scale
        low, high = 0.0, scale
        while self._definite(high):
            low, high = high, 8 * high
            if high > _RANGE / 100 * scale:
                return None
        while high > 1.02 * low:
            middle = np.sqrt(low * high) if low else high / 8
            low, high = (middle, high) if self._definite(middle) else (low, middle)
        return low

    def _iterate(self, shift: float, factor: Factor, count: int, tolerance: float) -> Array:
        return self._backend.largest_eigenvectors(
            self._geometric, lambda: self._at(shift), factor, self._start(), count, tolerance
        )

    def _below(self, guess: float, gap: float) -> tuple[float, Factor]:
        """Return a shift below the first eigenvalue and its factor. It is within `gap` if the guess is that good."""
        for shift in guess * np.array([1 - gap, 1 - 6 * gap, 0.95, 0.8, 0.5, 0.1, 0.01, 0]):
            if factor := self._definite(shift):
                return shift, factor
        raise NotDefinite

    def _proven(self, pairs: Eigenpairs, margin: float) -> bool:
        """Return whether the inertia count, taken `margin` below the last eigenvalue, shows that none was missed."""
        limit = pairs.values[-1] * (1 - margin)
        expected = int(np.count_nonzero(pairs.values < limit))
        factor = self._backend.factorise(self._at(limit), definite=not expected)
        return factor is not None and factor.negative_inertia == expected

    def eigenpairs(self, count: int, hints: _Hints) -> Eigenpairs:
        # Rounding blurs an eigenvalue by about n^2 eps, so the count is taken that far below the last one.
        margin = float(np.clip(1e-14 * self._size**2, 1e-6, 1e-4))
        vectors, guess = np.empty((len(self._diagonal), 0)), hints.guess
        for attempt in range(6):
            if guess is None:
                if (factor := self._definite(0)) is None:
                    raise NotDefinite
                rough = self._project(self._iterate(0, factor, count, 1e-2), count)
                settled = len(rough.values) == count and self._settled(rough, factor)
                guess = rough.values[0] if len(rough.values) and attempt < 2 else self._bracket(factor)
                del factor  # its memory serves the next factorisation
                if guess is None:
                    return Eigenpairs(np.empty(0), vectors[:, :0])
                if settled and (hints.rough or self._proven(rough, margin)):
                    return rough
            # A run can miss one of the modes of a repeated eigenvalue. Another start finds another mix of them.
            shift, factor = self._below(guess, 1e-3 if attempt else hints.gap)
            found = self._iterate(shift, factor, count + attempt, _ROUGH_RESIDUAL if hints.rough else _RESIDUAL)
            if found.shape[1] < count and attempt < 2:
                # Crowded eigenvalues, as in a long plate, part only under a nearer shift. A rough run says where.
                rough = self._project(self._iterate(shift, factor, 1, 1e-2), 1)
                guess = rough.values[0] if len(rough.values) else None
                continue
            del factor
            vectors = np.hstack([vectors, found])
            pairs = self._project(vectors, count)
            if not len(pairs.values):
                guess = None
                continue
            if hints.rough and len(pairs.values) == count:
                return pairs
            if self._proven(pairs, min(margin * 5**attempt, 1e-3)) and (len(pairs.values) == count or attempt):
                return pairs
            guess = pairs.values[0]
        raise Unproven
