"""Stress resultants of a cross-section that yields: a plate by layers, a stiffener by fibres."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from fem.materials.plasticity import TO_COMPONENTS, Flow, return_plane_stress, return_uniaxial
from fem.materials.tolerances import YIELD_MARGIN
from platemodel.arrays import Array, Indices
from platemodel.case.steel import Hardening
from platemodel.problem.plate import Problem
from platemodel.sections.beam import BeamSection

# The error that seven points through the thickness typically leave in a collapse load. It sets the first number of
# layers, whose error is then measured.
_LAYER_ERROR = 1e-3
# The rows of a plastic state: the plastic strain's components, the squared stress above which the point yields, and the
# equivalent plastic strain.
PLASTIC_STRAIN, _THRESHOLD, ACCUMULATED = slice(-2), -2, -1


def layers(cells: int) -> tuple[Array, Array]:
    """Return the levels and weights of four-point Lobatto rules on `cells` cells in each half of a unit thickness.

    The rule is exact for the elastic and for the fully plastic moment, and has points on the faces, which yield first.
    """
    within = np.array([0, 0.5 - 0.5 / np.sqrt(5), 0.5 + 0.5 / np.sqrt(5)])
    levels = np.append(np.arange(-cells, cells)[:, None] + within, cells) / (2 * cells)
    weights = np.append(np.tile([2.0, 5.0, 5.0], 2 * cells), 1.0)
    weights[0] = 1
    return levels, weights / weights.sum()


def layer_cells(problem: Problem) -> int:
    """Return the number of Lobatto cells in each half of the thickness that the problem's tolerance calls for."""
    return int(np.clip(np.ceil(np.sqrt(2 * _LAYER_ERROR / problem.tolerance)), 1, 4)) * 2**problem.layer_halvings


class SectionLaw:
    """The plastic law of a cross-section, integrated over its fibres or layers.

    `weights` is (components, fibres, strains), and gives each fibre's strain from the section's generalised strains.

    A plastic state is (rows, fibres, points), with the rows `PLASTIC_STRAIN`, `_THRESHOLD` and `ACCUMULATED`. It is
    None until something yields.
    """

    def __init__(self, hardening: Hardening, weights: Array, areas: Array, moduli: Array, elasticity: Array) -> None:
        self.hardening, self.moduli, self.elasticity = hardening, moduli[:, None], elasticity
        self.areas, (self.components, self.fibres, strains) = areas, weights.shape
        self.to_fibres = weights.reshape(-1, strains)
        self.to_resultants = (areas[:, None] * weights).reshape(-1, strains).T
        self.to_tangent = np.einsum("f,afi,bfj->ijabf", areas, weights, weights).reshape(strains**2, -1)
        # Whatever the fibres do not account for stays elastic.
        self.rest = elasticity - self.to_resultants * np.repeat(moduli, self.fibres) @ self.to_fibres
        self.rest[np.abs(self.rest) < 1e-10 * np.sqrt(np.outer(*[np.diag(elasticity)] * 2))] = 0
        self._finer: Callable[[], SectionLaw] | None = None

    def finer(self) -> "SectionLaw":
        """Return the law with layers half as thick. A stiffener's fibres stay as they are."""
        return self if self._finer is None else self._finer()

    @classmethod
    def plate(cls, problem: Problem, t: float, fy: float | None = None, cells: int | None = None) -> "SectionLaw":
        """Return the layered law of a plate of thickness `t`, with its own yield stress `fy` if that is given."""
        cells = cells or layer_cells(problem)
        levels, thicknesses = layers(cells)
        from_strain = np.linalg.inv(TO_COMPONENTS).T[:, None]
        weights = np.dstack([np.repeat(from_strain, len(levels), axis=1), t * levels[:, None] * from_strain])
        moduli = np.diag(TO_COMPONENTS @ problem.elasticity @ TO_COMPONENTS.T)
        elasticity = np.kron(np.diag([t, t**3 / 12]), problem.elasticity).astype(float)
        law = cls(Hardening.of(problem.case.material, fy), weights, t * thicknesses, moduli, elasticity)
        law._finer = partial(cls.plate, problem, t, fy, 2 * cells)
        return law

    @classmethod
    def beam(cls, problem: Problem, section: BeamSection) -> "SectionLaw":
        """Return the law of a stiffener's section, whose fibres carry axial stress only."""
        young, hardening = problem.case.material.E, Hardening.of(problem.case.material, section.fy)
        return cls(hardening, section.weights[None], section.areas, np.array([young]), young * section.products)

    def virgin_state(self, points: int) -> Array:
        plastic = np.zeros((self.components + 2, self.fibres, points))
        plastic[_THRESHOLD] = _threshold(self.hardening.stresses[0])
        return plastic

    def carried(self, plastic: Array, earlier: Array | None, carry: float) -> Array:
        """Return a new plastic state, with the fraction `carry` of the flow since the state `earlier` added again."""
        ahead = plastic.copy() if earlier is None else plastic - earlier
        ahead *= carry
        ahead += plastic
        ahead[_THRESHOLD] = _threshold(self.hardening(ahead[ACCUMULATED])[0])
        return ahead


class SectionState:
    """The stresses in cross-sections with (strains, points) strains, reached in one step from the state `before`.

    `initial` is a plane stress (3, points) in every layer of a plate.
    """

    def __init__(self, law: SectionLaw, strains: Array, initial: Array | None, before: Array | None) -> None:
        self._law, self._before = law, before
        self._stress = (law.to_fibres @ strains).reshape(law.components, law.fibres, -1)
        if before is not None:
            self._stress -= before[PLASTIC_STRAIN]
        stress = self._stress.reshape(law.components, -1)
        stress *= law.moduli
        if initial is not None:
            self._stress += (TO_COMPONENTS @ initial)[:, None]
        limits = _threshold(law.hardening.stresses[0]) if before is None else before[_THRESHOLD].ravel()
        self._yielding = np.flatnonzero(np.einsum("cp,cp->p", stress, stress) > limits)
        self._flow: Flow | None = None
        if len(self._yielding):
            accumulated = np.zeros(len(self._yielding)) if before is None else before[ACCUMULATED].take(self._yielding)
            flow = return_plane_stress if law.components == 3 else return_uniaxial
            self._flow = flow(stress.take(self._yielding, axis=1), accumulated, law.moduli, law.hardening)
            _put(stress, self._yielding, self._flow.stress)
        self.resultants = law.to_resultants @ stress.reshape(len(law.to_fibres), -1) + law.rest @ strains

    @property
    def face_stresses(self) -> Array:
        """(2, 3, points): the plane stress in a plate's +z face, and in its -z face."""
        return np.linalg.solve(TO_COMPONENTS, self._stress[:, [-1, 0]].swapaxes(0, 1))

    @cached_property
    def plastic(self) -> Array | None:
        law, flow = self._law, self._flow
        if flow is None:
            return self._before
        plastic = law.virgin_state(self._stress.shape[2]) if self._before is None else self._before.copy()
        rows = plastic.reshape(len(plastic), -1)
        changed, strain = rows.take(self._yielding, axis=1), flow.multiplier * flow.stress
        changed[PLASTIC_STRAIN] += strain
        changed[ACCUMULATED] += np.sqrt(np.einsum("cp,cp->p", strain, strain))
        changed[_THRESHOLD] = _threshold(law.hardening(changed[ACCUMULATED])[0])
        _put(rows, self._yielding, changed)
        return plastic

    def tangent(self) -> Array:
        """Return the (strains, strains, points) tangent. If no point yields, the last axis has length one."""
        law = self._law
        if self._flow is None:
            return law.elasticity[..., None]
        changes = self._flow.tangent().reshape(law.components**2, -1)
        changes[:: law.components + 1] -= law.moduli
        loss = np.zeros((len(changes), self._stress[0].size))
        _put(loss, self._yielding, changes)
        tangent = (law.to_tangent @ loss.reshape(law.to_tangent.shape[1], -1)).reshape(*law.elasticity.shape, -1)
        tangent += law.elasticity[..., None]
        return tangent


def _threshold(yield_stress: Array) -> Array:
    """Return the squared stress above which a point yields."""
    return YIELD_MARGIN * yield_stress**2


def _put(rows: Array, columns: Indices, values: Array) -> None:
    """Set `rows[:, columns] = values` row by row, which is several times faster than that one assignment."""
    for row, entries in zip(rows, values, strict=True):
        row[columns] = entries
