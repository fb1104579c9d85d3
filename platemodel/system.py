"""What a discretisation offers to the solvers and analyses, which see nothing else of it.

A displacement is a vector of the free degrees of freedom (DOFs), which results call the unknowns. Under several ranks a
system holds only its partition of the elements. The matrices and force vectors that it returns are that partition's
terms: their sum over the ranks is the whole. They have all the free DOFs, and so have the displacements that it takes.
The exceptions are what a path needs at every iteration or point: its `Structure` and its `Subdomain`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np

from platemodel.arrays import Array, Indices, Matrix, Packed
from platemodel.kinematics import Surface
from platemodel.notices import Notice
from platemodel.results.fields import Fields
from platemodel.results.records import Critical, InPlaneEdge, Mode, Probe, Statics, Ultimate, Yielding
from platemodel.settings import LoadName

History: TypeAlias = dict[str, Array]
"""The plastic state of this rank's elements. Empty before any yielding, and never changed in place."""


Signs: TypeAlias = tuple[int, int, int]
"""A mirror or a half turn about the middle of the plate, as its factors on x, y and z."""


class Increment(NamedTuple):
    """One of the consecutive states of a path, which are enough to find its plastic strains again."""

    displacement: Array
    """The total at the end of the step."""
    carry: float = 0.0
    """The step starts with this fraction of the plastic flow of the step before: see `Plastic.carried`."""


@dataclass(frozen=True)
class Partition:
    """The part of the elements that one rank assembles."""

    rank: int = 0
    ranks: int = 1


@dataclass(frozen=True, eq=False)
class Prestress:
    """Membrane stress and stiffener forces as a sum of up to three parts."""

    loads: tuple[LoadName, ...] = ()
    """Loads whose prescribed linear field acts, in the plate and uniformly over each stiffener."""
    displacement: Array | None = None
    """A displacement whose linear elastic stress acts."""
    residual: bool = False


class Response(Protocol):
    """Most responses are iterates that are asked only for their force, so the rest is worked out on demand."""

    @property
    def force(self) -> Array:
        """Internal force, that of the residual stress included."""

    @property
    def tangent(self) -> Callable[[], Matrix]:
        """Assembles the force's derivative, with the same sparsity pattern at every call."""

    def packed_tangent(self) -> Matrix | Packed:
        """The same in whichever form is cheapest."""

    @property
    def history(self) -> History:
        """The plastic state to keep if this state is accepted."""

    @property
    def edge_forces(self) -> Array:
        """The internal force on the edges before the supports take their part, for `System.statics`."""

    def plastic_strain(self, allgather: Callable[[Array], Array]) -> float:
        """The largest equivalent plastic strain over a gauge length, on any rank. `allgather` stacks their arrays."""


@dataclass(frozen=True, eq=False)
class ElasticResponse:
    force: Array
    tangent: Callable[[], Matrix]
    find_edge_forces: Callable[[], Array] = lambda: np.empty(0)

    def packed_tangent(self) -> Matrix:
        return self.tangent()

    def plastic_strain(self, allgather: Callable[[Array], Array]) -> float:
        return 0.0

    @property
    def history(self) -> History:
        return {}

    @property
    def edge_forces(self) -> Array:
        return self.find_edge_forces()


class Structure(Protocol):
    """The nonlinear model, with the switches of the problem's analysis type and one initial deflection.

    If the system has a `subdomain`, the displacements, forces and tangents have only the DOFs of that.
    """

    def respond(self, displacement: Array, history: History) -> Response:
        """The response to a total displacement, reached in one step from the accepted state `history`."""


@runtime_checkable
class Plastic(Structure, Protocol):
    """A structure that can yield."""

    def carried(self, history: History, earlier: History, carry: float) -> History:
        """The state `history`, with the fraction `carry` of the plastic flow since the state `earlier` added again."""

    def with_finer_layers(self) -> Structure:
        """The same with the layers through the thickness halved."""

    def missing_work(self, displacements: Sequence[Array]) -> Array:
        """The errors that the steps of a path and the points through the thickness leave in the force at its end.

        Each is given as its work on the last step. The path must start before anything has yielded.
        """


@runtime_checkable
class KnowsStiffness(Structure, Protocol):
    """A structure that has summed its linear stiffness anyway."""

    def stiffness(self) -> Matrix:
        """That of the system, on the DOFs that its displacements have."""


@dataclass(frozen=True, eq=False)
class SymmetricTangent(Packed):
    """That of a `SymmetricPart`. With the tangent for the other displacements it makes up the whole structure's."""

    asymmetric: Callable[[], Packed]


class SymmetricBasis(Protocol):
    """Of the displacements that some mirrors keep."""

    @property
    def size(self) -> int: ...

    def expanded(self, displacement: Array) -> Array:
        """On the free DOFs of the system."""

    def reduced(self, force: Array) -> Array:
        """The transpose of `expanded`."""

    def asymmetric_force(self, force: Array) -> Array:
        """What `reduced` leaves out."""


class SymmetricPart(Plastic, KnowsStiffness, Protocol):
    """A structure in the displacements of its `basis`. Its responses give a `SymmetricTangent`."""

    @property
    def basis(self) -> SymmetricBasis: ...

    def asymmetric_stiffness(self) -> Packed:
        """The linear one for all other displacements."""


@runtime_checkable
class Symmetric(Protocol):
    """A `System`, on one rank, that can make use of symmetry."""

    def mirrors(self, displacements: Sequence[Array]) -> Sequence[Signs]:
        """Those that keep the mesh and all these displacements."""

    def symmetric_part(self, structure: Structure, mirrors: Sequence[Signs]) -> SymmetricPart | None:
        """Of its own `structure`, for those of the `mirrors` that keep this mesh and its supports, if any do."""


class Subdomain(Protocol):
    """One rank's elements by themselves. A displacement has only its `dofs` here."""

    @property
    def dofs(self) -> Indices:
        """The free DOFs that the elements touch, in ascending order."""

    def deflection_norm(self, displacement: Array) -> float:
        """That of the system, over these DOFs."""

    def largest_deflections(self, displacements: Sequence[Array], allgather: Callable[[Array], Array]) -> Array:
        """That of the recovery, over the whole plate. `allgather` stacks every rank's array along a new first axis."""


class Recovery(Protocol):
    """Stress recovery: from displacements to what an engineer reads. It covers the whole structure on every rank."""

    def sampled_peak(self, displacement: Array) -> float:
        """The deflection of largest size among the sampling points, with its sign. Cheap enough for every step."""

    def steepest_slope(self, displacement: Array) -> float:
        """Return the largest slope of the plate or of any wall, with that of the imperfection."""

    def largest_deflections(self, displacements: Sequence[Array]) -> Array:
        """w_max of each displacement."""

    def require_probes(self) -> None:
        """Raise `CaseError` for a probe that lies on no material."""

    def probes(self, increments: Iterable[Increment]) -> list[dict[str, Probe]]:
        """The probes in consecutive states of a path, from the unloaded one on, since plastic strain gathers."""

    def monitored(self, displacement: Array, probes: dict[str, Probe]) -> tuple[Array, Array]:
        """The values of a state that the tolerance covers, w_max first, and what the error of each is relative to."""

    def state_notices(self, displacement: Array, w_max: float) -> list[Notice]:
        """Where a state lies outside what the model describes."""

    def state_fields(self, displacement: Array) -> Fields:
        """Of a linear state."""

    def shortenings(self, displacements: Sequence[Array]) -> list[tuple[float, float] | None]:
        """`PathPoint.shortening` of each displacement."""

    def failure(
        self, increments: Sequence[Increment], first: int, ultimate: Ultimate | None, point: int
    ) -> tuple[Ultimate | None, list[Yielding] | None]:
        """The ultimate load with its places, and what has yielded at the end. `point` counts from `first`, as below."""

    def most_strained(self, increments: Sequence[Increment]) -> Array:
        """(k, 2): the centres of the elements in which the last state has nearly its largest plastic strain."""

    def path_fields(
        self, increments: Sequence[Increment], first: int, targets: Sequence[int], point: int | None = None
    ) -> Fields:
        """Of consecutive states. The path starts at `first`, whence `targets` and the ultimate `point` count."""

    def modes(self, vectors: Array) -> list[Mode]:
        """The description of each column."""

    def mode_fields(self, vectors: Array) -> Fields:
        """The columns as shapes, each with its peak at +1."""

    def mode_surface(self, vector: Array) -> tuple[Surface, float]:
        """A mode as an initial deflection, and its ordinate of largest size."""

    def critical(self, factor: float) -> Critical | None:
        """The edge stresses at a buckling factor."""

    def buckling_notices(self, scaled: Prestress, constant: Prestress, factor: float) -> list[Notice]:
        """Where the stress at a buckling factor lies outside what the model describes."""

    def landmarks(self) -> Array:
        """Some rows of numbers by which to know this mesh and this initial deflection again."""


class System(Protocol):
    """One discretisation of a problem, with its constraints eliminated."""

    @property
    def size(self) -> int:
        """The number of free DOFs."""

    @property
    def conforming(self) -> bool:
        """Whether its energy bounds the true one, so that eigenvalues fall steadily under refinement."""

    @property
    def subdomain(self) -> Subdomain | None:
        """None if this rank needs all the DOFs."""

    def uncoupled_ranges(self) -> Sequence[slice]:
        """Ranges of DOFs that the linear stiffness does not couple. Only the first takes part in a mode."""

    def symmetry_classes(self) -> Sequence[Indices]:
        """Sets of DOFs that no linear matrix of this problem couples; empty if the system does not split."""

    def deflection_norm(self, displacement: Array) -> float:
        """The largest DOF that bends a plate, as a length."""

    def stiffness(self) -> Matrix:
        """Linear elastic stiffness."""

    def mass(self) -> Matrix:
        """Inertia against w, and that of named sections against twist."""

    def geometric(self, prestress: Prestress) -> Matrix:
        """Stiffness added by a prestress: positive in tension."""

    def compression(self, prestress: Prestress) -> tuple[float, float]:
        """The largest principal compression (zero if none) and the largest stress of either sign."""

    def in_plane_force(self, name: LoadName) -> Array:
        """Tractions of the linear field on the outer boundary, end forces of stiffeners, and edge patches."""

    def transverse_force(self, name: LoadName) -> Array:
        """Pressure and out-of-plane patches."""

    def relaxing_force(self) -> Array:
        """What the residual stress lacks to be in balance, as a load. The response to it makes up for that."""

    def edge_forces(self, displacement: Array) -> Array:
        """As `Response.edge_forces`, for the linear stress of a displacement plus the residual stress."""

    def statics(
        self, displacement: Array, edge_forces: Array, load_factor: float
    ) -> tuple[Statics | None, list[Notice]]:
        """The reactions and section forces of a solved state, and warnings where they depart from the given load.

        `edge_forces` are summed over the ranks. There is nothing to report if nothing moves in the plane.
        """

    def edge_conditions(self) -> list[InPlaneEdge]:
        """How the edges are held in the plane."""

    def notices(self) -> list[Notice]:
        """Where the model has to differ from what the case may mean."""

    def structure(self, imperfection: Surface | None) -> Structure:
        """The nonlinear model."""

    def recovery(self, imperfection: Surface | None = None) -> Recovery:
        """The stress recovery, for displacements from this initial deflection."""


class Discretisation(Protocol):
    """Ever finer systems for one problem. Level 0 already resolves the shortest waves to be expected."""

    def contraction(self, level: int) -> float:
        """The error at this level over that at the one before, at the slowest rate to be expected; below 1."""

    def system(self, level: int) -> System:
        """Raises `TooLarge`, before taking the memory, above `analysis.max_unknowns` or the method's own limit."""


@dataclass(frozen=True, eq=False)
class RefinementHint:
    """A plastic solution, whose rough places a finer level should refine."""

    displacement: Array
    mechanism: Array | None = None
    """The displacement's last change before the ultimate load, scaled so that the load does as much work on it.

    The error of that load lies where this is rough, which may be a corner that holds little of the strain so far.
    """
    at_strain_limit: Callable[[], Array] | None = None
    """If that limit decides or nearly does, `Recovery.most_strained` there. It is collective."""
    evenly: bool = False
    """Whether the answer may also depend on smooth places, so that all are to be refined alike."""
    sensitivity: float = 1.0
    """The relative change of the answer for one of the plate's strength."""


class Adapted(NamedTuple):
    system: System
    anew: bool = False
    """Whether it only mends a mesh that could not hold the mechanism. The change to it is then no estimate."""
    floor: float = 0.0
    """The relative error that is left because some elements may not be made smaller."""


@runtime_checkable
class Adaptive(Protocol):
    """A discretisation that can refine where a solution shows the need."""

    def adapted(self, level: int, coarse: System, hint: RefinementHint, halvings: int) -> Adapted:
        """In place of `system(level)`: refined where the level before is rough, or else evenly, as its `hint` says.

        Its layers through the thickness are those of `coarse`, halved so many times.
        """
