"""What a verification holds."""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from platemodel.case.tables import AnalysisType
from platemodel.results.records import Record, ResultMethod, Status, TriedImperfection
from stiffplate.result import Result

Verdict = Literal["passed", "failed", "incomplete"]
Dimension = Literal[
    "length",
    "area",
    "modulus",
    "inertia",
    "stress",
    "force",
    "moment",
    "frequency",
    "density",
    "force per width",
    "moment per width",
    "modulus per width",
]
"""A section modulus is a length cubed, and a second moment of area (`inertia`) a length to the fourth."""
Inputs = dict[str, float | str]
BY_FORMULA = "resistance by formula"
"""The `limit_state` of the checks by EN 1993-1-5 sections 4 to 9, which never decide the verdict."""


class Check(Record):
    """One inequality of the standard. `passed` is None, with a `reason`, if the check was not made."""

    clause: str
    name: str
    formula: str
    limit_state: str = ""
    governs: bool = False
    """Whether it belongs to the route that decides its limit state. The others are for comparison."""
    demand: float | None = None
    resistance: float | None = None
    utilisation: float | None = None
    passed: bool | None = None
    reason: str | None = None
    error_estimate: float | None = None
    """The relative error of the analyses that it rests on."""
    inputs: dict[str, float | str] = Field(default_factory=dict)
    """The inputs and intermediate values."""
    dimensions: dict[str, Dimension] = Field(default_factory=dict)
    """The dimension of each input that has one, and under "demand" that of both sides."""
    location: tuple[float, float] | None = None
    singular: bool = False
    """Whether the stress is at a point where refinement cannot settle it."""
    screen: bool = False
    """Whether it only shows that no further check is needed."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Those of the notes that the user should act on."""
    needs: tuple[str, ...] = ()
    """The premises of its formula that the plate does not meet. With any, it cannot verify the plate."""
    imperfections: tuple[TriedImperfection, ...] = ()
    """The standard imperfections that its analysis tried."""
    result: Result | None = Field(default=None, exclude=True, repr=False)
    """The chief analysis that it rests on. A verification keeps this only for the checks that decided."""

    @property
    def label(self) -> str:
        """The name, with the load factor if the check is at an extreme of the cycle."""
        _, at, factor = self.limit_state.partition(" at ")
        return self.name + at + factor

    @property
    def outcome(self) -> str:
        """The result in words."""
        if self.passed is None:
            return "not made"
        if self.governs:
            return "passed" if self.passed else "FAILED"
        if self.needs:
            return "outside its premises"
        return f"{'met' if self.passed else 'exceeded'}, does not govern"


class LimitState(Record):
    name: str
    required: bool
    """Whether the case calls for it. One that is required and not verified makes the verdict incomplete."""
    passed: bool | None
    clause: str | None
    """That of the governing check."""
    utilisation: float | None
    reason: str | None = None


class Comparison(Record):
    """A value from the standard's tables beside the one computed for this plate."""

    source: str
    quantity: str
    tabulated: float
    computed: float


class SectionStrip(Record):
    """A straight piece of a cross-section's centre line, from one point [y, z] to another, with z up."""

    start: tuple[float, float]
    end: tuple[float, float]
    t: float
    effective: bool
    """False where local buckling takes it out of the section."""
    share: float
    """The fraction of its area that counts: 0 if not effective, and else what overall buckling and shear lag leave."""


class SectionPart(Record):
    """One row of the hand calculation of an effective section: a subpanel, an outstand or a stiffener's wall."""

    name: str
    outstand: bool
    b: float
    """Its clear width."""
    t: float
    section_class: int
    psi: float | None = None
    """The ratio of its edge stresses. It and the next two are None for a part that is all in tension."""
    k_sigma: float | None = None
    lambda_p: float | None = None
    rho: float = 1.0
    b_eff: float
    """The width that counts, with any that is in tension."""


class EffectiveSection(Record):
    """The cross-section of a check by EN 1993-1-5 4.6. A girder stands upright, and a panel lies flat."""

    name: str
    """A title, which says for which action it was found."""
    section_class: int
    strips: tuple[SectionStrip, ...]
    parts: tuple[SectionPart, ...]
    area: float
    effective_area: float
    centroid: tuple[float, float]
    effective_centroid: tuple[float, float]


class AnalysisRecord(Record):
    """One of the analyses that the checks rest on."""

    purpose: str
    analysis: AnalysisType
    model: Literal["beam", "shell"] = "beam"
    method: ResultMethod
    unknowns: int
    status: Status
    error_estimate: float | None


@dataclass(frozen=True)
class Verification:
    """The Eurocode checks of a case."""

    result: Result
    """The case's own analysis."""
    checks: tuple[Check, ...]
    limit_states: tuple[LimitState, ...]
    comparisons: tuple[Comparison, ...]
    analyses: tuple[AnalysisRecord, ...]
    warnings: tuple[str, ...]
    """The result's, then those of the checks."""
    effective_sections: tuple[EffectiveSection, ...] = ()
    """Those of EN 1993-1-5 4.6: one for the axial force and one for each moment, or a single one for a lone panel."""

    @property
    def deciding(self) -> list[Check]:
        """The checks that have their `result`: that with the highest utilisation, and any other GMNIA that governs."""
        kept = (check for check in self.checks if check.governs and check.result is not None)
        return sorted(kept, key=lambda check: (check.screen, -(check.utilisation or 0.0)))

    @property
    def verdict(self) -> Verdict:
        outcomes = [state.passed for state in self.limit_states if state.required]
        if False in outcomes:
            return "failed"
        return "passed" if outcomes and all(outcomes) else "incomplete"

    @property
    def passed(self) -> bool:
        """Whether every limit state that the case calls for is verified."""
        return self.verdict == "passed"

    @property
    def governing(self) -> LimitState | None:
        """The limit state with the highest utilisation, or None if the verdict is incomplete."""
        required = [state for state in self.limit_states if state.required]
        # A screen's ratio says how near a check is to being needed, and is no measure of reserve.
        screened = {check.limit_state for check in self.checks if check.governs and check.screen}
        strength = [state for state in required if state.name not in screened] or required
        return None if self.verdict == "incomplete" else max(strength, key=lambda state: state.utilisation or 0.0)

    @property
    def conclusion(self) -> str:
        """The verdict and its cause, in a sentence."""
        required = [state for state in self.limit_states if state.required]
        if (worst := self.governing) is None:
            open_states = ", ".join(state.name for state in required if state.passed is None)
            cause = f"{open_states} could not be verified" if required else "the case has no load and no limit"
            return f"INCOMPLETE: {cause}."
        line = f"{self.verdict.upper()}: {worst.name} governs, at {worst.utilisation:.3f} by {worst.clause}"
        by_gmnia = any(check.governs and "imperfection" in check.inputs for check in self.checks)
        if by_gmnia and self.result.case.check.imperfections == "given":
            line += ", with only the imperfections given in the case"
        return f"{line}.{self._disagreement}"

    @property
    def _disagreement(self) -> str:
        """A sentence if the checks by formula disagree with the plastic limit and buckling about passing."""
        formulas = [each for each in self.checks if each.limit_state.startswith(BY_FORMULA) and each.passed is not None]
        outcomes = [each.passed for each in self.limit_states if each.name.startswith(("plastic limit", "buckling"))]
        if None in outcomes and False not in outcomes:
            return ""
        # A transverse stiffener that is not rigid fails nothing, since the other formulas then leave it out.
        exceeded = [each for each in formulas if not each.passed and ", rigid " not in each.name]
        # Section 9's checks of stiffeners can fail a structure, but are no measure of its reserve.
        telling = exceeded or [each for each in formulas if not each.clause.startswith("EN 1993-1-5 9")]
        if not telling or bool(exceeded) != all(outcomes):
            return ""
        worst = max(telling, key=lambda check: check.utilisation or 0.0)
        outcome = "they fail it" if exceeded else "those that were made pass it"
        return f" The formulas disagree: {outcome}, at {worst.utilisation:.3f} by {worst.clause}."

    def to_dict(self) -> dict[str, Any]:
        """The JSON document: the result's fields, then the verification's."""
        document = self.result.model_dump(mode="json") | {"warnings": list(self.warnings), "verdict": self.verdict}
        for name in ("limit_states", "checks", "comparisons", "analyses", "effective_sections"):
            document[name] = [record.model_dump(mode="json") for record in getattr(self, name)]
        return document

    def __repr__(self) -> str:
        made = [state for state in self.limit_states if state.utilisation is not None]
        return f"<Verification {self.verdict}{''.join(f'; {s.name} {s.utilisation:.3f}' for s in made)}>"
