"""The record of a load path."""

from dataclasses import dataclass, field
from typing import Literal

from platemodel.arrays import Array
from platemodel.results.records import Bifurcation, Status, Ultimate
from platemodel.system import Increment
from stiffplate.nonlinear.equilibrium import State
from stiffplate.nonlinear.leg import Position

Event = Literal["limit_load", "bifurcation", "deformation", "snap", "target"]


@dataclass(eq=False)
class Point:
    displacement: Array
    load_factor: float
    stable: bool
    plastic_strain: float
    edge_forces: Array
    event: Event | None = None
    carry: float = 0.0

    @classmethod
    def of(cls, state: State, event: Event | None = None) -> "Point":
        values = state.displacement, state.load_factor, state.stable, state.plastic_strain, state.edge_forces
        return cls(*values, event, state.carry)


@dataclass(eq=False)
class Path:
    """What has been traced so far. Its displacements are local vectors."""

    points: list[Point] = field(default_factory=list)
    preloading: list[Increment] = field(default_factory=list)
    """The states that led to the first point, which the plastic state depends on."""
    initial_plastic_strain: float = 0.0
    """That of the residual stress alone, which does not count as yielding under load."""
    bifurcations: list[Bifurcation] = field(default_factory=list)
    near_bifurcation: float | None = None
    """The first load factor before the ultimate one at which the yielded plate could branch, whether or not it did."""
    ultimate: Ultimate | None = None
    ultimate_index: int = 0
    """The point at which it was reached."""
    decided: bool = False
    """Whether nothing that follows can change the ultimate load."""
    status: Status = "completed"
    message: str = ""
    warnings: list[str] = field(default_factory=list)

    @property
    def increments(self) -> list[Increment]:
        """Every state in turn, those of the preloading first."""
        return [*self.preloading, *(Increment(point.displacement, point.carry) for point in self.points)]

    @property
    def targets(self) -> list[int]:
        """The points at which a target was reached."""
        return [index for index, point in enumerate(self.points) if point.event == "target"]


@dataclass(frozen=True, eq=False)
class Bookmark:
    """A place on a path from which tracing can go on."""

    path: Path
    leg: int = 0
    position: Position | None = None
    """None once the path has ended."""
