"""Case and grid files as people save them."""

import json
import re
import tomllib

import jsonschema
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stiffplate
from platemodel.problem.defaults import filled
from platemodel.review.notices import case_notices
from stiffplate import CaseError
from stiffplate.io.case_file import case_text
from stiffplate.io.examples import example_titles
from stiffplate.io.grid import read_grid
from stiffplate.io.schema import SHIPPED, case_schema
from stiffplate.io.settings import parse_setting

TEXT = 'title = "Âme, travée 2"\n[plate]\na = 2000\nb = 1000\nt = 10.5\n[load]\nshear = 50\n'
SEEDED = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def saved(folder, text, encoding="utf-8", name="case.toml"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    case = stiffplate.load(saved(tmp_path, TEXT.replace("\n", line_end), encoding, "mon âme.toml"))
    assert (case.title, case.plate.t, case.load.shear) == ("Âme, travée 2", 10.5, 50)


def test_a_file_in_capitals(tmp_path):
    text = stiffplate.example("collapse") + "both_signs = true\n"
    capitals = stiffplate.load(saved(tmp_path, text.upper()), {"title": None})
    assert capitals == stiffplate.load(saved(tmp_path, text), {"title": None})


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("t = 10,5", "decimal point"),
        ("t = 10 mm", "unit needs quotes"),
        ("t = .5", "digit on each side"),
        ("t = 1 000", "thousands"),
        ("t = thick", "quotes"),
        ("t = \u201cten\u201d", "straight quotes"),
        ('mesh = "C:\\meshes\\a.msh"', "backslash"),
        ("a = 5", "twice"),
    ],
)
def test_a_slip_is_named_with_its_line(tmp_path, line, words):
    with pytest.raises(CaseError, match=f"line 5: .*{words}"):
        stiffplate.load(saved(tmp_path, TEXT.replace("t = 10.5", line)))


@pytest.mark.parametrize(
    ("data", "words"),
    [(b"PK\3\4\0\0\x08\x81" * 9, "not a text file"), (b"#" * 5_000_000, "4 MB"), (b"a = " + b"[" * 9999, "nested")],
    ids=["binary", "large", "deep"],
)
def test_what_is_no_case_file_is_refused(tmp_path, data, words):
    (tmp_path / "case.toml").write_bytes(data)
    with pytest.raises(CaseError, match=words):
        stiffplate.load(tmp_path / "case.toml")


def test_paths_are_relative_to_the_case_file(tmp_path):
    (tmp_path / "relevés").mkdir()
    grid = saved(tmp_path / "relevés", "", name="Web 1.csv")
    path = saved(tmp_path, TEXT + "[imperfection]\nshape = 'grid'\nfile = 'relevés\\web 1.csv'\n")
    assert stiffplate.load(path).imperfection[0].file == str(grid.resolve())
    with pytest.raises(CaseError, match=r"imperfection.*file: there is no file"):
        stiffplate.load(path, {"imperfection.file": "other.csv"})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("k=dkt", "dkt"),
        ("k = .5", 0.5),
        ("k=[1, -2]", [1, -2]),
        ("k=True", True),
        ("k=", None),
        ("k=-z", "-z"),
        ("k={shape=flat, h=1e2}", {"shape": "flat", "h": 100}),
        ("title=12", "12"),
    ],
)
def test_settings(text, value):
    assert parse_setting(text)[1] == value


@pytest.mark.parametrize("name", example_titles())
def test_examples_fit_the_schema_and_survive_rewriting(tmp_path, name):
    case = stiffplate.load(saved(tmp_path, stiffplate.example(name)))
    validator = jsonschema.Draft202012Validator(json.loads(SHIPPED.read_text()))
    validator.validate(tomllib.loads(stiffplate.example(name)))
    validator.validate(filled(case).model_dump(mode="json"))
    assert not validator.is_valid({"plate": {"a": 1, "b": 1, "t": -1}})
    assert stiffplate.load(saved(tmp_path, case_text(case))) == case
    assert stiffplate.load(saved(tmp_path, case.model_dump_json(), name="case.json")) == case


def test_the_shipped_schema_is_current():
    def gist(about):
        bounds = re.findall(r'"(\w*imum|maxItems|default)": ([-+.\de]+)', json.dumps(about))
        choices = None if "const" in about else about.get("enum")
        return about.get("description"), choices, sorted((name, float(value)) for name, value in bounds)

    def keys(schema):
        tables = {"": schema} | schema["$defs"]
        return {
            name: {key: gist(about) for key, about in table["properties"].items()} for name, table in tables.items()
        }

    # Keys, words, choices and numbers only: versions of pydantic lay the rest out differently.
    assert keys(json.loads(SHIPPED.read_text())) == keys(case_schema()), "run: python -m stiffplate.io.schema"


def dotted(node, prefix=""):
    items = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list | tuple) else ()
    for name, child in items:
        yield f"{prefix}{name}"
        yield from dotted(child, f"{prefix}{name}.")


RICH = stiffplate.Case(**tomllib.loads(stiffplate.example("collapse"))).replace(
    {
        "plate.holes.0": {"centre": [200, 200], "diameter": 50},
        "stiffeners": [{"y": 400, "gamma": 1}, {"x": 400, "section": {"shape": "flat", "h": 50, "t": 5}}],
        "load.patches.0": {"centre": [500, 500], "size": [10, 10], "force": 1},
        "load.edge_patches.0": {"edge": "top", "centre": 500, "length": 10, "force": 1},
        "probes.p": [1, 1],
    }
)
WORDS = st.sampled_from(["tee", "grid", "weld", "free", "ec3", "LBA", "kind", "y", "all", "support"]) | st.text(
    max_size=4
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.floats(0, 1000) | st.dates() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=4,
)
KEYS = st.sampled_from(list(dotted(RICH.model_dump())))


@settings(SEEDED, max_examples=400)
@given(st.dictionaries(KEYS | st.builds("{}.{}".format, KEYS, WORDS), VALUES, min_size=1, max_size=2))
def test_any_values_give_a_case_or_a_clear_error(changes):
    try:
        case = RICH.replace(changes)
    except CaseError as error:
        assert error.key
        assert "input should" not in error.cause
    else:
        case_notices(case)
        assert stiffplate.Case(**json.loads(filled(case).model_dump_json())) == filled(case)


GRID = "x,y,w\n0,0,0\n0,500,1.5\n0,1000,0\n2000,0,0.25\n2000,500,-2\n2000,1000,3\n"


@SEEDED
@given(st.booleans(), st.floats(0, 1), st.integers(0, 5), st.binary(max_size=4) | st.text(max_size=4).map(str.encode))
def test_any_damage_gives_data_or_a_clear_error(tmp_path_factory, is_grid, place, cut, noise):
    data = (GRID if is_grid else case_text(RICH)).encode()
    at = int(place * len(data))
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data[:at] + noise + data[at + cut :])
    try:
        read = read_grid(path) if is_grid else stiffplate.load(path)
    except CaseError as error:
        assert error.cause
    else:
        assert np.isfinite(read[2]).all() if is_grid else read.plate.t > 0


@pytest.mark.parametrize(
    "text",
    [
        GRID,
        GRID.replace(",", ";").replace(".", ","),
        GRID.replace(",", "\t"),
        GRID.replace("w\n", "w\nmm,mm,[mm]\n"),
        GRID.replace(",", "   "),
        GRID.replace("1.5", '"1,5"').replace("0.25", '"0,25"'),
        "Relevé 3, 2024\n\n" + GRID.replace("x,y,w", "X (mm), Y (mm), W [mm]").replace("\n0,1000", "\n,,\n0,1000"),
        "w,id,y,x\n3,a,1000,2000\n0,b,0,0\n-2,c,500,2000\n1.5,d,500,0\n0,e,1000,0\n0.25,f,0,2000\n",
    ],
)
def test_grids(tmp_path, text):
    x, y, w = read_grid(saved(tmp_path, text, "utf-16"))
    assert (x.tolist(), y.tolist(), w.tolist()) == ([0, 2000], [0, 500, 1000], [[0, 1.5, 0], [0.25, -2, 3]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GRID.replace("1.5", "1,5"), "line 3: has 4 cells"),
        (GRID.replace("1.5", "nan"), "line 3"),
        (GRID.replace("2000", '"2,000"'), "ambiguous"),
        (GRID.replace("0,500,1.5\n", ""), "none is at x = 0, y = 500"),
        ("x;y;w\n0;0;1\n0;1.000;2\n2.000;0;3\n2.000;1.000;4\n", "line 3: 1.000 is ambiguous"),
        (GRID + "0,500,7\n", "line 8: line 3"),
        (GRID.replace("x,y,w", "x (m),y (m),w (mm)"), "unit"),
        (GRID.replace("x,y,w\n", ""), "header"),
        ("x,y,w\n", "at least two"),
    ],
)
def test_a_doubtful_grid_is_refused(tmp_path, text, words):
    with pytest.raises(CaseError, match=words):
        read_grid(saved(tmp_path, text))
