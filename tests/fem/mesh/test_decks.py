"""Abaqus and Nastran decks: what is refused by name, and what is warned of."""

import re
import tomllib

import numpy as np
import pytest
from shape_tools import RIB, area, grid, length, meshed, saved

from fem.mesh.outline import family
from fem.mesh.readers import read_cells
from platemodel.errors import CaseError

# 3 x 3 cells on 900 x 900. Node 1 + 4 i + j is at (300 i, 300 j).
POINTS, QUADS = grid(3, 3, 900, 900)
NODES = "*NODE\n" + "".join(f"{k}, {x}, {y}\n" for k, (x, y, _) in enumerate(POINTS, 1))
SHELLS = "*ELEMENT, TYPE=S4, ELSET=all\n" + "".join(
    f"{k}, {a}, {b}, {c}, {d}\n" for k, (a, b, c, d) in enumerate(QUADS + 1, 1)
)
ABAQUS = NODES + SHELLS
BEAMS = "*ELEMENT, TYPE=B31, ELSET=rib\n21, 2, 6\n22, 6, 10\n23, 10, 14\n"
PART = f"*PART, NAME=P\n{ABAQUS}*END PART\n*INSTANCE, NAME=A, PART=P\n*END INSTANCE\n"
GRIDS = "".join(f"GRID,{k},,{x},{y}\n" for k, (x, y, _) in enumerate(POINTS, 1))
QUAD4S = "".join(f"CQUAD4,{k},1,{a},{b},{c},{d}\n" for k, (a, b, c, d) in enumerate(QUADS + 1, 1))
NASTRAN = GRIDS + QUAD4S
BARS = "CBAR,21,5,2,6\nCBAR,22,5,6,10\nCBAR,23,5,10,14\n"


def deck(folder, text, **tables):
    (folder / "deck").write_text(text)
    return family(meshed(folder / "deck", **tables))


def short(value):
    return value[:30] if "\n" not in value else ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ABAQUS + "*NGEN\n1, 4", r"line 28: \*NGEN"),
        (ABAQUS + "*ELEMENT, TYPE=U1\n20, 1, 2", "'U1'"),
        (ABAQUS + "*ELEMENT, TYPE=SC8R\n", "solid"),
        (ABAQUS + "*ELEMNT, TYPE=S4\n", "ELEMNT"),
        (ABAQUS + "*NSET, NSET=a, RANGE\n1, 4", "'RANGE'"),
        (ABAQUS + "*NSET, NSET=a, GENERATE\n4, 1", "backwards"),
        (ABAQUS + "*NSET, NSET=a, ELSET=none", "'none'"),
        (ABAQUS + "*INCLUDE, INPUT=deck", "includes itself"),
        (ABAQUS + "*INCLUDE, INPUT=C:\\job\\more.inp", "more.inp' is missing"),
        (ABAQUS + "10, 1, 2, 3", "too few nodes"),
        (ABAQUS + "10, 1, 2, 3, 99", "node 99"),
        (ABAQUS.replace("\n9, 11", "\n*---\n9, 11"), "no keyword"),
        (ABAQUS.replace("900.0", "<width>"), "line 5: expected a number, and found '<width>'"),
        (PART + "*INSTANCE, NAME=B, PART=P\n900.\n*END INSTANCE", r"several instances \(A, B\)"),
        (PART + "*NSET, NSET=a\nB.1", "no instance named 'B'"),
        ("*KEYWORD\n" + ABAQUS, "LS-DYNA"),
        (NASTRAN + "CQUADX8,20,1,1,2,3,4", "line 26: the card 'CQUADX8'"),
        (NASTRAN + "CHEXA,20,1,1,2,3,4", "solid"),
        (NASTRAN + "CTRIA3 20 1 1 2 3", "neither separated by commas"),
        (NASTRAN + "CTRIA3,20,1,1,2", "line 26: expected a whole number"),
        (NASTRAN + "GRID,20,7,0.,0.", "system 7 is not defined"),
        (NASTRAN + "GRDSET,,7", "system 7 is not defined"),
        (NASTRAN + "GRID,20,7\nCORD1R,7,20,1,2", "in terms of itself"),
        (NASTRAN + "GRID,20,7\nCORD1R,7,1,2,3", "on one line"),
        (NASTRAN + "GRID,1,,5.", "same number"),
        (NASTRAN + "BEGIN SUPER=2\n" + NASTRAN, "separate model"),
        (NASTRAN + "CQUAD8,20,1,1,2,3,4,5,6\n,7,8\n=,*1,==", "form of replication"),
        (NASTRAN + "=,*1,==\n=(99999999)", "more than"),
    ],
    ids=short,
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, text, cause):
    with pytest.raises(CaseError, match=rf"^.*{cause}"):
        deck(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ABAQUS + BEAMS, "beams .*'rib'"),
        (ABAQUS + BEAMS.replace("B31", "T3D2") + "*SOLID SECTION, ELSET=rib\n50.", "beams .*'rib'"),
        (ABAQUS + BEAMS.replace(", ELSET=rib", "") + "*ELSET, ELSET=flat, GEN\n21, 23", "beams .*'flat'"),
        (NASTRAN + BARS, "beams .*'5'"),
        (NASTRAN + "CONROD,21,2,6,1,50.", "beams .*'CONROD'"),
        (ABAQUS + "*SHELL SECTION, ELSET=all\n12., 5", r"'all' has 12\), but the case's plate\.t = 10 was used"),
        (ABAQUS + "*SHELL SECTION, ELSET=all, COMPOSITE\n10., 3, steel", "'all' has no single value"),
        (ABAQUS + "*SHELL SECTION, ELSET=gone\n10.", "'gone', which the file does not define"),
        (ABAQUS + "*MODEL CHANGE, REMOVE\n1", "MODEL CHANGE"),
        (NASTRAN.replace("4,9,1", "4,9,2") + "PSHELL,1,1,10.\nPSHELL,2,1,8.", "'1' has 10, '2' has 8"),
        (NASTRAN + ",,,12.,12.,12.,12.\nPSHELL,1,1,10.", "'1' has 10, '1' has 12"),
        (NASTRAN + ",,1,.5,.5,.5,.5\nPSHELL,1,1,10.", "'1' has 10, '1' has 5"),
        ("BEGIN BULK\n" + NASTRAN, "cut short"),
        (re.sub("CQUAD4,5.*", "", NASTRAN), r"hole at \(450, 450\) may be a cell that is missing"),
    ],
    ids=short,
)
def test_what_is_left_out_is_warned_of(tmp_path, text, words):
    (warning,) = deck(tmp_path, text).warnings
    assert re.match(rf".*{words}", warning)


def test_an_end_in_an_included_file_ends_the_deck(tmp_path):
    (tmp_path / "more").write_text(NASTRAN + "ENDDATA")
    (warning,) = deck(tmp_path, f"BEGIN BULK\nINCLUDE 'more'\n{BARS}ENDDATA").warnings
    assert "after the ENDDATA of more" in warning


OFFSET_BEAM = "*NODE\n31, 0, 300, 50\n32, 900, 300, 50\n*ELEMENT, TYPE=B31\n21, 31, 32\n"
BEAM_INSTANCE = (
    "*PART, NAME=R\n*NODE\n1\n2, 900\n*ELEMENT, TYPE=B31\n1, 1, 2\n*END PART\n*INSTANCE, NAME=B, PART=R\n0, 300"
)


@pytest.mark.parametrize(
    "text",
    [
        ABAQUS + BEAMS,
        ABAQUS + BEAMS.replace(", ELSET=rib", ""),
        PART.replace("*END PART", BEAMS + "*BEAM SECTION, ELSET=rib\n*END PART") + "*NSET, NSET=rib, INSTANCE=A\n1, 2",
        ABAQUS + OFFSET_BEAM,
        PART + BEAM_INSTANCE,
        NASTRAN + BARS,
        NASTRAN + BARS.replace(",5,", ",,"),
    ],
    ids=short,
)
def test_the_printed_lines_turn_beams_into_stiffeners(tmp_path, text):
    (warning,) = deck(tmp_path, text).warnings
    stiffeners = tomllib.loads(warning.partition("\n")[2].replace("...", "50"))["stiffeners"]
    meshes = deck(tmp_path, text, stiffeners=stiffeners)
    mesh = meshes.mesh(0)
    pairs = np.vstack(mesh.stiffeners)
    assert length(mesh, pairs) == pytest.approx(900) and np.all(mesh.points[pairs, 1] == 300)
    assert meshes.warnings == ()


def test_a_stiffener_placed_by_coordinates_uses_the_beams_it_covers(tmp_path):
    assert deck(tmp_path, ABAQUS + BEAMS, stiffeners=[{"y": 300} | RIB]).warnings == ()
    assert deck(tmp_path, ABAQUS + BEAMS, stiffeners=[{"y": 600} | RIB]).warnings
    assert deck(tmp_path, ABAQUS + BEAMS, stiffeners=[{"start": (0, 300), "end": (600, 300)} | RIB]).warnings


def test_thicknesses_come_with_their_cells(tmp_path):
    sections = (
        "*ELSET, ELSET=a\n1\n*ELSET, ELSET=b, GENERATE\n2, 9\n*SHELL SECTION, ELSET=a\n8\n*SHELL SECTION, ELSET=b\n9"
    )
    (tmp_path / "plate.inp").write_text(ABAQUS + sections)
    (tmp_path / "plate.bdf").write_text(NASTRAN.replace("4,1,1", "4,1,2") + "PSHELL,2,1,8.\nPSHELL,1,1,9.")
    saved(tmp_path / "plate.vtu", POINTS, QUADS, cell_data={"Thickness": [[8.0] + [9.0] * 8]})
    for suffix in ("inp", "bdf", "vtu"):
        cells = read_cells(tmp_path / f"plate.{suffix}")
        found = {section.thickness: cells.rows(np.vstack(section.corners)).tolist() for section in cells.sections}
        assert found == {8: QUADS[:1].tolist(), 9: QUADS[1:].tolist()}


def test_replication_in_its_spellings(tmp_path):
    columns = [f"GRID,{1 + 4 * i},,{300 * i}.,0.\n=,*(1),=,=,*(3.+2),==\n=(2)\n" for i in range(4)]
    cells = "CQUAD4,1,1,1,5,6,2\n=(2),*1,=,*1,*1,*1,*1\nCQUAD4,*1,=,*2,*2,*2,*2\n=,*1,=,*1,*1,*1,*1\n=1\n"
    last = "CQUAD4  7       1       9       13      14      10\n" + "=\t*1\t=\t*1\t*1\t*1\t*1\n" * 2
    meshes = deck(tmp_path, "".join(columns) + "SPC1,1,3,1\n=,=,=,*1\n=14\n" + cells + last)
    assert area(meshes.mesh(0)) == pytest.approx(900**2) and meshes.warnings == ()


@pytest.mark.parametrize("kind", ["R", "C"])
def test_short_fields_in_a_local_system_leave_the_sides_straight(tmp_path, kind):
    points, quads = grid(7, 7, 900, 900)
    local = (points[:, :2] @ [1, 1j] - (-150 - 50j)) / ((4 + 3j) / 5)
    first, second = (local.real, local.imag) if kind == "R" else (abs(local), np.angle(local, deg=True))
    text = f"CORD2{kind},1,,-150.,-50.,0.,-150.,-50.,1.\n,250.,250.,0.\n"
    text += "".join(f"GRID,{k + 1},1,{first[k]:.6g},{second[k]:.6g}\n" for k in range(len(points)))
    text += "".join(f"CQUAD4,{k},1,{a},{b},{c},{d}\n" for k, (a, b, c, d) in enumerate(quads + 1, 1))
    meshes = deck(tmp_path, text)
    mesh = meshes.mesh(0)
    assert meshes.warnings == () and not len(mesh.curved)
    assert [length(mesh, pairs) for pairs in mesh.lines.values()] == pytest.approx([900] * 4, rel=1e-5)


@pytest.mark.parametrize(
    ("members", "expected", "words"),
    [
        ("1, 5, 9, 13, 4, 8, 12, 16", 1800, None),
        ("2, 6, 10, 14, 11, 12", 1500, None),
        ("1, 5, 9, 13, 2, 6, 10, 14", 1800, "ambiguous"),
        ("2, 6, 10, 14, 3, 7, 11, 15", 1800, "ambiguous"),
        ("1, 5, 9, 13, 11", 900, r"none of its lines.*\(600, 600\)"),
        ("1, 5, 9, 13\n*ELSET, ELSET=held\n1, 7", 600, None),
        ("1, 5, 9, 13\n*ELSET, ELSET=held\n1, 5", 900, None),
        ("6, 7, 10, 11", 1200, "ambiguous"),
        ("1, 5, 9, 31", 600, "number 31"),
    ],
)
def test_a_node_set_takes_no_edge_that_only_links_its_lines(tmp_path, members, expected, words):
    meshes = deck(tmp_path, f"{ABAQUS}*NSET, NSET=held\n{members}", edges={"held": "clamped"})
    mesh = meshes.mesh(0)
    assert length(mesh, mesh.lines["held"]) == pytest.approx(expected)
    assert re.search(words, " ".join(meshes.warnings)) if words else meshes.warnings == ()


def test_a_node_beside_a_line_of_triangles_could_hang_from_two_edges(tmp_path):
    triangles = np.vstack([QUADS[:, :3], QUADS[:, [0, 2, 3]]])
    path = saved(tmp_path / "plate.inp", POINTS, triangles, point_sets={"held": np.array([0, 4, 8, 12, 5])})
    (warning,) = family(meshed(path, edges={"held": "clamped"})).warnings
    assert "ambiguous" in warning and "(150, 150), and was left out" in warning


def test_mid_side_nodes_tell_which_edges_a_set_means(tmp_path):
    nodes = "*NODE\n1,0,0\n2,900,0\n3,900,600\n4,0,600\n5,450,0\n6,900,300\n7,450,600\n8,0,300\n"
    text = nodes + "*ELEMENT, TYPE=S8R\n1,1,2,3,4,5,6,7,8\n*NSET, NSET=held\n1,2,3,4,6,8"
    meshes = deck(tmp_path, text, edges={"held": "clamped"})
    assert length(meshes.mesh(0), meshes.mesh(0).lines["held"]) == pytest.approx(1200) and meshes.warnings == ()


def test_a_name_with_two_meanings_is_warned_of_when_used(tmp_path):
    in_both = PART.replace("*END PART", "*NSET, NSET=rib\n1, 5\n*END PART") + "*NSET, NSET=rib\nA.1, A.2"
    for text, words in ((in_both, '"A.rib"'), (ABAQUS + BEAMS + "*NSET, NSET=RIB\n2, 3", "larger node set")):
        (warning,) = deck(tmp_path, text, stiffeners=[{"line": "rib"} | RIB]).warnings
        assert words in warning
    assert deck(tmp_path, in_both).warnings == ()
