"""Displacement and stress at fixed points of a shell."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from fem.materials.plate_law import PlateLaw
from fem.shell.points import FacetPoints
from fem.shell.recovery.interpolation import HESSIAN, STRAINS, ShellStrains
from platemodel.arrays import Array
from platemodel.kinematics import CURVATURE_SIGNS
from platemodel.recovery.stress import PlateStress
from platemodel.system import Increment


@dataclass(frozen=True, eq=False)
class SurfaceState:
    """The state at some points. Stresses are (points, 3) in the axes of each one's wall."""

    table: Array
    """The values of `ShellStrains` at the points."""
    membrane: Array
    bending: Array
    """What the +z face has more than `membrane`."""
    plastic_strain: Array
    von_mises: Array
    """As in `PlateStress`. It and the plastic strain are zero in an elastic analysis."""
    by_steel: dict[float, PlateStress]

    @property
    def w(self) -> Array:
        """The movement along each point's normal."""
        return self.table[:, 0]


class SurfacePoints:
    """Fixed points on any walls. In a plastic analysis each is a material point that follows the path."""

    def __init__(self, strains: ShellStrains, points: FacetPoints) -> None:
        self._strains, shell, initial = strains, strains.shell, strains.initial
        self._shell, self.points, mesh, facets = shell, points, shell.mesh, points.facets
        self._problem = problem = shell.problem.flats[0].problem
        self.initial = None if initial is None else points(initial.nodal)
        """The imperfection's table of values."""
        self._depth = mesh.thickness[facets, None] / problem.t
        self._on_plate, self._steel = mesh.on_plate[facets], mesh.yield_stresses[facets]
        residual = mesh.residual_stress(facets, points.positions)
        self._residual = np.zeros((len(facets), 3)) if residual is None else residual
        steels = np.unique(self._steel).tolist() if problem.plastic else []
        self._laws = {fy: PlateLaw(problem, fy or None) for fy in steels}

    def in_space(self, table: Array) -> Array:
        """Return the (points, 3) displacement along x, y and z in a table of values at these points."""
        return self._shell.in_space(self.points, table)

    def table(self, displacement: Array) -> Array:
        return self.points(self._strains(displacement))

    def state(
        self, displacement: Array, before: SurfaceState | None = None, carry: float = 0.0, elastic: bool = False
    ) -> SurfaceState:
        """Return the state that one step from the state `before` reaches, or else the `elastic` one."""
        problem, table = self._problem, self.table(displacement)
        strains = table[:, STRAINS]
        # Any wall has the stresses of the first flat at a curvature that is greater as its thickness is.
        curvatures = table[:, HESSIAN] * CURVATURE_SIGNS * self._depth
        membrane, bending = (
            self._residual + strains @ problem.elasticity,
            problem.t / 2 * curvatures @ problem.elasticity,
        )
        bending[self._on_plate] = curvatures[self._on_plate] @ problem.rigidities * (6 / problem.t**2)
        (plastic_strain, von_mises), by_steel = np.zeros((2, len(table))), {}
        for fy, law in () if elastic else self._laws.items():
            at = self._steel == fy
            plastic = None if before is None else before.by_steel[fy].plastic
            stress = by_steel[fy] = law(strains[at], curvatures[at], self._residual[at], plastic, carry)
            membrane[at], bending[at], plastic_strain[at] = stress.membrane, stress.bending, stress.plastic_strain
            von_mises[at] = stress.von_mises
        return SurfaceState(table, membrane, bending, plastic_strain, von_mises, by_steel)

    def along_path(self, increments: Iterable[Increment]) -> Iterator[SurfaceState]:
        """Yield the consecutive states of a path, in which the plastic strain gathers."""
        state = None
        for displacement, carry in increments:
            yield (state := self.state(displacement, state, carry))
