"""The interface between a discretisation and the solvers and analyses, which see nothing else of it.

A displacement is a vector of the free degrees of freedom (DOFs), which results call the unknowns. Under MPI, a system
holds only its own rank's partition of the elements. The matrices and force vectors that it returns are that partition's
terms, so their sum over the ranks is the whole. They span all the free DOFs, as do the displacements that it takes. The
exceptions are `Structure` and `Subdomain`, which a load path calls at every iteration or point: they may work on the
rank's own DOFs alone.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

from platemodel.arrays import Array, Indices, Mask, Matrix
from platemodel.imperfections.walls import Walls
from platemodel.kinematics import Surface
from platemodel.loads.crushing import Crushing
from platemodel.notices import Notice
from platemodel.response import Structure, SymmetricPart
from platemodel.results.fields import Fields
from platemodel.results.records import Critical, InPlaneEdge, Mode, Probe, Statics, Ultimate, Yielding
from platemodel.settings import LoadName

Signs: TypeAlias = tuple[int, int, int]
"""A reflection or a half turn about the middle of the plate, given as the signs by which it multiplies x, y and z."""


class Increment(NamedTuple):
    """One step of a load path. The steps in order are enough to compute the path's plastic strains again."""

    displacement: Array
    """The total displacement at the end of the step."""
    carry: float = 0.0
    """The step starts with this fraction of the plastic flow of the step before: see `Plastic.carried`."""


@dataclass(frozen=True)
class Partition:
    """The part of the elements that one rank assembles."""

    rank: int = 0
    ranks: int = 1


@dataclass(frozen=True, eq=False)
class Prestress:
    """The membrane stress and stiffener forces that give a geometric stiffness, as a sum of up to three parts."""

    loads: tuple[LoadName, ...] = ()
    """The loads whose prescribed linear stress field acts, in the plate and uniformly over each stiffener."""
    displacement: Array | None = None
    """A displacement whose linear elastic stress acts."""
    residual: bool = False
    pressed_by: LoadName | None = None
    """The load whose pressure on a member's walls turns with a mode, and so adds a stiffness of its own."""


class Couple(NamedTuple):
    """A moment within a load that does its work on the angle of a lever, however far that turns.

    A displacement u moves the lever's tip by `turn` . u across it and by `stretch` . u along it, both per length. The
    load's force vector holds the moment times `turn`.
    """

    moment: float
    turn: Array
    stretch: Array

    def gained(self, across: float, along: float) -> Array:
        """Return what its force has gained once the lever has these components, which start at 0 and 1."""
        return self.moment * ((along * self.turn - across * self.stretch) / (across**2 + along**2) - self.turn)


@runtime_checkable
class Symmetric(Protocol):
    """A `System`, on one rank, that can make use of symmetry."""

    def mirrors(self, displacements: Sequence[Array]) -> Sequence[Signs]:
        """Return the mirrors that leave the mesh and all these displacements unchanged."""

    def symmetric_part(self, structure: Structure, mirrors: Sequence[Signs]) -> SymmetricPart | None:
        """Restrict this system's `structure` to the displacements that are symmetric under `mirrors`.

        Only the mirrors that preserve this mesh and its supports count. Return None if there are none.
        """


@runtime_checkable
class HasCouples(Protocol):
    """A `System` whose ends can turn far under their moments."""

    def couples(self, name: LoadName) -> Sequence[Couple]:
        """Return those of a load. Every rank gets their whole vectors."""


@runtime_checkable
class Crushable(Protocol):
    """A `System` that can yield, and whose edges may be free in the plane."""

    def crushing(self) -> Crushing | None:
        """Return the cuts along which those edges can be crushed, if there are any. Every rank gets the same."""


class Subdomain(Protocol):
    """The elements that one MPI rank owns. The displacements that its methods take span only its `dofs`."""

    @property
    def dofs(self) -> Indices:
        """The free DOFs that the elements touch, in ascending order."""

    def deflection_norm(self, displacement: Array) -> float:
        """Return the largest bending DOF on this rank, as a length."""

    def largest_deflections(self, displacements: Sequence[Array], allgather: Callable[[Array], Array]) -> Array:
        """Return the largest deflection of each displacement over the whole plate, as `Recovery` does.

        `allgather` stacks every rank's array along a new first axis.
        """


class Recovery(Protocol):
    """Stress recovery: from displacements to what an engineer reads. It covers the whole structure on every rank."""

    def sampled_peak(self, displacement: Array) -> float:
        """Return the signed deflection of largest size among the sampling points. It is cheap enough for every step."""

    def steepest_slope(self, displacement: Array) -> float:
        """Return the rotation that the strains take as moderate: a flat plate's slope, or that within a facet."""

    def rotation_errors(self, displacement: Array, of_load: bool) -> Array:
        """Estimate the relative error that this leaves in a state's load, or else in its deflection.

        It comes in parts, which add up to it. Those of a shell are (facets, 2 directions).
        """

    def largest_deflections(self, displacements: Sequence[Array]) -> Array:
        """Return the largest absolute deflection, w_max, of each displacement."""

    def require_probes(self) -> None:
        """Raise `CaseError` for a probe that lies on no material."""

    def probes(self, increments: Iterable[Increment]) -> list[dict[str, Probe]]:
        """Return the probes' values in each state of a path.

        The increments must start from the unloaded state, since plastic strain accumulates.
        """

    def monitored(self, displacement: Array, probes: dict[str, Probe]) -> tuple[Array, Array]:
        """Return the values of a state that the tolerance covers, w_max first, and the scale for the error of each."""

    def state_notices(self, displacement: Array, w_max: float) -> list[Notice]:
        """Return a notice for each way in which a state lies outside what the model describes."""

    def state_fields(self, displacement: Array) -> Fields:
        """Return the deflection and stress fields of a linear solution."""

    def shortenings(self, displacements: Sequence[Array]) -> list[tuple[float, float] | None]:
        """Return the mean shortening along x and y of each displacement, for `PathPoint.shortening`."""

    def failure(
        self, increments: Sequence[Increment], first: int, ultimate: Ultimate | None, point: int
    ) -> tuple[Ultimate | None, list[Yielding] | None]:
        """Return `ultimate` with the places that yield or reach a limit there, and what has yielded at the path's end.

        The path starts at `increments[first]`, and the ultimate load is reached at `increments[first + point]`.
        """

    def most_strained(self, increments: Sequence[Increment]) -> Array:
        """Return the (k, 2) centres of the elements in which the last state has nearly its largest plastic strain."""

    def path_fields(
        self, increments: Sequence[Increment], first: int, targets: Sequence[int], point: int | None = None
    ) -> Fields:
        """Return the fields along a load path and at its end.

        The path starts at `increments[first]`. The indices `targets` and the ultimate `point` count from there.
        """

    def modes(self, vectors: Array) -> list[Mode]:
        """Describe the mode in each column of `vectors`: its half-waves, peak and kind."""

    def mode_fields(self, vectors: Array) -> Fields:
        """Return the shape of the mode in each column of `vectors`, scaled so that its peak is +1."""

    def mode_surface(self, vector: Array) -> tuple[Surface, float]:
        """Return a mode as an initial deflection, and its signed ordinate of largest size."""

    def critical(self, factor: float) -> Critical | None:
        """Return the edge stresses and buckling coefficients at a buckling factor, or None without edge stresses."""

    def buckling_notices(self, scaled: Prestress, constant: Prestress, factor: float) -> list[Notice]:
        """Return notices where the buckling stress, `factor * scaled + constant`, is beyond the model's range."""

    def landmarks(self) -> Array:
        """Return a sample of points and initial deflections by which to recognise this mesh and imperfection later."""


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
        """The part of the system that this rank works on, or None if the rank needs all the DOFs."""

    def uncoupled_ranges(self) -> Sequence[slice]:
        """Return ranges of DOFs that the linear stiffness does not couple. Only the first takes part in a mode."""

    def symmetry_classes(self) -> Sequence[Indices]:
        """Return sets of DOFs that no linear matrix of this problem couples, or none if the system does not split."""

    def deflection_norm(self, displacement: Array) -> float:
        """Return the largest DOF that bends a plate, as a length."""

    def stiffness(self) -> Matrix:
        """Assemble the linear elastic stiffness."""

    def mass(self) -> Matrix:
        """Assemble the mass matrix: the inertia against deflection, and the named sections' inertia against twist."""

    def geometric(self, prestress: Prestress) -> Matrix:
        """Assemble the geometric stiffness of a prestress, which is positive in tension."""

    def compression(self, prestress: Prestress) -> tuple[float, float]:
        """Return a prestress's largest principal compression (zero if none) and its largest stress of either sign."""

    def in_plane_force(self, name: LoadName) -> Array:
        """Assemble a load's in-plane force: the tractions on the outer boundary, stiffeners' end forces and patches."""

    def transverse_force(self, name: LoadName) -> Array:
        """Assemble a load's out-of-plane force, from its pressure and patches."""

    def relaxing_force(self) -> Array:
        """Return the out-of-balance force of the residual stress, as a load whose response restores the balance."""

    def edge_forces(self, displacement: Array) -> Array:
        """Return the internal force on the edges, from the linear stress of a displacement plus the residual stress."""

    def statics(
        self, displacement: Array, edge_forces: Array, load_factor: float
    ) -> tuple[Statics | None, list[Notice]]:
        """Return a solved state's reactions and section forces, and notices where they depart from the given load.

        `edge_forces` must be summed over the ranks. The statics are None if nothing moves in the plane.
        """

    def edge_conditions(self) -> list[InPlaneEdge]:
        """Return how each edge is held in the plane."""

    def notices(self) -> list[Notice]:
        """Return a notice wherever the model has to differ from what the case may mean."""

    def structure(self, imperfection: Surface | None) -> Structure:
        """Build the nonlinear model with this initial deflection."""

    def recovery(self, imperfection: Surface | None = None) -> Recovery:
        """Build the stress recovery for displacements that are measured from this initial deflection."""


@runtime_checkable
class Meshed(System, Protocol):
    """A system of finite elements on one rank, in which the standard imperfections can be found."""

    def walls(self) -> Walls:
        """Return its cells, with the lines on which its walls and stiffeners meet."""

    def geometric_within(self, prestress: Prestress, within: Callable[[Array], Mask], beams: bool) -> Matrix:
        """Return the geometric stiffness of the elements whose (n, 3) centres are `within`, with or without beams."""


@runtime_checkable
class HasSlivers(Protocol):
    """A `System` whose narrow elements can be so stiff that rounding in its matrix resists a rigid movement."""

    def elastic_force(self, displacement: Array) -> Array:
        """Return the stiffness times a displacement by way of its strains, which rounding leaves in balance."""
