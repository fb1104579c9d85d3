"""Input that is legal, but probably not what was meant, gets a warning that names its key."""

import pytest

from platemodel.problem.plate import Problem
from platemodel.review.notices import case_notices, problem_notices
from platemodel.structure.residual import weld_lines
from stiffplate import Case, solve

FLAT = {"y": 500, "section": {"shape": "flat", "h": 100, "t": 10}}
PERIODIC = {"bottom": "symmetry", "top": "symmetry"}


def plate(strakes=(), **tables):
    tables = {"material": {"fy": 355}, "load": {"compression_x": 100}} | tables
    return Case(plate={"a": 1500, "b": 1000, "t": 10, "strakes": strakes}, **tables)


def warned_keys(case):
    return {notice.key for notice in (*case_notices(case), *problem_notices(Problem.rectangle(case)))}


def imperfect(waves, **tables):
    return plate(imperfection={"shape": "sine", "waves": waves, "amplitude": 2}, analysis={"type": "GNIA"}, **tables)


@pytest.mark.parametrize(
    ("key", "case", "slip", "right"),
    [
        ("residual_stress.width", lambda x: plate(residual_stress={"kind": "weld", "width": x}), 0.03, 30),
        ("residual_stress.sigma0", lambda x: plate(residual_stress={"kind": "weld", "sigma0": x}), -300, 300),
        ("stiffeners.0.inertia", lambda x: plate(stiffeners=[{"y": 500, "inertia": x}]), 300, 3e6),
        ("stiffeners.0.fy", lambda x: plate(stiffeners=[FLAT | {"fy": x}]), 235e6, 235),
        ("flanges.top", lambda x: plate(flanges={"top": {"width": 300, "t": x}}), 0.02, 20),
        ("plate.strakes.0.t", lambda x: plate(strakes=[{"y": [0, 400], "t": x}]), 0.016, 16),
        ("imperfection.waves", lambda x: imperfect([1, x], edges=PERIODIC), 1, 0),
    ],
)
def test_a_slip_is_warned_of_and_the_right_value_is_not(key, case, slip, right):
    assert key in warned_keys(case(slip))
    assert key not in warned_keys(case(right))


def test_a_bare_free_edge_has_no_weld():
    def welds(**tables):
        problem = Problem.rectangle(plate(residual_stress={"kind": "weld"}, edges={"top": "free"}, **tables))
        return weld_lines(problem.case, problem.bounds, problem.beams, 0)

    assert 1000 not in welds()
    assert 1000 in welds(stiffeners=[FLAT | {"y": 1000}])


def test_an_imperfection_that_lacks_the_buckling_mode_is_warned_of():
    """A plate twice as long as it is wide buckles in two half-waves, of which one half-wave has nothing."""

    def warnings(waves):
        analysis = {"type": "GMNIA", "mesh_size": 400}
        imperfection = {"shape": "sine", "waves": waves, "amplitude": 0.5}
        case = plate(imperfection=imperfection, analysis=analysis).replace({"plate.a": 2000})
        return " ".join(solve(case).warnings)

    assert "the imperfection lacks" in warnings([1, 1])
    assert "the imperfection lacks" not in warnings([2, 1])
