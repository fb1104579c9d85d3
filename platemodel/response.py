"""The interface between a discretised structure and a load path: its response to a displacement."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np

from platemodel.arrays import Array, Matrix, Packed
from platemodel.settings import LoadName

History: TypeAlias = dict[str, Array]
"""The plastic state of this rank's elements. Empty before any yielding, and never changed in place."""


class Response(Protocol):
    """A structure's internal force, tangent and plastic state at one displacement.

    Most responses are iterates that are asked only for their force, so the rest is computed on demand.
    """

    @property
    def force(self) -> Array:
        """The internal force vector, including the force of the residual stress."""

    @property
    def tangent(self) -> Callable[[], Matrix]:
        """A function that assembles the tangent stiffness, with the same sparsity pattern at every call."""

    def packed_tangent(self) -> Matrix | Packed:
        """Assemble the tangent stiffness as a whole or a packed matrix, whichever is cheaper."""

    @property
    def history(self) -> History:
        """The plastic state to keep if this state is accepted."""

    @property
    def edge_forces(self) -> Array:
        """The internal force on the edges before the supports take their part, for `System.statics`."""

    def plastic_strain(self, allgather: Callable[[Array], Array]) -> float:
        """Return the largest equivalent plastic strain over a gauge length, on any rank.

        `allgather` stacks every rank's array along a new first axis.
        """

    def load_change(self, name: LoadName) -> Array:
        """Return what this displacement adds to a load's force vector, where its pressure follows the walls."""

    def under(self, factors: Mapping[LoadName, float]) -> "Response":
        """Return this response with these multiples of each `load_change` taken off its forces and its tangent."""


@dataclass(frozen=True, eq=False)
class ElasticResponse:
    """The `Response` of a structure that cannot yield."""

    force: Array
    tangent: Callable[[], Matrix]
    find_edge_forces: Callable[[], Array] = lambda: np.empty(0)

    def packed_tangent(self) -> Matrix:
        return self.tangent()

    def plastic_strain(self, allgather: Callable[[Array], Array]) -> float:
        return 0.0

    def load_change(self, name: LoadName) -> Array:
        return np.zeros_like(self.force)

    def under(self, factors: Mapping[LoadName, float]) -> "ElasticResponse":
        return self

    @property
    def history(self) -> History:
        return {}

    @property
    def edge_forces(self) -> Array:
        return self.find_edge_forces()


class Structure(Protocol):
    """The nonlinear model, with the switches of the problem's analysis type and one initial deflection.

    If the system has a `subdomain`, the displacements, forces and tangents span only that subdomain's DOFs.
    """

    def respond(self, displacement: Array, history: History) -> Response:
        """Return the response to a total displacement, reached in one step from the accepted state `history`."""


@runtime_checkable
class Plastic(Structure, Protocol):
    """A structure that can yield."""

    def carried(self, history: History, earlier: History, carry: float) -> History:
        """Return `history` with the fraction `carry` of the plastic flow since the state `earlier` added again."""

    def with_finer_layers(self) -> Structure:
        """Return this structure with its layers through the thickness half as thick."""

    def missing_work(self, displacements: Sequence[Array]) -> Array:
        """Estimate the errors in a path's final force: one from its steps, one from the points through the thickness.

        Each error is given as its work on the last step. The path must start before anything has yielded.
        """


@runtime_checkable
class KnowsStiffness(Structure, Protocol):
    """A structure that has already assembled its linear stiffness, so that callers need not assemble it again."""

    def stiffness(self) -> Matrix:
        """Return the system's linear stiffness, on the DOFs that this structure's displacements span."""


@dataclass(frozen=True, eq=False)
class SymmetricTangent(Packed):
    """The tangent of a `SymmetricPart`.

    `asymmetric` assembles the tangent for all other displacements. The two make up the whole structure's tangent.
    """

    asymmetric: Callable[[], Packed]


class SymmetricBasis(Protocol):
    """A basis of the displacements that a set of mirrors leaves unchanged."""

    @property
    def size(self) -> int: ...

    def expanded(self, displacement: Array) -> Array:
        """Convert a displacement in this basis to the free DOFs of the system."""

    def reduced(self, force: Array) -> Array:
        """Project a force on the system's free DOFs onto this basis. This is the transpose of `expanded`."""

    def asymmetric_force(self, force: Array) -> Array:
        """Return the part of a force that `reduced` leaves out."""


class SymmetricPart(Plastic, KnowsStiffness, Protocol):
    """A structure restricted to the symmetric displacements of its `basis`. Its responses give a `SymmetricTangent`."""

    @property
    def basis(self) -> SymmetricBasis: ...

    def asymmetric_stiffness(self) -> Packed:
        """Return the linear stiffness for the displacements that the basis leaves out."""
