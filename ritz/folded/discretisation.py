"""The entry points of the series for folded plates: ever longer series for one problem, and its endless waves."""

from functools import cached_property
from math import ceil
from typing import cast

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from platemodel.case.key_types import pair
from platemodel.case.schema import Case
from platemodel.discretisation import StableWaves
from platemodel.errors import Unsupported
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.system import Partition, System
from ritz.folded import scope
from ritz.folded.section import CrossSection, Prismatic, cross_section, restraints, stations
from ritz.folded.stress import end_load_forces
from ritz.folded.strips import Product, Strips
from ritz.folded.system import FoldedSystem
from ritz.folded.waves import harmonics_at_risk, shortest_half_wave
from ritz.limits import require_within_limits

# A strip is at most so many of the shortest half-waves wide, and a wall has at most so many strips.
_WIDEST, _MOST_PIECES = 2.5, 60
# From so many harmonics on, coupled or not, it pays to find out whether the short ones are needed.
_WORTH_A_PILOT = {True: 24, False: 120}
# Beyond this level the degree of the strips gains nothing over rounding.
_HIGHEST_LEVEL = 8


def prism_of(case: Case) -> Prismatic:
    """Return the problem of a member or of a rectangular plate, whose `analysis.model` must be `shell`."""
    if case.member is None and case.panel.mesh is not None:
        raise Unsupported("plate.mesh", "the series for folded plates needs a plate that is given by a and b")
    return Problem.rectangle(case) if case.member is None else MemberProblem(case)


class _Prism:
    """What a series and a signature curve share: the section, its supports, and its strips at each level."""

    def __init__(self, problem: Prismatic, cure: str) -> None:
        scope.refuse(scope.of_the_section(problem), cure)
        self.problem, self.section = problem, cross_section(problem)
        self._restraints = list(restraints(problem, self.section))

    def _strips(self, section: CrossSection, level: int) -> Strips:
        return Strips(section, self._restraints, self.problem.elasticity, level)

    def _divided(self, half_wave: float) -> CrossSection:
        pieces = np.ceil(self.section.widths / (_WIDEST * half_wave)).clip(1, _MOST_PIECES)
        return self.section.divided(pieces.astype(np.intp))


class FoldedSeries(_Prism):
    """The `Discretisation` of a prismatic structure with simple ends, for linear buckling."""

    def __init__(self, problem: Prismatic, partition: Partition) -> None:
        cure = "leave out analysis.method"
        scope.refuse(scope.of_the_length(problem), cure)
        super().__init__(problem, cure)
        scope.refuse(scope.of_the_supports(problem, self.section, self._restraints), cure)
        self._partition = partition
        points = {sum(each.span) / 2 for each in self._restraints if each.span is not None}
        self._bays = np.diff(np.unique([0.0, *stations(problem), *points, problem.a]))
        lines = [line for load in problem.loads for line in load.line_loads]
        self._concentrated = any(line.x is not None or points for line in lines)
        self._full = bool(lines) or any(
            load.shear or load.torque or np.ptp([pair(load.moment), pair(load.moment_y), pair(load.moment_z)], 1).any()
            for load in problem.loads
        )
        """Whether the stress couples each harmonic to all others."""

    @property
    def _growth(self) -> float:
        """The ratio of one level's harmonics to those of the level before."""
        return 1.5 if len(self._bays) > 1 else 1.25 if self._full else 1.1

    def contraction(self, level: int) -> float:
        """The reaction at a station puts a kink in the mode, which leaves an error of 1 / N with N harmonics."""
        return 1 / self._growth if len(self._bays) > 1 else 0.5 if self._full else 0.25

    def system(self, level: int) -> System:
        section, first = self._first_level
        count = max(ceil(first * self._growth**level), first + level)
        strips = self._strips(section, min(level, _HIGHEST_LEVEL))
        return cast(System, self._system(strips, count, idle=self._partition.rank > 0))

    def _system(self, strips: Strips, count: int, idle: bool = False) -> FoldedSystem:
        band = count if self._full else min(count, 4 * len(stations(self.problem)) + 1)
        # About half of the entries of the strips' blocks are zero.
        entries = count * band * len(strips.rows) / 2
        require_within_limits(self.problem.case.analysis, f"{count:,} harmonics", count * strips.size, entries)
        return FoldedSystem(self.problem, strips, count, idle)

    @property
    def _fewest(self) -> int:
        return 4 * len(self._bays) + 2

    @cached_property
    def _for_the_walls(self) -> tuple[CrossSection, int]:
        """The strips, and the harmonics that hold every wave in which a wall could buckle."""
        pilot = self._system(self._strips(self.section, 0), self._fewest)
        half_wave = shortest_half_wave(pilot.strips, pilot.sampled_forces("load"), pilot.sampled_forces("dead_load"))
        if self._concentrated:  # A short series smears such a load, and so cannot show how it buckles a wall.
            half_wave = min(half_wave, self.section.widths.max() / 2)
        return self._divided(min(half_wave, self._bays.max() / 2)), ceil(self.problem.a / half_wave)

    def _at_risk(self) -> tuple[int, float]:
        section, most = self._for_the_walls
        return harmonics_at_risk(self._system(self._strips(section, 0), self._fewest), most)

    @cached_property
    def _first_level(self) -> tuple[CrossSection, int]:
        """The strips, and the harmonics that hold every wave that may buckle first."""
        section, most = self._for_the_walls
        if most > _WORTH_A_PILOT[self._full] and not self._concentrated:
            most = self._at_risk()[0]
        return section, max(most, self._fewest) + self.problem.case.analysis.modes - 1

    def stable_waves(self) -> StableWaves | None:
        """Return the short waves that do not buckle before the long ones, if there are any."""
        if self._concentrated or not self._for_the_walls[1]:
            return None
        harmonics, factor = self._at_risk()
        return StableWaves(self.problem.a / harmonics, factor) if harmonics < self._for_the_walls[1] else None


class EndlessPrism(_Prism):
    """The structure's section without its ends, diaphragms and supports at stations, in waves of any length."""

    def __init__(self, problem: Prismatic) -> None:
        cure = "a signature curve is that of a section under the same stress all along"
        super().__init__(problem, cure)
        self._restraints = [each for each in self._restraints if each.span is None]
        scope.refuse(scope.of_the_supports(problem, self.section, self._restraints), cure)
        scope.refuse(scope.of_the_stress(problem), cure)
        strips = self._strips(self.section, 0)
        live, dead = (end_load_forces(problem, strips, load)[:1] for load in problem.loads)
        self.shortest_half_wave = shortest_half_wave(strips, live, dead)
        """No wall buckles first in shorter waves. It is infinite if the load compresses nothing."""
        self.preloaded = bool(dead.any())
        self._levels: dict[int, tuple[Strips, list[Product], list[Product]]] = {}

    def matrices(self, half_wave: float, level: int) -> tuple[csr_array, csr_array]:
        """Return the stiffness under the dead load, and the load's geometric stiffness with compression positive.

        Shear skews the wave, which then needs a sine and a cosine and so twice the DOFs.
        """
        if level not in self._levels:
            strips = self._strips(self._divided(self.shortest_half_wave), level)
            live, dead = (end_load_forces(self.problem, strips, load)[:1] for load in self.problem.loads)
            self._levels[level] = strips, [*strips.stiffness, *strips.geometric(dead)], list(strips.geometric(-live))
        strips, *energies = self._levels[level]
        stiffness, work = (strips.in_a_wave(each, np.pi / half_wave) for each in energies)
        if not (stiffness.data.imag.any() or work.data.imag.any()):
            return stiffness.real.copy(), work.real.copy()
        stiffness, work = (csr_array(sparse.bmat([[m.real, -m.imag], [m.imag, m.real]])) for m in (stiffness, work))
        return stiffness, work
