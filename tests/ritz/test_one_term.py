import numpy as np
import pytest
from series_tools import dense, factors, problem_of

from platemodel.structure.residual import Thermal
from ritz.discretisation import discretise
from ritz.one_term import OneTerm, constants, thermal_constants

POINTS = np.array([[130.0, 220.0], [500.0, 500.0], [500.0, 0.0]])


def one_sine(case, kind, analysis):
    flange = {"in_plane": "held" if case == "A" else "straight"}
    return problem_of(
        edges={"all": {"in_plane": "straight"}, "bottom": flange, "top": flange},
        load={"compression_x": 120},
        residual_stress={"kind": kind, "sigma0": 40},
        analysis={"basis": "column", "terms": [1, 1], **analysis},
    )


def test_the_parabolic_constant_is_16_over_5_pi_squared():
    assert constants()["parabolic B"] == pytest.approx(16 / (5 * np.pi**2), rel=1e-12)


def test_the_thermal_constants_give_the_field_that_the_solvers_use():
    c = thermal_constants()
    assert c["A1"] == pytest.approx(1 / 2 - 4 / np.pi**2)
    assert c["A2"] == pytest.approx(-8 / np.pi**6 + 1 / (2 * np.pi**4) + 1 / (30 * np.pi**2))
    x, y = (POINTS / 1000 - 0.5).T
    k1, k2 = c["k1"] * x, c["k2"] * x
    f = 1 + c["C1"] * np.cosh(k1) * np.cos(k2) + c["C2"] * np.sinh(k1) * np.sin(k2)
    assert Thermal(1000, 1000, 1)(POINTS)[:, 0] == pytest.approx(f * (np.cos(np.pi * y) - 2 / np.pi))


@pytest.mark.parametrize("kind", ["parabolic", "thermal"])
@pytest.mark.parametrize("case", ["A", "B"])
def test_the_closed_forms_are_the_general_series_cut_to_one_sine(case, kind):
    problem = one_sine(case, kind, {})
    web = OneTerm(1000, 10, case, problem.residual)
    assert 120 * factors(problem)[0] == pytest.approx(web.critical_stress, rel=1e-9)

    problem = one_sine(case, kind, {"type": "GNA", "tolerance": 1e-6})
    system = discretise(problem).system(0)
    structure, load = system.structure(None), system.in_plane_force("load")
    state = np.zeros(system.size)
    state[0] = 30
    for _ in range(12):
        response = structure.respond(state, {})
        state += np.linalg.solve(dense(response.tangent()), load - response.force)
    fields = system.interpolation.at(POINTS)(state)
    x, y = fields.slopes.T
    membrane = (fields.strains + np.column_stack([x * x / 2, y * y / 2, x * y])) @ problem.elasticity
    assert fields.w[1] == pytest.approx(web.deflection(120), rel=1e-7)
    assert membrane == pytest.approx(web.membrane_stress(120, POINTS), abs=1e-3)
    assert fields.hessian * [-5, -5, -10] @ problem.elasticity == pytest.approx(
        web.bending_stress(120, POINTS), abs=1e-4
    )
    along, across = web.edge_movement(120)
    assert load @ state == pytest.approx(-120 * 10 * 1000 * along, rel=1e-6)
    assert (abs(across) < 1e-12) == (case == "A")
