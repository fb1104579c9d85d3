"""The standard imperfections of a structure: the lowest buckling modes of each kind, brought to the code's size.

All are displacements on the first mesh, so a combination is a sum of vectors.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import copysign, inf, isinf

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from platemodel.arrays import Array, Mask
from platemodel.case.schema import Case
from platemodel.imperfections.shapes import Twist
from platemodel.imperfections.walls import WALL
from platemodel.problem.plate import Problem
from platemodel.problem.scales import scales_of, settings_of
from platemodel.system import Meshed, Partition, Prestress
from stiffplate.analyses.model import Model
from stiffplate.driver.discretise import discretise
from stiffplate.driver.standard.kinds import TWIST, Kind, Size, bow_kind, distortion_kind, panel_kinds, twist_kind
from stiffplate.driver.standard.member_bows import LATERAL_TORSIONAL, MEMBER, MINOR, member_kinds
from stiffplate.driver.standard.modes import CLOSE, Held
from stiffplate.linalg.eigen import Eigenpairs, lowest_eigenpairs
from stiffplate.linalg.serial import SerialBackend

GEOMETRIC_SHARE = 0.8
"""The part of a panel's or a stiffener's equivalent imperfection that is left if the residual stress is modelled."""
# The springs that hold a movement, over the membrane stiffness E t.
_SPRING = 1e3
# The most modes that are taken of one kind, and of the structure with nothing held.
_MOST_MODES, _MOST_OWN_MODES = 24, 3
# A mode gives a region its shape if it moves that region this far, relative to the one that it moves most.
_TAKES_PART = 0.5
# A region stays flat if it is this many times stronger against buckling than the weakest, and also yields first.
_REMOTE, _STOCKY = 2.5, 0.673
# Two shapes count as one above this cosine between them.
_ALIKE = 0.9
# Without a yield stress, the strain that stands in for that at yield.
_STRAIN = 2e-3


@dataclass(frozen=True, eq=False)
class Shape:
    """One imperfection at its full size."""

    name: str
    group: str
    vector: Array
    amplitude: float
    rule: str
    buckling_factor: float | None
    lowest: bool = True
    """False for a mode that only lies close to the lowest of its kind, and bends no place more than that."""
    local: bool = False
    """Whether it is a buckle of the walls between their lines."""
    mixed: bool = False
    """Whether it is one of the structure's own modes, in which several kinds take part."""
    beam_twist: float = 0.0
    """The angle by which the beam model's open sections turn about their welds, which no vector can hold."""


@dataclass(frozen=True, eq=False)
class Stressed:
    """The linear state under the design load, or under one extreme of its history."""

    displacement: Array
    geometric: csr_array
    """Positive where it is compressed."""
    yield_factor: float
    """The factor on this state at which its root-mean-square stress is the yield stress."""
    load_factor: float
    """The factor on `[load]` that it has."""


class FirstMesh:
    """A case's first mesh with its linear states. It is whole on every rank."""

    def __init__(self, case: Case) -> None:
        self.problem, discretisation = discretise(case, Partition())
        system = discretisation.system(0)
        assert isinstance(system, Meshed)
        self.system, self.walls = system, system.walls()
        self.backend = SerialBackend(compiled=True)
        self.model = Model(system, settings_of(self.problem), scales_of(self.problem), self.backend)
        self.free = Held(self.model.stiffness, _SPRING * case.material.E * self.problem.t, self.backend)

    def _yield_factor(self, displacement: Array) -> float:
        material, scales = self.problem.case.material, self.model.scales
        strain = np.sqrt(displacement @ (self.free.stiffness @ displacement) / (material.E * scales.volume))
        return float((material.fy / material.E if material.fy else _STRAIN) / strain) if strain else 1.0

    @cached_property
    def states(self) -> list[Stressed]:
        """One for each sign that the load takes. A search for collapse has the load at which the structure yields."""
        live, dead = (self.free.factor.solve(self.model.force(name)) for name in ("load", "dead_load"))
        targets = [copysign(self._yield_factor(live), each) if isinf(each) else each for each in self.problem.targets]
        extremes = [each for each in (max(*targets, 0.0), min(*targets, 0.0)) if each] or [0.0]
        states = []
        for factor in extremes:
            displacement = factor * live + dead
            geometric = -self.system.geometric(Prestress(displacement=displacement))
            states.append(Stressed(displacement, geometric, self._yield_factor(displacement), factor))
        return states

    def geometric_of(self, state: Stressed, cells: Mask, beams: bool) -> csr_array:
        """Return the geometric stiffness of some cells alone, and if asked of the beams beside them."""
        within = partial(self._within, cells)
        return -self.system.geometric_within(Prestress(displacement=state.displacement), within, beams)

    @cached_property
    def _nearest_cell(self) -> KDTree:
        return KDTree(self.walls.centres)

    def _within(self, cells: Mask, centres: Array) -> Mask:
        return cells[self._nearest_cell.query(centres)[1]]

    def _supports(self, held: Held) -> Mask:
        loads = np.random.default_rng(0).standard_normal((len(self.walls.points), 4))
        return self.walls.supported(self.walls.normal @ held.factor.solve(self.walls.normal.T @ loads))

    def ladder(self) -> Iterator[tuple[Kind, Held, Held]]:
        """Yield each kind, the structure in which it buckles, and the same with the kind's own movements held."""
        walls, held, problem = self.walls, self.free, self.problem
        geometric = problem.case.imperfection[0].sizes == "geometric"
        # No curve is checked beside a plate's GMNIA, so its bows as a member remain the equivalent ones.
        bows = member_kinds(problem, walls, geometric and not isinstance(problem, Problem))
        for kind in bows:
            yield kind, self.free, (held := self.free.holding(kind.rows))
        closed, welds = walls.closed[walls.cell_of_side], walls.welded != WALL
        troughs = welds & np.isin(walls.welded, walls.stiffener[walls.closed])
        if not walls.folds.any() and len(np.unique(walls.welded[welds])) == 1 and MINOR in (each.name for each in bows):
            welds = np.zeros_like(welds)  # The bow of a strut's only stiffener is that of the strut.
        for sides, make in (
            (walls.folds, lambda sides: distortion_kind(walls, sides, "distortion")),
            (welds, lambda _: bow_kind(walls, self._supports(held))),
            (walls.stiffener_folds & ~closed, partial(twist_kind, walls)),
            (
                walls.stiffener_folds & closed | troughs,
                lambda sides: distortion_kind(walls, sides, "trough distortion"),
            ),
        ):
            if sides.any():
                kind = make(sides)
                yield _scaled(kind, geometric), held, (held := held.holding(kind.rows))
        if walls.lines.any():
            # These springs are a hundred times as stiff, so that no fit of the panels between them can move them.
            held = self.free.holding(10 * walls.normal[walls.sides[walls.lines].ravel()])
        for kind in panel_kinds(walls, self._supports(held)):
            yield _scaled(kind, geometric), held, held.holding(kind.rows)


def _scaled(kind: Kind, geometric: bool) -> Kind:
    def sizes(displacement: Array) -> list[Size]:
        share = GEOMETRIC_SHARE
        return [Size(found, share * wanted, f"{share:g} x {rule}") for found, wanted, rule in kind.sizes(displacement)]

    return replace(kind, sizes=sizes) if geometric else kind


def _shares(kind: Kind, displacement: Array) -> Array:
    """Return how far a displacement moves each region, as a multiple of the code's size."""
    return np.array([found / wanted if wanted else 0.0 for found, wanted, _ in kind.sizes(displacement)])


def _shape(kind: Kind, vector: Array, factor: float | None, lowest: bool = True) -> Shape:
    largest = max(kind.sizes(vector), key=lambda size: size.found)
    values = kind.rows @ vector
    # Of equal peaks the first is positive, whatever the rounding.
    sign = np.sign(values[(np.abs(values) >= 0.999 * np.abs(values).max()).argmax()])
    return Shape(kind.name, kind.group, sign * vector, float(largest.found), largest.rule, factor, lowest, kind.local)


def _modes(
    mesh: FirstMesh, state: Stressed, kind: Kind, outer: Held, inner: Held, left: Mask, limit: float
) -> Eigenpairs:
    """Return the modes that the stress in the regions which are `left` causes. Of later ones only the lowest counts."""
    geometric, cells = state.geometric, kind.region_of_cell
    if cells is not None:
        geometric = mesh.geometric_of(state, (cells >= 0) & left[cells], beams=not kind.local)
    most = _MOST_MODES if left.all() else 1
    if kind.local:
        return outer.modes(geometric, limit, most)
    return outer.modes_of_lines(inner, geometric, limit, most, inf if kind.bending else CLOSE)


def _sized(kind: Kind, mode: Array, left: Mask) -> tuple[Array, Mask]:
    """Return a mode's movements at full size in those regions left in which it takes part, and those regions."""
    shares = _shares(kind, mode) * left
    taken = (shares >= _TAKES_PART * shares.max()) & (shares > 0)
    scales = np.divide(1, shares, out=np.zeros(len(shares)), where=taken)
    return (kind.rows @ mode) * scales[0 if kind.region_of_row is None else kind.region_of_row], taken


def _shapes_of_kind(mesh: FirstMesh, state: Stressed, kind: Kind, outer: Held, inner: Held) -> Iterator[Shape]:
    """Yield a shape for each of the lowest modes. The regions that a mode leaves flat get their own lowest modes."""
    regions = np.zeros(kind.rows.shape[0], np.intp) if kind.region_of_row is None else kind.region_of_row
    everywhere, limit = np.ones(regions.max() + 1, dtype=bool), state.yield_factor / kind.plateau**2
    first = _modes(mesh, state, kind, outer, inner, everywhere, limit)
    if not len(first.values):
        return
    limit = min(limit, max(_REMOTE * first.values[0], state.yield_factor / _STOCKY**2))

    def joined(values: Array, more: Array) -> Array:
        """Add the movements of further regions, with the sign that lets neighbours turn their common line together."""
        work = inner.moved(values) @ (outer.stiffness @ inner.moved(more)) if more.any() else 0.0
        return values + (-more if work > 0 else more)

    filled, taken = _sized(kind, first.vectors[:, 0], everywhere)
    left = ~taken
    while taken.any() and left.any():
        further = _modes(mesh, state, kind, outer, inner, left, limit)
        if not len(further.values):
            break
        values, taken = _sized(kind, further.vectors[:, 0], left)
        filled, left = joined(filled, values), left & ~taken
    bent = None
    for number, (factor, mode) in enumerate(zip(first.values, first.vectors.T, strict=True)):
        values, taken = _sized(kind, mode, everywhere)
        if taken.any():
            vector = inner.moved(joined(values, filled * ~taken[regions]))
            lowest = not number
            if kind.bending is not None:
                # The load bends a bow by its curvature over its factor. A higher bow may govern where it is bent most,
                # if the lower ones leave that place straighter: in a stockier span, or in a strut that only sways.
                own = kind.bending(vector) / factor
                lowest = bent is None or bool(own.max() > bent[own.argmax()])
                if lowest:
                    bent = own if bent is None else np.maximum(bent, own)
            if lowest or factor <= CLOSE * first.values[0]:
                yield _shape(kind, vector, float(factor * state.load_factor), lowest)


def _repeats(deflection: Array, others: list[Array], where: Mask | slice = slice(None)) -> bool:
    size = np.linalg.norm(deflection[where])
    return any(abs(deflection[where] @ each[where]) > _ALIKE * size * np.linalg.norm(each[where]) for each in others)


def standard_shapes(mesh: FirstMesh) -> list[Shape]:
    """Return the shapes of all kinds in the order of the ladder, with the lowest of each kind first."""
    own = [
        (float(factor * state.load_factor), mode)
        for state in mesh.states
        if mesh.walls.lines.any()
        for pairs in [mesh.free.modes(state.geometric, 25 * state.yield_factor, _MOST_OWN_MODES)]
        for factor, mode in zip(pairs.values, pairs.vectors.T, strict=True)
    ]
    found: list[Shape] = []
    parts: list[list[tuple[float, Kind, Array]]] = [[] for _ in own]
    for kind, outer, inner in mesh.ladder():
        found += [shape for state in mesh.states for shape in _shapes_of_kind(mesh, state, kind, outer, inner)]
        if kind.local and not found:  # Nothing is near buckling, so any small shape will do.
            mode = lowest_eigenpairs(mesh.backend, outer.stiffness, mesh.system.mass(), 1).vectors[:, 0]
            values, taken = _sized(kind, mode, np.ones(len(kind.sizes(mode)), dtype=bool))
            found += [_shape(kind, inner.moved(values), None)] if taken.any() else []
        for (_, mode), shares in zip(own, parts, strict=True):
            # A mode's part of this kind is what is left once the earlier kinds are held, less what the later ones add.
            part = outer.factor.solve(mesh.free.stiffness @ mode)
            part = part if kind.local else inner.moved(kind.rows @ part)
            shares.append((_shares(kind, part).max(), kind, part))
    kept: list[Shape] = []
    deflections: dict[str, list[Array]] = {}
    for shape in sorted(found, key=_rank):
        if not _repeats(deflection := mesh.walls.normal @ shape.vector, deflections.setdefault(shape.group, [])):
            kept.append(shape)
            deflections[shape.group].append(deflection)
    # The structure's own first modes may mix the kinds. Each is as large as the first of its parts allows.
    for (factor, mode), shares in zip(own, parts, strict=True):
        share, kind, part = max(shares, key=lambda each: each[0])
        deflection, others = mesh.walls.normal @ mode, deflections.setdefault(kind.group, [])
        if not _repeats(deflection, others, np.abs(deflection) > 0.3 * np.abs(deflection).max()):
            shape = replace(
                _shape(kind, part / share, factor, lowest=not others), name=f"mixed {kind.name}", mixed=True
            )
            kept.append(replace(shape, vector=mode * np.sign(shape.vector @ (mesh.free.stiffness @ mode)) / share))
            others.append(deflection)
    return _numbered([*kept, *_beam_twist(mesh)])


def critical_bows(mesh: FirstMesh) -> dict[str, float]:
    """Return the buckling factor of each kind of a member's bow that is above the slenderness 0.2."""
    found: dict[str, float] = {}
    for kind in member_kinds(mesh.problem, mesh.walls, geometric=False):
        for shape in _shapes_of_kind(mesh, mesh.states[0], kind, mesh.free, mesh.free.holding(kind.rows)):
            found.setdefault(kind.name, shape.buckling_factor or inf)
    return found


def lateral_torsional_factor(mesh: FirstMesh, shapes: list[Shape]) -> float | None:
    """Return the load factor at which a yielding beam's resistance ends, if it can buckle sideways.

    A very slender beam carries more once it has rolled over onto its weak axis. EN 1993-1-1 (6.57) counts none of that.
    """
    problem, (state, *others) = mesh.problem, mesh.states
    bows = [each for each in shapes if each.name.startswith(LATERAL_TORSIONAL) and each.buckling_factor]
    if not (bows and problem.plastic and state.load_factor) or others:
        return None
    bow = min(bows, key=lambda each: abs(each.buckling_factor or inf))
    # The bow's factor lets the dead load grow too. Rayleigh's quotient gives the one with which it stays as it is.
    dead = Prestress(displacement=mesh.free.factor.solve(mesh.model.force("dead_load")))
    share = -(bow.vector @ (mesh.system.geometric(dead) @ bow.vector)) / (bow.vector @ (state.geometric @ bow.vector))
    left = (bow.buckling_factor or 0.0) / state.load_factor - share
    return float(state.load_factor * left / (1 - share)) if left > 0 and share < 1 else None


def _beam_twist(mesh: FirstMesh) -> Iterator[Shape]:
    """Beams have no walls to buckle, so their open sections twist in one half-wave for each span."""
    problem = mesh.problem
    if isinstance(problem, Problem) and not problem.shell and (ribs := Twist(problem, 1).ribs):
        angle = TWIST * (GEOMETRIC_SHARE if problem.case.imperfection[0].sizes == "geometric" else 1.0)
        height, name = max(problem.ribs[number].height for number in ribs), "stiffener twist"
        rule = f"{height:.4g} x twist 1 / {1 / angle:g}"
        yield Shape(name, name, np.zeros(mesh.system.size), angle * height, rule, None, beam_twist=angle)


def _rank(shape: Shape) -> float:
    """Put a member's lowest bow first. One that may twist comes before a flexural one only if it is clearly lower."""
    return (
        abs(shape.buckling_factor or 0.0) * (1 + 0.02 * ("torsional" in shape.name)) if shape.group == MEMBER else inf
    )


def _numbered(shapes: list[Shape]) -> list[Shape]:
    """Give each shape a name of its own."""
    names = [each.name for each in shapes]
    counts = [names[: index + 1].count(name) for index, name in enumerate(names)]
    return [replace(each, name=f"{each.name} {n}") if n > 1 else each for each, n in zip(shapes, counts, strict=True)]
