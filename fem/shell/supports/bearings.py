"""How a reaction enters a member's walls: over a bearing's footprint, or from a diaphragm as their shear flow."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from fem.elements.facet import lobatto_points, lobatto_weights
from fem.shell.cross_sections import CrossSection
from fem.shell.numbering import Numbering
from fem.shell.places import Places
from platemodel.arrays import Array, Indices, left_of
from platemodel.case.structure_tables import Support
from platemodel.errors import CaseError
from platemodel.problem.member import MemberProblem
from platemodel.sections.thin_walled import ThinWalledSection

# The couple that brings a footprint's resultant to the support's x acts over so many lengths of the bearing.
_LEVER = 10
# Lengths below this fraction of the wall's thickness are nothing.
_SAME = 0.02


@dataclass(frozen=True, eq=False)
class Footprint:
    """The edges on which a bearing stands, with the stress of a unit force on them.

    They are a length of one wall, and the ends of the transverse ribs within it. The stress is plane, as under a
    rocker. Where an end cuts the bearing short, it may be as even as the ribs allow, and a couple then keeps the
    resultant at the support's own x.
    """

    place: tuple[int, float]
    """The flat and the y of the line along which it lies."""
    window: tuple[float, float]
    at_ends: Array
    """The force per length on the wall at both ends of the `window`."""
    lever: tuple[float, float]
    couple: float
    """This acts on the same line, varying linearly over the `lever`."""
    pairs: Indices
    """(k, 2): the edges of the ribs' ends."""
    facets: Indices
    stresses: Array
    """(k, 2 ends)"""

    @classmethod
    def of(cls, problem: MemberProblem, numbering: Numbering, support: Support, axis: int) -> "Footprint":
        """Return that of a force along an axis. One along x would only bend a rib, so the wall takes all of it."""
        mesh, window = numbering.mesh, problem.bearing(support)
        assert window is not None and support.at is not None and support.x is not None
        place, middle, length = problem.lines.locate("", support.at), sum(window) / 2, window[1] - window[0]
        flat = problem.flats[place[0]]
        point = flat.in_space(np.array([middle, place[1]]))
        pairs, facets = _rib_ends(problem, numbering, point, length / 2 if axis else -np.inf)
        inside = np.array([middle, min(place[1], (1 - 1e-9) * flat.problem.b)])
        wall = length * float(flat.problem.strakes.thickness(inside))

        # The integrals of products of 1, x, y and z over the footprint, by Simpson's rule on each edge.
        arms = (mesh.points[pairs] - point) / problem.depth
        terms = np.dstack([np.ones(pairs.shape), arms])
        areas = np.linalg.norm(arms[:, 1] - arms[:, 0], axis=1) * problem.depth * mesh.thickness[facets]
        products = np.einsum("k,ab,kai,kbj->ij", areas / wall, (1 + np.eye(2)) / 6, terms, terms)
        products[[0, 1], [0, 1]] += 1, (length / problem.depth) ** 2 / 12
        even, wanted = products[0, 1] / products[0, 0], (support.x - middle) / problem.depth
        mirrors = [x for end, x in zip(problem.ends, (0, problem.a), strict=True) if end.support == "symmetry"]
        wanted = even if set(mirrors) & set(window) else wanted
        resultant = np.median([0, even, wanted])
        plane = np.linalg.pinv(products, 1e-12) @ (1, resultant, 0, 0)
        couple = float(problem.depth * (wanted - resultant)) * (abs(wanted - resultant) > 1e-9)
        at_ends = (plane[0] + plane[1] * (np.array(window) - middle) / problem.depth) / length
        reach = min(_LEVER * length, problem.a) if couple else length
        first = float(np.clip(middle - reach / 2, 0, problem.a - reach))
        lever = (first, first + reach) if couple else window
        return cls(place, window, at_ends, lever, couple, pairs, facets, terms @ plane / wall)

    def on_wall(self, x: Array) -> Array:
        """Return the force per length along the wall's line."""
        (low, high), (first, last) = self.window, self.lever
        turning = 12 * self.couple * (x - (first + last) / 2) / (last - first) ** 3
        return np.interp(x, self.window, self.at_ends) * ((low < x) & (x < high)) + turning * ((first < x) & (x < last))

    def weights(self, numbering: Numbering, places: Places, key: str) -> csr_array:
        """Return the one row of forces on the nodes."""
        total, stations = np.zeros(numbering.node_count), np.unique([*self.window, *self.lever])
        for low, high in pairwise(stations):
            x, lengths, rows = places.along_line(*self.place, low, high)
            if self.window[0] < x[0] < self.window[1] and not np.diff(rows.indptr).all():
                raise CaseError(key, "it lies in a hole")
            total += lengths * self.on_wall(x) @ rows
        mesh, along = numbering.mesh, lobatto_points(numbering.degree)
        areas = np.linalg.norm(np.diff(mesh.points[self.pairs], axis=1), axis=2) * mesh.thickness[self.facets, None]
        forces = areas * lobatto_weights(numbering.degree) * (self.stresses @ [1 - along, along])
        np.add.at(total, numbering.nodes_along(self.pairs), forces)
        return csr_array(total[None] / total.sum())


def _rib_ends(problem: MemberProblem, numbering: Numbering, point: Array, reach: float) -> tuple[Indices, Indices]:
    """Return the edges with which transverse ribs end on the line along x through a point, and the facet of each."""
    mesh, slack = numbering.mesh, _SAME * problem.t
    found = [(np.empty((0, 2), np.intp), np.empty(0, np.intp))]
    for number, plane in enumerate(mesh.planes):
        flat = problem.flats[plane.flat]
        if plane.rib is None or (rib := flat.problem.ribs[plane.rib]).axis != 1:
            continue
        _, y, z = flat.in_own_axes(point)
        if abs(z) <= slack and min(abs(y - rib.start[1]), abs(y - rib.end[1])) <= slack:
            near = np.abs((mesh.points - point) @ flat.axes[:2].T) <= (reach + slack, slack)
            found.append(mesh.edges_among(near[:, 0] & near[:, 1], mesh.plane_of == number))
    return np.vstack([pairs for pairs, _ in found]), np.concatenate([facets for _, facets in found])


def rigid_movements(problem: MemberProblem, section: CrossSection) -> Array:
    """Return the rows that give a section's movement along y and z at the shear centre, and its twist."""
    arms = section.arms
    twist = section.mean_of(np.pad(left_of(arms), ((0, 0), (1, 0)))) / (section.shares @ np.sum(arms**2, axis=1))
    offset = left_of(problem.section.shear_centre - section.centre[1:])
    shifts = np.array([section.mean_of(each) + _flow_beyond_rigid(section, each) for each in np.eye(3)[1:]])
    return np.vstack([shifts + np.outer(offset, twist), twist])


def _flow_beyond_rigid(section: CrossSection, direction: Array) -> Array:
    """Return the shear flow of a unit force, less an even spread of its resultants, as a row on the DOFs.

    With it a reaction enters as that flow. An even spread would stretch the walls, which a diaphragm lets them do.
    """
    numbering, degree = section.numbering, section.numbering.degree
    flow = ThinWalledSection(section.strips, section.thicknesses).shear_flow(direction[1:], lobatto_points(degree))
    row = np.zeros(numbering.size)
    nodal, turn = row[: numbering.first_rotation].reshape(-1, 3)[:, 1:], left_of(section.arms)
    np.add.at(nodal, section.edge_nodes, (flow * lobatto_weights(degree))[..., None] * np.diff(section.strips, axis=1))
    torque = np.sum(nodal[section.nodes] * turn) / (section.shares @ np.sum(turn**2, axis=1))
    nodal[section.nodes] -= section.shares[:, None] * (nodal.sum(axis=0) + torque * turn)
    return row
