"""The shell model against closed forms, finite strips and the beam model."""

from itertools import pairwise

import numpy as np
import pytest

import stiffplate
from tests.support.finite_strips import strip_factor
from tests.support.shells import ANGLE, FLANGES, FLAT, TEE, TROUGH, TUBE, factor, shell_case, solved

E, NU = 210000, 0.3
G = E / (2 * (1 + NU))
UNBRACED = {"bottom": "free", "top": "free"}
STOCKY = {"top": {"width": 150, "t": 12}, "bottom": {"width": 150, "t": 12}}
# Of a web 300 x 10 between those flanges: the two second moments, St-Venant's and the warping constant.
STRONG, WEAK = 10 * 300**3 / 12 + 2 * 1800 * 150**2, 2 * 12 * 150**3 / 12 + 300 * 10**3 / 12
TORSION, WARPING = (2 * 150 * 12**3 + 300 * 10**3) / 3, 12 * 150**3 / 12 * 300**2 / 2


def critical_moment(length):
    return np.pi / length * np.sqrt(E * WEAK * (G * TORSION + np.pi**2 * E * WARPING / length**2))


def test_lateral_torsional_buckling_under_a_uniform_moment():
    result = solved(6000, 300, flanges=STOCKY, edges=UNBRACED, load={"moment": 1e8})
    assert result.load_factors[0] * 1e8 == pytest.approx(critical_moment(6000), rel=0.01)
    assert result.modes[0].name == "lateral-torsional"


def test_lateral_torsional_buckling_under_a_moment_at_one_end():
    """C1 lies between 1.77 without warping and 1.86 with warping alone (Salvadori, 1955)."""
    ratio = factor(6000, 300, flanges=STOCKY, edges=UNBRACED, load={"moment": [0, 1e8]}) * 1e8 / critical_moment(6000)
    assert 1.77 < ratio < 1.86


def test_a_girder_as_a_column_about_each_axis():
    weak = factor(6000, 300, flanges=STOCKY, edges=UNBRACED, load={"axial_force": 1e5})
    assert weak * 1e5 == pytest.approx(np.pi**2 * E * WEAK / 6000**2, rel=0.005)
    strong = solved(15000, 300, flanges=STOCKY, edges={"all": "simple"}, load={"axial_force": 1e5})
    euler = np.pi**2 * E * STRONG / 15000**2
    assert strong.load_factors[0] * 1e5 == pytest.approx(euler / (1 + euler / (G * 3000)), rel=0.005)
    assert strong.modes[0].name == "overall"


@pytest.mark.parametrize(
    ("section", "walls", "name"),
    [
        ({"shape": "flat", "h": 250, "t": 6}, [((500, 0), (500, 255), 6)], "stiffener wall"),
        ({"shape": "flat", "h": 40, "t": 8}, [((500, 0), (500, 45), 8)], "overall"),
        (TEE, [((500, 0), (500, 150), 8), ((500, 150), (540, 150), 10), ((500, 150), (460, 150), 10)], "plate"),
        (ANGLE, [((500, 0), (500, 101), 8), ((500, 101), (556, 101), 8)], "plate"),
        (TROUGH, [((380, 0), (440, 112.5), 5), ((440, 112.5), (560, 112.5), 5), ((620, 0), (560, 112.5), 5)], "plate"),
    ],
)
@pytest.mark.slow
def test_sections_agree_with_finite_strips(section, walls, name):
    lines = sorted({0, 1000, *(start[0] for start, _, _ in walls if start[1] == 0)})
    plate = [((low, 0), (high, 0), 10) for low, high in pairwise(lines)]
    expected = strip_factor(plate + walls, 1500, range(1, 7), [(0, 0), (1000, 0)], lambda *_: 100, strips=6)
    result = solved(stiffeners=[{"y": 500, "section": section}])
    assert result.load_factors[0] == pytest.approx(expected, rel=4e-3)
    assert result.modes[0].name == name


def test_a_thin_flange_buckles_and_a_deep_tee_trips():
    flanges = {"top": {"width": 500, "t": 8}, "bottom": {"width": 200, "t": 20}}
    assert solved(1500, 500, 14, flanges=flanges, load={"moment": 1e8}).modes[0].name == "flange"
    tee = {"shape": "tee", "h": 300, "t": 8, "flange_width": 50, "flange_thickness": 12}
    assert solved(2000, 600, 25, stiffeners=[{"y": 300, "section": tee}]).modes[0].name == "tripping"


@pytest.mark.slow
def test_a_stockier_stiffener_tends_to_the_beam_model():
    """As the span grows, the web's shear and distortion fade. A thin plate keeps the overlap at its root small."""
    gaps = []
    for scale in (1, 2, 4):
        stiffeners = [{"y": 400 * scale, "section": {"shape": "flat", "h": 60, "t": 5}}]
        case = shell_case(1200 * scale, 800 * scale, 16, stiffeners=stiffeners)
        shell, beam = (stiffplate.solve(case.replace({"analysis.model": m})).load_factors[0] for m in ("shell", "beam"))
        gaps.append(abs(beam / shell - 1))
    assert gaps[2] < 0.005
    assert gaps[2] < gaps[1] < gaps[0]


@pytest.mark.parametrize(
    "tables",
    [
        {"stiffeners": [{"y": 300, "gamma": 8, "theta": 3, "delta": 0.1}, {"x": 900, "gamma": 4}]},
        {"stiffeners": [{"y": 400, "section": TUBE}], "edges": {"left": "clamped"}, "load": {"shear": 60}},
        {"stiffeners": [{"start": [0, 200], "end": [1500, 700], "gamma": 3, "theta": 1}]},
        {"edges": {"top": {"rotational_spring": 5e4}, "bottom": "free"}, "load": {"compression_x": [20, 100]}},
        {"plate": {"strakes": [{"x": [0, 500], "t": 14}, {"y": [700, 1000], "t": 7}]}, "load": {"moment": [0, 2e8]}},
        {"residual_stress": {"kind": "weld"}, "edges": {"all": {"in_plane": "straight"}}},
    ],
)
def test_without_walls_the_two_models_are_one(tables):
    case = shell_case(**tables, analysis={"prestress": "solved"})
    shell, beam = (stiffplate.solve(case.replace({"analysis.model": model})) for model in ("shell", "beam"))
    assert shell.load_factors[0] == pytest.approx(beam.load_factors[0], rel=3e-3)


def test_deflection_stress_and_frequency_of_a_tee_beam():
    """A strip so narrow and long that shear lag and shear deformation are slight."""
    length, areas, heights = 6000, np.array([200 * 10, 125 * 10]), np.array([0, 62.5])
    centroid = areas @ heights / areas.sum()
    inertia = areas @ (heights - centroid) ** 2 + 10 * 125**3 / 12 + 200 * 10**3 / 12
    tables = {"stiffeners": [{"y": 100, "section": FLAT}], "edges": UNBRACED}
    loads = {"pressure": 1e-3, "patches": [{"centre": [3000, 100], "size": [20, 20], "force": 100}]}
    bent = solved(length, 200, **tables, load=loads, analysis={"type": "LA"})
    assert bent.w_max == pytest.approx((5 * 0.2 * length / 384 + 100 / 48) * length**3 / (E * inertia), rel=0.01)
    moment = 0.2 * length**2 / 8 + 100 * length / 4
    assert bent.fields.stiffener_stress.max() == pytest.approx(moment * (125 - centroid) / inertia, rel=0.015)
    assert bent.fields.wall_membrane[:, 0].max() == pytest.approx(moment * (125 - centroid) / inertia, rel=0.015)
    first = solved(length, 200, **tables, load={}, analysis={"type": "frequency"}).frequencies[0]
    assert first == pytest.approx(np.pi / 2 / length**2 * np.sqrt(E * inertia / (7.85e-9 * areas.sum())), rel=0.01)


def test_a_clamp_holds_the_whole_section():
    areas, heights = np.array([200 * 10, 125 * 10]), np.array([0, 62.5])
    inertia = areas @ (heights - areas @ heights / areas.sum()) ** 2 + 10 * 125**3 / 12 + 200 * 10**3 / 12
    tables = {"stiffeners": [{"y": 100, "section": FLAT}], "edges": {"all": "free", "left": "clamped"}}
    result = solved(4000, 200, **tables, load={"pressure": 1e-4}, analysis={"type": "LA"})
    assert result.w_max == pytest.approx(0.02 * 4000**4 / (8 * E * inertia), rel=0.01)


def test_a_hybrid_girder_reaches_its_plastic_moment():
    flanges = {side: {"width": 150, "t": 12, "fy": 460} for side in ("top", "bottom")}
    tables = {"material": {"fy": 235, "hardening": 1.0}, "analysis": {"type": "MNA", "tolerance": 0.01}}
    edges = {side: {"in_plane": "straight", "turns": True} for side in ("left", "right")}
    result = solved(600, 300, flanges=flanges, edges=edges, load={"moment": 1e8}, **tables)
    # A flange's end carries its edge stress, so it yields under that before the section does, or with it.
    plastic = 460 * 1800 * 300 + 235 * 10 * 300**2 / 4
    assert result.ultimate.load_factor * 1e8 == pytest.approx(plastic, rel=0.03)


@pytest.mark.parametrize("model", ["shell", "beam"])
def test_a_varying_moment_gives_the_stresses_of_beam_theory(model):
    stiffeners = [{"y": y, "area": 1800, "inertia": 1e6} for y in (0, 300)]
    tables = {"flanges": STOCKY} if model == "shell" else {"stiffeners": stiffeners}
    probes = {"top": [1500, 280], "middle": [1500, 150]}
    load = {"moment": [-2e7, 6e7], "axial_force": 66000}
    result = solved(3000, 300, load=load, probes=probes, analysis={"type": "LA", "model": model}, **tables)
    assert result.probes["top"].membrane[0] == pytest.approx(-10 - 2e7 * 130 / STRONG, rel=0.005)
    flow = 8e7 / 3000 * (1800 * 150 + 10 * 150**2 / 2) / STRONG
    assert result.probes["middle"].membrane[2] == pytest.approx(-flow / 10, rel=0.005)
    for cut in (each for each in result.statics.sections if each.axis == "x"):
        assert cut.carried.force == pytest.approx(66000, rel=1e-6)
        assert cut.carried.moment == pytest.approx(-2e7 + 8e7 * cut.position / 3000, abs=1e3)
        assert cut.carried.shear == pytest.approx(-8e7 / 3000, rel=1e-5)


@pytest.mark.parametrize("model", ["shell", "beam"])
def test_strakes_agree_with_finite_strips(model):
    walls = [((0, 0), (300, 0), 16), ((300, 0), (1000, 0), 10)]
    expected = strip_factor(walls, 1500, range(1, 4), [(0, 0), (1000, 0)], lambda _, y: 150 - 0.2 * y)
    plate, load = {"strakes": [{"y": [0, 300], "t": 16}]}, {"compression_x": [150, -50]}
    assert factor(plate=plate, load=load, analysis={"model": model}) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("model", ["shell", "beam"])
def test_the_bending_stress_jumps_at_a_strake(model):
    tables = {"material": {"nu": 0.0}, "edges": UNBRACED, "load": {"pressure": 1e-3}}
    plate, probes = {"strakes": [{"x": [0, 500], "t": 20}]}, {"thick": [499, 100], "thin": [501, 100]}
    result = solved(1000, 200, plate=plate, probes=probes, analysis={"type": "LA", "model": model}, **tables)
    assert result.probes["thick"].bending[0] == pytest.approx(6 * 125 / 20**2, rel=1e-3)
    assert result.probes["thin"].bending[0] == pytest.approx(6 * 125 / 10**2, rel=1e-3)


@pytest.mark.parametrize("model", ["shell", "beam"])
def test_a_stiffener_yields_at_its_own_stress(model):
    stiffeners = [{"y": 100, "section": {"shape": "flat", "h": 45, "t": 10}, "side": "both", "fy": 200}]
    edges = {side: "clamped" if model == "shell" else {"in_plane": "straight"} for side in ("left", "right")}
    tables = {"edges": edges, "material": {"fy": 400, "hardening": 1.0}, "load": {"compression_x": -100}}
    result = solved(
        400, 200, stiffeners=stiffeners, analysis={"type": "MNA", "model": model, "tolerance": 0.01}, **tables
    )
    area = 1000 if model == "shell" else 900
    assert result.ultimate.load_factor == pytest.approx((400 * 2000 + 200 * area) / (100 * (2000 + area)), rel=0.01)


@pytest.mark.slow
def test_a_twist_is_amplified_alike_in_both_models():
    """A tee on a thick plate trips in one half-wave, so at half that load its twist has about doubled."""
    tee = {"shape": "tee", "h": 200, "t": 6, "flange_width": 40, "flange_thickness": 10}
    tables = {"stiffeners": [{"y": 200, "section": tee}], "imperfection": {"shape": "twist", "amplitude": 0.01}}
    for model in ("shell", "beam"):
        critical = factor(600, 400, 16, stiffeners=tables["stiffeners"], analysis={"model": model})
        result = solved(600, 400, 16, **tables, analysis={"type": "GNIA", "until": critical / 2, "model": model})
        # The flange, bent sideways by 0.01 sin(pi x / a), has this stress at its tips.
        tips = np.ptp(result.fields.stiffener_stress, axis=1).max() / 2
        assert tips == pytest.approx(E * 0.01 * (np.pi / 600) ** 2 * 20, rel=0.2)


def test_a_mode_doubles_at_half_its_critical_load():
    tables = {"stiffeners": [{"y": 500, "section": {"shape": "flat", "h": 250, "t": 6}}]}
    critical = factor(**tables)
    result = solved(**tables, imperfection={"amplitude": 0.01}, analysis={"type": "GNIA", "until": critical / 2})
    sway = result.fields.wall_displacement[:, 1]
    assert np.abs(result.fields.wall_imperfection[:, 1]).max() == pytest.approx(0.01, rel=0.02)
    assert np.ptp(sway) / 2 == pytest.approx(0.01, rel=0.03)


def test_flanges_need_the_shell_model():
    with pytest.raises(stiffplate.CaseError, match="flanges: only the shell model"):
        stiffplate.solve(shell_case(flanges=FLANGES, analysis={"model": "beam"}))


def test_the_first_mesh_holds_the_buckle_beyond_a_stiffener_under_a_patch():
    """One cell across that subpanel has a spurious mode, a fifth too low."""
    tables = {
        "flanges": FLANGES,
        "stiffeners": [{"y": 647.5, "section": {"shape": "flat", "h": 60, "t": 6}}],
        "load": {"edge_patches": [{"edge": "top", "centre": 600, "length": 40, "force": 1e5}]},
    }
    result = solved(1200, 815, 2, analysis={"tolerance": 0.005}, **tables)
    assert result.convergence[0].value == pytest.approx(result.load_factors[0], rel=0.03)


def test_the_largest_deflection_on_the_edge_of_a_hole_is_that_of_the_plate_elements():
    plate = {"a": 1700, "b": 900, "t": 12, "holes": [{"centre": [574, 363], "diameter": 434}]}
    case = stiffplate.Case(plate=plate, load={"pressure": 0.01}, analysis={"type": "LA"})
    by_facets, by_argyris = (stiffplate.solve(case.replace({"analysis.model": each})) for each in ("shell", "beam"))
    assert by_facets.w_max == pytest.approx(by_argyris.w_max, rel=1e-3)
