"""A formula decides only within its premises, and a GMNIA with the standard imperfections does elsewhere."""

import re
from math import sqrt
from pathlib import Path

import pytest
from eurocode_cases import FY, STRAIGHT, E, find, plate, state

from platemodel.problem.plate import Problem
from stiffplate import check, load, solve
from stiffplate.eurocode.buckling import formula_checks
from stiffplate.eurocode.premises import stiffener_premises
from stiffplate.eurocode.runs import Runs
from stiffplate.output.verification import premises

CASES = sorted((Path(__file__).parent / "cases").glob("*.toml"))
QUICK = ("short-panel-free-edges", "edges-swallow-the-load", "pressure-with-compression")
VERDICTS = {"0": "passed", "1": "incomplete", "2": "incomplete", "3": "failed"}
FLAT = {"shape": "flat", "h": 100, "t": 10}


@pytest.mark.parametrize(
    "path", [pytest.param(path, id=path.stem, marks=[pytest.mark.slow] * (path.stem not in QUICK)) for path in CASES]
)
def test_reference_verdict(path):
    """Each file's first lines give the verdict, and the independent collapse load that it rests on."""
    statuses = re.findall(r"^# exit: (.*)", path.read_text(), re.M)[0].split()
    assert check(load(path)).verdict in [VERDICTS[status] for status in statuses]


def needs(case):
    return {need for made in formula_checks(Runs(solve), case) for need in made.needs}


def stiffeners_need(stiffeners, a=2000, b=2000, load=None):
    case = plate(a, b, stiffeners=stiffeners, load=load or {"compression_x": 100})
    return " ".join(stiffener_premises(Problem.rectangle(case)))


@pytest.mark.parametrize(
    ("t", "edges", "load", "lacking"),
    [
        (8, STRAIGHT, {"compression_x": 50}, set()),
        (8, {}, {"compression_x": 50}, {"straight loaded edges"}),
        (30, {}, {"compression_x": 50}, set()),  # it yields long before it buckles
        (6, {}, {"shear": 50}, {"straight ends, to anchor the tension field"}),
        (20, STRAIGHT, {"compression_x": 50, "pressure": 1e-6}, set()),
        (20, STRAIGHT, {"compression_x": 50, "pressure": 0.1}, {"no load out of the plane"}),
    ],
)
def test_premises_of_a_plain_plate(t, edges, load, lacking):
    assert needs(plate(t=t, edges=edges, load=load)) == lacking


@pytest.mark.parametrize(
    ("a", "t", "load"),
    [(500, 24, {"compression_x": 100}), (1430, 25, {"compression_x": 100}), (1000, 13, {"shear": 100})],
)
def test_near_its_limit_the_formula_does_not_pass_a_plate_unlike_winters(a, t, load):
    """Buckles shorter than the width, and shear near yield, are far more sensitive to the standard imperfection."""
    (formula,) = formula_checks(Runs(solve), plate(a, t=t, load=load))
    for share, clause, verdict in ((0.84, "1-5 10", "passed"), (0.99, "5.4.2", "failed")):
        scaled = {key: value * share / formula.utilisation for key, value in load.items()}
        verification = check(plate(a, t=t, load=scaled, analysis={"tolerance": 0.02}))
        assert state(verification, "buckling").clause.endswith(clause)
        assert verification.verdict == verdict


@pytest.mark.slow
def test_near_its_limit_the_formula_does_not_pass_a_panel_that_buckles_with_its_stiffener():
    def panel(stress):
        flat = {"y": 585, "section": {"shape": "flat", "h": 76, "t": 7.5}}
        ends = {side: {"in_plane": "straight"} for side in ("left", "right")}
        tables = {"stiffeners": [flat], "edges": ends, "analysis": {"tolerance": 0.02}}
        return plate(2440, 1170, 9.5, load={"compression_x": stress}, **tables)

    limit = 100 / max(made.utilisation for made in formula_checks(Runs(solve), panel(100)))
    assert needs(panel(0.74 * limit)) == set()
    verification = check(panel(0.9 * limit))
    assert find(verification, "1-5 10").passed
    assert verification.verdict == "failed"


def test_the_formulas_figure_stands_beside_the_gmnias_with_what_would_make_it_apply():
    verification = check(plate(500, 1000, 10, load={"compression_x": 148}))
    formula = find(verification, "1-5 10")
    assert (formula.passed, formula.governs, formula.outcome) == (True, False, "outside its premises")
    assert premises(formula.needs, formula.utilisation).endswith("with straight loaded edges: 0.99")
    # The reference is that of cases/short-panel-free-edges.toml.
    assert state(verification, "buckling").utilisation == pytest.approx(1.52, rel=0.02)


@pytest.mark.parametrize("share", [0.98, 1.02])
def test_a_flat_trips_by_formula_9_3(share):
    """I_T / I_p = (t / h)^2 for a thin flat. The outstand's own I_p adds a little."""
    h = share * 10 / sqrt(5.3 * FY / E)
    lacking = stiffeners_need([{"y": 1000, "section": {"shape": "flat", "h": h, "t": 10}}])
    assert ("9.2.1" in lacking) is (share > 1)


@pytest.mark.parametrize(("h", "rigid"), [(90, False), (125, True)])
def test_a_transverse_stiffener_is_rigid_by_formula_9_6(h, rigid):
    """It needs 1.5 * 1500^3 * 12^3 / 1500^2 = 3.9e6. With 293 of plate these flats have 2.9e6 and 6.8e6."""
    frame = {"x": 1500, "section": {"shape": "flat", "h": h, "t": 12}}
    assert ("9.3.3" not in stiffeners_need([frame], 3000, 1500, {"shear": 50})) is rigid


def test_stiffeners_must_be_equal_and_evenly_spaced():
    even = [{"y": y, "section": FLAT} for y in (500, 1000, 1500)]
    assert stiffeners_need(even) == ""
    assert stiffeners_need([*even[:2], {"y": 1500, "section": FLAT | {"h": 80}}]) == "equal stiffeners"
    assert stiffeners_need([*even[:2], {"y": 1250, "section": FLAT}]) == "evenly spaced stiffeners"


@pytest.mark.parametrize("imperfections", ["standard", "given"])
def test_a_token_imperfection_counts_alone_only_if_the_case_says_so(imperfections):
    """Winter's curve gives this plate a strength of 262. Nearly flat, it reaches its critical stress of 304."""
    case = plate(
        t=20,
        edges=STRAIGHT,
        load={"compression_x": 265},
        imperfection={"shape": "sine", "amplitude": 0.01},
        analysis={"type": "GMNIA", "tolerance": 0.02},
        check={"imperfections": imperfections},
    )
    verification = check(case)
    given = imperfections == "given"
    assert verification.verdict == ("passed" if given else "failed")
    assert ("only the imperfections given" in verification.conclusion) is given
    assert any("is below the 5 of" in warning for warning in verification.warnings) is given


def test_a_stated_residual_stress_is_not_left_to_the_formula():
    case = plate(t=20, edges=STRAIGHT, load={"compression_x": 100})
    assert not needs(case)
    welded = case.replace({"residual_stress": {"kind": "weld", "width": 120}})
    assert needs(welded) == {"no residual stress but what its curves allow for"}


def test_a_check_does_not_claim_to_leave_out_a_pressure():
    case = plate(t=30, load={"compression_x": 50, "pressure": 1e-4})
    assert any("leaves it out" in warning for warning in solve(case).warnings)
    assert not any("leaves it out" in warning for warning in check(case).warnings)
