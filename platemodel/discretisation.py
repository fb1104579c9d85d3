"""The interface between a model's ever finer systems and the loop that refines them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from platemodel.arrays import Array
from platemodel.system import System


class Discretisation(Protocol):
    """A sequence of ever finer systems for one problem. Level 0 already resolves the shortest expected waves."""

    def contraction(self, level: int) -> float:
        """Return the ratio, below 1, of this level's error to the previous level's, at the slowest expected rate."""

    def system(self, level: int) -> System:
        """Build the system of a refinement level.

        Raise `TooLarge`, before taking the memory, if it exceeds `analysis.max_unknowns` or the method's own limit.
        """


class LocalErrors(NamedTuple):
    """An estimate of the relative error of an answer, in parts. Each array is (elements, 2 directions)."""

    parts: Array
    decays: Array
    """The fraction of each part that two more degrees would leave."""
    leans: Array
    """Whether each part arises at the element's first end (-1), at its last (1), or all along it (0)."""

    @classmethod
    def of_size(cls, parts: Array) -> "LocalErrors":
        """Return errors that only smaller elements reduce."""
        return cls(parts, np.ones_like(parts), np.zeros_like(parts))

    @classmethod
    def sum_of(cls, errors: "Sequence[LocalErrors]") -> "LocalErrors":
        """Return the sum of several, in which each weighs on the decays and the leans by its parts."""
        parts, decays, leans = np.array(errors).swapaxes(0, 1)
        sums = parts.sum(axis=0)
        return cls(sums, *(np.sum(parts * each, axis=0) / (sums + np.finfo(float).tiny) for each in (decays, leans)))


@runtime_checkable
class SelfEstimating(Protocol):
    """A `System` that can estimate the error of its own eigenvalues."""

    def eigenvalue_errors(self, modes: Array, prestresses: Sequence[Array]) -> LocalErrors:
        """Estimate the largest error, from modes as columns and the displacements whose stress acts on them."""


class StableWaves(NamedTuple):
    """No wave along x that is shorter than `half_wave` buckles below the load factor `up_to`."""

    half_wave: float
    up_to: float


@dataclass(frozen=True, eq=False)
class RefinementHint:
    """A plastic solution that shows where to refine: the next level gets smaller elements where it is not smooth."""

    displacement: Array
    mechanism: Array | None = None
    """The last change of displacement before the ultimate load, scaled to take as much work as `displacement`.

    The ultimate load's error arises where this mechanism is not smooth, which may be a corner that holds little of the
    strain so far.
    """
    at_strain_limit: Callable[[], Array] | None = None
    """Returns `Recovery.most_strained` at the ultimate load. All ranks must call it together.

    It is None unless the strain limit decides the ultimate load, or nearly does.
    """
    evenly: bool = False
    """Whether to refine everywhere alike, because the answer may also depend on smooth places."""
    sensitivity: float = 1.0
    """The relative change of the answer per relative change of the plate's strength."""


class Adapted(NamedTuple):
    """The system that adaptive refinement gives, and what it means for the error estimate."""

    system: System
    anew: bool = False
    """Whether it only mends a mesh that could not hold the mechanism. The answer's change then estimates no error."""
    floor: float = 0.0
    """The relative error that is left because some elements may not be made smaller."""
    contraction: float | None = None
    """Takes the place of `Discretisation.contraction` if only some elements are finer than they were."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the solution of one level shows about where the next must be finer."""

    truncation: LocalErrors | None = None
    """Of eigenvalues, from a system that is `SelfEstimating`."""
    rotations: Array | None = None
    """The `Recovery.rotation_errors` of a shell's path, if they exceed the tolerance."""
    plastic: RefinementHint | None = None
    halvings: int = 0
    """How often the layers through the thickness are to be halved."""
    unexplained: float = np.inf
    """The part of the answer's last relative change that no estimate foretold. It is infinite before any change."""


@runtime_checkable
class Adaptive(Protocol):
    """A discretisation that can refine where a solution shows the need."""

    def adapted(self, level: int, coarse: System, evidence: Evidence) -> Adapted:
        """Build a level's system from `coarse`, in the place of `system(level)`. Without evidence it refines evenly."""
