"""The result, format 1: the records of its JSON document."""

from collections.abc import Iterable
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

from platemodel.case.schema import Case
from platemodel.case.tables import AnalysisType, Method
from platemodel.notices import Notice
from platemodel.version import __version__

Status = Literal[
    "completed", "tolerance_not_met", "out_of_range", "not_converged", "interrupted", "collapsed", "unstable_preload"
]
ANSWERED = ("completed", "tolerance_not_met", "out_of_range")
"""The statuses of an analysis that reached its end."""
ResultMethod = Literal[Method, "facets"]
"""What has solved a case. `facets` are the shell model's elements."""
Stress = tuple[float, float, float]
Place = tuple[float, float, float]
ModeName = Literal[
    "plate",
    "stiffener wall",
    "tripping",
    "overall",
    "flange",
    "lateral-torsional",
    "local",
    "distortional",
    "flexural",
    "torsional",
    "flexural-torsional",
]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True, protected_namespaces=())


class Probe(Record):
    """Stresses are [x, y, xy], positive in tension. `membrane` plus `bending` is the stress on the +z face."""

    w: float
    membrane: Stress
    bending: Stress


class Mode(Record):
    half_waves: tuple[int, int]
    """Along x and y, on the lines through the mode's peak."""
    peak: tuple[float, float]
    stiffener_share: float | None = None
    """The largest deflection of a stiffener over that of the plate."""
    kind: Literal["plate", "local", "stiffener"] = "plate"
    """An unstiffened plate's mode; one between stiffeners that stay straight; or one that moves a stiffener."""
    name: ModeName | None = None
    """What buckles or vibrates. None in a result of a version that did not name its modes."""
    wall: str | None = None
    """Of a member: the wall on which the peak lies. `peak` and `half_waves` are in its axes."""


class Critical(Record):
    """The edge stresses at the first buckling factor, dead load included, and their ratios to `sigma_e`."""

    sigma_e: float
    compression_x: float
    compression_y: float
    shear: float
    k_x: float
    k_y: float
    k_shear: float


class PathPoint(Record):
    load_factor: float
    w_max: float
    stable: bool
    probes: dict[str, Probe] = {}
    plastic_strain: float = 0.0
    """The largest equivalent plastic strain, over a gauge length of the section's depth."""
    event: Literal["limit_load", "bifurcation", "deformation", "snap", "target"] | None = None
    """`snap` is the first point after a jump to a stable state; `target` is `until` or an entry of `history`."""
    shortening: tuple[float, float] | None = None
    """How far a rectangle's opposite edges have moved towards each other along x and along y, as their mean."""


class Bifurcation(Record):
    load_factor: float
    stable: bool
    """Whether the branches that leave it are stable."""


class Yielding(Record):
    """A part of the structure that has yielded."""

    part: str
    """A key of the case, such as `stiffeners.0` or `flanges.top`."""
    plastic_strain: float
    """The largest, over a gauge length as in `PathPoint`."""
    place: Place
    """The x, y and z of that."""
    zones: list[tuple[tuple[float, float], tuple[float, float]]] = []
    """The two ends, in plan, of each length along which some of its section has yielded."""


class Limit(Record):
    """The deformation limit that was reached."""

    key: Literal["deflection_limit", "strain_limit", "slope_limit"]
    """The last is no failure, but the end of the theory."""
    part: str
    """`plate`, or as in `Yielding`."""
    place: Place


class Ultimate(Record):
    load_factor: float
    criterion: Literal["limit_load", "bifurcation", "deformation"]
    point: int | None = None
    """The index of its state in `path`."""
    limit: Limit | None = None
    """If the criterion is `deformation`."""
    yielding: list[Yielding] | None = None
    """The stiffeners and flanges that have yielded by then. None in an elastic analysis."""


class ImperfectionShape(Record):
    """One of the standard imperfections, as a combination has it."""

    name: str
    """Its kind, with a number if there are several of that kind."""
    factor: float
    """1 or -1 if it leads, and 0.7 or -0.7 if it accompanies."""
    amplitude: float
    """Its largest ordinate with the factor's size, in the case's unit of length."""
    rule: str
    """Where the size comes from, such as `span 600 / 200`."""
    buckling_factor: float | None = None
    """That of its mode on the first mesh. None for a shape that is no buckling mode."""


class TriedImperfection(Record):
    """One combination of the standard imperfections. Without `refined`, its answer is only that of a coarse mesh."""

    name: str
    screened: float | None
    """On the first mesh: the ultimate load factor, or in an elastic analysis `w_max`."""
    refined: float | None = None
    """The same to the tolerance, if it might have governed."""
    governs: bool = False
    shapes: list[ImperfectionShape] = []
    """The leading one first. Empty in a result of a version that did not list them."""


class InPlaneEdge(Record):
    """How an edge was held in the plane. That may be more than the case says, as on a line of symmetry, or less."""

    name: str
    in_plane: Literal["free", "straight", "held", "fixed"]
    turns: bool = False
    """Whether it is straight and can turn."""
    turns_with: str | None = None
    """The opposite edge, if the two turn by the same angle."""
    bends: bool = False
    """Whether it is straight against the buckles, yet bends with the whole plate as a girder's flange does."""


class Reaction(Record):
    """What a support puts on the plate in its plane, beyond the given load."""

    edge: str
    force: tuple[float, float]
    """Along x and y."""
    moment: float
    """Anticlockwise, about the middle of the edge."""


class Resultants(Record):
    force: float
    """Positive in compression."""
    shear: float
    """With the sign of the shear stress."""
    moment: float
    """About the middle of the plate's depth. Positive if it compresses the top, or for a cut across y the right."""


class CrossSection(Record):
    axis: Literal["x", "y"]
    position: float
    """The plate is cut where that coordinate has this value."""
    given: Resultants
    """By the statics of the load."""
    carried: Resultants
    """By the plate and its stiffeners."""


class SupportReaction(Record):
    """What one support or end puts on the structure: at buckling, or at the highest load that counts."""

    support: str
    """Its key, such as `member.left` or `supports.0`."""
    force: Place
    """Along x, y and z."""
    moment: Place
    """About x, y and z, right-handed, at `about`."""
    about: Place


class Statics(Record):
    """The solved forces in the plane, beside those of the load: at buckling, or at the highest load that counts."""

    load_factor: float
    reactions: list[Reaction]
    sections: list[CrossSection]
    supports: list[SupportReaction] = []
    """Of a member's ends and of `[[supports]]`."""


class SectionProperties(Record):
    """A member's gross section: its walls, with the strakes and stiffeners that run the whole length."""

    area: float
    centroid: tuple[float, float]
    """y and z."""
    inertia_y: float
    """The integral of z squared about the centroid, which resists `moment_y`."""
    inertia_z: float
    inertia_yz: float
    """The integral of y z."""
    shear_centre: tuple[float, float]


class Refinement(Record):
    """One level of the convergence record."""

    unknowns: int
    value: float | None
    """The first factor or frequency, the ultimate load factor, or else `w_max`."""
    error_estimate: float | None


class CrossCheck(Record):
    """The same quantity by a method that shares no assembly code."""

    method: ResultMethod
    quantity: str
    value: float
    difference: float
    """Relative to the result's own value."""
    error_estimate: float | None = None


class ResultData(Record):
    format: Literal[1] = 1
    version: str = __version__
    case: Case
    analysis: AnalysisType
    model: Literal["beam", "shell"] = "beam"
    model_reason: str = ""
    """Why that model ran, in words."""
    method: ResultMethod
    solver: Literal["scipy", "slepc"]
    ranks: int = 1
    unknowns: int
    prestress: Literal["prescribed", "solved"]
    status: Status
    message: str = ""
    """Why it stopped, in words."""
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    """The warnings with their codes and keys. Empty in a result of a version that had none."""
    error_estimate: float | None = None
    load_factors: list[float] = []
    frequencies: list[float] = []
    """Cycles per unit of time."""
    modes: list[Mode] = []
    critical: Critical | None = None
    shear_force: float | None = None
    """Of `shear` and the moment's gradient in both loads, with the sign of the shear stress. None if neither acts."""
    load_factor: float | None = None
    """That of the final state."""
    w_max: float | None = None
    probes: dict[str, Probe] = {}
    path: list[PathPoint] = []
    bifurcations: list[Bifurcation] = []
    ultimate: Ultimate | None = None
    yielding: list[Yielding] | None = None
    """The stiffeners and flanges that have yielded in the final state. None in an elastic analysis."""
    imperfection_sign: Literal[1, -1] | None = None
    """-1 if `both_signs` found the opposite of the given imperfection to be the worse."""
    imperfections: list[TriedImperfection] = []
    """With `shape = "standard"`. The rest of the result is that of the one which governs."""
    edges: list[InPlaneEdge] = []
    """Empty if movement in the plane played no part."""
    statics: Statics | None = None
    section: SectionProperties | None = None
    """Of a member."""
    convergence: list[Refinement] = []
    cross_check: CrossCheck | None = None

    @property
    def reactions(self) -> list[SupportReaction]:
        """What a member's ends and the `[[supports]]` carry, at `statics.load_factor`."""
        return [] if self.statics is None else self.statics.supports

    def noting(self, notices: Iterable[Notice]) -> Self:
        """Return a copy with these notices too. One that puts the model out of its range sets the status.

        Args:
            notices: Those that the result already has are left out.
        """
        new = [each for each in dict.fromkeys(notices) if str(each) not in self.warnings]
        changes: dict[str, object] = {"notices": (*self.notices, *new), "warnings": (*self.warnings, *map(str, new))}
        cause = next((each for each in new if each.out_of_range), None)
        if cause is not None and self.status in ("completed", "tolerance_not_met"):
            changes |= {"status": "out_of_range", "message": f"the answer may be wrong: {cause}"}
        return self.model_copy(update=changes)


def met_tolerance(result: ResultData) -> bool:
    """Whether an analysis reached its end and its tolerance, in or out of the model's range."""
    if result.status != "out_of_range":
        return result.status == "completed"
    analysis = result.case.analysis
    if result.error_estimate is None:
        return bool(analysis.terms if analysis.method == "ritz" else analysis.mesh_size)
    return result.error_estimate <= (analysis.tolerance or 0.0)
