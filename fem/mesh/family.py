"""Ever finer meshes of one plate."""

from typing import Protocol

from fem.mesh.triangulation import Mesh
from platemodel.problem.plate import Problem


class MeshFamily(Protocol):
    @property
    def problem(self) -> Problem:
        """The problem, with the bounding box that only the mesher can know for a mesh file."""

    @property
    def ratio(self) -> float:
        """The factor by which element sizes shrink from one level to the next."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """From reading and tracing a mesh file."""

    def elements(self, level: int) -> float:
        """About how many triangles a level has, found without making them."""

    def mesh(self, level: int) -> Mesh:
        """Level 0 has the size `analysis.mesh_size` if that is given."""
