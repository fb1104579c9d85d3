"""The plastic limit, ENV 1993-1-7 5.2."""

from collections.abc import Callable
from dataclasses import dataclass

from platemodel.arrays import von_mises
from platemodel.case.schema import Case
from platemodel.case.structure_tables import Wall
from platemodel.notices import Notice
from platemodel.problem.plate import Problem, has_transverse
from stiffplate.driver.beam_shear import HARMLESS, largest_shear
from stiffplate.eurocode.judge import NotMade, Rule, yield_stress
from stiffplate.eurocode.records import Check
from stiffplate.eurocode.runs import BY_ELEMENTS, Runs, elastic_type, variant
from stiffplate.eurocode.stress import find_peak, stress_checks
from stiffplate.result import Result
from stiffplate.standards.imperfection import equivalent_amplitude

FIRST_YIELD = Rule(
    "ENV 1993-1-7 5.2.1", "Equivalent stress", "sigma_eq <= fy / gamma_M0  (3.3), (5.1), (5.2)", "stress"
)
AMPLIFICATION = Rule("ENV 1993-1-7 5.2.2", "Plastic load amplification", "F_Sd <= R F_Sd, with fy / gamma_M0  (5.3)")
BEAM_SHEAR = Rule("EN 1993-1-1 6.2.8", "Shear in the stiffeners", "V / V_pl <= 0.5 / gamma_M0")
# That of a plastic analysis which the case did not ask for.
TOLERANCE = 1e-2
# A plate that has turned by 45 degrees has failed, whatever it may carry later.
_STEEPEST_FAILURE = 1.0


def first_yield(runs: Runs, case: Case) -> list[Check]:
    """(5.2) with the equivalent stress (3.3) of the case's elastic analysis."""
    try:
        fy, gamma = yield_stress(case), case.check.gamma_M0
        peak = find_peak(runs, [case], von_mises, "equivalent stress")
    except NotMade as reason:
        return [FIRST_YIELD.not_made(str(reason))]
    # (3.2) spreads the moments over t^2/4, where the faces' stress has them over t^2/6.
    ilyushin = max(float(von_mises(peak.membrane + sign * peak.bending * 4 / 6)) for sign in (1, -1))
    inputs: dict[str, float | str] = {
        "membrane alone (3.1)": float(von_mises(peak.membrane)),
        "plastic section (3.2)": ilyushin,
        "analysis": elastic_type(case),
        "fy": fy,
        "gamma_M0": gamma,
    }
    checks, (result,) = stress_checks(FIRST_YIELD, peak, von_mises, fy / gamma, inputs), peak.results
    if (
        has_transverse(case.load)
        and result.fields
        and (shear := largest_shear(case, result.model == "shell", result.fields))
    ):
        ratio, key = shear
        checks.append(BEAM_SHEAR.judge(ratio, HARMLESS / gamma, [result], inputs={"stiffener": key}))
    return checks


def with_design_strength(case: Case) -> Case:
    """The case with fy / gamma_M0 in its stress-strain curve, 5.2.2(2), and the same imperfection."""
    gamma, material = case.check.gamma_M0, case.material
    if gamma == 1:
        return case
    curve = material.curve and tuple((strain, stress / gamma) for strain, stress in material.curve)
    imperfection = tuple(
        part.model_copy(update={"amplitude": equivalent_amplitude(Problem.rectangle(case))[0]})
        if part.amplitude == "ec3" and case.panel.mesh is None
        else part
        for part in case.imperfection
    )
    residual = case.residual_stress
    if residual and residual.kind == "weld" and residual.sigma0:
        residual = residual.model_copy(update={"sigma0": residual.sigma0 / gamma})
    strengths = {"fy": yield_stress(case) / gamma, "fu": material.fu and material.fu / gamma}
    design = material.model_copy(update=strengths | {"curve": curve})
    stiffeners = tuple(each.model_copy(update={"fy": each.fy and each.fy / gamma}) for each in case.stiffeners)
    flanges = {side: each.model_copy(update={"fy": each.fy and each.fy / gamma}) for side, each in case.flanges if each}
    tables = {"material": design, "stiffeners": stiffeners, "flanges": case.flanges.model_copy(update=flanges)}
    if case.member is not None:
        walls = tuple(_with_design_wall(wall, gamma) for wall in case.member.walls)
        tables["member"] = case.member.model_copy(update={"walls": walls})
    return case.model_copy(update=tables | {"imperfection": imperfection, "residual_stress": residual})


def _with_design_wall(wall: Wall, gamma: float) -> Wall:
    residual = tuple((fraction, stress / gamma) for fraction, stress in wall.residual_stress)
    return wall.model_copy(update={"fy": wall.fy and wall.fy / gamma, "residual_stress": residual})


@dataclass(frozen=True)
class Collapse:
    """What a plastic analysis shows of the resistance, as a factor on its load."""

    result: Result
    factor: float
    left_range: Notice | None = None
    """Why the factor is only the load up to which the model holds, and so a lower bound."""

    @property
    def inputs(self) -> dict[str, float | str]:
        """The criterion, and the deformation limit if one decided."""
        ultimate = self.result.ultimate
        if ultimate is None or self.left_range is not None:
            return {"criterion": "end of the model's range"}
        limit = {"limit reached": f"{ultimate.limit.key} in {ultimate.limit.part}"} if ultimate.limit else {}
        return {"criterion": ultimate.criterion, **limit}


def collapse(runs: Runs, case: Case, purpose: str) -> Collapse:
    """Take the case's plastic analysis to its end."""
    bends = case.analysis.type != "MNA" or has_transverse(case.load) or case.member is not None
    for index, given in enumerate(case.stiffeners):
        if bends and (given.gamma or given.inertia):
            raise NotMade(f"stiffeners.{index} has no section, so it could never yield in bending")
    result = runs.finished(variant(case, case.analysis.type), purpose, in_part=True)
    if result.ultimate is None or result.ultimate.load_factor <= 0:
        raise NotMade(f"the {result.analysis} found no ultimate load")
    limits = {each.holds_until: each for each in result.notices if each.holds_until}
    return (
        Collapse(result, min(limits), limits[min(limits)]) if limits else Collapse(result, result.ultimate.load_factor)
    )


def judged_collapse(
    runs: Runs, case: Case, purpose: str, judge: Callable[[Collapse], Check], further: bool = True
) -> tuple[Result, Check]:
    """Return a plastic analysis and the check that `judge` makes of it, as far as the model's range allows.

    The load up to which the model holds is a lower bound, and can only pass the check. If it is too low because of the
    slopes, and `further` is true, the path is traced on to its peak. Moderate rotations make a structure too stiff
    there, so that peak can only fail the check.
    """
    check = judge(found := collapse(runs, case, purpose))
    if (cause := found.left_range) is None:
        return found.result, check
    leaves = f"the {found.result.analysis} leaves the model's range at a load factor of {found.factor:.3g}"
    if check.passed is not False:
        note = f"The resistance is a lower bound, since {leaves} ({cause})."
        return found.result, check.model_copy(update={"notes": (*check.notes, note)})
    result = found.result
    if further and _stopped_short(result):
        steeper = variant(case, case.analysis.type, {"slope_limit": _STEEPEST_FAILURE})
        result = collapse(runs, steeper, f"{purpose}, to its peak").result
    assert result.ultimate is not None
    check = judge(Collapse(result, result.ultimate.load_factor))
    if cause.code == "slopes" and not _stopped_short(result) and check.passed is False:
        note = f"The resistance may be lower still, since {leaves} ({cause})."
        return result, check.model_copy(update={"notes": (*check.notes, note)})
    raise NotMade(f"{leaves}, before it has shown enough resistance ({cause})")


def _stopped_short(result: Result) -> bool:
    """Whether the path ended at a slope that is not yet a failure."""
    limit = result.ultimate and result.ultimate.limit
    return bool(limit and limit.key == "slope_limit" and result.case.analysis.slope_limit < _STEEPEST_FAILURE)


def amplification(runs: Runs, case: Case) -> Check:
    """(5.3), with the actions as the unit of load."""

    def judge(found: Collapse) -> Check:
        inputs = {"R": found.factor, **found.inputs, "analysis": found.result.analysis, "fy": yield_stress(case)}
        return AMPLIFICATION.judge(1.0, found.factor, [found.result], inputs=inputs | {"gamma_M0": case.check.gamma_M0})

    return judged_collapse(runs, with_design_strength(case), "plastic limit", judge)[1]


def plastic_fallback(runs: Runs, case: Case) -> Check:
    """(5.3) for an elastic case that first yield cannot verify. It has membrane action only if the case has."""
    yield_stress(case)
    settings = {**suitable_model(case), "tolerance": TOLERANCE}
    return amplification(runs, variant(case, "MNA" if elastic_type(case) == "LA" else "GMNA", settings))


def suitable_model(case: Case) -> dict[str, object]:
    """Return the settings that leave the model and the meshes of a plastic analysis to the program."""
    model = "shell" if case.analysis.model == "shell" else "auto"
    return {"model": model, **BY_ELEMENTS, "mesh_size": None}
