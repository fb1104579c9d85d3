import numpy as np
import pytest
from scipy.linalg import eigh
from series_tools import dense, factors, problem_of, random_tables

from platemodel.case.schema import Case
from platemodel.errors import CaseError, TooLarge, Unsupported
from platemodel.problem.plate import Problem
from platemodel.problem.scales import settings_of
from platemodel.recovery.modes import profiles
from platemodel.system import Partition, Prestress
from ritz.discretisation import discretise

PUSH = {"compression_x": 1.0}
TUBE = {"gamma": 20, "theta": 16, "delta": 0.1}


def k(problem, level=2):
    return factors(problem, level)[0] / problem.sigma_e


# The classical coefficients of unstiffened plates.
@pytest.mark.parametrize("basis", ["polynomial", "column"])
@pytest.mark.parametrize(
    "a, edges, load, expected",
    [
        (1000, {}, PUSH, 4.0),
        (1000, {"all": "clamped"}, PUSH, 10.07),
        (667, {}, {"compression_x": [1, -1]}, 23.88),
        (1000, {}, {"shear": 1}, 9.33),
        (1000, {"all": "clamped"}, {"shear": 1}, 14.64),
        (660, {"bottom": "clamped", "top": "clamped"}, PUSH, 6.97),
        (795, {"top": "clamped"}, PUSH, 5.41),
    ],
)
def test_classical_coefficients(basis, a, edges, load, expected):
    problem = problem_of(a, edges=edges, load=load, analysis={"basis": basis})
    assert k(problem, 5 if basis == "column" else 2) == pytest.approx(expected, rel=1e-3)


def test_two_free_edges_without_poisson_effect_give_eulers_column():
    problem = problem_of(2000, material={"nu": 0.0}, edges={"all": "free", "left": "clamped"}, load=PUSH)
    assert k(problem, 1) == pytest.approx(1 / 16, rel=1e-7)


def test_half_a_plate_with_a_symmetry_edge():
    assert k(problem_of(b=500, edges={"top": "symmetry"}, load=PUSH)) == pytest.approx(1.0, rel=1e-9)


def test_orthotropic_closed_form():
    problem = problem_of(1500, rigidities={"Dx": 8e7, "Dy": 2e7, "D1": 5e6, "Dxy": 9e6}, load=PUSH)
    force = np.pi**2 / 1000**2 * (8e7 / 1.5**2 + 2 * 2.3e7 + 2e7 * 1.5**2)
    assert factors(problem, 2)[0] == pytest.approx(force / 10, rel=1e-9)


def test_a_stiff_spring_clamps():
    springs = {side: {"rotational_spring": 1e13} for side in ("bottom", "left")}
    clamped = dict.fromkeys(springs, "clamped")
    assert k(problem_of(edges=springs, load=PUSH)) == pytest.approx(k(problem_of(edges=clamped, load=PUSH)), rel=1e-6)


def test_one_sine_gives_timoshenkos_formula_for_a_stiffened_plate():
    stiffener = {"y": 500, "gamma": 5, "delta": 0.1}
    problem = problem_of(2000, stiffeners=[stiffener], load=PUSH, analysis={"basis": "column", "terms": [1, 1]})
    assert k(problem, 0) == pytest.approx(((1 + 4) ** 2 + 2 * 5) / (4 * (1 + 2 * 0.1)), rel=1e-12)


@pytest.mark.parametrize("basis", ["polynomial", "column"])
@pytest.mark.parametrize("terms", [(1, 1), (2, 7), (9, 12)])
def test_terms_count_the_functions_and_bound_the_factor_from_above(basis, terms):
    tables = {"stiffeners": [{"y": 250, **TUBE}, {"y": 600, **TUBE}], "load": PUSH, "edges": {"left": "clamped"}}
    problem = problem_of(**tables, analysis={"basis": basis, "terms": terms})
    assert settings_of(problem).fixed_discretisation
    assert discretise(problem).system(0).size == terms[0] * terms[1]
    assert k(problem, 0) > k(problem_of(**tables))


def test_at_a_torsion_stiff_stiffener_sines_converge_at_first_order_and_polynomials_at_once():
    tables = {"stiffeners": [{"y": 250, **TUBE}], "load": PUSH}
    exact = k(problem_of(**tables), 4)
    errors = [k(problem_of(**tables, analysis={"basis": "column", "terms": [2, n]}), 0) - exact for n in (80, 160)]
    assert errors[0] / errors[1] == pytest.approx(2, rel=0.05)
    assert k(problem_of(**tables), 2) == pytest.approx(exact, rel=1e-8)


@pytest.mark.slow
def test_thin_layers_give_geometric_convergence_where_torsion_stiff_stiffeners_cross():
    problem = problem_of(stiffeners=[{"y": 400, **TUBE}, {"x": 450, **TUBE}], load=PUSH | {"shear": 0.5})
    changes = -np.diff([k(problem, level) for level in range(4)])
    assert (changes[1:] / changes[:-1] < discretise(problem).contraction(2)).all()


@pytest.mark.parametrize("gap", [0.0, 1e-5, 1e-3, 1e-2])
def test_two_very_close_stiffeners_act_as_one(gap):
    half = {key: value / 2 for key, value in TUBE.items()}
    two = problem_of(stiffeners=[{"y": 300, **half}, {"y": 300 + gap, **half}], load=PUSH)
    assert k(two) == pytest.approx(k(problem_of(stiffeners=[{"y": 300, **TUBE}], load=PUSH)), rel=1e-7 + gap / 100)


@pytest.mark.parametrize(
    "tables",
    [
        {"a": 20000, "edges": {"all": "clamped"}, "load": {"shear": 1}},
        {"a": 9000, "load": PUSH, "edges": {"top": "clamped"}, "analysis": {"modes": 6}},
        {"load": {"compression_x": [1, -15]}},
        {"load": {"compression_x": 1, "compression_y": -20}, "edges": {"all": "clamped"}},
        {"load": PUSH, "dead_load": {"compression_y": -5000}},
        {"load": {"compression_x": -10, "compression_y": -10, "shear": 11}},
        {"load": {"compression_x": [1, -1]}, "stiffeners": [{"y": y, "gamma": 1e4} for y in (120, 240, 360, 480)]},
        {"load": {"shear": 1}, "rigidities": {"Dx": 1e6, "Dy": 1e10, "D1": 3e5, "Dxy": 1e6}},
        {
            "t": 20,
            "load": PUSH,
            "stiffeners": [{"y": 500, "side": "both", "section": {"shape": "flat", "h": 120, "t": 3}}],
        },
    ],
)
def test_the_first_level_already_holds_short_waves(tables):
    problem = problem_of(**tables)
    count = problem.case.analysis.modes
    assert factors(problem, 0, count) == pytest.approx(factors(problem, 2, count), rel=0.02)


def test_unrestrained_flats_trip_as_a_bar_twists():
    flats = {"y": 0.05, "side": "both", "section": {"shape": "flat", "h": 150, "t": 3}}
    edges = {"bottom": "free", "top": "free"}
    problem = problem_of(300, 0.1, 0.1, edges=edges, stiffeners=[flats], load=PUSH, analysis={"terms": [8, 6]})
    # (GJ + pi^2 E I_w / a^2) / I_p, with each flat's J less its two ends' 0.63 t.
    expected = problem.shear_modulus * (3 / 150) ** 2 * (1 - 0.63 * 3 / 150) + np.pi**2 * 210000 * 3**2 / (12 * 300**2)
    assert factors(problem)[0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("basis", ["polynomial", "column"])
@pytest.mark.parametrize("places", ["y", "x", "yx"])
def test_a_tee_on_a_rigid_plate_trips_on_the_spring_of_its_web(places, basis):
    tee = {"side": "both", "section": {"shape": "tee", "h": 60, "t": 2, "flange_width": 30, "flange_thickness": 4}}
    problem = problem_of(
        rigidities={"Dx": 1e14, "Dy": 1e14, "D1": 0, "Dxy": 5e13},
        stiffeners=[{place: 400, **tee} for place in places],
        load={"compression_x" if places[0] == "y" else "compression_y": 1},
        analysis={"basis": basis},
    )
    beam, numbers = problem.beams[0], np.arange(1, 20) * np.pi / 1000
    section = beam.section
    warping, bed = 210000 * section.products[2, 2] * numbers**2, problem.web_spring(beam) / numbers**2
    expected = (problem.shear_modulus * section.torsion_constant + warping + bed).min() / section.moments[3]
    assert factors(problem, 1)[0] == pytest.approx(expected, rel=1e-4)


def test_an_eccentric_stiffener_on_a_narrow_strip_is_a_tee_column():
    flat = {"y": 20, "section": {"shape": "flat", "h": 20, "t": 10}}
    edges = {"bottom": "symmetry", "top": "symmetry"}
    problem = problem_of(
        4000, 40, material={"nu": 0.0}, edges=edges, stiffeners=[flat], load=PUSH, analysis={"terms": [10, 6]}
    )
    area, centroid = 600, 200 * 15 / 600
    inertia = 40 * 10**3 / 12 + 10 * 20**3 / 12 + 200 * 15**2 - area * centroid**2
    assert factors(problem)[0] == pytest.approx(np.pi**2 * 210000 * inertia / (4000**2 * area), rel=1e-3)


@pytest.mark.parametrize(
    "tables, count",
    [
        ({"edges": {"all": "clamped"}, "load": PUSH}, 4),
        ({"edges": {"all": "clamped"}, "load": {"compression_x": [1, 0]}}, 2),
        ({"load": {"shear": 1}, "dead_load": PUSH, "stiffeners": [{"y": y, **TUBE} for y in (300, 700)]}, 2),
        ({"load": {"shear": 1}, "edges": {"left": "clamped"}}, 0),
        ({"load": PUSH, "residual_stress": {"kind": "thermal", "sigma0": 50}}, 4),
        ({"load": PUSH, "edges": {"top": "free"}, "analysis": {"basis": "polynomial", "terms": [5, 5]}}, 2),
        ({"load": PUSH, "edges": {"top": "clamped"}, "analysis": {"basis": "column", "terms": [5, 3]}}, 5),
    ],
)
def test_no_matrix_couples_the_classes(tables, count):
    problem = problem_of(**tables)
    system = discretise(problem).system(0)
    assert len(system.symmetry_classes()) == count
    apart = np.full((system.size, system.size), count > 0)
    for members in system.symmetry_classes():
        apart[np.ix_(members, members)] = False
    assert not apart.diagonal().any()
    for matrix in (
        system.stiffness(),
        system.mass(),
        system.geometric(Prestress(("load", "dead_load"), residual=True)),
    ):
        assert np.abs(dense(matrix) * apart).max() <= 1e-12 * np.abs(matrix).max()


@pytest.mark.parametrize("seed", range(4))
def test_swapping_the_axes_and_changing_the_units_change_nothing(seed):
    def plate(unit, swap):
        x, y = "yx" if swap else "xy"
        sides = ("bottom", "top", "left", "right") if swap else ("left", "right", "bottom", "top")
        rng = np.random.default_rng(seed)
        supports = ["clamped", "simple", *rng.choice(["simple", "free", "symmetry"], 2).tolist()]
        angle = {"shape": "angle", "h": 70 * unit, "t": 6 * unit, "flange_width": 40 * unit}
        a, b, place = 900 * unit, 700 * unit, rng.uniform(200, 500) * unit
        # Mirroring in the diagonal turns the flange to the other side, and so does reversing the stiffener.
        where = {"start": [place, a], "end": [place, 0]} if swap else {"y": place}
        return problem_of(
            *((b, a) if swap else (a, b)),
            8 * unit,
            edges=dict(zip(sides, supports, strict=True)),
            stiffeners=[where | {"section": angle}],
            load={f"compression_{x}": [1, 0.2], f"compression_{y}": 0.1, "shear": 0.3},
        )

    assert factors(plate(1e-3, True), 0, 3) == pytest.approx(factors(plate(1, False), 0, 3), rel=1e-7)


def test_frequencies_of_a_simply_supported_plate():
    problem = problem_of(1500, load={"pressure": 1}, analysis={"type": "frequency", "modes": 5})
    system = discretise(problem).system(2)
    squares = sorted(((m / 1500) ** 2 + (n / 1000) ** 2) ** 2 for m in range(1, 6) for n in range(1, 6))
    expected = np.pi**4 * problem.rigidity / (7.85e-9 * 10) * np.array(squares[:5])
    assert eigh(dense(system.stiffness()), dense(system.mass()))[0][:5] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "change, key",
    [
        ({"plate.holes": [{"centre": [500, 500], "diameter": 100}]}, "plate.holes"),
        ({"stiffeners": [{"start": [0, 0], "end": [1000, 500], "gamma": 3}]}, "stiffeners.0"),
        ({"stiffeners": [{"start": [0, 500], "end": [600, 500], "gamma": 3}]}, "stiffeners.0"),
        ({"material.fy": 355, "analysis.type": "GMNA"}, "analysis.type"),
        ({"load.edge_patches": [{"edge": "top", "centre": 500, "length": 100, "force": 1}]}, "load.edge_patches"),
        ({"edges": {"top": "free"}, "analysis.basis": "column"}, "edges.top"),
    ],
)
def test_what_a_series_cannot_represent_is_refused_by_name(change, key):
    case = Case(plate={"a": 1000, "b": 1000, "t": 10}, load=PUSH).replace(change)
    with pytest.raises(Unsupported, match=r"argyris|polynomial") as refusal:
        discretise(Problem.rectangle(case))
    assert refusal.value.key == key


@pytest.mark.parametrize("edges", [{}, {"left": "symmetry"}, {"left": "simple"}, {"left": "simple", "top": "symmetry"}])
def test_too_few_supports_are_refused(edges):
    with pytest.raises(CaseError) as refusal:
        discretise(problem_of(edges={"all": "free"} | edges, load=PUSH))
    assert refusal.value.key.startswith("edges")


def test_a_huge_series_is_refused_before_it_is_built():
    problem = problem_of(load={"shear": 1}, analysis={"basis": "column", "terms": [500, 500]})
    with pytest.raises(TooLarge, match="500 x 500"):
        discretise(problem).system(0)


def test_other_ranks_add_nothing():
    problem = Problem.rectangle(Case(**random_tables(0, "LA")))
    first, other = (discretise(problem, Partition(rank, 2)).system(0) for rank in (0, 1))
    assert other.size == first.size
    assert abs(first.stiffness()).max() > 0 == abs(other.stiffness()).max()
    assert np.abs(first.transverse_force("load")).max() > 0
    assert not other.transverse_force("load").any()


@pytest.mark.parametrize("seed", range(4))
def test_profiles_from_the_grid_are_those_of_the_interpolated_series(seed):
    problem = Problem.rectangle(Case(**random_tables(seed, "LBA")))
    system = discretise(problem).system(0)
    vectors = np.random.default_rng(seed).standard_normal((system.size, 2))
    expected = profiles(problem, system.interpolation, system.interpolation.sampling(), vectors)
    for found, general in zip(system.recovery()._profiles(vectors), expected, strict=True):
        assert np.hstack(found) == pytest.approx(np.hstack(general), abs=1e-6 * abs(general.height))
