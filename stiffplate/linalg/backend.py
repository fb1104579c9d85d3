"""The linear algebra that the drivers need, whether on one process or spread over ranks.

Vectors are NumPy arrays, which the ranks hold as the backend's `distribution` says. A matrix holds this rank's terms,
whose sum over the ranks is the whole. Every method is collective, and every number that it gives is the same on all
ranks, so that the drivers take the same decisions.
"""

from collections.abc import Callable
from typing import Any, Literal, Protocol

from platemodel.arrays import Array, Indices, Matrix, Packed
from platemodel.system import Partition
from stiffplate.linalg.distribution import Distribution


class Factor(Protocol):
    @property
    def negative_inertia(self) -> int:
        """The number of negative eigenvalues of the factorised matrix."""

    def solve(self, vectors: Array) -> Array:
        """For one vector, or several as columns."""


class Backend(Protocol):
    @property
    def name(self) -> Literal["scipy", "slepc"]: ...

    @property
    def partition(self) -> Partition: ...

    @property
    def distribution(self) -> Distribution: ...

    @property
    def all_report(self) -> bool:
        """Whether every rank hands its result to a caller. If not, only the first does."""

    def restricted(self, dofs: Indices, size: int) -> "Backend":
        """The same for vectors and matrices that have, on this rank, only these ascending DOFs of `size` in all."""

    def allreduce_sum(self, terms: Array) -> Array:
        """The sum over the ranks."""

    def allreduce_max(self, value: float) -> float:
        """The maximum over the ranks."""

    def allgather(self, values: Array) -> Array:
        """Every rank's values, along a new first axis."""

    def broadcast(self, value: Any) -> Any:
        """The first rank's value, which must survive pickling."""

    def factorise(self, matrix: Matrix | Packed, definite: bool = False, rough: bool = False) -> Factor | None:
        """None if the matrix is singular, or if it has to be `definite` and is not.

        A `rough` factor has the exact inertia, but may solve to four or five digits only, which is enough for an
        iteration or a norm.
        """

    def largest_eigenvectors(
        self,
        geometric: Matrix,
        shifted: Callable[[], Matrix],
        factor: Factor,
        start: Array,
        count: int,
        tolerance: float,
    ) -> Array:
        """Eigenvectors, as columns, of `geometric` x = nu `shifted()` x for the `count` largest nu; fewer if some fail.

        `shifted` gives a positive definite matrix, for a backend that needs more of it than its `factor`.
        """
