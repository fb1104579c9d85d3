"""Quantities with units, against the definitions of those units."""

import pickle

import pytest

import stiffplate
from platemodel.case import units
from platemodel.case.quantities import dimensions_at
from platemodel.case.tables import CaseTables
from platemodel.case.unit_rules import dimension_of
from stiffplate import Case, CaseError
from stiffplate.io.case_file import case_text
from stiffplate.io.settings import parse_setting

POUND, INCH = 0.45359237 * 9.80665, 25.4
WEB = Case(plate={"a": 3000, "b": 2000, "t": 12}, load={"compression_x": 100})
TUBE = {"length": "6 m", "walls": [{"name": "w", "points": [[0, 0], ["20 cm", 0], ["0.2 m", 200], [0, 0]], "t": 8}]}


@pytest.mark.parametrize(
    ("dimension", "value", "texts"),
    [
        (units.LENGTH, 420, ["0.42 m", "42cm", " 420 MM ", "4.2e2 mm", ".42 metres", "+420\xa0mm"]),
        (units.LENGTH, 24 * INCH, ["2 ft", "24 in"]),
        (units.MOMENT, -4e9, ["-4000 kNm", "\u22124 MNm", "-4000 KNM", "-4000 kN m", "-4000 kN·m", "-4e6 Nm"]),
        (units.MOMENT, 4e9, ["4000 kN.m", "4000 kN*m", "4000 kN-m", "4e5 kNcm", "4e9 Nmm"]),
        (units.MOMENT, 12e3 * POUND * INCH, ["1 kip-ft", "12 kips in"]),
        (units.STRESS, 180, ["18 kN/cm2", "180 N/mm²", "180 N/mm^2", "180 Mpa", "0.18 GPa", "180 N mm-2", "1800 bar"]),
        (units.STRESS, 5e4 * POUND / INCH**2, ["50 ksi", "50000 psi", "7200 ksf"]),
        (units.DENSITY, 7.85e-9, ["7850 kg/m3", "7.85 t/m³", "7.85 g/cm**3"]),
        (units.INERTIA, 3e6, ["300 cm4", "3e-6 m⁴"]),
        (units.ROTATIONAL_STIFFNESS, 8e4, ["80 kNm/m/rad", "80 kN"]),
        (units.FREQUENCY, 3, ["3 Hz"]),
    ],
)
def test_spellings(dimension, value, texts):
    assert [units.quantity(text, dimension) for text in texts] == pytest.approx([value] * len(texts), rel=1e-13)


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("plate.a", "3 kN", "must be a length"),
        ("plate.a", "-3 m", "greater than 0"),
        ("plate.a", "1e999 m", "finite"),
        ("plate.a", "3,000 mm", "decimal point"),
        ("plate.a", "3 000 mm", "thousands"),
        ("plate.a", "3 m + 2 m", "not a unit"),
        ("plate.a", "3 m**9**9**9", "not a unit"),
        ("plate.a", "3 blorps", "not a known unit"),
        ("plate.a", "3 nan", "unit|length"),
        ("plate.a", "3 degC m", "unit|length"),
        ("load.moment", ["3 kNm", "3 kN"], "must be a moment"),
        ("load.axial_force", "3 mN", "milli and mega"),
        ("load.axial_force", "3 t", "must be a force"),
        ("check.min_frequency", "20 rad/s", "must be a frequency"),
        ("check.min_frequency", "20 rpm", "must be a frequency"),
        ("material.nu", "0.3 mm", "has no unit"),
        ("imperfection.amplitude", "3 MPa", "must be a length"),
    ],
)
def test_refusals_name_the_key(key, text, words):
    with pytest.raises(CaseError, match=words) as refusal:
        WEB.replace({key: text})
    assert refusal.value.key == key


def test_every_number_has_a_dimension_unless_it_is_listed_here():
    def bare(table):
        return {name for name in table.model_fields if None in set(dimensions_at(table, [name]))}

    tables = [table for table in CaseTables.__base__.__subclasses__() if table is not CaseTables]
    assert set().union(*map(bare, tables)) == {
        *("nu", "curve", "residual_stress", "walls", "gamma", "theta", "delta", "mode", "waves"),
        *("modes", "tolerance", "terms", "until", "history", "strain_limit", "slope_limit", "step_scale"),
        *("max_unknowns", "refinement_limit", "known", "computed", "known_cases", "gamma_M0", "gamma_M1"),
        *("calibration", "cycle", "cycles", "service_factor"),
    }


def test_the_dimension_of_a_key():
    keys = {
        units.LENGTH: ["plate.t", "stiffeners.*.section.h", "imperfection.amplitude", "probes.p", "probes.p.at.1"],
        units.STRESS: ["material.e", "material.curve.2.1", "load.compression_x.0", "member.walls.fy"],
        units.FORCE: ["dead_load.line_loads.0.force", "load.shear_force"],
        None: ["material.nu", "material.curve.2.0", "material.curve", "plate", "title", "no.such.key"],
    }
    assert {wanted: {dimension_of(key) for key in given} for wanted, given in keys.items()} == {d: {d} for d in keys}


def test_a_case_remembers_that_it_used_units(tmp_path):
    assert WEB.units is None
    case = WEB.replace(dict([parse_setting("load.moment=[0, -1.5e3 kN m]"), parse_setting("plate.t=1.4cm")]))
    assert (case.load.moment, case.plate.t, type(case.plate.t)) == ((0, -1.5e9), 14, float)
    (tmp_path / "case.toml").write_text(case_text(case))
    copies = [case.replace({"plate.t": 10}), stiffplate.load(tmp_path / "case.toml"), pickle.loads(pickle.dumps(case))]
    copies += [Case.model_validate_json(case.model_dump_json()), WEB.replace({"imperfection.amplitude": "-2 mm"})]
    copies += [
        Case(plate=stiffplate.Plate(a="3 m", b=2000, t=12), load=WEB.load),
        WEB.replace({"probes.p": ["1 m", 5]}),
    ]
    assert {copy.units for copy in copies} == {"N-mm"}


@pytest.mark.parametrize("other", [{"material.E": 21000}, {"material.fy": 50}, {"plate.t": 0.012}])
def test_one_unit_does_not_turn_other_bare_units_into_millimetres(other):
    with pytest.raises(CaseError, match="bare numbers are in N and mm") as refusal:
        WEB.replace(other).replace({"load.axial_force": "100 kN"})
    assert refusal.value.key in other
    assert WEB.replace(other | {"units": "n-mm", "load.axial_force": "100 kN"}).load.axial_force == 1e5


def test_a_spring_is_per_length_only_along_a_line():
    def spring(text, **place):
        support = {"at": [0, 0], "hold": "y", "spring": text, **place}
        return Case(member=TUBE, supports=[support], load={"torque": "5 kNm"}).supports[0].spring

    assert (spring("5 kN/mm", x="3 m"), spring("5000 kN/m2")) == (5000, 5)
    for text, place in (("5 kN/mm", {}), ("5 kN/m2", {"x": 3000})):
        with pytest.raises(CaseError, match=r"supports\.0\.spring: must be"):
            spring(text, **place)


def test_a_shear_force_stays_when_the_web_changes():
    case = WEB.replace({"load": {"shear_force": "1200 kN"}})
    stored = Case.model_validate_json(case.model_dump_json())
    assert [each.load.shear for each in (case, stored, stored.replace({"plate.t": 10}))] == [50, 50, 60]
    part = case.without_shear_force().replace({"plate.b": 1000})
    assert (part.load.shear, part.load.shear_force) == (50, None)
    with pytest.raises(CaseError, match=r"load\.shear_force: give either"):
        case.replace({"load.shear": 10})


def test_a_shear_force_beside_two_moments_is_their_gradient():
    moments = WEB.replace({"load": {"moment": ["1000 kNm", "4000 kNm"]}})
    member = Case(member=TUBE, load={"moment_y": [0, "6000 kNm"]})
    for case in (moments, member):
        assert [case.replace({"load.shear_force": force}).load.shear for force in (1e6, -1.002e6)] == [0, 0]
        for force in (0, 1.02e6):
            with pytest.raises(CaseError, match="gradient of the moments gives 1000 kN"):
                case.replace({"load.shear_force": force})


def test_a_stored_result_keeps_the_units_and_the_force(tmp_path):
    square = {"plate": {"a": "1 m", "b": "1 m", "t": "1 cm"}, "analysis": {"method": "ritz"}}
    result = stiffplate.solve(Case(**square, load={"shear_force": "1000 kN"}))
    assert result.load_factors[0] * 100 == pytest.approx(9.325 * 18.98, rel=2e-3)  # k = 9.325 for a square in shear
    (tmp_path / "result.json").write_text(result.model_dump_json())
    case = stiffplate.load(tmp_path / "result.json", {"plate.t": 20})
    assert (case.units, case.load.shear) == ("N-mm", 50)


@pytest.mark.parametrize(
    ("key", "bare", "text"), [("material.E", 21, "21 GPa"), ("material.density", 7800, "7800 kg/m^3")]
)
def test_a_sweep_refuses_a_bare_number_in_other_units(key, bare, text):
    case = Case(plate={"a": "1 m", "b": "1 m", "t": "10 mm"}, load={"compression_x": "100 MPa"})
    with pytest.raises(CaseError, match=f"{key}.*does not look so"):
        stiffplate.sweep(case, {key: [bare]})
    assert case.replace({key: text}).material != case.material
