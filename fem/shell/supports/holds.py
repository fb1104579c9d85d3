"""Supports that take a reaction, each as some linear measures of the displacement that it holds or resists."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import orth
from scipy.sparse import csr_array, eye_array, kron, vstack
from scipy.sparse.linalg import lsmr

from fem.dofs.constraints import null_space
from fem.elements.facet import lobatto_weights
from fem.shell.cross_sections import CrossSection
from fem.shell.numbering import Numbering
from fem.shell.places import Places
from fem.shell.supports.bearings import Footprint, rigid_movements
from fem.shell.supports.stretching import stretching_shapes
from platemodel.arrays import Array, Indices, left_of
from platemodel.case.structure_tables import Support
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.results.records import SupportReaction


@dataclass(frozen=True, eq=False)
class Hold:
    """One support, or one end of a member."""

    key: str
    rows: csr_array
    """(measures, DOFs of the structure), each of order one."""
    about: Array
    """(3,): the point about which its moment is reported."""
    springs: Array | None = None
    """The stiffness on each measure; None if they are held rigidly."""
    runs_along: bool = False
    """Whether it acts on a line along the whole of a member."""

    @property
    def is_end(self) -> bool:
        return self.key.startswith("member.")


def directed(numbering: Numbering, weights: csr_array, directions: Array) -> csr_array:
    """Return the rows that measure (k, nodes) weighted sums of the displacement along each of (m, 3) directions."""
    rows = csr_array(kron(weights, csr_array(directions), format="csr"))
    return csr_array((rows.data, rows.indices, rows.indptr), (rows.shape[0], numbering.size))


def _line(numbering: Numbering, flat: int, axis: int, place: float) -> tuple[Indices, Array]:
    """Return the nodes on the mesh line of a flat where one coordinate has a value, and the length of each."""
    mesh, lines = numbering.mesh, numbering.mesh.flats[flat].lines
    assert lines is not None
    grid = lines.y if axis else lines.x
    distances = mesh.flats[flat].flat.in_own_axes(mesh.points)[:, axis] - grid[np.abs(grid - place).argmin()]
    pairs, _ = mesh.edges_among(np.abs(distances) <= 1e-8 * numbering.length, mesh.plane_of == flat)
    lengths = np.linalg.norm(np.diff(mesh.points[pairs], axis=1), axis=2) * lobatto_weights(numbering.degree)
    nodes, which = np.unique(numbering.nodes_along(pairs), return_inverse=True)
    return nodes, np.bincount(which.ravel(), lengths.ravel()).astype(float)


def _at_point(
    problem: MemberProblem, numbering: Numbering, places: Places, key: str, support: Support, axis: int
) -> csr_array:
    """Return the row with which a support at a point takes a force along an axis.

    A force at one point of a wall would move it without bound, so a footprint or a diaphragm spreads it.
    """
    assert support.at is not None
    flat, y = problem.lines.locate(key, support.at)
    if (seat := problem.seat(support)) is None or axis == 0:
        weights = Footprint.of(problem, numbering, support, axis).weights(numbering, places, key)
        return directed(numbering, weights, np.eye(3)[[axis]])
    section = CrossSection.at(numbering, seat)
    if problem.can_rock(seat):
        # A diaphragm has no stress of its own. So the walls beside it must carry that by which the reaction rocks it.
        weights = places.node_weights(places.on_flat(flat, np.array([[section.x, y]])))
        return directed(numbering, weights, np.eye(3)[[axis]])
    *shifts, twist = rigid_movements(problem, section)
    arm = problem.flats[flat].in_section(np.array([y, 0.0])) - problem.section.shear_centre
    return csr_array((shifts[axis - 1] + left_of(arm)[axis - 1] * twist)[None])


def _point_support(problem: MemberProblem, numbering: Numbering, places: Places, key: str, support: Support) -> Hold:
    assert support.at is not None and support.x is not None
    axes = sorted({"xyz".index(name) for name in support.hold})
    rows = csr_array(vstack([_at_point(problem, numbering, places, key, support, axis) for axis in axes], "csr"))
    flat, y = problem.lines.locate(key, support.at)
    about = problem.flats[flat].in_space(np.array([x if (x := problem.seat(support)) is not None else support.x, y]))
    return Hold(key, rows, about, _springs(problem, support, np.ones(len(axes))))


def _springs(problem: Problem | MemberProblem, support: Support, shares: Array) -> Array | None:
    """The mirror image has the other half of a spring that lies on a plane of symmetry."""
    return None if support.spring is None else support.spring * shares / (1 + _on_mirror(problem, support))


def _on_mirror(problem: Problem | MemberProblem, support: Support) -> bool:
    plate = problem.flats[0].problem
    (x, y), (a, b) = plate.bounds.origin, plate.bounds.extents
    lines = {"left": (support.x, x), "right": (support.x, x + a), "bottom": (support.y, y), "top": (support.y, y + b)}
    return any(
        place is not None and abs(place - line) <= problem.t / 2 and plate.edge(side).support == "symmetry"
        for side, (place, line) in lines.items()
    )


def _without_foreshortening(section: CrossSection, directions: Array) -> csr_array:
    """Return the projection that takes a section's stretching out of its nodes' movements along some directions.

    A section that turns far looks smaller along y or z. A support that held each point would resist that, as a clamp.
    """
    roots = np.repeat(np.sqrt(section.shares), len(directions))[:, None]

    def weighted(movements: Array) -> Array:
        return roots * (directions[:, 1:] @ movements).reshape(len(roots), -1)

    shifts = np.broadcast_to(np.eye(2), (len(section.nodes), 2, 2))
    rigid = orth(weighted(np.dstack([shifts, left_of(section.arms) / np.abs(section.arms).max()])), 1e-6)
    stretching = weighted(stretching_shapes(section, tilts=True, bent=False))
    shapes, sizes, _ = np.linalg.svd(stretching - rigid @ (rigid.T @ stretching), full_matrices=False)
    shapes = shapes[:, sizes > 1e-3]
    return csr_array(np.eye(len(roots)) - (shapes / roots) @ (shapes * roots).T)


def stated_supports(problem: Problem | MemberProblem, numbering: Numbering, places: Places) -> Iterator[Hold]:
    """Yield the holds of the case's `[[supports]]`."""
    for number, support in enumerate(problem.case.supports):
        key, every = f"supports.{number}", csr_array(eye_array(numbering.node_count))
        if isinstance(problem, Problem):
            axis = int(support.x is None)
            nodes, shares = _line(numbering, 0, axis, (support.y if axis else support.x) or 0.0)
            weights = every[nodes]
        elif support.at is None:
            section = CrossSection.at(numbering, support.x or 0.0)
            weights, shares = every[section.nodes], section.shares
        elif support.x is None:
            flat, y = problem.lines.locate(key, support.at)
            nodes, shares = _line(numbering, flat, 1, y)
            weights = every[nodes]
        else:
            yield _point_support(problem, numbering, places, key, support)
            continue
        directions = np.eye(3)[sorted({"xyz".index(name) for name in support.hold or "z"})]
        springs = _springs(problem, support, np.repeat(shares, len(directions)))
        about = shares @ (weights @ numbering.positions) / shares.sum()
        rows = directed(numbering, weights, directions)
        if isinstance(problem, MemberProblem) and support.at is None and problem.geometric:
            rows = csr_array(_without_foreshortening(section, directions) @ rows)
        yield Hold(key, rows, about, springs, support.x is None)


class Supports:
    """The holds of a structure whose DOFs already obey some ties.

    Args:
        numbering: The structure's DOFs.
        tied: Gives those from the unknowns that the ties leave.
        holds: The supports.
    """

    def __init__(self, numbering: Numbering, tied: csr_array, holds: Sequence[Hold]) -> None:
        self.holds, self._numbering, self._tied = holds, numbering, tied
        none = csr_array((0, numbering.size))
        self._rigid = csr_array(vstack([none, *(each.rows for each in holds if each.springs is None)], format="csr"))
        self.spring_rows = csr_array(vstack([none, *(each.rows for each in holds if each.springs is not None)], "csr"))
        self.springs = np.concatenate([np.empty(0), *(each.springs for each in holds if each.springs is not None)])
        """The stiffness on each of the `spring_rows`."""
        self._held = csr_array(self._rigid @ tied)
        self._held.data[np.abs(self._held.data) < 1e-10] = 0
        self._held.eliminate_zeros()
        self.expansion = csr_array(tied @ null_space(self._held.copy())[0]) if self._held.nnz else tied
        """Gives the structure's DOFs from the free ones."""

    @cached_property
    def reacting_dofs(self) -> Indices:
        """The structure's DOFs whose internal forces the reactions depend on."""
        return np.flatnonzero(abs(self._tied) @ (np.ones(self._held.shape[0]) @ abs(self._held)))

    def nodal_reactions(self, unbalanced: Array, values: Array) -> list[Array]:
        """Return the forces that each hold puts on the structure's DOFs.

        Args:
            unbalanced: The walls' internal force less the load, right at least on the `reacting_dofs`.
            values: The displacement of the structure's DOFs.
        """
        in_springs = -self.springs * (self.spring_rows @ values)
        rest = (unbalanced - in_springs @ self.spring_rows) @ self._tied
        columns = np.unique(self._held.indices)
        # Two supports that hold the same thing share its force.
        rigid = np.zeros(self._held.shape[0])
        if len(columns):
            rigid = lsmr(self._held[:, columns].T, rest[columns], atol=1e-13, btol=1e-13, maxiter=10_000)[0]
        forces, waiting = [], [rigid, in_springs]
        for hold in self.holds:
            kind = int(hold.springs is not None)
            own, waiting[kind] = np.split(waiting[kind], [hold.rows.shape[0]])
            forces.append(own @ hold.rows)
        return forces

    def reactions(self, nodal: Sequence[Array]) -> list[SupportReaction]:
        """Return the resultants of what `nodal_reactions` gives, with the holds of one key summed."""
        totals: dict[str, tuple[Array, Array]] = {}
        for hold, forces in zip(self.holds, nodal, strict=True):
            about, before = totals.get(hold.key, (hold.about, np.zeros(6)))
            totals[hold.key] = about, before + forces @ self._numbering.rigid_movements(about)
        return [
            SupportReaction(support=key, force=total[:3].tolist(), moment=total[3:].tolist(), about=about.tolist())
            for key, (about, total) in totals.items()
            if key
        ]
