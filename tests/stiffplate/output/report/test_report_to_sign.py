"""What a checker needs of a report: the analysis that decided, units, a title block, and what was left out."""

import html
import re

import pytest
from eurocode_cases import plate, state

import stiffplate
from stiffplate.drawing.effective import effective_section
from stiffplate.eurocode.records import SectionStrip
from stiffplate.io.checkpoint_file import signature
from stiffplate.io.sheet import Sheet
from stiffplate.output.report.inputs import input_rows
from stiffplate.output.report.page import write_page
from stiffplate.output.unverified import unverified

PROJECT = '"; } </style><b>Mill & Road'


@pytest.fixture(scope="module")
def checked():
    """Its own analysis is linear, and a GMNIA decides its buckling."""
    case = plate(
        t=8,
        load={"axial_force": "700 kN"},
        dead_load={"axial_force": "100 kN"},
        imperfection={"shape": "sine", "amplitude": 5},
        analysis={"tolerance": 0.05},
        check={"imperfections": "given"},
        report={"project": PROJECT, "checker": "Design office", "revision": 3},
    )
    return stiffplate.check(case)


@pytest.fixture(scope="module")
def written(checked, tmp_path_factory):
    lead = Sheet("All <cases>", tables=[(["name", "utilisation"], [["<i>ULS 1", 0.5]])])
    return write_page(checked.result, checked.result.fields, tmp_path_factory.mktemp("out"), checked, lead)


def words(path):
    """The text of a report, down to the case that it ends with."""
    body = path.read_text("utf-8").partition("<body>")[2].partition("<pre>")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", re.sub("</?sub>", "", body))).split())


@pytest.mark.slow
def test_it_shows_the_collapse_that_decided_and_not_only_the_cases_own_modes(checked, written):
    (check,) = checked.deciding
    assert (checked.result.analysis, check.result.analysis) == ("LBA", "GMNIA")
    factor = check.result.ultimate.load_factor
    assert state(checked, "buckling").utilisation == pytest.approx(1.1 / factor)
    decided = words(written[0]).partition("The analysis that decided buckling")[2].partition("Checks To ENV")[0]
    assert "The load path" in decided and "Mode shapes" not in decided
    assert all(f"{level.value:.7g}" in decided for level in check.result.convergence)
    # Both loads grow together in a check.
    assert float(re.search(r"N = ([\d.]+) kN", decided)[1]) == pytest.approx(800 * factor, rel=1e-4)
    assert {"deciding_1_path.png", "modes.png"} <= {path.name for path in written}


@pytest.mark.slow
def test_the_title_block_and_a_leading_table_stay_text(written):
    page, text = written[0].read_text("utf-8"), words(written[0])
    assert f"Project {PROJECT} Revision 3 Prepared by Signature Date Checked by Design office Signature Date" in text
    assert "All <cases> Name Utilisation <i>ULS 1 0.5" in text.partition("governs")[0]
    assert page.count("</style>") == 1 and "<b>" not in page and "<i>" not in page


def test_the_title_block_is_no_part_of_a_checkpoint(square):
    assert signature(square.replace({"report.revision": "B"})) == signature(square)


@pytest.mark.slow
def test_the_inputs_and_the_checks_have_units(written):
    text = words(written[0])
    assert "a 1000 mm, b 1000 mm, t 8 mm" in text and "axial_force 700 kN" in text
    assert "fy 355 MPa" in text.partition("Checks To ENV")[2] and re.search(
        r"Demand [\d.]+ MPa, resistance 355 MPa", text
    )


def test_a_list_has_its_unit_once_unless_its_entries_differ():
    tables = {"load": {"moment": ["1 kNm", "3 kNm"]}, "material": {"curve": [[0, 355], [0.1, 400]]}}
    rows = dict(input_rows(plate(**tables), checked=True))
    assert rows["load"] == "moment [1, 3] kNm; the moment's gradient is a shear force of 2 kN"
    assert "curve [[0, 355 MPa], [0.1, 400 MPa]]" in rows["material"]


def test_bare_numbers_get_no_units(square, tmp_path):
    result = stiffplate.solve(square.replace({"load.axial_force": 2e4}))
    text = words(stiffplate.write_report(result, tmp_path)[0]) + str(result)
    assert "axial_force 20000" in text and not re.search(r"\b(mm|MPa|kN|kNm)\b", text)


@pytest.mark.slow
def test_what_was_not_verified_follows_the_case(checked, written, square):
    assert "Welds" in words(written[0]).partition("What was not verified")[2]
    case = square.replace({"supports": [{"x": 500}], "stiffeners": [{"y": 500, "gamma": 5}]})
    more = " ".join(line for line in unverified(case, None) if line not in unverified(square, checked))
    assert all(word in more for word in ("Any limit state", "[[supports]]", "given by numbers"))


def test_the_effective_section_dimensions_the_part_that_is_lost():
    pieces = [(0, 600, True), (600, 850, False), (850, 1000, True)]
    strips = [SectionStrip(start=(0, a), end=(0, b), t=8, effective=kept, share=float(kept)) for a, b, kept in pieces]
    svg = effective_section(strips, (0, 500), (0, 425)).svg
    assert re.findall(r">(\d+)<", svg) == ["600", "250", "150"] and svg.count('class="wall"') == 2


@pytest.mark.slow
def test_an_end_post_leaves_the_shear_force_that_the_report_states(tmp_path):
    case = plate(
        t=8,
        load={"moment": ["0 kNm", "200 kNm"]},
        edges={side: {"in_plane": "straight"} for side in ("left", "right")},
        imperfection={"shape": "sine", "amplitude": 5},
        analysis={"tolerance": 0.1},
        check={"imperfections": "given", "end_post": "rigid"},
    )
    checked = stiffplate.check(case)
    text = words(write_page(checked.result, None, tmp_path, checked)[0]).partition("decided buckling")[2]
    (factor,) = (each.result.ultimate.load_factor for each in checked.deciding if each.limit_state == "buckling")
    assert float(re.search(r"V = ([\d.]+) kN", text)[1]) == pytest.approx(factor * 200e3 / case.plate.a, rel=1e-3)
