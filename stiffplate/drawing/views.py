"""The drawings of any case: its plan or elevation, its section, and its stiffeners."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from platemodel.case.schema import Case
from platemodel.problem.member import MemberProblem
from platemodel.problem.plate import Problem
from platemodel.results.fields import Fields
from stiffplate.drawing.elevation import elevation
from stiffplate.drawing.member_section import member_section
from stiffplate.drawing.plan import plan
from stiffplate.drawing.section import plate_section, stiffener_details
from stiffplate.drawing.svg import Drawing
from stiffplate.io.shown_units import Units


@dataclass(frozen=True, eq=False)
class Views:
    """Draws one case, with units if it has them. A structure that cannot be built raises `CaseError`."""

    case: Case
    fields: Fields | None = None
    """Those of a result. Only they have the outline of a mesh."""
    zoom: float = 1.0
    """The room for the structure, which at 1 suits a column 400 pixels wide. Text keeps its size."""

    @cached_property
    def problem(self) -> Problem | MemberProblem | None:
        """The structure. A mesh has the bounding box of its fields, and is None without them."""
        if self.case.member is not None:
            return MemberProblem(self.case)
        if self.case.panel.mesh is None:
            return Problem.rectangle(self.case)
        if self.fields is None:
            return None
        (left, bottom), (a, b) = self.fields.points.min(axis=0).tolist(), np.ptp(self.fields.points, axis=0).tolist()
        return Problem(self.case, a, b, (left, bottom))

    def plan(self, in_plane: Mapping[str, str] | None = None) -> Drawing | None:
        """Draw a plate in plan or a member in elevation, with its supports and both its loads.

        Args:
            in_plane: Words for how each edge of a plate was held in an analysis. By default they are the case's.
        """
        if isinstance(self.problem, MemberProblem):
            return elevation(self.problem, Units.of(self.case), self.zoom)
        return (
            None
            if self.problem is None
            else plan(self.problem, self.fields, in_plane or {}, Units.of(self.case), self.zoom)
        )

    def section(self) -> Drawing | None:
        """Draw the cross-section. A mesh has no one section, and gives None."""
        if isinstance(self.problem, MemberProblem):
            return member_section(self.problem, Units.of(self.case), self.zoom)
        return None if self.problem is None or self.case.panel.mesh else plate_section(self.problem, self.zoom)

    def stiffeners(self, most: int = 3) -> list[Drawing]:
        """Draw each of the first `most` different sections of the stiffeners, with its dimensions."""
        return stiffener_details(self.case, most)
