"""EBPlate's files. The factors are those that EBPlate 2.01 printed for the same plates (github.com/muellvin/BA)."""

import math
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import stiffplate
from platemodel.errors import CaseError
from stiffplate.cli import main

FRENCH = {
    "Firm": "Société",
    "Item": "Référence",
    "Young Modulus": "Module Young",
    "Poisson Ratio": "Poisson Coefficient",
    "Edge": "Bord",
    "Referential": "Referentiel",
    "Number of stiffeners =": "Nombre de raidisseurs",
    "Stiffener n": "Raidisseur n",
    "Location": "Position",
}
TRAPEZOID = {"Type": 3, "Dimension 1": 15, "Dimension 2": 12.5, "Dimension 3": 7.5, "Dimension 4": 1.2}
STORED = {"Gamma": 25.46, "Teta": 5.487, "Delta": 0.107}
SHELL, BEAM = {"analysis.model": "shell"}, {"analysis.model": "beam"}
# b D / E of the plate that `text` gives by default, in mm^4.
UNIT = 2000 * 20**3 / (12 * (1 - 0.3**2))


def text(a=300, b=200, t=2, top=100, bottom=100, shear=0, stiffeners=()):
    lines = ["EBPlate - v2.01", "Firm # Ponts et Chaussées", "Item # âme 2", "#PLATE"]
    lines += [f"Width {a} cm", f"Height {b} cm", f"Thickness {t} cm", "Young Modulus 210000.000 MPa"]
    lines += ["Poisson Ratio 0.300", "Boundary Conditions", *(f"Edge {k} 0" for k in range(1, 5))]
    lines += ["#STIFFENING", "Orthotropic Plate = 0", "Referential 2", f"Number of stiffeners = {len(stiffeners)}"]
    for number, stiffener in enumerate(stiffeners, 1):
        values = {"Orientation": 0, "Location": 100, "Gamma": 0, "Teta": 0, "Delta": 0, "Type": 0} | stiffener
        lines += [
            f"- Stiffener n° {number} Active={values.pop('Active', 1)}",
            *(f"{k} = {v}" for k, v in values.items()),
        ]
    lines += ["#STRESSES", "Longitudinal stresses : User's data No", "Imposed values : No"]
    for edge, stress in (("Top", top), ("Bottom", bottom)):
        lines += [f"Longitudinal Stress {edge} {end} {stress} MPa" for end in ("Left", "Right")]
        lines += [f"Transverse stress {edge} 0 MPa", f"Patch Load Stress {edge} 0 MPa", f"Patch Load Width {edge} 0 cm"]
    lines += [f"Shear stress {shear} MPa", "#PARAMETERS", "Complexity : 1", "Effective width parameter : 10.000"]
    return "\n".join(lines)


@pytest.fixture
def load(tmp_path):
    def read(content, encoding="latin-1", overrides=None):
        (tmp_path / "plate.EBP").write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return stiffplate.load(tmp_path / "plate.EBP", overrides)

    return read


@pytest.mark.parametrize(
    ("plate", "printed"),
    [
        ({"a": 350, "top": 200, "stiffeners": [{"Gamma": "1.", "Teta": 0.01, "Delta": 0.1}]}, 0.6363),
        ({"a": 400, "b": 171.4911, "t": 1.6, "top": 0, "bottom": 0, "shear": 19.76348}, 5.1497),
    ],
)
def test_ebplates_own_factors(load, plate, printed):
    assert stiffplate.solve(load(text(**plate))).load_factors[0] == pytest.approx(printed, rel=2e-3)


def test_lengths_are_in_cm_and_locations_from_the_bottom(load):
    case = load(text(top=200, bottom=-50, shear=30, stiffeners=[{"Location": 160, "Gamma": 5}]))
    assert (case.plate.a, case.plate.b, case.plate.t, case.title) == (3000, 2000, 20, "Ponts et Chaussées, âme 2")
    assert (case.load.compression_x, case.load.shear) == ((-50, 200), 30)
    assert (case.stiffeners[0].y, case.stiffeners[0].gamma) == (1600, 5)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8-sig", "utf-16"])
def test_french_labels_and_any_way_of_saving_give_the_same_case(load, encoding):
    english = french = text(t=1.25, stiffeners=[{"Gamma": 2.5}])
    for label, translation in FRENCH.items():
        french = french.replace(label, translation)
    french = "\t" + french.replace("\n", "  \r\n   ").replace("1.25", "1,25").replace("Width", "WIDTH")
    assert load(french, encoding) == load(english)


def test_a_trapezoids_dimensions_give_the_numbers_that_ebplate_stores_for_them(load):
    (stiffener,) = load(text(stiffeners=[TRAPEZOID]), overrides=BEAM).stiffeners
    assert stiffener.inertia / UNIT == pytest.approx(25.46, abs=0.005)
    assert stiffener.area / (2000 * 20) == pytest.approx(0.107, abs=0.0005)
    assert stiffener.torsion_constant / 2.6 / UNIT == pytest.approx(5.487, rel=2e-3)


def test_ebplates_own_beam_has_the_factor_of_its_stored_numbers(load):
    relative = stiffplate.solve(load(text(stiffeners=[STORED])))
    beam = stiffplate.solve(load(text(stiffeners=[TRAPEZOID | STORED]), overrides=BEAM))
    assert beam.load_factors[0] == pytest.approx(relative.load_factors[0], rel=1e-5)
    assert beam.model == "beam" and any("far off" in warning for warning in beam.warnings)


@pytest.mark.parametrize("model", ["auto", "beam"])
@pytest.mark.parametrize("stiffener", [TRAPEZOID, TRAPEZOID | STORED, TRAPEZOID | {"Gamma": 3}, STORED | {"Type": 1}])
def test_a_stiffener_with_dimensions_stays_the_same_on_a_thicker_plate(load, stiffener, model):
    case = load(text(stiffeners=[stiffener]), overrides={"analysis.model": model})
    by_set = load(text(stiffeners=[stiffener]), overrides={"analysis.model": model, "plate.t": 30})
    assert by_set == case.replace({"plate.t": 30})  # as a sweep makes it
    (kept,) = by_set.stiffeners
    assert kept == case.stiffeners[0] and (kept.gamma, kept.theta, kept.delta) == (None, None, None)


def test_numbers_go_before_dimensions_that_do_not_give_them_and_inactive_stiffeners_are_left_out(load):
    case = load(text(stiffeners=[TRAPEZOID | {"Gamma": 3}, {"Active": 0, "Type": 9}]))
    assert [(s.inertia, s.torsion_constant, s.area) for s in case.stiffeners] == [pytest.approx((3 * UNIT, 0, 0), 1e-5)]


def test_what_cannot_change_the_answer_is_not_refused(load):
    orthotropy = (
        "Orthotropic Plate = 1\nX Direction : Beta = 0\nEta = 0\nSmearing : No\nY Direction : Beta = 0\nEta = 0"
    )
    plain = text(top=200, stiffeners=[{"Gamma": 5}])
    assert load(plain.replace("Orthotropic Plate = 0", orthotropy).replace("Referential 2", "Referential 1")) == load(
        plain
    )
    assert load(text(a=200, stiffeners=[{"Orientation": 1, "Location": 50, "Gamma": 5}])).stiffeners[0].x == 500


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("Edge 3 0", "Edge 3 1", "line 13: Edge 3"),
        ("Orthotropic Plate = 0", "Orthotropic Plate = 1", "Beta"),
        ("Plate = 0", "Plate = 1\nDirection X : Beta = 0\nEta = -1\nDirection Y : Beta = 0", "Eta"),
        ("Plate = 0", "Plate = 1\nDirection X : Beta = 0\nSmearing : Yes\nDirection Y : Beta = 0", "Smearing"),
        ("Referential 2", "Referential 1", "Referential"),
        ("stiffeners = 1", "stiffeners = 2", "Number of stiffeners"),
        ("Orientation = 0", "Orientation = 1", "Orientation"),
        ("Orientation = 0", "Orientation = 2", "Orientation"),
        ("Location = 150", "Location = 250", "Location"),
        ("Gamma = 5", "Gamma = -5", "Gamma"),
        ("Gamma = 5", "Gamma = 0", "Type"),
        ("data No", "data Yes", "user's data"),
        ("values : No", "values : Yes", "Imposed values"),
        ("Top Right 200", "Top Right 150", "Longitudinal Stress Top Right"),
        ("Transverse stress Top 0", "Transverse stress Top 9", "Transverse stress"),
        ("Patch Load Stress Top 0", "Patch Load Stress Top 50", "Patch Load Stress Top"),
        ("Complexity : 1", "Corrugation : 1", "Corrugation"),
        ("Complexity : 1", "Width 100 cm", "Width.*twice"),
        ("Thickness 2 cm", "Thickness 2 mm", "Thickness.*in cm"),
        ("Thickness 2 cm", "Thickness -2 cm", "Thickness"),
        ("Thickness 2 cm", "Thickness nan cm", "Thickness"),
        ("Thickness 2 cm", "Thickness 1e-300 cm", "Thickness"),
        # Found by fuzzing: in mm these passed the case's own limit, whose error names no line of the file.
        ("Thickness 2 cm", "Thickness 9e29 cm", "line 7: Thickness"),
        ("Width 300 cm", "Width 9e29 cm", "line 5: Width"),
        ("Height 200 cm", "Height 9e29 cm", "line 6: Height"),
        ("Thickness 2 cm", "", "Thickness.*missing"),
        ("v2.01", "v1.0", "1.0"),
        ("EBPlate", "Other", "not an EBPlate file"),
    ],
)
def test_what_cannot_be_carried_over_is_refused_by_name(load, old, new, named):
    content = text(top=200, stiffeners=[{"Location": 150, "Gamma": 5}])
    assert old in content
    with pytest.raises(CaseError, match=named):
        load(content.replace(old, new))


def test_convert_prints_or_writes_the_same_case(load, tmp_path, capsys):
    case = load(text(top=200, shear=10, stiffeners=[TRAPEZOID]).replace("âme 2", 'a "b" \\ \x1b[2J'))
    source, target = str(tmp_path / "plate.EBP"), tmp_path / "case.toml"
    assert main(["convert", source]) == 0
    (tmp_path / "printed.toml").write_text(capsys.readouterr().out, encoding="utf-8")
    assert main(["convert", source, "--out", str(target)]) == 0
    assert stiffplate.load(target) == stiffplate.load(tmp_path / "printed.toml") == case
    target.write_text("edited")
    assert main(["convert", source, "--out", str(target)]) == 2
    assert target.read_text() == "edited"


def orthotropic(content, x=0, y=0):
    lines = f"Plate = 1\nX Direction : Beta = 0\nEta = {x}\nY Direction : Beta = 0\nEta = {y}"
    return content.replace("Plate = 0", lines)


def test_eta_of_minus_one_along_x_leaves_the_stress_on_the_stiffeners(load):
    plain = text(stiffeners=[{"Gamma": 60, "Delta": 0.12}])
    assert load(orthotropic(plain, x=-1)) == load(plain).replace({"analysis.compression_x_on": "stiffeners"})
    assert load(orthotropic(plain, x=-1).replace("Plate = 1", "Plate = 0")) == load(plain)
    sheared = text(top=0, bottom=0, shear=10)
    assert load(orthotropic(sheared, x=-1)) == load(sheared)
    for etas in ({"y": -1}, {"x": -1, "y": -1}, {"x": -0.5}):
        with pytest.raises(CaseError, match=r"Eta = -.*only Eta = -1 along x"):
            load(orthotropic(plain, **etas))
    with pytest.raises(CaseError, match=r"compression_x_on.*shell model"):
        load(orthotropic(plain, x=-1), overrides=SHELL)


def test_a_title_needs_no_hash_sign(load):
    assert load(text().replace("Item # ", "Commentary ")) == load(text())


@pytest.mark.parametrize("stored", [{}, STORED])
def test_a_trapezoid_is_a_section_on_its_centre_lines(load, stored):
    content = text(stiffeners=[TRAPEZOID | stored])
    (stiffener,) = load(content).stiffeners
    assert load(content, overrides={"Analysis.Model": "Shell"}).stiffeners == (stiffener,)
    section = stiffener.section
    assert (section.shape, section.h, section.t, stiffener.gamma) == ("trapezoid", 150, 12, None)
    # The web's outer face runs from (62.5, 10) to (37.5, 160). Both ends of its centre line are half a wall inside.
    for n, z in ((section.base_width / 2, 0), (section.flange_width / 2, 154)):
        assert ((62.5 - n) * 150 - (z - 10) * 25) / math.hypot(150, 25) == pytest.approx(6, abs=1e-3)


@pytest.mark.slow
def test_a_trapezoid_is_solved_by_shells_and_comes_close_to_ebplates_factor(load):
    result = stiffplate.solve(load(text(top=200, bottom=-200, stiffeners=[TRAPEZOID | STORED])))
    assert (result.model, result.load_factors[0]) == ("shell", pytest.approx(3.7846, rel=0.03))


def test_numbers_alone_stay_a_beam_without_a_warning(load):
    content = text(stiffeners=[{"Gamma": 5}])
    assert load(content, overrides=SHELL).stiffeners == load(content).stiffeners
    assert not stiffplate.solve(load(content)).warnings


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        (STORED | {"Gamma": 30}, "Gamma = 30: the dimensions give Gamma = 25.46"),
        (STORED | {"Teta": 0}, "Teta = 0"),
        (STORED | {"Dimension 1": 0}, "Dimension 1"),
        (STORED | {"Type": 1}, "Type = 1"),
        ({"Location": 3}, "Location = 3: a weld"),
        ({"Dimension 3": 2}, "Dimension 3"),
    ],
)
def test_what_cannot_become_shells_is_refused_by_name(load, changes, named):
    content = text(stiffeners=[TRAPEZOID | changes])
    assert load(content).stiffeners[0].inertia
    with pytest.raises(CaseError, match=named):
        load(content, overrides=SHELL)


def test_convert_takes_overrides(load, tmp_path):
    content = text(top=200, shear=10, stiffeners=[TRAPEZOID, TRAPEZOID | {"Orientation": 1, "Location": 150}])
    case = load(content, overrides=SHELL | {"stiffeners.0.section.t": 10, "title": None})
    settings = ["--set", "analysis.model=shell", "--set", "stiffeners.0.section.t=10", "--set", 'title=""']
    assert main(["convert", str(tmp_path / "plate.EBP"), "--out", str(tmp_path / "case.toml"), *settings]) == 0
    assert stiffplate.load(tmp_path / "case.toml").model_dump() == case.model_dump()
    assert [each.section.t for each in case.stiffeners] == [10, 12]


WORDS = st.sampled_from(["", "0", "1", "-1", "3", "1e29", "1e-29", "1e999", "Yes", "\n", ",", "²"]) | st.text(
    max_size=4
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.integers(0, 10**4), WORDS), min_size=1, max_size=4))
def test_any_edit_gives_a_case_or_a_clear_error(load, edits):
    parts = re.split(r"(-?\d[\d.]*|No|\n)", text(top=200, stiffeners=[TRAPEZOID, {"Location": 50, "Gamma": 4}]))
    for place, word in edits:
        parts[place % len(parts)] = word
    try:
        assert load("".join(parts), "utf-8").plate.t > 0
    except CaseError as error:
        assert error.key and error.cause
