"""The tables of a case that describe its loads."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    ValidationInfo,
    field_validator,
    model_serializer,
)

from platemodel.case.base import Table
from platemodel.case.key_types import EdgeStress, EndMoments, Side
from platemodel.case.quantities import (
    Coordinate,
    Force,
    Length,
    Moment,
    Point,
    Stress,
)
from platemodel.errors import CaseError

SECTION_FORCES = "axial_force", "shear_force", "moment", "moment_y", "moment_z", "torque"
"""The keys of a load that are a force or a moment on a whole section."""
MOST_LOAD_CASES = 10_000


class Patch(Table):
    """A force along +z, spread evenly over a rectangle."""

    centre: Point
    size: tuple[Length, Length]
    force: Force
    wall: str | None = None
    """On a member: the wall in whose axes it is given."""


class WallPressure(Table):
    wall: str
    pressure: EdgeStress
    """Along the wall's +z: one value, or those at the left and the right end."""


class LineLoad(Table):
    """A force spread evenly along a line of a member. It keeps its direction."""

    at: Point
    """A point [y, z] of the section."""
    force: tuple[Force, Force]
    """The whole force along y and z."""
    x: tuple[Coordinate, Coordinate] | None = None
    """[from, to]; the whole length by default."""


class EdgePatch(Table):
    """A force in the plane, pushing inwards, spread evenly over part of an edge."""

    edge: Side
    centre: Coordinate
    length: Length
    force: Force


class Load(Table):
    compression_x: EdgeStress = 0.0
    """Positive in compression: one value, or those at bottom and top."""
    compression_y: EdgeStress = 0.0
    """Positive in compression: one value, or those at left and right."""
    shear: Stress = 0.0
    shear_force: Force | None = None
    """Instead of `shear`, which the case sets to this over b t. Beside two moments it must equal their gradient."""
    axial_force: Force = 0.0
    """Along x on the whole cross-section, positive in compression."""
    moment: EndMoments = 0.0
    """On the whole cross-section, positive if it compresses the top: one value, or those at left and right."""
    pressure: EdgeStress = 0.0
    """Along +z: one value, or those at bottom and top."""
    patches: Annotated[tuple[Patch, ...], Field(max_length=500)] = ()
    edge_patches: Annotated[tuple[EdgePatch, ...], Field(max_length=500)] = ()
    moment_y: EndMoments = 0.0
    """On a member, positive if it compresses larger z: one value, or those at the left and the right end."""
    moment_z: EndMoments = 0.0
    """On a member, positive if it compresses larger y: one value, or those at the left and the right end."""
    torque: Moment = 0.0
    """About x on a member's right end, which is then free to twist."""
    wall_pressures: Annotated[tuple[WallPressure, ...], Field(max_length=500)] = ()
    line_loads: Annotated[tuple[LineLoad, ...], Field(max_length=500)] = ()

    @field_validator("shear_force")
    @classmethod
    def _instead_of_shear(cls, force: float | None, earlier: ValidationInfo) -> float | None:
        if earlier.data.get("shear"):
            raise CaseError("", "give either it or shear, which is the same load as a stress")
        return force

    @model_serializer(mode="wrap")
    def _shear_only_if_given(self, plain: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        # The force is stored without its stress, so that it stays the same when b or t is changed.
        return {key: value for key, value in plain(self).items() if key != "shear" or self.shear_force is None}


class LoadCase(Load):
    """One of several loads, each of which is analysed by itself with the dead load."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
