"""Members under static load, against the theory of beams, of torsion and of shear lag."""

import numpy as np
import pytest

import stiffplate
from tests.support.members import BOX, I_BEAM, I_STRONG, NU, E, G, probe, reactions, static
from tests.support.shells import FLAT, TEE, TROUGH, TUBE


def test_a_box_in_torsion_has_bredts_shear_flow_and_twist():
    probes = {"top": probe("top", 1500, 200), "side": probe("left", 1500, 150), "corner": probe("top", 3000, 0)}
    result = static(stiffplate.box_walls(400, 300, 6, top_t=9), 3000, {"torque": 1e8}, probes=probes)
    flow, circuit = 1e8 / (2 * 400 * 300), 400 / 9 + (400 + 600) / 6
    assert result.probes["top"].membrane[2] == pytest.approx(flow / 9, rel=5e-3)
    assert result.probes["side"].membrane[2] == pytest.approx(flow / 6, rel=5e-3)
    twist = 1e8 * 3000 * circuit / (4 * (400 * 300) ** 2 * G)
    assert result.probes["corner"].w == pytest.approx(-200 * twist, rel=5e-3)
    assert reactions(result)["member.left"] == pytest.approx((0, 0, 0, -1e8, 0, 0), abs=100)


def test_a_channel_does_not_twist_under_a_load_at_its_shear_centre():
    width, depth, t = 80, 200, 4
    centre = -3 * width**2 / (6 * width + depth)
    # Two forces along z, at the web and at the tips, whose resultant passes through that centre.
    on_tips = centre / width / 2

    def solved(tips):
        lines = [([0, 100], [0, -1e3 * (1 - 2 * tips)]), ([0, 0], [0, 0]), ([0, depth], [0, 0])]
        couple = -1e3 * 2 * tips * width / depth
        lines[1:] = ([0, 0], [couple, -1e3 * tips]), ([0, depth], [-couple, -1e3 * tips])
        probes = {"low": probe("web", 3000, 0), "high": probe("web", 3000, depth)}
        load = {"line_loads": [{"at": at, "force": force} for at, force in lines]}
        return static(stiffplate.channel_walls(width, depth, t), 6000, load, probes=probes)

    centred, at_web = solved(on_tips), solved(0)
    twists = [each.probes["high"].w - each.probes["low"].w for each in (centred, at_web)]
    assert abs(twists[0]) < 5e-3 * abs(twists[1])
    assert centred.section.shear_centre == pytest.approx((centre, 100))


def test_a_wide_flange_has_the_shear_lag_of_the_plane_stress_solution():
    """Under a sine load, b_eff / b = (tanh(k) / k + 1 / cosh(k)^2) / 2, with the half-width b and k = pi b / L."""
    length, half, steps = 4000, 1000, np.linspace(0, 4000, 17)
    shares = -np.diff(np.cos(np.pi * steps / length)) / 2
    lines = [
        {"at": [y, 300], "force": [0, -1e5 * share], "x": [low, high]}
        for y in (-half, half)
        for share, low, high in zip(shares, steps[:-1], steps[1:], strict=True)
    ]
    places, weights = np.polynomial.legendre.leggauss(6)
    probes = {str(k): probe("top", length / 2, half * (1 + place) / 2) for k, place in enumerate(places)}
    probes["edge"] = probe("top", length / 2, 0)
    result = static(
        stiffplate.box_walls(2 * half, 600, 8), length, {"line_loads": lines}, probes=probes, tolerance=0.01
    )
    stresses = [result.probes[str(k)].membrane[0] for k in range(6)]
    k = np.pi * half / length
    effective = (np.tanh(k) / k + 1 / np.cosh(k) ** 2) / 2
    assert weights @ stresses / 2 / result.probes["edge"].membrane[0] == pytest.approx(effective, rel=0.01)


def test_every_point_has_the_stress_of_its_place_in_an_unsymmetric_stiffened_section():
    walls = [
        {"name": "deck", "points": [[900, 300], [0, 300]], "t": 10},
        {"name": "leg", "points": [[0, 300], [150, 0], [400, 0]], "t": 12},
    ]
    stiffeners = [
        {"wall": "deck", "y": 200, "section": TROUGH},
        {"wall": "deck", "y": 550, "section": TEE, "side": "-z"},
        {"wall": "deck", "y": 700, "section": TUBE},
        {"wall": "leg", "y": 480, "area": 900, "inertia": 4e5},
    ]
    load = {"axial_force": 4e5, "moment_y": 6e7, "moment_z": -9e7}
    probes = {"tip": probe("deck", 3000, 0), "foot": probe("leg", 3000, np.hypot(150, 300) + 250)}
    result = static(walls, 6000, load, stiffeners=stiffeners, probes=probes)
    fields, section = result.fields, result.section
    inertia = [[section.inertia_z, section.inertia_yz], [section.inertia_yz, section.inertia_y]]
    exact = -4e5 / section.area - (fields.wall_points[:, 1:] - section.centroid) @ np.linalg.solve(inertia, [-9e7, 6e7])
    middle = np.abs(fields.wall_points[:, 0] - 3000) < 1000
    assert fields.wall_membrane[middle, 0] == pytest.approx(exact[middle], abs=4e-3 * np.abs(exact).max())
    assert np.abs(list(reactions(result).values())).max() < 1e-4 * 9e7


@pytest.mark.parametrize(
    ("ends", "deflection", "left"),
    [
        ({}, 5 / 384, (0.5, 0)),
        ({"left": "clamped", "right": "clamped"}, 1 / 384, (0.5, -1 / 12)),
        ({"left": "clamped", "right": "free"}, 1 / 8, (1, -1 / 2)),
        ({"left": "symmetry"}, 80 / 384, (0, 1 / 2)),
    ],
)
def test_the_ends_hold_a_beam_as_their_names_say(ends, deflection, left):
    length = 40_000
    result = static(I_BEAM, length, {"line_loads": [{"at": [0, 250], "force": [0, -1e3]}]}, ends)
    assert result.w_max == pytest.approx(deflection * 1e3 * length**3 / (E * I_STRONG), rel=0.02)
    found = reactions(result)["member.left"]
    assert (found[2] / 1e3, found[4] / 1e3 / length) == pytest.approx(left, abs=1e-3)


@pytest.mark.parametrize("spring", [None, 500.0])
def test_a_middle_support_takes_its_share_of_two_spans(spring):
    length, support = 30_000, {"x": 15_000, "at": [0, 0], "hold": ["z"], "spring": spring}
    result = static(I_BEAM, length, {"line_loads": [{"at": [0, 500], "force": [0, -1e4]}]}, supports=[support])
    flexibility = length**3 / (48 * E * I_STRONG)
    found = reactions(result)
    assert found["supports.0"][2] == pytest.approx(
        1e4 * 5 / 8 * flexibility / (flexibility + 1 / (spring or np.inf)), rel=3e-3
    )
    assert sum(each[2] for each in found.values()) == pytest.approx(1e4)


def test_a_beam_on_an_elastic_bed_sinks_evenly():
    supports = [{"at": [0, 0], "hold": ["z"], "spring": 2.0}, *({"at": [0, z], "hold": ["y"]} for z in (0, 500))]
    load = {"line_loads": [{"at": [0, 0], "force": [0, -1e4]}]}
    result = static(I_BEAM, 5000, load, {"left": "free", "right": "free"}, supports=supports)
    assert result.w_max == pytest.approx(1e4 / 5000 / 2.0, rel=1e-6)


def test_a_cantilevers_moments_bring_their_shear_force_to_its_free_end():
    probes = {"web": probe("web", 2000, 250), "top": probe("top", 2000, 100)}
    result = static(
        I_BEAM, 4000, {"moment_y": [-2e8, 0]}, {"left": "clamped", "right": "free"}, probes=probes, tolerance=0.01
    )
    assert reactions(result)["member.left"] == pytest.approx((0, 0, 5e4, 0, -2e8, 0), rel=1e-5, abs=1)
    assert result.probes["top"].membrane[0] == pytest.approx(1e8 * 250 / I_STRONG, rel=5e-3)
    first_moment = 200 * 16 * 250 + 10 * 250**2 / 2
    assert result.probes["web"].membrane[2] == pytest.approx(-5e4 * first_moment / (I_STRONG * 10), rel=5e-3)


def test_the_walls_of_a_long_square_tank_bend_as_a_closed_frame():
    walls = [{"name": "tank", "points": [[0, 0], [500, 0], [500, 500], [0, 500], [0, 0]], "t": 5}]
    load = {"wall_pressures": [{"wall": "tank", "pressure": [-0.02, 0]}]}
    middle = static(walls, 6000, load, probes={"middle": probe("tank", 3000, 750)}).probes["middle"]
    assert middle.w == pytest.approx(-0.01 * 500**4 / 384 / (E * 5**3 / 12 / (1 - NU**2)), rel=5e-3)
    assert middle.membrane[1] == pytest.approx(0.01 * 250 / 5, rel=5e-3)


def test_patches_over_a_fold_push_along_each_faces_own_normal():
    walls = [{"name": "angle", "points": [[200, 0], [0, 0], [0, 200]], "t": 10}]
    load = {"patches": [{"wall": "angle", "centre": [250, 190], "size": [100, 80], "force": 800}]}
    found = reactions(static(walls, 1000, load, tolerance=0.02))
    assert found["member.left"][:3] == pytest.approx((0, 300 * 0.75, 500 * 0.75), abs=1e-3)


def test_a_hole_in_a_wall_has_kirschs_stress_beside_it():
    pytest.importorskip("gmsh")
    walls = [wall.model_dump() for wall in stiffplate.box_walls(1000, 1000, 10)]
    walls[0]["holes"] = [{"centre": [1500, 500], "diameter": 60}]
    result = static(walls, 3000, {"axial_force": -4e6}, probes={"rim": probe("bottom", 1500, 530)}, tolerance=0.01)
    assert result.probes["rim"].membrane[0] == pytest.approx(300, rel=0.015)


@pytest.mark.slow
def test_a_transverse_stiffener_is_welded_to_the_walls_that_it_ends_on():
    """A ring of flats stiffens a box against distortion as a frame does, which needs its corners joined."""
    couple = [([200, 300], [400, 300]), ([-200, 0], [-400, -300])]
    load = {"line_loads": [{"at": at, "force": force, "x": [2990, 3010]} for at, force in couple]}
    ring = [{"wall": wall.name, "x": 3000, "section": FLAT | {"h": 60}} for wall in BOX]
    bare, framed, stiff = (
        static(BOX, 6000, load, member, stiffeners=stiffeners, tolerance=0.03).w_max
        for member, stiffeners in (({}, []), ({}, ring), ({"diaphragms": [3000]}, []))
    )
    assert stiff < framed < bare / 3


@pytest.mark.parametrize("member", [{}, {"diaphragms": [700]}])
def test_line_supports_that_run_into_an_end_do_not_block_poissons_strain(member):
    """The centroid lies a little above them, which would be a short lever between the end's hold and theirs."""
    walls = [{"name": "deck", "points": [[0, 0], [500, 2], [1000, 0]], "t": 10}]
    result = static(
        walls,
        2000,
        {"axial_force": 1e6},
        member,
        stiffeners=[{"wall": "deck", "y": 300, "section": {"shape": "flat", "h": 40, "t": 6}}],
        supports=[{"at": at, "hold": ["z"]} for at in walls[0]["points"]],
        tolerance=0.05,
    )
    assert np.abs([each.force for each in result.reactions]).max() < 1e-4 * 1e6


def test_a_slab_takes_no_force_from_a_beam_that_only_shortens():
    supports = [{"at": [100, 500], "hold": ["y"]}]
    result = static(I_BEAM, 4000, {"axial_force": 1e6}, supports=supports, tolerance=0.05)
    assert np.abs([each.force for each in result.reactions]).max() < 1e-6 * 1e6


def test_a_spring_on_a_plane_of_symmetry_is_that_of_the_whole_member():
    length, spring = 30_000, 500.0
    load = {"line_loads": [{"at": [0, 500], "force": [0, -5e3]}]}
    supports = [{"x": length / 2, "at": [0, 0], "hold": ["z"], "spring": spring}]
    found = reactions(static(I_BEAM, length / 2, load, {"right": "symmetry"}, supports=supports))
    flexibility = length**3 / (48 * E * I_STRONG)
    assert 2 * found["supports.0"][2] == pytest.approx(1e4 * 5 / 8 * flexibility / (flexibility + 1 / spring), rel=3e-3)


def test_the_section_counts_strakes_that_run_the_whole_length_in_pieces():
    strakes = [{"x": [0, 400], "t": 20}, {"x": [400, 1000], "t": 24}]
    walls = [{"name": "bar", "points": [[0, 0], [300, 0]], "t": 10, "strakes": strakes}]
    assert static(walls, 1000, {"axial_force": 1e3}, tolerance=0.05).section.area == pytest.approx(300 * 20)
