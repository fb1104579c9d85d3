"""The plate's shape functions along lines of its mesh, as stiffeners, springs and edge loads need them."""

from dataclasses import dataclass

import numpy as np

from fem.dofs.space import Space
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Indices, left_of, second_derivative


@dataclass(frozen=True, eq=False)
class LineRows:
    """Quantities along straight edges, as (edges, points, DOFs) rows on the element beside each."""

    elements: Indices
    bending_dofs: Indices
    points: Array
    lengths: Array
    tangents: Array
    w: Array
    slope: Array
    curvature: Array
    twist: Array
    """The angle of twist of the stiffener's section."""
    twist_rate: Array
    distortion: Array
    """The plate's slope across the line, less the section's twist."""
    shift: Array
    stretch: Array


def hermite_rows(lengths: Array, places: Array) -> tuple[Array, Array]:
    """Return (edges, places, 4) rows for a cubic and for its derivative, from the value and derivative at each end."""
    s, r, length = places, 1 - places, lengths[:, None, None]
    scale = length ** np.array([0, 1, 0, 1])
    value = np.column_stack([r * r * (1 + 2 * s), s * r * r, s * s * (1 + 2 * r), -s * s * r])
    slope = np.column_stack([-6 * s * r, r * (1 - 3 * s), 6 * s * r, s * (3 * s - 2)])
    return value * scale, slope * scale / length


def line_rows(space: Space, pairs: Indices, places: Array, beam: int | None = None) -> LineRows:
    """Return the rows at `places` between 0 and 1 along the edges `pairs`.

    If `beam` is given, `pairs` must be all the edges of that beam.
    """
    mesh = space.mesh
    edges = mesh.find_edges(pairs)
    elements = mesh.edge_slots[edges, 0] // 3
    start, chord = mesh.points[pairs[:, 0]], mesh.points[pairs[:, 1]] - mesh.points[pairs[:, 0]]
    lengths = np.linalg.norm(chord, axis=1)
    along = chord / lengths[:, None]
    points = start[:, None] + places[:, None] * chord[:, None]
    reference = space.reference(elements, points)
    basis, plane = space.bending_basis(elements, reference), space.in_plane_basis(elements, reference)

    def combine(weights: Array, rows: Array) -> Array:
        return np.einsum("ek,eqkd->eqd", weights, rows)

    def along_line(rows: Array) -> Array:
        return (rows[..., None] * along[:, None, None]).reshape(*rows.shape[:2], -1)

    dofs = space.bending_dofs[elements]
    rows = {
        "w": basis[:, :, 0],
        "slope": combine(along, basis[:, :, 1:3]),
        "curvature": combine(second_derivative(along, along), basis[:, :, 3:]),
        "twist": combine(left_of(along), basis[:, :, 1:3]),
        "twist_rate": combine(second_derivative(along, left_of(along)), basis[:, :, 3:]),
    }
    if not space.element.vertex_hessians:
        # The element's mixed derivative is not the rate of its twist. That twist is linear along the edge.
        ends = space.bending_basis(elements, space.reference(elements, mesh.points[pairs]))
        mean_rate = np.diff(combine(left_of(along), ends[:, :, 1:3]), axis=1) / lengths[:, None, None]
        rows["twist_rate"] = np.broadcast_to(mean_rate, rows["w"].shape)
        if beam in space.twist_rates:
            # Warping needs a smooth twist: a cubic through the rates at the vertices, which are extra DOFs.
            rates = space.twist_rates[beam]
            flipped = mesh.directed(edges)[:, :1] != pairs[:, :1]
            extra, signs = (np.where(flipped, ends[:, ::-1], ends) for ends in (rates.dofs, rates.signs))
            rows, dofs = _widened(rows, 2), np.hstack([dofs, extra])
            rows["twist_rate"] *= (6 * places * (1 - places))[:, None]
            rows["twist_rate"][..., -2:] = hermite_rows(lengths, places)[1][..., 1::2] * signs[:, None]
    rows["distortion"] = np.zeros_like(rows["twist"])
    if beam is not None and beam in space.section_twists:
        rows, dofs = _widened(rows, 4), np.hstack([dofs, space.section_twists[beam]])
        twist, rate = np.zeros((2, *rows["w"].shape))
        twist[..., -4:], rate[..., -4:] = hermite_rows(lengths, places)
        rows |= {"distortion": rows["twist"] - twist, "twist": twist, "twist_rate": rate}
    shift, stretch = along_line(plane[:, :, 0]), along_line(combine(along, plane[:, :, 1:]))
    return LineRows(elements, dofs, points, lengths, along, shift=shift, stretch=stretch, **rows)


def _widened(rows: dict[str, Array], count: int) -> dict[str, Array]:
    """Pad each of the rows with zeros for `count` more DOFs."""
    return {name: np.pad(row, ((0, 0), (0, 0), (0, count))) for name, row in rows.items()}


def edge_points(mesh: Mesh, edges: Indices, places: Array) -> tuple[Indices, Array, Array]:
    """Return the element beside each edge, the points of its curve at `places`, and the curve's derivative there."""
    start, end = mesh.points[mesh.directed(edges).T][:, :, None]
    midside_offsets, s = mesh.midside_offsets[edges][:, None], places[..., None]
    points = start + s * (end - start) + 4 * s * (1 - s) * midside_offsets
    return mesh.edge_slots[edges, 0] // 3, points, end - start + 4 * (1 - 2 * s) * midside_offsets
