import numpy as np
import pytest
from plates import NU, SIGMA_E, TEE, TRAPEZOID, TUBE, D, E, solved

from platemodel.case.structure_tables import Section
from platemodel.sections.beam import named_section


def section(given, side="+z"):
    return named_section(Section(**given), side, 10.0)


def test_a_flat_has_its_closed_form_constants():
    flat = section({"shape": "flat", "h": 100, "t": 8})
    depth_moment = (105**3 - 5**3) / 3
    assert flat.moments == pytest.approx([800, 800 * 55, 0, 8 * depth_moment + 100 * 8**3 / 12, 0], abs=1e-6)
    assert np.diag(flat.products)[1:3] == pytest.approx([8 * depth_moment, 8**3 / 12 * depth_moment])
    assert flat.torsion_constant == pytest.approx(100 * 8**3 / 3 * (1 - 0.63 * 0.08), rel=1e-4)


def test_a_tee_warps_by_the_sway_of_its_flange():
    assert section(TEE).products[2, 2] == pytest.approx(9 * 60**3 / 12 * 90.5**2, rel=0.01)


def test_closed_sections_follow_bredt():
    leg = np.hypot(20, 57.5)
    assert section(TRAPEZOID).area == pytest.approx(5 * (2 * leg + 40))
    assert section(TRAPEZOID).torsion_constant == pytest.approx(4 * (60 * 62.5) ** 2 / (2 * leg / 5 + 40 / 5 + 80 / 10))
    tube = section(TUBE)
    assert tube.torsion_constant == pytest.approx(np.pi / 2 * (25**4 - 21**4))
    assert tube.products[1, 1] == pytest.approx(np.pi / 4 * (25**4 - 21**4) + tube.area * 30**2)


def test_one_section_on_each_face_is_not_eccentric():
    assert section(TEE).eccentric
    assert not section(TEE, "both").eccentric
    assert section(TEE, "both").area == pytest.approx(2 * section(TEE).area)


def test_a_slender_flat_trips():
    """Flats on both faces of a clamped strip, whose halves are springs of 4 D / width each at long waves."""
    h, t, width, length = 400.0, 20.0, 400.0, 20000.0
    flat = section({"shape": "flat", "h": h, "t": t}, "both")
    spring, rate = 8 * D / (width / 2), np.pi * np.arange(1, 60) / length
    torsion = E / (2 * (1 + NU)) * flat.torsion_constant
    expected = ((torsion + E * flat.products[2, 2] * rate**2 + spring / rate**2) / flat.moments[3]).min()
    result = solved(
        length / 5,
        width,
        edges={"bottom": "clamped", "top": "clamped"},
        stiffeners=[{"y": 200, "section": {"shape": "flat", "h": h, "t": t}, "side": "both"}],
        analysis={"model": "beam"},
    )
    assert result.load_factors[0] * SIGMA_E == pytest.approx(expected, rel=0.03)
    assert "may buckle by itself" in " ".join(result.warnings)


@pytest.mark.parametrize("method", ["argyris", "dkt"])
def test_the_web_of_a_tee_limits_its_restraint(method):
    """CalculiX 2.20 gives 3.219 with plate, web and flange in S8R shells. A rigid section would give 4.05."""
    tee = {"shape": "tee", "h": 200, "t": 8, "flange_width": 100, "flange_thickness": 12}
    tables = {"stiffeners": [{"y": 600, "section": tee}], "load": {"compression_x": 100}}
    result = solved(
        2400, 1200, 12, analysis={"method": method, "mesh_size": 200 if method == "argyris" else 60}, **tables
    )
    assert result.load_factors[0] == pytest.approx(3.219, rel=0.02)
    assert result.modes[0].kind == "local"
