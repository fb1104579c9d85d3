"""The tables of a case file, format 1, as typed classes. Rules that span several keys are in `rules`."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    WrapValidator,
    field_validator,
    model_serializer,
    model_validator,
)

from platemodel.case.base import NonNegative, Number, Positive, Table, Whole
from platemodel.case.bulb import equivalent_flange
from platemodel.case.check_settings import CheckSettings
from platemodel.case.messages import quoted
from platemodel.case.quantities import (
    Coordinate,
    Force,
    Inertia,
    Length,
    Measures,
    Moment,
    Point,
    Rigidity,
    Strength,
    Stress,
)
from platemodel.case.title_block import TitleBlock
from platemodel.case.units import (
    AREA,
    DENSITY,
    LENGTH,
    LINE_STIFFNESS,
    RIGIDITY,
    ROTATIONAL_STIFFNESS,
    STIFFNESS,
    STRESS,
    UnitError,
    quantity,
)
from platemodel.errors import CaseError, Unsupported
from platemodel.version import FORMAT

AnalysisType = Literal["LBA", "LA", "GNA", "GNIA", "MNA", "GMNA", "GMNIA", "frequency"]
PLASTIC = ("MNA", "GMNA", "GMNIA")
Method = Literal["argyris", "dkt", "ritz"]
Side = Literal["left", "right", "bottom", "top"]
Count = Annotated[int, Field(strict=True, ge=1, le=10**12), Whole]
ModeCount = Annotated[int, Field(strict=True, ge=1, le=100), Whole]
TermCount = Annotated[int, Field(strict=True, ge=1, le=500), Whole]
WaveCount = Annotated[int, Field(strict=True, ge=0, le=500), Whole]

MOST_FLATS, MOST_SUPPORTS = 200, 200
"""The limits on the flat parts of a member's walls, and on its supports and its diaphragms."""
SECTION_FORCES = "axial_force", "shear_force", "moment", "moment_y", "moment_z", "torque"
"""The keys of a load that are a force or a moment on a whole section."""
MOST_LOAD_CASES = 10_000

_AMPLITUDE = re.compile(r"-?(ec3|[abth]/(?=[0.]*[1-9])\d{1,9}(\.\d{1,9})?)", re.ASCII)


def _either(forms: str) -> WrapValidator:
    """Give one message for a key that has several forms, in place of one for each form."""

    def validate(value: Any, inner: Callable[[Any], Any]) -> Any:
        try:
            return inner(value)
        except ValidationError as error:
            for finding in error.errors():
                if isinstance(cause := finding.get("ctx", {}).get("error"), UnitError):
                    raise cause from None
            raise CaseError("", f"must be {forms}, not {quoted(value)}") from None

    return WrapValidator(validate)


def _formula(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    formula = "".join(value.lower().split()).removeprefix("+")
    if _AMPLITUDE.fullmatch(formula):
        return formula
    if not re.match(r"-?[\d.]+[a-z]", formula):
        raise ValueError
    return quantity(value, LENGTH)


EdgeStress = Annotated[Stress | tuple[Stress, Stress], _either("a finite number, or a list of two")]
EndMoments = Annotated[Moment | tuple[Moment, Moment], _either("a finite number, or a list of two")]
Amplitude = Annotated[
    Annotated[Coordinate | str, Field(union_mode="left_to_right")],
    BeforeValidator(_formula),
    _either('a finite number, a fraction of a, b, t or h like "b/250", or "ec3"'),
]


def pair(value: float | tuple[float, float]) -> tuple[float, float]:
    """Return an edge stress or a pressure as its two end values."""
    return value if isinstance(value, tuple) else (value, value)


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


def _support_alone(value: Any) -> Any:
    return {"support": value} if isinstance(value, str) else value


class Member(Table):
    """A straight member along x, with a section of flat walls in y and z."""

    length: Length
    walls: Annotated[tuple[Wall, ...], Field(min_length=1, max_length=MOST_FLATS)]
    diaphragms: Annotated[tuple[Coordinate, ...], Field(max_length=MOST_SUPPORTS)] = ()
    """The x at which the section keeps its shape."""
    left: Annotated[End, BeforeValidator(_support_alone)] = End()
    right: Annotated[End, BeforeValidator(_support_alone)] = End()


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


_PLAIN_EDGE = Edge()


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


class WallProbe(Table):
    """A point of a member at which the deflection and the stresses are reported, in its wall's axes."""

    wall: str
    at: Point
    """[x, y] on that wall."""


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


class Imperfection(Table):
    shape: Literal["mode", "sine", "grid", "twist", "standard"] = "mode"
    mode: ModeCount = 1
    waves: tuple[WaveCount, WaveCount] = (1, 1)
    """Half-waves of a sine shape along x and y; 0 is uniform in that direction. A twist has the first in each span."""
    file: str | None = None
    """A measured grid: a CSV file with the columns x, y and w."""
    amplitude: Amplitude | None = None
    """The largest ordinate, signed; or a fraction such as "b/250" or "-a/400"; or "ec3". A grid may omit it."""
    sizes: Literal["equivalent", "geometric"] | None = None
    """Of the standard shapes. The equivalent ones, which are the default, stand for residual stress too."""


class ResidualStress(Table):
    kind: Literal["parabolic", "thermal", "weld"]
    sigma0: Stress | None = None
    """Parabolic: sigma0 of Skaloud and Donea (II.2). Thermal: their alpha E T1. Weld: the tension, fy by default."""
    width: Length | None = None
    """Weld: the width of the tension block on each side of a weld; 3 t by default."""
    along: Literal["x", "y", "both"] = "x"
    """Weld: the direction of the edges and stiffeners that are welded."""


class Analysis(Table):
    type: AnalysisType = "LBA"
    model: Literal["auto", "beam", "shell"] = "auto"
    """Whether stiffeners are beams or folded plates. `auto` takes the shell model where beams may be 3% off."""
    method: Method = "argyris"
    solver: Literal["auto", "scipy", "slepc"] = "auto"
    modes: ModeCount = 1
    tolerance: Annotated[float, Field(strict=True, ge=1e-10, lt=1)] | None = None
    """The relative error to refine to."""
    mesh_size: Length | None = None
    """Fixes the mesh: no refinement, no estimate."""
    basis: Literal["polynomial", "column"] = "polynomial"
    terms: tuple[TermCount, TermCount] | None = None
    """Fixes the truncation of the Ritz series."""
    prestress: Literal["auto", "solved"] = "auto"
    compression_x_on: Literal["all", "stiffeners"] = "all"
    """`stiffeners` takes the longitudinal stress off the plate, so that LBA finds the overall mode and no local one."""
    until: Number | None = None
    """The load factor to stop at, exactly."""
    history: Annotated[tuple[Number, ...], Field(max_length=1000)] | None = None
    """Load factors to reach in turn, such as [1, 0, -1], instead of `until`."""
    deflection_limit: Length | None = None
    """The deflection that counts as failure."""
    strain_limit: Positive = 0.05
    """The equivalent plastic strain that counts as failure."""
    slope_limit: Positive = 0.3
    """The slope at which the beam model ends a search for the collapse load, since its strains hold only up to 0.2."""
    both_signs: Annotated[bool, Field(strict=True)] = False
    """Try the imperfection and its opposite, and report the worse."""
    step_scale: Annotated[float, Field(strict=True, ge=0.01, le=4)] = 1.0
    """Multiplies the automatic steps along the path."""
    max_unknowns: Count = 2_000_000
    refinement_limit: Count | None = None
    """The unknowns beyond which refinement gives up: 500,000, or if nonlinear 30,000, and 100,000 for shells."""


def _point_or_table(value: Any, inner: Callable[[Any], Any]) -> Any:
    """Validate a probe in the one form that it has, so that an error is not also told for the other."""
    return WallProbe.model_validate(value) if isinstance(value, dict | WallProbe) else _POINT.validate_python(value)


_POINT: TypeAdapter[tuple[float, float]] = TypeAdapter(Point, config={"allow_inf_nan": False})


class CaseTables(Table):
    """The tables of a case, each valid by itself. `Case` adds the rules between them."""

    format: Literal[1] = 1
    title: str = ""
    units: Literal["N-mm"] | None = None
    """Says that bare numbers are in N, mm and s. Any quantity that is written with a unit sets it."""
    plate: Plate | None = None
    member: Member | None = None
    """Instead of `plate`."""
    flanges: Flanges = Flanges()
    material: Material = Material()
    edges: dict[str, Annotated[Edge, BeforeValidator(_support_alone)]] = Field(default_factory=dict)
    stiffeners: Annotated[tuple[Stiffener, ...], Field(max_length=500)] = ()
    supports: Annotated[tuple[Support, ...], Field(max_length=MOST_SUPPORTS)] = ()
    load: Load = Load()
    load_cases: Annotated[tuple[LoadCase, ...], Field(max_length=MOST_LOAD_CASES)] = ()
    """Instead of `load`."""
    dead_load: Load = Load()
    imperfection: Annotated[tuple[Imperfection, ...], Field(max_length=500)] = ()
    residual_stress: ResidualStress | None = None
    probes: dict[str, Annotated[Point | WallProbe, WrapValidator(_point_or_table)]] = Field(
        default_factory=dict, max_length=1000
    )
    analysis: Analysis = Analysis()
    check: CheckSettings = CheckSettings()
    report: TitleBlock = TitleBlock()

    @property
    def panel(self) -> Plate:
        """The `[plate]` table, for work that has no meaning for a member and so refuses one."""
        if self.plate is None:
            raise Unsupported("member", "this takes a [plate], and the case has a [member]")
        return self.plate

    @property
    def plate_probes(self) -> dict[str, tuple[float, float]]:
        """The probes of a plate, which are bare points."""
        return {name: probe for name, probe in self.probes.items() if isinstance(probe, tuple)}

    def edge(self, name: str) -> Edge:
        """Return the conditions on a side or a named line. Nothing braces a flange unless the case says so.

        Args:
            name: A side, a group of the mesh, or `all`.
        """
        edge = self.edges.get(name) or self.edges.get("all") or _PLAIN_EDGE
        if "support" in edge.model_fields_set:
            return edge
        return edge.model_copy(update={"support": "free" if dict(self.flanges).get(name) else "simple"})

    @property
    def named_edges(self) -> dict[str, Edge]:
        """The conditions of each line that does not simply follow `all`."""
        flanged = [side for side, flange in self.flanges if flange]
        return {name: self.edge(name) for name in (*self.edges, *flanged) if name != "all"}

    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, given: Any) -> Any:
        # Checked first, since a newer file's keys would otherwise be reported as misspelt.
        number = given.get("format") if isinstance(given, dict) else None
        if isinstance(number, int) and number > FORMAT:
            raise CaseError("format", f"this version reads format {FORMAT}, not {quoted(number)}; upgrade stiffplate")
        return given

    @field_validator("edges", mode="before")
    @classmethod
    def _standard_names(cls, edges: Any) -> Any:
        if not isinstance(edges, dict):
            return edges
        named: dict[str, Any] = {}
        for given, edge in edges.items():
            name = str(given).strip().lower()
            name = name if name in ("all", *get_args(Side)) else given
            if edge is not None and named.setdefault(name, edge) is not edge:
                raise CaseError(name, "given twice, in different letter case")
        return named

    @field_validator("imperfection", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and len(value) == 1:
            value = value[0]
        # Checked here, so that the key in an error has no number when there is only one.
        return (Imperfection.model_validate(value),) if isinstance(value, dict | Imperfection) else value
