"""The ultimate stress and force in the summary, against the plastic resistance of the section."""

import re

import pytest
from plates import ANGLE, FLAT, plate

import stiffplate
from platemodel.results.records import ImperfectionShape, TriedImperfection
from stiffplate.output.imperfections import imperfection_table, shape_table, tried_by_check
from stiffplate.output.report.charts import path_figure
from stiffplate.output.summary import summary
from stiffplate.output.ultimate import ultimate_facts

FY = 355
TURNING = {side: {"in_plane": "straight", "turns": True} for side in ("left", "right")}
FLANGES = {"top": {"width": 200, "t": 20}, "bottom": {"width": 100, "t": 20}}


def squashed(changes, model="beam"):
    analysis = {"type": "MNA", "model": model, "mesh_size": 500, "strain_limit": 0.02}
    case = plate(analysis=analysis, material={"fy": FY, "hardening": 0}, load={"compression_x": 100})
    return stiffplate.solve(case.replace(changes))


def told(result, start):
    """The line that starts so, or None."""
    return next((text for _, text in ultimate_facts(result) if text.startswith(start)), None)


def numbers(line):
    return [float(found) for found in re.findall(r"-?\d[\d.]*(?:e[+-]\d+)?", line)]


@pytest.mark.parametrize(
    ("changes", "model", "area"),
    [
        ({"plate.strakes": [{"y": (0, 400), "t": 16}], "dead_load.compression_x": 150}, "beam", 400 * 16 + 6000),
        ({"stiffeners": [{"y": 300, "section": FLAT}]}, "beam", 10000 + 80 * 10),
        # A wall starts on the plate's mid-plane.
        ({"stiffeners": [{"y": 300, "section": FLAT}]}, "shell", 10000 + 85 * 10),
        ({"flanges": FLANGES, "load": {"axial_force": 1e6}}, "shell", 10000 + 300 * 20),
    ],
)
def test_the_squash_load(changes, model, area):
    result = squashed(changes, model)
    assert numbers(told(result, "N =")) == pytest.approx([FY * area, area], rel=1e-3)
    assert numbers(told(result, "compression_x")) == pytest.approx([FY, 1], rel=1e-3)
    assert ("dead load included" in told(result, "N =")) == ("dead_load.compression_x" in changes)
    assert told(result, "M =") is None


def test_the_squash_load_across_the_plate():
    ribs = [{"x": 500, "area": 700}]
    result = squashed({"plate.a": 1500, "stiffeners": ribs, "load": {"compression_y": 100}})
    assert "along y" in told(result, "N =")
    assert numbers(told(result, "N =")) == pytest.approx([FY * 15700, 15700], rel=1e-3)


@pytest.mark.parametrize(("model", "flat"), [("beam", 800), ("shell", 850)])
def test_a_half_model_gives_the_force_of_the_part_and_of_the_whole(model, flat):
    result = squashed({"edges.top": "symmetry", "stiffeners": [{"y": 1000, "section": FLAT}]}, model)
    whole = 20000 + flat
    assert numbers(told(result, "N =")) == pytest.approx([FY * whole / 2, whole / 2, FY * whole], rel=1e-3)


def test_the_plastic_moment():
    result = squashed({"edges": TURNING, "load": {"compression_x": (-100, 100)}, "analysis.mesh_size": 250})
    assert numbers(told(result, "M =")) == pytest.approx([FY * 10 * 1000**2 / 4], rel=0.01)
    assert numbers(told(result, "compression_x")) == pytest.approx([-1.5 * FY, 1.5 * FY], rel=0.01)
    assert told(result, "N =") is None


def test_the_plastic_shear_force():
    result = squashed({"plate.a": 1500, "load": {"shear": -100}})
    assert numbers(told(result, "V =")) == pytest.approx([FY / 3**0.5 * 10000], rel=1e-3)


def test_a_girder_s_forces_are_those_given_times_the_factor():
    loads = {"load": {"moment": (0, 5e8)}, "dead_load": {"axial_force": 2e5}}
    result = squashed({"flanges": FLANGES, "edges": TURNING, "analysis.strain_limit": 0.001, **loads}, "shell")
    factor = result.ultimate.load_factor
    assert numbers(told(result, "M =")) == pytest.approx([0, 5e8 * factor], rel=1e-4)
    assert numbers(told(result, "V =")) == pytest.approx([5e5 * factor], rel=1e-4)
    assert ("With the dead load", "N = 200000 along x, on an area of 16000") in ultimate_facts(result)
    centroid = (10000 * 500 + 4000 * 1000) / 16000
    inertia = 10 * 1000**3 / 12 + 10000 * (500 - centroid) ** 2 + 4000 * (1000 - centroid) ** 2 + 2000 * centroid**2
    stresses = [12.5 + 5e8 * factor * (y - centroid) / inertia for y in (0, 1000)]
    assert numbers(told(result, "compression_x")) == pytest.approx(stresses, rel=1e-4)


def test_an_angle_does_not_cost_the_moment():
    changes = {"stiffeners": [{"y": 800, "section": ANGLE}], "load": {"moment": 1e8}, "analysis.strain_limit": 1e-4}
    result = squashed(changes, "shell")
    assert numbers(told(result, "M =")) == pytest.approx([1e8 * result.ultimate.load_factor], rel=1e-4)


def test_a_patch_grows_and_the_dead_moment_does_not():
    patch = {"edge": "top", "centre": 500, "length": 500, "force": 1e5}
    result = squashed({"load": {"edge_patches": [patch]}, "dead_load.moment": 1e7, "analysis.strain_limit": 0.001})
    facts = list(ultimate_facts(result))
    assert numbers(dict(facts)["Ultimate force"]) == pytest.approx([1e5 * result.ultimate.load_factor, 500], rel=1e-4)
    assert "Ultimate stress" not in dict(facts) and told(result, "M =") == "M = 1e+07 at the ends, about the centroid"


def test_a_force_that_supports_share_comes_with_what_the_plate_carries():
    result = squashed({"edges.bottom": {"in_plane": "fixed"}, "analysis.strain_limit": 0.001})
    given, _, _, carried = numbers(told(result, "N ="))
    assert given == pytest.approx(1e6 * result.ultimate.load_factor, rel=1e-4) and carried < 0.9 * given
    assert told(result.model_copy(update={"statics": None}), "N =") is None


def test_a_force_that_the_section_s_formulas_miss_is_left_out():
    pytest.importorskip("gmsh")
    sloping = {"start": (0, 300), "end": (1000, 700), "area": 2000}
    result = squashed({"stiffeners": [sloping], "analysis.strain_limit": 0.001})
    assert told(result, "compression_x") and told(result, "N =") is None


def test_a_missed_tolerance_is_told_once_and_in_per_cent():
    analysis = {"method": "dkt", "tolerance": 1e-6, "refinement_limit": 100}
    result = stiffplate.solve(plate(analysis=analysis))
    assert result.status == "tolerance_not_met"
    figures = [float(figure) for figure in re.findall(r"([\d.]+)%", str(result))]
    assert figures == pytest.approx([1e-4, 100 * result.error_estimate], rel=0.01) and str(result).count("not met") == 1


@pytest.mark.parametrize(
    ("kind", "quantity", "order"), [("GMNIA", "ultimate load factor", "bdac"), ("GNIA", "w_max", "bdca")]
)
def test_the_imperfections_are_listed_from_the_worst_on(kind, quantity, order, square):
    tried = [
        TriedImperfection(name=name, screened=value, governs=name == "b")
        for name, value in zip("abcd", (1.0, 1.5, 2.0, None), strict=True)
    ]
    result = stiffplate.Result.model_construct(case=square, analysis=kind, imperfections=tried)
    header, rows = imperfection_table(result)
    assert header[1].startswith(quantity) and "".join(row[0] for row in rows) == order
    assert (rows[0][3], rows[1][1]) == ("governs", "no answer")


def test_a_check_marks_the_loads_that_are_only_from_the_coarse_mesh():
    tried = [
        TriedImperfection(name="+1 bow", screened=1.3),
        TriedImperfection(name="+1 local", screened=1.25, refined=1.2),
        TriedImperfection(name="-1 bow", screened=1.26, refined=1.15, governs=True),
    ]
    expected = [["-1 bow", 1.15, "governs"], ["+1 local", 1.2, ""], ["+1 bow", 1.3, "coarse mesh only"]]
    assert tried_by_check(tried)[1] == expected


def test_each_shape_is_listed_once_with_its_full_amplitude_and_that_in_the_worst(square):
    def combination(governs, **factors):
        sizes = {"local": 5.0, "bow": 2.0, "twist": 1.0}
        shapes = [
            ImperfectionShape(name=name, factor=factor, amplitude=abs(factor) * sizes[name], rule="b / 200")
            for name, factor in factors.items()
        ]
        return TriedImperfection(name=str(factors), screened=1.0, governs=governs, shapes=shapes)

    tried = [combination(False, twist=1, bow=0.7), combination(True, bow=1, local=-0.7)]
    result = stiffplate.Result.model_construct(case=square.replace({"units": "N-mm"}), imperfections=tried)
    header, rows = shape_table(result)
    assert header[2] == "amplitude [mm]"
    assert [(row[0], row[2], row[4]) for row in rows] == [("bow", 2, 2), ("local", 5, -3.5), ("twist", 1, None)]


def test_the_paths_charts_keep_their_origin_under_a_dead_load():
    result = squashed({"dead_load": {"compression_x": 250, "pressure": 0.01}})
    for axes in path_figure(result).axes:
        assert all(low <= 0 < high for low, high in (axes.get_xlim(), axes.get_ylim()))


def test_the_summary_tells_a_line_of_symmetry_from_a_held_edge():
    result = squashed({"edges": {"left": {"in_plane": "held"}, "top": "symmetry"}})
    assert {"left: held", "top: held by symmetry"} <= {text for _, text in summary(result).facts}
