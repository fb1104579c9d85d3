"""Load tables as spreadsheets save them."""

import datetime

import openpyxl
import pytest

import stiffplate
from stiffplate import CaseError

CASE = "[plate]\na = 1500\nb = 1000\nt = 12\n[load]\ncompression_x = 100\n"
MEANT = [("ULS 1", 1250.5e3, 120e6), ("ULS 2", 0, -310.25e6)]
HEADER = "name;axial_force [kN];moment [kNm]\n"


@pytest.fixture
def read(tmp_path):
    def read(table, case=CASE, **overrides):
        (tmp_path / "case.toml").write_text(case)
        if isinstance(table, str):
            (path := tmp_path / "loads.csv").write_text(table, "utf-8-sig", newline="\r\n")
        else:
            book = openpyxl.Workbook()
            for number, rows in enumerate(table):
                sheet = book.create_sheet(f"S{number}")
                for row in rows:
                    sheet.append(row)
            book.save(path := tmp_path / "loads.xlsx")
        return stiffplate.load(tmp_path / "case.toml", overrides, loads=path)

    return read


@pytest.mark.parametrize(
    "table",
    [
        "name,axial_force [kN],moment (kNm)\nULS 1,1250.5,120\nULS 2,,-310.25",
        "Name;Girder G1\n;;\nNAME;AXIAL FORCE [KN];Moment [KNM];;\n;;\n"
        "ULS 1;1.250,5;120;;\nULS 2;-;\u2212310,250;;\n;;\n",
        'sep=,\n,Load case,"Axial force\n[kN]",moment / kNm\n,ULS 1,"1,250.50",1.2E+02\n,ULS 2,0,(310.25)\n',
        "moment\tname\taxial_force\tRemarks\n[MNm]\t-\t[N]\t\n0,12\tULS 1\t1 250 500\tx\n-0,31025\tULS 2\n",
        "Loads;kN;[kNm]\nname;axial_force;moment\nULS 1;1250,5;120\nULS 2;;-310,25",
        "name,axial_force,moment_kNm\nUltimate\nULS 1,1250.5 kN,120\nULS 2,0,-31025 kNcm\nSource: a frame model",
        [
            [["Notes"]],
            [
                ["Title"],
                [],
                [None, "Name", "Axial force [kN]", "moment [kNm]"],
                [None, "ULS 1", "1250,5", 120],
                [None, "ULS 2", None, -310.25],
            ],
        ],
    ],
)
def test_ordinary_files(read, table):
    case = read(table)
    assert [(each.name, each.axial_force, each.moment) for each in case.load_cases] == MEANT
    assert case.each_load()["ULS 2"].load == stiffplate.Load(moment=-310.25e6)


def test_ends_lists_and_placed_loads(read):
    patch = "edge_patches.0.force [kN],edge_patches.0.edge,edge_patches.0.centre [m],edge_patches.0.length"
    case = read(f'name,moment right [kNm],moment.0 [kNm],compression_x,{patch}\n1,5,-2,"[10, -20]",80,TOP,0.75,300\n')
    (load,) = case.load_cases
    assert (load.name, load.moment, load.compression_x) == ("1", (-2e6, 5e6), (10, -20))
    assert load.edge_patches == (stiffplate.EdgePatch(edge="top", centre=750, length=300, force=8e4),)


def test_bare_forces_are_taken_only_while_nothing_has_a_unit(read):
    assert read("name,moment\nA,1.200").load_cases[0].moment == 1.2
    for table, overrides in (("name,moment\nA,120", {"plate.t": "12 mm"}), ("name,moment,shear [MPa]\nA,120,5", {})):
        with pytest.raises(CaseError, match="column moment: has no unit"):
            read(table, **overrides)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,momnet [kNm]\nA,1", r'column "momnet \[kNm\]": unknown column; did you mean moment'),
        ("name,axial force (tension +) [kN]\nA,1", "unknown column"),
        ("name,moment (left) / kNm\nA,1", "unknown column"),
        ("name,axial_force [kN],moment [kNm]\nA,1,250.5,", "1,250.5 may be one number"),
        ("name,moment [kN]\nA,1", "must be a moment"),
        ("name,moment [kNm],Moment [kNm]\nA,1,2", "two columns"),
        ("name,moment [kNm],moment left [kNm]\nA,1,2", "both as a whole"),
        ("name,moment [kNm]\nA,1,5", 'row 2: "5" stands under no heading'),
        (HEADER + "A;1.250;3", "row 2, column axial_force: 1.250 may mean 1.25 or 1250"),
        (HEADER + "A;#REF!;3", "is not a number"),
        (HEADER + "A;1;2\nB,900,5", "row 3: its cells are not separated"),
        (HEADER + 'A;1;2\n"B;900;5\nC;1;1', "check the quotes"),
        (HEADER + "A;1;2\n;900;", "row 3: name: is required"),
        (HEADER + "A;1;2\nA;1;3", 'two load cases have the name "A"'),
        (HEADER + "A;1;2\nB;0;0", 'in "B": there is no load'),
        (HEADER + "A;1;2\nB;1;3\nTotal;2;5", "sum of the rows"),
        (HEADER + "A;1;2\n" * 10_001, "limited to 10,000"),
        ("moment [kNm],shear\n1,2", "needs the column name"),
        ([[["name", "moment [kNm]", "shear"], ["A", "=2*3", 5]]], "save the workbook"),
        ([[["name", "moment [kNm]"], ["A", datetime.date(2024, 5, 1)]]], "is not a number"),
        ([[["name", "shear"], ["A", 1]]] * 2, "S0 and S1 both hold"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refusals(read, table, words):
    with pytest.raises(CaseError, match=words):
        read(table)


def test_no_load_of_the_case_is_lost_unseen(read):
    wheel = CASE + 'edge_patches = [{ edge = "top", centre = 750, length = 300, force = 1e5 }]'
    with pytest.raises(CaseError, match=r"load\.edge_patches: the load table takes the place"):
        read("name,shear\nA,1", wheel)
    assert read("name,shear\nA,1", wheel, **{"load.edge_patches": None}).load_cases[0].shear == 1
    with pytest.raises(CaseError, match=r"load\.pressure: the load table takes the place"):
        read("name,shear\nA,1", **{"load.pressure": 1})
    with pytest.raises(CaseError, match=r"load\.compression_y: the load table takes the place"):
        read("name,shear\nA,1", CASE + "compression_y = 50")


def test_a_merged_cell_counts_in_each_of_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "axial_force [kN]", "shear"], ["Ultimate"], ["A", 600, 5], ["B", None, 7]):
        book.active.append(row)
    book.active.merge_cells("A2:C2")
    book.active.merge_cells("B3:B4")
    book.save(tmp_path / "loads.xlsx")
    (tmp_path / "case.toml").write_text(CASE)
    case = stiffplate.load(tmp_path / "case.toml", loads=tmp_path / "loads.xlsx")
    assert [(each.name, each.axial_force) for each in case.load_cases] == [("A", 6e5), ("B", 6e5)]
