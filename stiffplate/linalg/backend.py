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
    """A factorised symmetric matrix."""

    @property
    def negative_inertia(self) -> int:
        """The number of negative eigenvalues of the factorised matrix."""

    def solve(self, vectors: Array) -> Array:
        """Solve for one right-hand side, or for several as columns."""


class Backend(Protocol):
    """The factorisations, eigenvalue iterations and reductions of one process or of a group of ranks."""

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
        """Return a backend whose vectors and matrices span, on this rank, only these ascending DOFs of `size`."""

    def allreduce_sum(self, terms: Array) -> Array:
        """Return the sum of `terms` over the ranks."""

    def allreduce_max(self, value: float) -> float:
        """Return the maximum of `value` over the ranks."""

    def allgather(self, values: Array) -> Array:
        """Return every rank's values, stacked along a new first axis."""

    def broadcast(self, value: Any) -> Any:
        """Return the first rank's value, which must survive pickling."""

    def factorise(self, matrix: Matrix | Packed, definite: bool = False, rough: bool = False) -> Factor | None:
        """Factorise a symmetric matrix. Return None if it is singular, or if it has to be `definite` and is not.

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
        """Solve `geometric` x = nu `shifted()` x, and return as columns the eigenvectors of the `count` largest nu.

        There are fewer if some do not converge. `shifted` gives a positive definite matrix, for a backend that needs
        more of it than its `factor`. `start` is the iteration's first vector.
        """
