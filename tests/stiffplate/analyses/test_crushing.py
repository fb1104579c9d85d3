"""Free edges and corners that their own load yields."""

import numpy as np
import pytest

import stiffplate
from fem.plate.discretisation import PlateDiscretisation
from fem.shell.discretisation import ShellDiscretisation
from platemodel.loads.crushing import Crushing, Cuts, across_corner
from platemodel.results.records import Ultimate
from stiffplate.analyses.path.record import Path, Point
from stiffplate.analyses.path.ultimate import claim_crushed_edge
from tests.support.shells import FLANGES, FLAT

FY = 355
# The greatest normal stress in plane stress, over fy.
GREATEST = 2 / 3**0.5
BAR = [{"name": "bar", "points": [[0, 0], [0, 300]], "t": 10}]


def weakest(crushing):
    """The load factor and the place."""
    cut, factor = crushing.first_to_fail(crushing.actions(0, {}), crushing.actions(1, {}))
    return factor, crushing.places[cut]


def bound(case, model="shell"):
    discretisation = ShellDiscretisation if model == "shell" else PlateDiscretisation
    crushing = discretisation(case.replace({"analysis.model": model})).system(0).crushing()
    return crushing and weakest(crushing)


def panel(t=16, **tables):
    tables = {"material": {"fy": FY}, "load": {"compression_x": (FY, -FY)}, "edges": {"all": "simple"}} | tables
    imperfection = {"shape": "sine", "amplitude": 1}
    return stiffplate.Case(
        plate={"a": 700, "b": 1000, "t": t}, imperfection=imperfection, analysis={"type": "GMNIA"}, **tables
    )


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_the_factor_brings_both_loads_to_von_mises_criterion(model):
    case = panel(load={"compression_x": (200, 50), "shear": 60}, dead_load={"compression_x": 40})
    factor = bound(case, model)[0]
    assert np.hypot(200 * factor + 40, 3**0.5 * 60 * factor) == pytest.approx(FY)


@pytest.mark.parametrize("seed", range(20))
def test_no_corner_of_any_angle_is_crushed_by_a_uniform_stress_below_yield(seed):
    """That stress is statically admissible. The weakest corner reaches it, unless both principal stresses are large."""
    random = np.random.default_rng(seed)
    first, second = random.uniform(50, 200), random.uniform(-200, 25)
    stress, factors = np.diag([first, second]), []
    for start in np.linspace(0, np.pi, 7):
        angles = start + np.array([0, random.uniform(0.3, 2)])
        legs = np.column_stack([np.cos(angles), np.sin(angles)])
        tractions = np.array([[legs[0, 1], -legs[0, 0]], [-legs[1, 1], legs[1, 0]]]) @ stress
        cuts = across_corner(legs, np.stack([tractions, 0 * tractions], axis=1), np.zeros(3))
        factors.append(weakest(Crushing.of(panel(), [cuts]))[0])
    assert min(factors) == pytest.approx(FY / np.sqrt(first**2 - first * second + second**2), rel=1e-5)


def test_straight_sides_are_not_crushed():
    assert bound(panel(edges={"all": {"support": "simple", "in_plane": "straight"}})) is None


@pytest.mark.parametrize(
    "tables", [{"stiffeners": [{"y": y, "section": FLAT} for y in (0, 1000)]}, {"flanges": FLANGES}]
)
def test_a_flange_relieves_a_corner_but_not_the_end_beside_it(tables):
    assert bound(panel(**tables))[0] == pytest.approx(GREATEST)


def test_a_weaker_flange_is_crushed_first_and_at_its_tip_if_its_end_can_distort():
    case = panel(flanges={side: FLANGES[side] | {"fy": FY / 2} for side in FLANGES})
    assert bound(case)[0] == pytest.approx(GREATEST / 2)
    assert bound(case.replace({"edges.right": "free"}))[0] == pytest.approx(1 / 2)


@pytest.mark.parametrize("model", ["beam", "shell"])
def test_an_edge_patch_crushes_an_edge_and_sooner_a_corner(model):
    def patched(centre, **edges):
        patch = {"edge": "top", "centre": centre, "length": 80, "force": 80 * 16 * FY}
        return bound(panel(load={"edge_patches": [patch]}, edges=edges), model)

    assert patched(350)[0] == pytest.approx(GREATEST)
    found = patched(40, left="free", bottom={"support": "simple", "in_plane": "fixed"})
    assert found[0] == pytest.approx(1) and found[1] == pytest.approx([0, 1000, 0])


def test_a_moments_gradient_crushes_the_corner_at_its_greater_end():
    found = bound(panel(load={"moment": (1e8, 4e8)}))
    assert found[0] == pytest.approx(FY * 16 * 1000**2 / 6 / 4e8) and found[1][0] == 700


def bar(load, length=600, **ends):
    member = {"length": length, "walls": BAR} | ends
    return stiffplate.Case(member=member, load=load, material={"fy": 300}, analysis={"type": "MNA"})


def test_the_free_end_of_a_member_fails_at_first_yield():
    result = stiffplate.solve(bar({"moment_y": 10 * 300**2 / 6 * 100}, left="clamped", right="free"))
    assert result.status == "completed" and result.ultimate.load_factor == pytest.approx(3)
    assert "crushes a free edge at [600, 0, " in result.message


def test_an_end_that_reaches_the_strain_limit_before_it_is_crushed_is_refined_to_that():
    """The first three meshes all pass the bound, and fall too slowly to show where they will end."""
    case = bar({"moment_y": 10 * 300**2 / 6 * 300})
    ultimate = stiffplate.solve(case).ultimate
    assert bound(case)[0] == pytest.approx(GREATEST)
    assert ultimate.criterion == "deformation" and 1 < ultimate.load_factor < GREATEST
    assert bound(case.replace({f"member.{end}": {"in_plane": "rigid"} for end in ("left", "right")})) is None


def test_line_loads_that_overlap_on_a_bare_side_add_up():
    lines = [{"at": [0, 300], "force": [0, -40 * 10 * 150], "x": x} for x in ([110, 150], [130, 170])]
    found = bound(bar({"line_loads": lines}, length=300))
    assert found[0] == pytest.approx(GREATEST) and found[1] == pytest.approx([140, 0, 300])


@pytest.mark.parametrize("end", ["left", "right"])
def test_a_line_load_at_a_free_corner_acts_together_with_the_stress_on_the_end(end):
    """The top is pressed along and pulled across, by 100 each: a pure shear."""
    line = {"at": [0, 300], "force": [0, 100 * 10 * 5], "x": [0, 5] if end == "left" else [595, 600]}
    ends = {"left": "clamped", "right": "clamped"} | {end: "free"}
    found = bound(bar({"line_loads": [line], "moment_y": 10 * 300**2 / 6 * 100}, **ends))
    assert found[0] == pytest.approx(300 / 100 / 3**0.5)


@pytest.mark.parametrize(
    ("support", "relieved"),
    [
        ({"x": 250, "hold": ["y", "z"]}, False),
        ({"at": [0, 300], "hold": "y"}, False),
        ({"at": [0, 0], "hold": "z"}, False),
        ({"at": [0, 300], "hold": "z"}, True),
    ],
)
def test_only_a_support_along_the_loaded_side_and_in_its_plane_relieves_it(support, relieved):
    line = {"at": [0, 300], "force": [0, -40 * 10 * 300], "x": [110, 150]}
    held = {f"member.{end}": {"in_plane": "rigid"} for end in ("left", "right")}
    found = bound(bar({"line_loads": [line]}, length=300).replace({"supports": [support]} | held))
    assert found is None if relieved else found[0] == pytest.approx(GREATEST)


def test_a_support_on_a_free_ends_whole_section_holds_its_corners():
    case = bar({"moment_y": 10 * 300**2 / 6 * 300}, left="clamped", right="free")
    assert bound(case.replace({"supports": [{"x": 600, "hold": ["y", "z"]}]}))[0] == pytest.approx(GREATEST)


def on_a_bearing(x, length, analysis=None, **loads):
    """A tee on a pin at x = 0, and on a bearing under the tip of its web. The load is on its flange."""
    walls = [
        {"name": "web", "points": [[0, 0], [0, -150]], "t": 10},
        {"name": "flange", "points": [[-50, 0], [50, 0]], "t": 15},
    ]
    supports = [{"x": x, "at": [0, -150], "hold": "z", "length": length}, {"x": x, "at": [0, 0], "hold": "y"}]
    tables = {
        name: {"line_loads": [{"at": [0, 0], "force": [0, -force], "x": [400, 500]}]} for name, force in loads.items()
    }
    return stiffplate.solve(
        stiffplate.Case(
            member={"length": 600, "walls": walls, "right": "free"},
            supports=supports,
            material={"fy": 300},
            analysis={"type": "MNA", "tolerance": 0.02} | (analysis or {}),
            **tables,
        )
    )


@pytest.mark.parametrize("dead", [{}, {"dead_load": 12_000}])
def test_the_reaction_of_a_bearing_crushes_a_bare_side(dead):
    result = on_a_bearing(500, 10, load=30_000, **dead)
    carried = GREATEST * 300 * 10 * 10 * 500 / 450
    assert result.status == "completed" and "crushes a free edge at [" in result.message
    assert result.ultimate.load_factor == pytest.approx((carried - sum(dead.values())) / 30_000, rel=1e-3)


def test_the_dead_loads_reaction_alone_can_crush_it():
    result = on_a_bearing(500, 10, load=1000, dead_load=1.02 * GREATEST * 300 * 10 * 10 * 500 / 450)
    assert result.status == "unstable_preload"


@pytest.mark.parametrize(("event", "expected"), [(None, 4 / 1.04), ("target", None)])
def test_a_bearing_that_sheds_load_to_other_supports_fails_only_where_its_path_does(event, expected):
    """Its reaction stays near what it can bear from a load factor of 2 on, and the mesh lets it take 4% more."""
    stresses = np.zeros((1, 5, 2))
    stresses[0, 4, 0] = GREATEST * FY
    crushing = Crushing.of(panel(), [Cuts(stresses, np.zeros((1, 3)))], ["bearing"])
    reactions = {0: 0, 1: 0.5, 2: 1.01, 3: 1.03, 4: 1.04}
    path = Path([Point(np.zeros(1), factor, True, 0.0, np.zeros(1)) for factor in reactions])
    path.points[-1].event = event
    if event is None:
        path.ultimate, path.ultimate_index = Ultimate(load_factor=4, criterion="deformation"), 4

    def actions(point):
        return crushing.actions(point.load_factor, {"bearing": (0, 0, reactions[point.load_factor])})

    claim_crushed_edge(path, crushing, actions, 3e-3)
    assert path.status == "completed" and (path.ultimate and path.ultimate.load_factor) == pytest.approx(expected)


def test_a_weak_web_that_limits_a_hybrid_column_at_its_ends_is_pointed_out():
    walls = [BAR[0] | {"fy": 150}, *({"name": f"{z}", "points": [[-50, z], [50, z]], "t": 15} for z in (0, 300))]
    result = stiffplate.solve(bar({"axial_force": 1e6}, length=300, walls=walls).replace({"analysis.tolerance": 0.02}))
    assert result.ultimate.load_factor <= GREATEST * 150 * 6000 / 1e6 * (1 + 1e-9)
    assert any('with "rigid"' in warning for warning in result.warnings)


@pytest.mark.slow
def test_a_graded_mesh_by_itself_comes_to_the_same_load(monkeypatch):
    case = panel(material={"fy": FY, "hardening": 0}, load={"compression_x": (FY, -FY), "shear": 80})
    exact = FY / np.hypot(FY, 3**0.5 * 80)
    assert stiffplate.solve(case.replace({"material.hardening": None})).ultimate.load_factor == pytest.approx(exact)
    monkeypatch.setattr("stiffplate.analyses.model.Model.crushing", None)
    assert stiffplate.solve(case).ultimate.load_factor == pytest.approx(exact, rel=3e-3)


def test_a_corner_governs_that_the_first_meshes_hide_behind_the_collapse_of_the_panel():
    """The facets' own path goes above the corner's load, and is not refined to it."""
    flats = [{"y": y, "section": {"shape": "flat", "h": 70, "t": 8}} for y in (333, 667)]
    case = panel(t=8, stiffeners=flats).replace({"plate.a": 970, "imperfection": {"shape": "mode", "amplitude": 0.5}})
    result = stiffplate.solve(case)
    assert result.status == "completed" and result.ultimate.load_factor == pytest.approx(1)
    assert max(point.load_factor for point in result.path) > 1.005 and "crushes" in result.message


def strip(analysis=None, material=None, **tables):
    """Its corners yield at a load factor of 3."""
    tables = {"load": {"compression_x": (100, -100)}, "material": {"fy": 300} | (material or {})} | tables
    analysis = {"type": "MNA", "tolerance": 0.01, "model": "shell"} | (analysis or {})
    return stiffplate.solve(stiffplate.Case(plate={"a": 400, "b": 300, "t": 10}, analysis=analysis, **tables))


@pytest.mark.parametrize(("analysis", "load"), [({"until": 3.2}, 3), ({"history": [1, -3.2, 0]}, -3)])
def test_a_path_to_a_target_beyond_the_corner_collapses(analysis, load):
    result = strip(analysis)
    assert result.status == "collapsed" and result.ultimate.load_factor == pytest.approx(load)


def test_the_dead_load_alone_can_crush_a_corner():
    assert strip(dead_load={"compression_x": (325, -325)}, load={"pressure": 0.1}).status == "unstable_preload"


def test_with_hardening_the_corner_reaches_the_strain_limit():
    ultimate = strip(material={"hardening": 100}).ultimate
    assert ultimate.criterion == "deformation" and ultimate.load_factor == pytest.approx((300 + 0.05 * 100) / 100)


def test_stiffeners_without_area_relieve_no_corner():
    assert strip(stiffeners=[{"x": x, "gamma": 5} for x in (0, 400)]).ultimate.load_factor == pytest.approx(3)
