"""Members that yield, residual stress in every wall, and a path that is stopped and resumed."""

import numpy as np
import pytest

import stiffplate
from fem.shell.discretisation import ShellDiscretisation
from platemodel.problem.member import MemberProblem
from platemodel.system import Prestress
from tests.support.members import I_BEAM, E, G, factor, member_case, probe, solved
from tests.support.shells import ANGLE, FLANGES, FLAT, TEE, TROUGH, shell_case

RIGID = {"left": {"in_plane": "rigid"}, "right": {"in_plane": "rigid"}}


def test_a_hybrid_girder_reaches_the_plastic_moment_of_its_two_steels():
    walls = [wall.model_copy(update={"fy": None if wall.name == "web" else 460}) for wall in I_BEAM]
    plastic = 235 * 10 * 500**2 / 4 + 460 * 200 * 16 * 500
    analysis = {"type": "MNA", "tolerance": 0.01}
    result = solved(walls, 1000, {"moment_y": plastic}, RIGID, material={"fy": 235, "hardening": 0}, analysis=analysis)
    assert result.ultimate.load_factor == pytest.approx(1, rel=1e-3)  # One cell across the web gives 1.013.
    assert {each.part for each in result.ultimate.yielding} == {f"member.walls.{number}" for number in range(3)}


def test_residual_compression_at_its_tips_lowers_a_cruciforms_torsional_load():
    """Wagner's term: the critical stress falls by the mean of the residual compression, weighted by r^2."""
    pattern = [[0, -30], [0.5, 30], [1, -30]]
    walls = [
        {"name": "y", "points": [[-100, 0], [100, 0]], "t": 4},
        {"name": "z", "points": [[0, -100], [0, 100]], "t": 4},
    ]
    plain, stressed = (
        factor(
            [wall | {"residual_stress": each} for wall in walls],
            1500,
            {"axial_force": 1600},
            {"left": "symmetry", "right": {"in_plane": "rigid"}},
        )
        for each in ([], pattern)
    )
    assert plain == pytest.approx((G + np.pi**2 * E / 12 / 0.91 / 30**2) * 0.04**2, rel=5e-3)
    assert plain - stressed == pytest.approx(15, rel=0.01)


@pytest.mark.parametrize(
    "case",
    [
        shell_case(
            flanges=FLANGES,
            stiffeners=[
                {"y": 200, "section": FLAT},
                {"y": 400, "section": TEE, "fy": 235},
                {"y": 700, "section": TROUGH},
                {"y": 500, "section": ANGLE, "side": "-z"},
                *crossing,
            ],
            residual_stress={"kind": "weld", "width": 20},
        )
        for crossing in ([], [{"x": 700, "section": FLAT | {"h": 200}}])
    ]
    + [
        member_case(
            stiffplate.channel_walls(90, 300, 8),
            900,
            {"axial_force": 1},
            stiffeners=[{"wall": "web", "y": 120, "section": TEE}],
            material={"fy": 355},
            residual_stress={"kind": "weld"},
        )
    ],
)
def test_welding_stress_is_in_every_welded_wall_and_in_balance_in_each(case):
    system = ShellDiscretisation(case).system(0)
    mesh, sums, peaks = system.mesh, {}, {}
    for block in (block for block in system.blocks() if block.residual is not None):
        planes = mesh.plane_of[block.group.facets[block.rows]]
        for number in np.unique(planes):
            plane, own = mesh.planes[number], planes == number
            wall = mesh.part(number), plane.strip and plane.strip.wall
            forces = block.residual[own, :, 0] * block.weights[block.shape[own]]
            sums[wall] = sums.get(wall, 0) + np.array([forces.sum(), np.abs(forces).sum()])
            peaks[wall[0]] = max(peaks.get(wall[0], 0), block.residual[own, :, 0].max())
    assert all(abs(net) <= 1e-5 * gross for net, gross in sums.values())
    expected = {key: 0 if key == "stiffeners.4" else 235 if key == "stiffeners.1" else 355 for key in peaks}
    assert peaks == pytest.approx(expected)
    assert system.compression(Prestress(residual=True))[1] == pytest.approx(355)


def test_a_members_probe_has_its_residual_stress_and_that_of_the_load():
    bar = {"name": "bar", "points": [[0, 0], [300, 0]], "t": 12, "residual_stress": [[0, 90], [0.5, -90], [1, 90]]}
    probes = {"middle": probe("bar", 1500, 150), "edge": probe("bar", 1500, 0)}
    result = solved([bar], 3000, {"axial_force": 36_000}, probes=probes, analysis={"type": "LA", "tolerance": 0.01})
    assert [each.membrane[0] for each in result.probes.values()] == pytest.approx([-100, 80], rel=2e-3)


@pytest.mark.slow
def test_a_members_path_resumes_from_its_checkpoint(tmp_path):
    case = member_case(
        stiffplate.box_walls(300, 300, 5),
        300,
        {"axial_force": 2e6},
        RIGID,
        stiffeners=[{"wall": "top", "y": 150, "area": 200, "inertia": 2e4}],
        material={"fy": 355},
        imperfection={"shape": "mode", "amplitude": 1.5},
        analysis={"type": "GMNIA", "mesh_size": 300},
    )
    whole, seen = stiffplate.solve(case), []

    def stop(progress):
        if progress.points == 4:
            raise KeyboardInterrupt

    assert stiffplate.solve(case, progress=stop, checkpoint=tmp_path / "path.npz").status == "interrupted"
    resumed = stiffplate.solve(case, progress=seen.append, checkpoint=tmp_path / "path.npz", resume=True)
    assert min(each.points for each in seen if each.points) > 3
    assert resumed.ultimate.load_factor == pytest.approx(whole.ultimate.load_factor, rel=1e-9)
    # Before anything buckles or yields, the ends close up by N L / (E A).
    first = whole.path[1]
    assert first.shortening[0] == pytest.approx(first.load_factor * 2e6 * 300 / (E * 6200), rel=0.1)


@pytest.mark.slow
def test_a_strut_that_topples_does_not_carry_its_load_by_hanging():
    """A rigid bar on a spring has its peak at k L (1 - w^(2/3))^(3/2), for an initial slope w (Koiter)."""
    case = stiffplate.Case(
        plate={"a": 2000, "b": 1500, "t": 60},
        edges={"top": "free", "bottom": "free", "right": "free"},
        supports=[{"x": 2000, "spring": 4}],
        material={"fy": 355},
        load={"axial_force": 4 * 1500 * 2000},
        imperfection={"shape": "mode", "amplitude": 10},
        analysis={"type": "GMNIA", "tolerance": 0.01},
    )
    assert stiffplate.solve(case).ultimate.load_factor == pytest.approx((1 - 0.005 ** (2 / 3)) ** 1.5, rel=0.01)


WELDED = {"material": {"fy": 355}, "residual_stress": {"kind": "weld"}}
CORNERS = [[300, 0], [300, 300], [-300, 300], [-300, 0]]
FROM_A_CORNER, FROM_A_SIDE = [*CORNERS, CORNERS[0]], [[100, 0], *CORNERS, [100, 0]]


def test_a_closed_wall_has_no_weld_where_it_starts_in_a_side():
    def stress_in_the_bottom(points):
        case = member_case([{"name": "box", "points": points, "t": 8}], 900, {"axial_force": 1}, **WELDED)
        flats = [flat for flat in MemberProblem(case).flats if flat.origin[2] == 0 and flat.axes[1, 1] > 0.5]
        places = np.array([[0, y, 0] for y in np.linspace(-295, 295, 60)])
        inside = [(flat, flat.in_own_axes(places)[:, :2]) for flat in flats]
        return sum(flat.residual(own)[:, 0] * (np.abs(own[:, 1] / flat.problem.b - 0.5) < 0.5) for flat, own in inside)

    assert stress_in_the_bottom(FROM_A_SIDE) == pytest.approx(stress_in_the_bottom(FROM_A_CORNER))


def test_the_first_mesh_sees_a_side_whole_where_a_wall_starts_in_it():
    """Either part of that side is too stocky to buckle, but the whole is not."""
    corners = [[300, 0], [300, 100], [0, 200], [-300, 100], [-300, 0]]
    tables = {"material": {"fy": 355}, "analysis": {"type": "GMNA"}}
    whole, parted = (
        ShellDiscretisation(member_case([{"name": "box", "points": each, "t": 16}], 9000, {"axial_force": 1}, **tables))
        .system(0)
        .mesh.flats[0]
        .lines.x
        for each in ([*corners, corners[0]], [[0, 0], *corners, [0, 0]])
    )
    assert parted == pytest.approx(whole) and np.diff(whole).max() < 700


def test_residual_stress_with_a_bimoment_is_refused():
    slopes = {"top": [[0, -100], [1, 100]], "bottom": [[0, 100], [1, -100]]}
    walls = [{"name": "web", "points": [[0, 0], [0, 300]], "t": 8}] + [
        {"name": name, "points": [[-100, z], [100, z]], "t": 12, "residual_stress": slopes[name]}
        for name, z in (("bottom", 0), ("top", 300))
    ]
    with pytest.raises(stiffplate.CaseError, match=r"bimoment would stress the section by 100\b"):
        stiffplate.solve(member_case(walls, 2000, {"axial_force": 1e5}))


TUBE = stiffplate.box_walls(40, 40, 4)
TUBE_INERTIA = 2 / 3 * 40**3 * 4


def test_the_reactions_stay_in_balance_when_the_moments_turn_with_the_ends():
    moment = 0.3 * 2 * E * TUBE_INERTIA / 1000
    result = solved(TUBE, 1000, {"moment_y": moment}, analysis={"type": "GNA", "tolerance": 0.01})
    assert np.abs([each.force for each in result.reactions]).max() < 1e-4 * moment / 1000


@pytest.mark.parametrize("spring", [None, 1e8])
def test_a_held_section_turns_as_freely_as_a_simple_end(spring):
    load = {"line_loads": [{"at": TUBE[0].points[0], "force": [0, -6e4]}]}
    analysis, held = {"type": "GNA", "mesh_size": 250}, [{"x": 2000, "hold": ["y", "z"], "spring": spring}]
    simple = solved(TUBE, 2000, load, analysis=analysis)
    assert simple.w_max > 150
    assert solved(TUBE, 2000, load, {"right": "free"}, supports=held, analysis=analysis).w_max == pytest.approx(
        simple.w_max, rel=0.01
    )


def test_an_end_that_warps_freely_warns_when_it_limits_the_moment():
    tables = {"material": {"fy": 235}, "analysis": {"type": "MNA", "mesh_size": 250}}
    free, rigid = (solved(I_BEAM, 1000, {"moment_z": 5e7}, ends, **tables) for ends in ({}, RIGID))
    assert free.ultimate.load_factor < 0.9 * rigid.ultimate.load_factor
    assert any("member.left.in_plane" in text for text in free.warnings)
    assert not any("in_plane" in text for text in rigid.warnings)
