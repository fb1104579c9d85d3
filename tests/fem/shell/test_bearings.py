"""How a support at one point passes its force to a member's walls."""

import numpy as np
import pytest
from scipy.sparse.linalg import lsqr

import stiffplate
from fem.shell.discretisation import ShellDiscretisation
from fem.shell.supports.bearings import Footprint
from tests.support.members import I_BEAM, factor, member_case, probe, reactions, solved, static

TEE = [
    {"name": "web", "points": [[0, 0], [0, 300]], "t": 10},
    {"name": "flange", "points": [[-100, 300], [100, 300]], "t": 20},
]
LOAD = {"line_loads": [{"at": [0, 300], "force": [0, -1e5]}]}
FREE = {"right": "free"}


def bearing(x, **more):
    """It stands under the web's tip. A brace holds the flange."""
    return [{"x": x, "at": [0, 0], "hold": ["z"]} | more, {"x": x, "at": [0, 300], "hold": ["y"]}]


def flats(side, x=600):
    return [{"wall": "web", "x": x, "side": side, "section": {"shape": "flat", "h": 90, "t": 15}}]


@pytest.mark.parametrize(("x", "length"), [(800, 100), (780, 100), (750, 100)])
def test_a_bearing_that_overhangs_an_end_presses_evenly_on_what_lies_over_it_and_keeps_its_place(x, length):
    under = 800 - x + length / 2
    probes = {f"{at}": probe("web", 800 - at * under, 0) for at in (0.3, 0.6)}
    case = member_case(TEE, 800, LOAD, FREE, supports=bearing(x, length=length), probes=probes)
    result = stiffplate.solve(case.replace({"analysis": {"type": "LA", "mesh_size": 25}}))
    assert reactions(result)["supports.0"] == pytest.approx((0, 0, 1e5 * 400 / x, 0, 0, 0), rel=1e-6, abs=1)
    for each in result.probes.values():
        assert each.membrane[1] == pytest.approx(-1e5 * 400 / x / (10 * under), rel=0.06)


@pytest.mark.parametrize("hold", [["z"], ["y", "z"]])
def test_a_bearing_under_a_held_end_changes_nothing(hold):
    plain = static(TEE, 800, LOAD, tolerance=0.05)
    borne = static(TEE, 800, LOAD, supports=[{"x": 800, "at": [0, 0], "hold": hold}], tolerance=0.05)
    assert borne.w_max == pytest.approx(plain.w_max, rel=1e-6)


@pytest.mark.parametrize(("x", "hold"), [(600, ["z"]), (604, ["z"]), (600, ["x", "z"])])
def test_a_diaphragm_passes_a_bearings_force_to_the_web_in_shear(x, hold):
    """The stress across the web is then only that of the load above, which is 12.5 at the flange."""
    member, probes = FREE | {"diaphragms": [600]}, {"low": probe("web", 570, 60), "middle": probe("web", 570, 150)}
    case = member_case(TEE, 800, LOAD, member, supports=bearing(x, hold=hold), probes=probes)
    result = stiffplate.solve(case.replace({"analysis": {"type": "LA", "mesh_size": 50}}))
    assert reactions(result)["supports.0"] == pytest.approx((0, 0, 1e5 * 400 / 600, 0, 0, 0), rel=1e-6, abs=1)
    assert max(abs(each.membrane[1]) for each in result.probes.values()) < 12.5 / 2


def test_a_diaphragm_rocks_on_a_bearing_below_it_and_hangs_from_one_above():
    load, member = {"line_loads": [{"at": [0, 250], "force": [0, -1e5]}]}, FREE | {"diaphragms": [6000]}

    def held_at(*heights):
        supports = [{"x": 6000, "at": [0, z], "hold": ["y", "z"][: 2 - k]} for k, z in enumerate(heights)]
        return factor(I_BEAM, 6000, load, member, supports=supports, tolerance=0.02)

    below, above, fork = held_at(0), held_at(500), held_at(0, 500)
    assert below < 0.7 * above < 0.7 * fork
    assert fork == pytest.approx(factor(I_BEAM, 6000, load, tolerance=0.02), rel=0.01)


def test_a_collapse_is_refused_on_a_diaphragm_that_can_rock():
    tables = {"material": {"fy": 355}, "analysis": {"type": "GMNA"}, "supports": bearing(600)}
    with pytest.raises(stiffplate.Unsupported, match="free to twist at x = 600"):
        stiffplate.solve(member_case(TEE, 800, LOAD, FREE | {"diaphragms": [600]}, **tables))


def test_the_series_refuses_a_diaphragm_that_can_rock():
    supports = [{"x": 600, "at": [0, 0], "hold": ["z"]}]
    case = member_case(TEE, 1200, LOAD, {"diaphragms": [600]}, supports=supports, analysis={"method": "ritz"})
    with pytest.raises(stiffplate.Unsupported, match="can rock"):
        stiffplate.solve(case)


@pytest.mark.parametrize(("side", "x"), [("+z", 600), ("-z", 630), ("both", 580)])
def test_stiffeners_on_a_bearing_leave_its_force_at_the_supports_own_point(side, x):
    case = member_case(TEE, 800, LOAD, FREE, supports=bearing(600), stiffeners=flats(side, x))
    found = reactions(stiffplate.solve(case.replace({"analysis": {"type": "LA", "mesh_size": 200}})))
    assert found["supports.0"] == pytest.approx((0, 0, 1e5 * 400 / 600, 0, 0, 0), rel=1e-6, abs=1)


def test_a_pair_of_bearing_stiffeners_is_squashed_together_with_the_web_between_them():
    """Their walls run from the middle of the web."""
    load = {"line_loads": [{"at": [0, 300], "force": [0, -1e5], "x": [400, 800]}]}
    tables = {"material": {"fy": 355}, "analysis": {"type": "MNA", "tolerance": 0.02}}
    result = solved(TEE, 800, load, FREE, supports=bearing(600, length=40), stiffeners=flats("both"), **tables)
    assert 1e5 * result.ultimate.load_factor == pytest.approx(355 * (40 * 10 + 2 * 95 * 15), rel=0.01)


def test_a_bearing_on_a_diaphragm_through_a_hole_is_in_balance():
    walls = [TEE[0] | {"holes": [{"centre": [600, 150], "size": [100, 100]}]}, TEE[1]]
    case = member_case(walls, 800, LOAD, FREE | {"diaphragms": [600]}, supports=bearing(600))
    found = reactions(stiffplate.solve(case.replace({"analysis": {"type": "LA", "mesh_size": 100}})))
    assert np.array(found["supports.0"]) == pytest.approx((0, 0, 1e5 * 400 / 600, 0, 0, 0), rel=1e-6, abs=1)


def test_the_order_of_the_walls_does_not_change_a_bearing_under_their_weld():
    supports, load = [{"x": 600, "at": [0, 0], "hold": ["z"]}], {"line_loads": [{"at": [0, 500], "force": [0, -1e5]}]}
    tables = {"supports": supports, "stiffeners": flats("both"), "analysis": {"type": "LA", "mesh_size": 200}}
    first, second = (
        reactions(stiffplate.solve(member_case(walls, 1200, load, **tables)))["supports.0"][2]
        for walls in (I_BEAM, sorted(I_BEAM, key=lambda wall: -wall.t))
    )
    assert I_BEAM[0].name == "web" and first == pytest.approx(second, rel=1e-6)


def test_stiffeners_at_the_edge_of_a_rocker_take_only_what_its_balance_allows():
    """The stress is that of a section of the web's 100 x 10 and the flats' 190 x 15, under a force 48 from those."""
    areas, places = np.array([1000, 2850]), np.array([0, 48])
    centroid = areas @ places / areas.sum()
    inertia = areas @ (places - centroid) ** 2 + 10 * 100**3 / 12
    case = member_case(TEE, 800, LOAD, FREE, supports=bearing(600), stiffeners=flats("both", 648))
    system = ShellDiscretisation(case).system(0)
    footprint = Footprint.of(system.problem, system.numbering, case.supports[0], 2)
    at_web, at_flats = 1 / areas.sum() + centroid * (centroid - np.array([-25, 48])) / inertia
    assert footprint.on_wall(np.array(575.0)) / 10 == pytest.approx(at_web)
    assert footprint.stresses == pytest.approx(at_flats) and not footprint.couple


@pytest.mark.parametrize("height", [79.5, 80.3, 81, 120.2])
def test_a_ring_that_runs_through_sloping_walls_does_not_resist_a_rigid_turn(height):
    """The box stands on springs, and overturns as a rigid body."""
    walls = [{"name": "box", "points": [[-150, 0], [150, 0], [300, 250], [-300, 250], [-150, 0]], "t": 16}]
    springs = [{"x": x, "at": [y, 0], "hold": ["z"], "spring": 10} for x in (0, 400) for y in (-150, 150)]
    guides = [{"x": 0, "at": [0, 0], "hold": ["x", "y"]}, {"x": 400, "at": [0, 0], "hold": ["y"]}]
    ring = [{"wall": "box", "x": 200, "section": {"shape": "flat", "h": height, "t": 16}}]
    load = {"line_loads": [{"at": [y, 250], "force": [0, -5e4]} for y in (-300, 300)]}
    case = member_case(walls, 400, load, FREE | {"left": "free"}, supports=springs + guides, stiffeners=ring)
    system = ShellDiscretisation(case).system(2)
    turn = system.numbering.rigid_movements(np.zeros(3))[:, 3]
    free = lsqr(system.supports.expansion, turn, atol=1e-14, btol=1e-14)[0]
    assert system.supports.expansion @ free == pytest.approx(turn, abs=1e-6)
