"""A case file, format 1, as typed classes: the whole of it, and the tables that describe its analysis.

Rules that span several keys are in `rules`.
"""

from collections.abc import Callable
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    WrapValidator,
    field_validator,
    model_validator,
)

from platemodel.case.base import Number, Positive, Table
from platemodel.case.check_settings import CheckSettings
from platemodel.case.key_types import Amplitude, Count, ModeCount, Side, TermCount, WaveCount
from platemodel.case.load_tables import MOST_LOAD_CASES, Load, LoadCase
from platemodel.case.messages import quoted
from platemodel.case.quantities import (
    Length,
    Point,
    Stress,
)
from platemodel.case.structure_tables import (
    MOST_SUPPORTS,
    Edge,
    Flanges,
    Material,
    Member,
    Plate,
    Stiffener,
    Support,
    support_alone,
)
from platemodel.case.title_block import TitleBlock
from platemodel.errors import CaseError, Unsupported
from platemodel.version import FORMAT

AnalysisType = Literal["LBA", "LA", "GNA", "GNIA", "MNA", "GMNA", "GMNIA", "frequency"]
PLASTIC = ("MNA", "GMNA", "GMNIA")
Method = Literal["argyris", "dkt", "ritz"]


_PLAIN_EDGE = Edge()


class WallProbe(Table):
    """A point of a member at which the deflection and the stresses are reported, in its wall's axes."""

    wall: str
    at: Point
    """[x, y] on that wall."""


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
    edges: dict[str, Annotated[Edge, BeforeValidator(support_alone)]] = Field(default_factory=dict)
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
