"""The routes by which buckling can be verified, ENV 1993-1-7 5.4."""

from platemodel.case.schema import Case
from platemodel.problem.plate import has_in_plane, has_transverse
from platemodel.structure.bounds import ends_of
from stiffplate.eurocode.beam import MEMBER, beam_member
from stiffplate.eurocode.end_post import with_end_post
from stiffplate.eurocode.gmnia import GMNIA, gmnia_checks
from stiffplate.eurocode.judge import NotMade, Route, Rule
from stiffplate.eurocode.members import STIFFENER, slender_walls, stiffener_member
from stiffplate.eurocode.premises import tube_premises
from stiffplate.eurocode.records import Check
from stiffplate.eurocode.reduced_stress import REDUCED_STRESS, critical, reduced_stress
from stiffplate.eurocode.runs import Runs
from stiffplate.standards.loads import compresses

REMOTE = Rule("EN 1993-1-1 6.3.1.2(4)", "Buckling may be ignored", "1 / alpha_cr <= 0.04")
MEMBER_MODE = Rule("EN 1993-1-1 6.3", "Elastic buckling of the whole member", "1 <= alpha_cr / gamma_M1")
# How many modes are searched, in turn, for one of the whole member.
_SEARCH = (1, 10)
# The names of such modes, for a plate and for a `[member]`.
_WHOLE = ("overall", "lateral-torsional"), ("flexural", "flexural-torsional", "lateral-torsional")


def buckling_routes(runs: Runs, case: Case) -> tuple[list[Route], list[Check]]:
    """The routes, of which there are none if the load cannot buckle the plate, and the checks for comparison."""
    asked = case.analysis.type == "GMNIA"
    formulas = formula_checks(runs, case) if _may_buckle(runs, case) else []
    if not formulas and not asked and not _bent_stiffeners(case):
        return [], []
    simplified, others = Route(formulas), _member_checks(runs, case) if formulas or _bent_stiffeners(case) else []
    if not asked:
        # On a stiffened panel the method is cautious, so there only a GMNIA can show that the plate fails.
        if simplified.passed or (simplified.passed is False and simplified.applies and not case.stiffeners):
            return [simplified], [*others, GMNIA.not_made("the reduced stress method decides this plate")]
        if formulas and not _bent_stiffeners(case) and not (case.material.fy and any(tube_premises(case))):
            remote = Route([REMOTE.attempt(lambda: far_below_critical(runs, case))])
            if remote.passed:
                return [remote, simplified], others
    as_member = has_in_plane(case.load) and _is_member(case) and not case.supports
    elastic = Route([MEMBER_MODE.attempt(lambda: below_member_mode(runs, case))] if as_member else [], bound="upper")
    gmnia = Route(gmnia_checks(runs, with_end_post(case), further=elastic.passed is None), decisive=True)
    if elastic.passed is False and gmnia.passed is None:
        return [gmnia, elastic, simplified], others
    # With a given imperfection a girder's path goes on beyond its critical load, and it rolls over.
    if elastic.passed is False and gmnia.passed and elastic.checks[0].inputs["mode"] == "lateral-torsional":
        return [elastic], [*gmnia.checks, *formulas, *others]
    return [gmnia, simplified], others


def formula_checks(runs: Runs, case: Case) -> list[Check]:
    """Empty if the load in the plane cannot buckle the plate."""
    if not has_in_plane(case.load):
        return []
    try:
        checks = reduced_stress(runs, case)
    except NotMade as reason:
        return [REDUCED_STRESS.not_made(str(reason))]
    return checks and checks + slender_walls(case)


def _member_checks(runs: Runs, case: Case) -> list[Check]:
    """The ENV's own, by 5.4.3. They are cautious bounds that leave some interaction out, so they never decide."""
    if case.stiffeners:
        return [STIFFENER.attempt(lambda: stiffener_member(runs, case))]
    try:
        return beam_member(case) if has_transverse(case.load) else []
    except NotMade as reason:
        return [MEMBER.not_made(str(reason))]


def _bent_stiffeners(case: Case) -> bool:
    """Bending compresses a stiffener or its plating, which no critical factor of the load in the plane shows."""
    return has_transverse(case.load) and bool(case.stiffeners or case.flanges)


def far_below_critical(runs: Runs, case: Case) -> Check:
    """The rule for columns, which imperfections weaken more than they do plates."""
    found = critical(runs, case, case.load)
    if found is None:
        return REMOTE.judge(0.0, 0.04, notes=["The LBA finds no critical factor."], screen=True)
    return REMOTE.judge(1 / found.factor, 0.04, [found.result], inputs={"alpha_cr": found.factor}, screen=True)


def _is_member(case: Case) -> bool:
    """Whether it can buckle as a whole, with no supported side on which to lean afterwards."""
    sides = [[case.edge(side).support == "free" for side in ends_of(axis)] for axis in (0, 1)]
    return any(map(all, sides)) or (bool(case.flanges) and any(sides[1]))


def below_member_mode(runs: Runs, case: Case) -> Check:
    """A column or a beam has no resistance above its critical load, however its collapse analysis ended."""
    gamma = case.check.gamma_M1
    for count in _SEARCH:
        if (found := critical(runs, case, case.load, count)) is None:
            break
        for factor, mode in zip(found.result.load_factors, found.result.modes, strict=True):
            if mode.name in _WHOLE[case.member is not None] or not (case.stiffeners or case.flanges or case.member):
                inputs: dict[str, float | str] = {"alpha_cr": factor, "mode": mode.name or "", "gamma_M1": gamma}
                notes = ["The critical load is an upper bound, so the true utilisation is higher."]
                return MEMBER_MODE.judge(1.0, factor / gamma, [found.result], notes, inputs=inputs)
        if found.factor > gamma:
            break
    raise NotMade("the lowest modes are not those of the whole member")


def _may_buckle(runs: Runs, case: Case) -> bool:
    if compresses(case.load) or _bent_stiffeners(case):
        return True
    if not has_in_plane(case.load) or not (case.panel.mesh or case.panel.holes):
        return False
    # Tension turns to compression beside a hole.
    try:
        return critical(runs, case, case.load) is not None
    except NotMade:
        return True
