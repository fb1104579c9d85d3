"""Ever finer meshes of one plate."""

from typing import Protocol

from fem.mesh.triangulation import Mesh
from platemodel.problem.plate import Problem


class MeshFamily(Protocol):
    """A sequence of ever finer meshes of one plate, numbered by level."""

    @property
    def problem(self) -> Problem:
        """The problem, with the bounding box that only the mesher can know for a mesh file."""

    @property
    def ratio(self) -> float:
        """The factor by which element sizes shrink from one level to the next."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings from reading and tracing a mesh file."""

    def elements(self, level: int) -> float:
        """Estimate the number of triangles in a level, without making them."""

    def mesh(self, level: int) -> Mesh:
        """Return the mesh of a level. Level 0 has the size `analysis.mesh_size` if that is given."""
