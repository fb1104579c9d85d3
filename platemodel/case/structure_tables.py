"""The tables of a case that describe the structure: its walls, stiffeners, steel and supports."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    model_serializer,
    model_validator,
)

from platemodel.case.base import NonNegative, Number, Positive, Table
from platemodel.case.bulb import equivalent_flange
from platemodel.case.quantities import (
    Coordinate,
    Inertia,
    Length,
    Measures,
    Point,
    Rigidity,
    Strength,
    Stress,
)
from platemodel.case.units import (
    AREA,
    DENSITY,
    LENGTH,
    LINE_STIFFNESS,
    RIGIDITY,
    ROTATIONAL_STIFFNESS,
    STIFFNESS,
    STRESS,
)
from platemodel.errors import CaseError

MOST_FLATS, MOST_SUPPORTS = 200, 200
"""The limits on the flat parts of a member's walls, and on its supports and its diaphragms."""


class Hole(Table):
    """A round hole (`diameter`) or a rectangular one (`size`)."""

    centre: Point
    diameter: Length | None = None
    size: tuple[Length, Length] | None = None
    corner_radius: Annotated[NonNegative, Measures(LENGTH)] = 0.0


class Rigidities(Table):
    """Orthotropic bending rigidities per unit width; H = D1 + 2 Dxy."""

    Dx: Rigidity
    Dy: Rigidity
    D1: Annotated[Number, Measures(RIGIDITY)]
    Dxy: Rigidity


class Strake(Table):
    """A zone of another thickness, on the plate's mid-plane. A range that is left out is the plate's whole."""

    x: tuple[Coordinate, Coordinate] | None = None
    y: tuple[Coordinate, Coordinate] | None = None
    group: str | None = None
    """A named group of the mesh's cells, instead of x and y."""
    t: Length


class Plate(Table):
    a: Length | None = None
    """Length along x."""
    b: Length | None = None
    """Width along y."""
    t: Length
    """Thickness."""
    mesh: str | None = None
    """A flat mesh file, instead of a and b."""
    holes: Annotated[tuple[Hole, ...], Field(max_length=500)] = ()
    rigidities: Rigidities | None = None
    strakes: Annotated[tuple[Strake, ...], Field(max_length=500)] = ()
    """Where they overlap, the later one counts."""


class Wall(Table):
    """One wall of a member. Its axes are x along the member, y along its line, and +z to the left of that line."""

    name: Annotated[str, Field(min_length=1, max_length=100)]
    points: Annotated[tuple[Point, ...], Field(min_length=2, max_length=MOST_FLATS + 1)]
    """[y, z] of the ends and folds of its centre line."""
    t: Length
    fy: Strength | None = None
    """The material's by default."""
    holes: Annotated[tuple[Hole, ...], Field(max_length=500)] = ()
    strakes: Annotated[tuple[Strake, ...], Field(max_length=500)] = ()
    residual_stress: Annotated[tuple[tuple[Number, Stress], ...], Field(max_length=200)] = ()
    """[fraction of its line, stress along x] pairs, positive in tension and linear between them."""


class End(Table):
    """How one end of a member is held."""

    support: Literal["simple", "clamped", "free", "symmetry"] = "simple"
    """A simple end is a fork with a diaphragm."""
    in_plane: Literal["free", "straight", "rigid"] = "free"
    """Whether the section warps freely, each wall's end stays straight, or the whole section stays plane."""


def support_alone(value: Any) -> Any:
    """Take the name of a support for a table that has only that key."""
    return {"support": value} if isinstance(value, str) else value


class Member(Table):
    """A straight member along x, with a section of flat walls in y and z."""

    length: Length
    walls: Annotated[tuple[Wall, ...], Field(min_length=1, max_length=MOST_FLATS)]
    diaphragms: Annotated[tuple[Coordinate, ...], Field(max_length=MOST_SUPPORTS)] = ()
    """The x at which the section keeps its shape."""
    left: Annotated[End, BeforeValidator(support_alone)] = End()
    right: Annotated[End, BeforeValidator(support_alone)] = End()


def _axis_names(value: Any) -> Any:
    names = [value] if isinstance(value, str) else value
    return [str(name).strip().lower() for name in names] if isinstance(names, list | tuple) else names


class Support(Table):
    """A brace, a bearing or a spring on a member, or a frame under a plate."""

    x: Coordinate | None = None
    """Left out, it runs along the whole length."""
    y: Coordinate | None = None
    """On a plate: the line along x that is held."""
    at: Point | None = None
    """On a member: a point [y, z] of the section. Left out, it holds the whole section."""
    hold: Annotated[tuple[Literal["x", "y", "z"], ...], BeforeValidator(_axis_names)] = ()
    """The directions. A plate's support holds z."""
    spring: Annotated[Positive, Measures(STIFFNESS, LINE_STIFFNESS)] | None = None
    """A stiffness in place of a rigid hold; per length if the support runs along a line."""
    length: Length | None = None
    """The length along x over which a support at one point spreads its force; 10 thicknesses by default."""


class Flange(Table):
    width: Length
    t: Length
    fy: Strength | None = None
    """The material's by default."""


class Flanges(Table):
    """They make the plate a girder's web. Their centres lie on y = b and y = 0."""

    top: Flange | None = None
    bottom: Flange | None = None

    def __bool__(self) -> bool:
        return self.top is not None or self.bottom is not None


class Material(Table):
    E: Strength = 210000.0
    nu: Annotated[float, Field(strict=True, gt=-1, lt=0.5)] = 0.3
    fy: Strength | None = None
    """Yield stress."""
    hardening: Annotated[NonNegative, Measures(STRESS)] | None = None
    """Slope of stress over plastic strain; E / 10000 by default."""
    curve: Annotated[tuple[tuple[NonNegative, Strength], ...], Field(max_length=1000)] | None = None
    """[plastic strain, stress] pairs from [0, fy] on, instead of `hardening`; level after the last."""
    fu: Strength | None = None
    """Tensile strength, instead of `hardening`: it gives the quad-linear curve of hot-rolled steel."""
    density: Annotated[Positive, Measures(DENSITY)] = 7.85e-9
    """Mass per volume; the default is steel in N, mm and s."""


class Edge(Table):
    support: Literal["simple", "clamped", "free", "symmetry"] = "simple"
    """Beside a flange the default is `free`."""
    in_plane: Literal["free", "straight", "held", "fixed", "rigid"] = "free"
    """`rigid` keeps the whole end section of a girder plane, and lets it turn."""
    turns: Annotated[bool, Field(strict=True)] | None = None
    """Whether a straight edge can turn in the plane. By default it does if its stress is not uniform."""
    rotational_spring: Annotated[NonNegative, Measures(ROTATIONAL_STIFFNESS)] = 0.0
    """Moment per length per radian."""

    @model_serializer(mode="wrap")
    def _support_only_if_given(self, plain: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        # Its default depends on whether a flange lies there.
        return {key: value for key, value in plain(self).items() if key != "support" or key in self.model_fields_set}


class Section(Table):
    shape: Literal["flat", "tee", "angle", "bulb", "trapezoid", "tube"]
    h: Length
    """Overall height from the plate's face; a tube's outer diameter."""
    t: Length
    """Thickness of the web or wall."""
    flange_width: Length | None = None
    """Overall width of the flange of a tee or angle; of a trapezoid's, between its walls' centre lines."""
    flange_thickness: Length | None = None
    """`t` by default."""
    base_width: Length | None = None
    """A trapezoid's width at the plate, between its walls' centre lines."""

    @property
    def form(self) -> Literal["flat", "tee", "angle", "trapezoid", "tube"]:
        """The shape that is solved. A bulb flat is an angle, whose flange follows from `h` and `t`."""
        return "angle" if self.shape == "bulb" else self.shape

    @model_validator(mode="after")
    def _bulb_gets_its_flange(self) -> Self:
        if self.shape == "bulb":
            for name in self.model_fields_set - {"shape", "h", "t"}:
                raise CaseError(name, 'the shape "bulb" has only h and t')
            vars(self).update(zip(("flange_width", "flange_thickness"), equivalent_flange(self.h, self.t), strict=True))
        return self

    @model_serializer(mode="wrap")
    def _bulb_without_its_flange(self, plain: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        return {key: value for key, value in plain(self).items() if self.shape != "bulb" or "flange" not in key}


class Stiffener(Table):
    """A place (`y`, `x`, `start` and `end`, or `line`) and properties (relative, absolute, or a `section`)."""

    wall: str | None = None
    """On a member: the wall that it stands on, in whose axes it is placed."""
    y: Coordinate | None = None
    x: Coordinate | None = None
    start: Point | None = None
    end: Point | None = None
    line: str | None = None
    """A named group of the mesh."""
    gamma: NonNegative | None = None
    """EI / (b sqrt(Dx Dy))."""
    theta: NonNegative | None = None
    """GJ / (b sqrt(Dx Dy))."""
    delta: NonNegative | None = None
    """Area / (b t)."""
    inertia: Inertia | None = None
    torsion_constant: Inertia | None = None
    area: Annotated[NonNegative, Measures(AREA)] | None = None
    stands_for: Literal["trapezoid"] | None = None
    """The section that the numbers were worked out from. It changes no answer, and brings a warning."""
    section: Section | None = None
    side: Literal["+z", "-z", "both"] = "+z"
    """The face on which a section stands."""
    fy: Strength | None = None
    """The material's by default."""

    @model_serializer(mode="wrap")
    def _side_only_for_a_section(self, plain: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        return {key: value for key, value in plain(self).items() if key != "side" or self.section is not None}
