"""The reduced stress method, EN 1993-1-5:2006 section 10, from computed critical factors."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from math import sqrt

from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from platemodel.problem.plate import Problem, has_transverse
from platemodel.structure.bounds import SIDES
from stiffplate.eurocode.judge import NotMade, Rule, yield_stress
from stiffplate.eurocode.panels import column_behaviour, ends, plain_rectangle, stress_ratio, subpanel_cases
from stiffplate.eurocode.premises import MARGIN, load_premises, panel_premises, stiffener_premises, trusted_utilisation
from stiffplate.eurocode.records import Check
from stiffplate.eurocode.runs import Runs, variant
from stiffplate.result import Result
from stiffplate.standards import curves
from stiffplate.standards.loads import compresses, compression, direct_only

_CLAUSE = "EN 1993-1-5 10"
_FORMULA = (
    "sqrt((sigma_x/rho_x)^2 + (sigma_y/rho_y)^2 - V sigma_x sigma_y/(rho_x rho_y) + 3 (tau/chi_w)^2)"
    " <= fy / gamma_M1  (10.5)"
)
REDUCED_STRESS = Rule(_CLAUSE, "Reduced stress", _FORMULA, "stress")
# How many modes are searched, in turn, for one that moves a stiffener.
_SEARCH = (1, 10, 40)


@dataclass(frozen=True)
class Critical:
    factor: float
    result: Result
    bound: bool = False
    """Whether the mode sought lies above those computed, so that `factor` is a lower bound."""


def critical(runs: Runs, case: Case, load: Load, modes: int = 1, overall: bool = False) -> Critical | None:
    """The first critical factor, or with `overall` the first that moves a stiffener. None if nothing buckles.

    Residual stress is left out, since the buckling curves allow for it.
    """
    if has_transverse(load) and case.member is None:
        load = load.model_copy(update={"pressure": 0.0, "patches": ()})
    requested_modes = case.analysis.modes if case.analysis.type == "LBA" else 1
    lba = variant(case, "LBA", {"modes": max(modes, requested_modes)}, load=load, residual_stress=None)
    result = runs.finished(lba, "critical factor")
    for factor, mode in zip(result.load_factors, result.modes, strict=True):
        if not overall or mode.kind != "local":
            return Critical(factor, result)
    return Critical(result.load_factors[-1], result, bound=True) if result.load_factors else None


def reduced_stress(runs: Runs, case: Case) -> list[Check]:
    """The plate; or the worst subpanel and the stiffened panel as a whole. Empty if the load cannot buckle it."""
    yield_stress(case)
    problem = plain_rectangle(case)
    _require_curves(problem)
    first = critical(runs, case, case.load)
    if first is None:
        return []
    needs = (*load_premises(runs, case), *stiffener_premises(problem))
    if not case.stiffeners:
        return [_needing(_panel(REDUCED_STRESS, case, first, lambda load: critical(runs, case, load)), needs)]

    parts = [check for place, part in subpanel_cases(problem) for check in _subpanel(runs, place, part)]
    worst = max(parts, key=lambda check: (check.passed is not True, check.utilisation or 0.0), default=None)
    # A mode below every hinged subpanel's comes from the stiffeners, as when one trips, even if they stay straight.
    lowest = min((float(check.inputs["alpha_cr"]) for check in parts), default=float("inf"))
    overall = first.factor >= 0.97 * lowest
    rule = Rule(_CLAUSE, "Reduced stress, stiffened panel", _FORMULA, "stress")
    for modes in _SEARCH[: 2 if first.result.model == "shell" else None]:

        def find(load: Load, modes: int = modes) -> Critical | None:
            return critical(runs, case, load, modes, overall)

        found = find(case.load)
        assert found is not None
        whole = _panel(rule, case, found, find)
        if not found.bound or (worst and (whole.utilisation or 0.0) <= (worst.utilisation or 0.0)):
            break
    # A subpanel that is outside its premises may be weaker than the worst seems.
    of_parts = tuple(need for part in parts for need in part.needs)
    return [_needing(whole, needs)] if worst is None else [_needing(worst, needs + of_parts), _needing(whole, needs)]


def _needing(check: Check, needs: tuple[str, ...]) -> Check:
    """With these premises too among those that it lacks."""
    if check.utilisation is None:
        return check
    return check.model_copy(update={"needs": tuple(dict.fromkeys((*check.needs, *needs)))})


def _require_curves(problem: Problem) -> None:
    load = problem.case.load
    supports = [problem.edge(side).support for side in SIDES]
    if load.edge_patches:
        raise NotMade("the buckling curves used here are not for edge patches")
    if "symmetry" in supports:
        raise NotMade("the buckling curves are for a whole panel, not a part cut at a line of symmetry")
    if "free" in supports and load.shear:
        raise NotMade("the shear buckling curves are for a panel supported on four edges")
    for axis in (0, 1):
        if max(compression(load, axis)) > 0 and any(edge.support == "free" for edge in ends(problem, axis)):
            raise NotMade("no buckling curve covers compression on a free edge")


def _subpanel(runs: Runs, place: str, part: Case) -> list[Check]:
    found = critical(runs, part, part.load) if compresses(part.load) else None
    if found is None:
        return []
    rule = Rule(_CLAUSE, f"Reduced stress, worst subpanel ({place})", _FORMULA, "stress")
    return [_panel(rule, part, found, lambda load: critical(runs, part, load))]


@dataclass(frozen=True)
class _Direction:
    """What the reduction factor for direct stress along one axis depends on, besides the slenderness."""

    psi: float
    free_sides: int
    plate_stress: float
    column_stress: float
    alpha: float

    def values(self, slenderness: float) -> dict[str, float]:
        chi = curves.chi_column(slenderness, self.alpha)
        rho = curves.rho_outstand(slenderness) if self.free_sides else curves.rho_internal(slenderness, self.psi)
        xi = 0.0 if self.free_sides == 2 else curves.plate_weight(self.plate_stress, self.column_stress)
        return {
            "psi": self.psi,
            "sigma_cr_p": self.plate_stress,
            "sigma_cr_c": self.column_stress,
            "xi": xi,
            "rho_p": rho,
            "alpha": self.alpha,
            "chi_c": chi,
            "rho": curves.rho_interpolated(rho, chi, xi),
        }


def _panel(rule: Rule, case: Case, found: Critical, find: Callable[[Load], Critical | None]) -> Check:
    """(10.5) at the worst corner. Every reduction factor takes the one slenderness (10.2), as 10(5) says."""
    problem, load, fy = plain_rectangle(case), case.load, yield_stress(case)
    results, directions = [found.result], {}
    for axis in (0, 1):
        stresses = compression(load, axis)
        if max(stresses) > 0:
            alone = find(direct_only(load, axis)) if load.shear or any(compression(load, 1 - axis)) else found
            results += [alone.result] if alone else []
            free = sum(edge.support == "free" for edge in ends(problem, 1 - axis))
            plate_stress = (alone or found).factor * max(stresses)
            directions[axis] = _Direction(stress_ratio(stresses), free, plate_stress, *column_behaviour(problem, axis))

    corners = [
        _corner(case, found.factor, (x, y), directions)
        for x, y in product(compression(load, 0), compression(load, 1))
        if max(x, y) > 0 or load.shear
    ]
    demand, inputs = max(corners, key=lambda corner: corner[0])
    notes = []
    if found.bound:
        notes.append(f"No stiffener moves in the first {len(found.result.modes)} modes, so alpha_cr is a lower bound.")
    needs = tuple(panel_premises(problem, fy / demand, found.factor))
    inputs |= {"fy": fy, "gamma_M1": case.check.gamma_M1}
    if (trusted := trusted_utilisation(problem, inputs["lambda_p"], found.result.modes[0])) < 1:
        inputs["decides up to"] = trusted
        if not needs and demand * case.check.gamma_M1 > trusted * fy:
            needs = (f"{MARGIN} {1 - trusted:.0%}",)
    return rule.judge(demand, fy / case.check.gamma_M1, results, notes, inputs=inputs, needs=needs)


def _corner(
    case: Case, alpha_cr: float, direct: tuple[float, float], directions: dict[int, _Direction]
) -> tuple[float, dict[str, float]]:
    (x, y), tau = direct, case.load.shear
    alpha_ult = yield_stress(case) / sqrt(x**2 + y**2 - x * y + 3 * tau**2)
    slenderness = sqrt(alpha_ult / alpha_cr)
    inputs = {"alpha_cr": alpha_cr, "alpha_ult_k": alpha_ult, "lambda_p": slenderness}
    rho = [1.0, 1.0]
    for axis, name in enumerate("xy"):
        if direct[axis]:
            inputs[f"compression_{name}"] = direct[axis]
        if direct[axis] > 0:
            values = directions[axis].values(slenderness)
            rho[axis] = values["rho"]
            inputs |= {f"{key}_{name}": value for key, value in values.items()}
    chi = curves.chi_shear(slenderness, case.check.end_post == "rigid")
    if tau:
        inputs |= {"tau": tau, "chi_w": chi}
    # Under compression both ways, the cross term must not relieve a buckled plate as it does a stocky one.
    v = rho[0] * rho[1] if min(direct) > 0 else 1.0
    if x and y:
        inputs["V"] = v
    x, y = x / rho[0], y / rho[1]
    return sqrt(x**2 + y**2 - v * x * y + 3 * (tau / chi) ** 2), inputs
