"""All the checks by formula of one case."""

from collections.abc import Iterable, Sequence

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.case.schema import Case
from stiffplate.eurocode.formulas.direct import DIRECT, DirectStress
from stiffplate.eurocode.formulas.forces import Forces
from stiffplate.eurocode.formulas.patch import PATCH, patch_checks
from stiffplate.eurocode.formulas.section import CrossSection
from stiffplate.eurocode.formulas.shear import SHEAR, shear_checks
from stiffplate.eurocode.formulas.stiffeners import longitudinal_checks, transverse_checks
from stiffplate.eurocode.judge import NotMade, Rule
from stiffplate.eurocode.records import BY_FORMULA, Check, EffectiveSection
from stiffplate.standards.loads import total_load


def by_formula(case: Case, factors: Sequence[float] = (1.0,)) -> tuple[list[Check], list[EffectiveSection]]:
    """Return the worst check of each clause that the loads call for, and the effective sections of 4.6.

    Args:
        case: A panel, a girder or a member. Nothing is solved.
        factors: Those on `[load]` at which it must stand. A later one's check is listed only if it is worse than all
            before it.
    """
    checks: list[Check] = []
    sections: list[EffectiveSection] = []
    for factor in factors:
        suffix = "" if factor == 1 else f" at load factor {factor:g}"
        found, drawn = _checks(case, total_load(case, factor))
        for check in found:
            earlier = [each.utilisation or 0.0 for each in checks if each.clause == check.clause]
            if factor == factors[0] or not earlier or (check.utilisation or 0.0) > max(earlier):
                checks.append(check.model_copy(update={"limit_state": BY_FORMULA + suffix}))
                if check.clause == DIRECT.clause:
                    sections += [each.model_copy(update={"name": each.name + suffix}) for each in drawn]
    return checks, sections


def _checks(case: Case, load: Load) -> tuple[list[Check], list[EffectiveSection]]:
    if not (rules := _called_for(load)):
        return [], []
    try:
        forces = Forces(CrossSection(case), load)
    except NotMade as reason:
        return [rule.not_made(str(reason)) for rule in rules], []
    stiffeners, lines = transverse_checks(forces)
    direct, checks = DirectStress(forces, lines), []
    sections: list[EffectiveSection] = []
    if forces.axial or forces.moments.any():
        try:
            check, sections = direct.check()
        except NotMade as reason:
            check = DIRECT.not_made(str(reason))
        checks.append(check)
    if forces.shears.any() or forces.torque:
        checks += shear_checks(direct, lines)
    checks += patch_checks(direct, lines)
    tripping = list(longitudinal_checks(forces, lines))
    if not all(each.passed for each in tripping):
        # The effective section takes each stiffener as upright until it yields.
        needs = {"needs": ("stiffeners that do not trip (EN 1993-1-5 9.2.1)",)}
        unaffected = (SHEAR.clause, PATCH.clause)
        checks = [c if c.clause in unaffected or c.passed is None else c.model_copy(update=needs) for c in checks]
    return _worst([*checks, *stiffeners, *tripping]), sections


def _worst(checks: Iterable[Check]) -> list[Check]:
    """Return for each clause in turn the check with the highest utilisation, and the first that was not made."""
    kept: dict[tuple[str, bool], Check] = {}
    for check in checks:
        key = check.clause, check.passed is None
        if key not in kept or (check.utilisation or 0.0) > (1 + 1e-9) * (kept[key].utilisation or 0.0):
            kept[key] = check
    return [kept[key] for key in sorted(kept)]


def _called_for(load: Load) -> list[Rule]:
    """Return the checks that a load needs, as far as that is known before the section is."""
    moments = [pair(each) for each in (load.moment, load.moment_y, load.moment_z)]
    patches = any(each.force for each in load.edge_patches) or any(any(each.force) for each in load.line_loads)
    needed = {
        DIRECT: load.axial_force or any(pair(load.compression_x)) or any(map(any, moments)),
        SHEAR: load.shear or load.torque or any(left != right for left, right in moments),
        PATCH: patches,
    }
    return [rule for rule, called in needed.items() if called]
