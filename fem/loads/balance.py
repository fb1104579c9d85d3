"""The supports that carry edge patches in the plate's plane. Every other load in the plane is in balance by itself.

Edges that are `held` or `fixed` carry all that they can, as constraints. What would still move the plate as a rigid
body goes to the supported edges, as a load: a uniform shear on the two that adjoin the patch, as at the supports of a
girder, and any remainder to the clamped ones, as at the root of a cantilever. A free edge carries nothing.
"""

from collections.abc import Sequence

import numpy as np

from fem.dofs.sides import MeshSide
from fem.mesh.lines import Line
from fem.mesh.triangulation import Mesh
from platemodel.arrays import Array, Mask, left_of
from platemodel.case.load_tables import EdgePatch
from platemodel.case.structure_tables import Edge
from platemodel.errors import CaseError
from platemodel.problem.plate import Problem
from platemodel.recovery.statics import LineLoads, PatchReactions, patch_load
from platemodel.settings import LoadName
from platemodel.structure.bounds import ends_of
from platemodel.structure.edges import InPlane

# The integrals of the products of two linear functions along a piece of unit length.
_PRODUCTS = np.array([[2.0, 1.0], [1.0, 2.0]]) / 6
_ROUNDING = 1e-9


class Balance:
    """Finds the support forces that balance edge patches.

    It works on the pieces of all the sides at once. A traction is (pieces, 2 ends, 2), and linear along each piece.

    A resultant is the work on three rigid movements: the two translations, and a turn about the plate's middle.
    """

    def __init__(
        self,
        problem: Problem,
        mesh: Mesh,
        sides: Sequence[MeshSide],
        conditions: Sequence[InPlane],
        lines: dict[Edge, Line],
    ) -> None:
        self._problem, self._sides, self._conditions, self._lines = problem, sides, conditions, lines
        pairs = np.vstack([side.nodes[:, [0, -1]] for side in sides])
        self.edges = mesh.find_edges(pairs)
        """The mesh's edge of each piece."""
        self._ends, self._lengths = mesh.points[pairs], mesh.lengths[self.edges]
        self._side = np.repeat(np.arange(len(sides)), [len(side.nodes) for side in sides])

    def reactions(self, name: LoadName) -> PatchReactions:
        """Return what the supports do to balance one load's patches, or raise `CaseError` if they cannot."""
        patches = [patch for patch in self._problem.load(name).edge_patches if patch.force]
        carried, resting = np.zeros((2, *self._ends.shape))
        if patches:
            holding = self._holding()
            stiffness = self._resultants(holding)
            sizes, movements = np.linalg.eigh(stiffness)
            loose = movements[:, sizes <= _ROUNDING * self._lengths.sum()]
            for axis in (0, 1):
                if np.abs(loose[axis]).max(initial=0) > 1e-6:
                    carried += self._shears(axis, [patch for patch in patches if patch.edge in ends_of(axis)])
            applied = sum(self._patch_resultant(patch) for patch in patches)
            clamping = self._rigid(self._ends) * self._clamps(patches)[:, None, None, None] @ loose
            rest = loose.T @ (applied + self._resultants(carried))
            carried -= clamping @ np.linalg.pinv(loose.T @ self._resultants(clamping), _ROUNDING) @ rest
            rest = applied + self._resultants(carried)
            if np.abs(loose.T @ rest).max(initial=0) > 1e-6 * sum(abs(patch.force) for patch in patches):
                raise CaseError(
                    f"{name}.edge_patches",
                    "they are out of balance, and no edge can carry that: a free edge carries nothing, and a simple one"
                    ' only shear. Support both edges that adjoin the loaded one, clamp one, or give in_plane = "fixed"',
                )
            resting = -holding @ np.linalg.pinv(stiffness, _ROUNDING) @ rest
        lengths = self._lengths[:, None, None]
        return PatchReactions(
            LineLoads(self._ends, lengths * carried), LineLoads(self._ends, lengths * resting), self._side
        )

    def _rigid(self, points: Array) -> Array:
        """Return the three rigid movements at (..., 2) points, as (..., 2, 3)."""
        bounds = self._problem.bounds
        places = (points - bounds.origin - np.divide(bounds.extents, 2)) / max(bounds.extents)
        return np.concatenate([np.broadcast_to(np.eye(2), (*places.shape, 2)), left_of(places)[..., None]], axis=-1)

    def _resultants(self, tractions: Array) -> Array:
        """Return the (3, ...) resultants of (pieces, 2 ends, 2, ...) tractions."""
        return np.einsum("p,ef,peir,pfi...->r...", self._lengths, _PRODUCTS, self._rigid(self._ends), tractions)

    def _patch_resultant(self, patch: EdgePatch) -> Array:
        load = patch_load(self._problem, patch)
        return load.forces[0, 0] @ self._rigid(load.ends[0].mean(axis=0))

    def _with_support(self, *supports: str) -> Mask:
        chosen = [line.edges for edge, line in self._lines.items() if edge.support in supports]
        return np.isin(self.edges, np.concatenate([np.empty(0, np.intp), *chosen]))

    def _facing(self, *names: str) -> Mask:
        return np.array([each.side.facing in names for each in self._sides])[self._side]

    def _holding(self) -> Array:
        """Return the part of each rigid movement that the in-plane conditions forbid, as (pieces, 2 ends, 2, 3)."""
        rigid = self._rigid(self._ends)
        forbidden = np.zeros_like(rigid)
        for number, (side, condition) in enumerate(zip(self._sides, self._conditions, strict=True)):
            pieces, normals = self._side == number, side.normals[:, [0, -1]]
            across = normals[..., :, None] * normals[..., None, :] @ rigid[pieces]
            if condition.kind in ("held", "fixed"):
                forbidden[pieces] = rigid[pieces] if condition.kind == "fixed" else across
            elif condition.kind == "straight" and condition.rotation is None:
                forbidden[pieces] = across - np.average(across.mean(axis=1), axis=0, weights=self._lengths[pieces])
        return forbidden

    def _shears(self, axis: int, patches: Sequence[EdgePatch]) -> Array:
        """Return the uniform shear on the supported sides that adjoin these patches, which push along an axis."""
        bounds, tractions, supports = self._problem.bounds, np.zeros(self._ends.shape), {}
        for name in ends_of(1 - axis):
            outermost = np.array([all(bounds.on_side(name, end) for end in ends) for ends in self._ends.tolist()])
            if (pieces := self._with_support("simple", "clamped") & self._facing(name) & outermost).any():
                supports[name] = pieces
        for patch in patches:
            force = patch_load(self._problem, patch).forces[0, 0]
            for name, pieces in supports.items():
                lever = 1 - abs(patch.centre - bounds.position(name)) / bounds.extents[1 - axis]
                tractions[pieces] -= (lever if len(supports) == 2 else 1.0) * force / self._lengths[pieces].sum()
        return tractions

    def _clamps(self, patches: Sequence[EdgePatch]) -> Mask:
        """Mark the clamped pieces, except those on a patched side and those beside a flange, which only brace it."""
        flanged = (side for side, flange in self._problem.case.flanges if flange)
        return self._with_support("clamped") & ~self._facing(*flanged, *(patch.edge for patch in patches))
