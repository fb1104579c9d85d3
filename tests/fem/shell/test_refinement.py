"""The error that a shell estimates in each facet, the rows that it cuts, and rounding in narrow ones."""

import numpy as np
import pytest

import stiffplate
from fem.shell.cutting import Rows
from fem.shell.discretisation import ShellDiscretisation
from fem.shell.mesh.folding import fold
from fem.shell.system import ShellSystem
from platemodel.discretisation import Evidence, LocalErrors
from platemodel.problem.scales import scales_of, settings_of
from stiffplate.analyses.eigenvalues import buckling_analysis
from stiffplate.analyses.model import Model
from stiffplate.driver.first_mesh import in_long_waves
from stiffplate.linalg.serial import SerialBackend
from tests.support.members import I_BEAM, I_WEAK, E, G, member_case
from tests.support.shells import FLANGES, FLAT, TEE, TROUGH, first_system, shell_case


def model_of(case, degree):
    first = ShellDiscretisation(case).system(0)
    system = ShellSystem(first.problem, first.mesh, degree)
    return Model(system, settings_of(system.problem), scales_of(system.problem), SerialBackend())


@pytest.mark.parametrize("degree", [3, 5])
def test_the_estimate_is_of_the_size_of_the_true_error(degree):
    """Each cell holds a half sine, to which only an even degree adds anything. So an odd one is the harder test."""
    outcome = buckling_analysis(model_of(shell_case(3000, analysis={"mesh_size": 1000}), degree), None)
    error = abs(outcome.quantities[0] / (4 * np.pi**2 * E / 12 / 0.91 * 1e-4 / 100) - 1)
    assert error < outcome.local_errors.parts.sum() < 30 * error


def test_the_error_leans_towards_the_corner_of_a_clamp_and_a_free_edge():
    model = model_of(shell_case(1000, edges={"left": "clamped", "top": "free"}, analysis={"mesh_size": 500}), 5)
    errors = buckling_analysis(model, None).local_errors
    worst = errors.parts.sum(axis=1).argmax()
    assert model.system.mesh.centres[worst, :2] == pytest.approx((250, 750))
    finer = Rows(model.system.mesh).cut(errors, 0.2 * errors.parts.sum())[0].lines
    assert 100 in finer.x.round(6) and 750 not in finer.x


CROSSED = [{"y": 500, "section": TEE}, {"x": 700, "section": FLAT | {"h": 200}}]
HOLED = {"holes": [{"centre": [700, 250], "diameter": 200}]}


@pytest.mark.parametrize(
    "tables",
    [
        {"stiffeners": [{"y": 500, "section": TROUGH}, {"x": 700, "section": FLAT}]},
        {"stiffeners": CROSSED, "flanges": FLANGES},
        {"stiffeners": CROSSED[:1], "plate": HOLED},
    ],
)
def test_rows_cut_at_random_keep_the_walls_and_their_welds(tables):
    def area_and_free_edge(mesh):
        corners = mesh.points[mesh.corners]
        spans = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        on_ribs = np.linalg.norm(spans, axis=1) * (mesh.sides - 2) / 2 * (mesh.rib_of >= 0)
        alone = mesh.edges[np.bincount(mesh.find_edges(mesh.facet_sides[1])) == 1]
        return on_ribs.sum(), np.linalg.norm(np.diff(mesh.points[alone], axis=1), axis=2).sum()

    random, mesh = np.random.default_rng(3), first_system(**tables).mesh
    before, count = area_and_free_edge(mesh), len(mesh.corners)
    for _ in range(2):
        parts, leans = random.random((2, len(mesh.corners), 2))
        mesh = fold(Rows(mesh).cut(LocalErrors(parts, parts, 4 * leans.mean(axis=0) * (leans - 0.5)), 0, 0.3), 1500)
    assert len(mesh.corners) > 1.5 * count and area_and_free_edge(mesh) == pytest.approx(before, rel=1e-3)


def test_the_force_by_way_of_the_strains_is_the_stiffness_times_the_displacement():
    stiffeners = [{"y": 300, "section": TEE}, {"y": 700, "gamma": 8, "theta": 3, "delta": 0.1}]
    system = first_system(stiffeners=stiffeners, edges={"top": {"rotational_spring": 1e5}})
    displacement = np.random.default_rng(0).standard_normal(system.size)
    expected = system.stiffness() @ displacement
    np.testing.assert_allclose(system.elastic_force(displacement), expected, atol=1e-9 * np.abs(expected).max())


def test_rounding_in_a_narrow_row_does_not_hold_a_long_girder():
    """The stiffener stops 2 short of the flanges' tips, and is too thin to change the critical moment."""
    flanges = {side: {"width": 150, "t": 10} for side in ("top", "bottom")}
    flat = {"x": 5000, "side": "both", "section": {"shape": "flat", "h": 73, "t": 0.5}}
    tables = {"flanges": flanges, "edges": {"top": "free", "bottom": "free"}, "load": {"moment": 1e6}}
    plain, stiffened = (stiffplate.solve(shell_case(10000, 280, 7, stiffeners=each, **tables)) for each in ([], [flat]))
    assert [each.value for each in stiffened.convergence] == pytest.approx(2 * plain.load_factors, rel=1e-3)


def test_a_slender_beam_is_solved_without_the_waves_of_its_walls():
    case = member_case(I_BEAM, 14000, {"moment_y": 1e8})
    result, euler = stiffplate.solve(case), np.pi**2 * E * I_WEAK / 14000**2
    torsion = G * (2 * 200 * 16**3 + 500 * 10**3) / 3
    assert result.load_factors[0] == pytest.approx(np.sqrt(euler * (torsion + euler * 250**2)) / 1e8, rel=0.01)
    assert result.unknowns < ShellDiscretisation(case).system(0).size / 2


def test_the_waves_come_back_if_cross_stiffeners_lift_the_long_ones_above_them():
    """Without its frames the plate buckles as a whole. With them its subpanels do, at k = 4 and a little more."""
    along = [{"y": y, "section": {"shape": "flat", "h": 40, "t": 5}} for y in (250, 500, 750)]
    across = [{"x": x, "section": TEE} for x in range(500, 4000, 500)]
    case = shell_case(4000, 1000, 4, stiffeners=along + across, analysis={"tolerance": 0.01})
    _, up_to = in_long_waves(case, whole := ShellDiscretisation(case), SerialBackend())
    result = stiffplate.solve(case)
    assert result.load_factors[0] > up_to and result.convergence[0].unknowns == whole.system(0).size
    assert 4 < 100 * result.load_factors[0] / (np.pi**2 * E / 12 / 0.91 * (4 / 250) ** 2) < 5


def test_one_level_cuts_what_turns_raises_the_degree_and_halves_the_layers():
    discretisation = ShellDiscretisation(shell_case(analysis={"type": "GMNA"}))
    coarse = discretisation.system(0)
    rotations = np.zeros((len(coarse.mesh.corners), 2))
    rotations[0, 0] = 1
    fine = discretisation.adapted(1, coarse, Evidence(rotations=rotations, halvings=1)).system
    before, after = (each.mesh.flats[0].lines for each in (coarse, fine))
    assert (len(after.x), len(after.y)) == (len(before.x) + 1, len(before.y))
    assert fine.numbering.degree == coarse.numbering.degree + 1 and fine.problem.layer_halvings == 1


@pytest.mark.slow
def test_a_thin_strake_of_a_member_has_its_own_waves_in_the_first_mesh():
    """In cells as long as the web's waves its mode is 12% too stiff, and hides behind that of the beam."""
    strakes = [{"x": [1207, 1507], "y": [91, 139], "t": 0.2636}]
    walls = [{"name": "web", "points": [[0, 0], [0, 200]], "t": 6, "strakes": strakes}]
    walls += [{"name": f"flange {z}", "points": [[-60, z], [60, z]], "t": 14} for z in (0, 200)]
    case = member_case(walls, 5000, {"moment_y": 1e8})
    result, even = (stiffplate.solve(case.replace({"analysis.mesh_size": size})) for size in (None, 40))
    assert result.modes[0].name == "local"
    assert result.load_factors[0] == pytest.approx(even.load_factors[0], rel=3e-3)
