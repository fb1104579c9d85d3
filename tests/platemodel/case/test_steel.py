"""The quad-linear curve, and bulb flats."""

import numpy as np
import pytest

import stiffplate
from fem.materials.plasticity import return_uniaxial
from platemodel.case.steel import Hardening, hardening_curve
from platemodel.problem.defaults import filled
from platemodel.problem.plate import Problem
from platemodel.sections.beam import named_section
from stiffplate import Case, CaseError, Material, Section
from stiffplate.eurocode.plastic import with_design_strength

S355 = Material(fy=355, fu=490)


def pulled(strain, fy=None):
    """The stress of a bar at a total strain."""
    hardening = Hardening.of(S355, fy)
    flow = return_uniaxial(np.array([[S355.E * strain]]), np.zeros(1), np.array([[S355.E]]), hardening)
    return flow.stress.item()


def test_a_bar_follows_the_corners_worked_by_hand():
    corners = {0.005: 355, 0.01744: 355, 0.03: 355 + 2283 * (0.03 - 0.01745), 0.05441: 439.4, 0.1653: 490, 0.3: 490}
    assert {strain: pulled(strain) for strain in corners} == pytest.approx(corners, rel=1e-4)


def test_another_grade_gets_no_more_than_its_own_strength():
    for fy, fu in ((235, 360), (275, 430), (420, 520), (460, 540), (690, 770)):
        true = np.array(hardening_curve(Material(fy=fy, fu=fu))).T
        strains = np.linspace(0, 0.2, 81)
        taken = Hardening.of(S355, fy)(strains)[0]
        assert taken[0] == fy
        assert np.all(taken <= np.interp(strains, *true) + 1e-9)
    assert [pulled(0.3, fy) for fy in (177.5, 460, 690)] == pytest.approx([245, 490, 690])


def test_the_partial_factor_divides_both_strengths(square):
    case = square.replace({"material": S355, "check.gamma_M0": 1.25})
    assert [hardening_curve(with_design_strength(case).material)[k][1] for k in (0, -1)] == pytest.approx([284, 392])
    assert Case.model_validate_json(filled(case).model_dump_json()).material == S355


@pytest.mark.parametrize(
    "material", [{"fy": 355, "fu": 355}, {"fy": 355, "fu": 4900}, {"fy": 355, "fu": 490, "hardening": 0}, {"fu": 490}]
)
def test_a_contradictory_strength_is_refused(square, material):
    with pytest.raises(CaseError, match=r"material\.f[uy]"):
        square.replace({"material": material})


@pytest.mark.parametrize(
    ("h", "t", "area"),
    # In cm2, from a maker's table of bulb flats (scribd.com/document/288440369).
    [(120, 6, 9.31), (140, 8, 13.8), (160, 8, 16.2), (200, 10, 25.6), (240, 12, 37.3), (300, 12, 49.7), (430, 20, 115)],
)
def test_a_bulb_has_the_area_of_the_rolled_section(h, t, area):
    assert named_section(Section(shape="bulb", h=h, t=t), "+z", 10).area == pytest.approx(100 * area, rel=0.02)


def test_a_bulb_is_its_angle_in_both_models_and_follows_its_height(square):
    def stiffened(**section):
        return square.replace({"stiffeners": [{"start": [1000, 400], "end": [0, 400], "section": section}]})

    bulb = Case.model_validate_json(stiffened(shape="bulb", h=100, t=10).model_dump_json())
    bulb = bulb.replace({"stiffeners.0.section.h": "20 cm"})
    angle = stiffened(shape="angle", h=200, t=10, flange_width=8 + 200 / 6.7, flange_thickness=200 / 9.2 - 2)
    ours, theirs = Problem.rectangle(bulb), Problem.rectangle(angle)
    assert ours.beams[0].section.products == pytest.approx(theirs.beams[0].section.products)
    ends = [[strip.end for strip in problem.ribs[0].strips] for problem in (ours, theirs)]
    assert (np.array(ends[0]), ours.ribs[0].shape) == (pytest.approx(np.array(ends[1])), "angle")


@pytest.mark.parametrize(("key", "sizes"), [("h", {"h": 0.2, "t": 0.01}), ("flange_width", {"flange_width": 40})])
def test_a_bulb_in_metres_or_with_a_flange_is_refused(key, sizes):
    with pytest.raises(CaseError, match=f"stiffeners.section.{key}"):
        stiffplate.Section(**{"shape": "bulb", "h": 200, "t": 10} | sizes)


@pytest.mark.slow
def test_a_plate_in_tension_reaches_the_curve_at_its_strain_limit(square):
    case = square.replace({"material": S355, "load.compression_x": -100, "analysis": {"type": "MNA", "mesh_size": 500}})
    # At a plastic strain of 5%, stress = 355 + 2283 (0.05 + stress / E - 0.01745).
    stress = (355 + 2283 * (0.05 - 0.01745)) / (1 - 2283 / 210000)
    assert stiffplate.solve(case).ultimate.load_factor == pytest.approx(stress / 100, rel=3e-3)
