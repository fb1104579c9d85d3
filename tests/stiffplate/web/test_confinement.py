"""A case in the page reads no file outside the folder in which the page was started."""

import pytest

import stiffplate
from stiffplate import CaseError
from stiffplate.web.confinement import confined
from stiffplate.web.opening import UPLOAD_BYTES, open_file, open_upload

PLAIN = "[plate]\na = 1000\nb = 1000\nt = 10\n[load]\nshear = 1\n"
MESHED = "[plate]\nt = 10\nmesh = '{}'\n[load]\nshear = 1\n"
NAMING = {
    "plate.mesh": MESHED,
    "imperfection.0.file": PLAIN + "[imperfection]\nshape = 'grid'\nfile = '{}'\n",
    "check.known_cases.0.case": PLAIN + "[check]\nknown_cases = [{{ known = 1, case = '{}' }}]\n",
}
ABAQUS = "*NODE\n1, 0, 0, 0\n2, 900, 0, 0\n3, 900, 900, 0\n4, 0, 900, 0\n*ELEMENT, TYPE=S4\n1, 1, 2, 3, 4\n"
NASTRAN = "GRID,1,,0.,0.,0.\nGRID,2,,900.,0.,0.\nGRID,3,,900.,900.,0.\nGRID,4,,0.,900.,0.\nCQUAD4,1,1,1,2,3,4\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """It has links to `secret`, which lies beside it. Its name is the start of another folder's."""
    folder = tmp_path.resolve() / "job"
    for place in (folder / "parts", tmp_path / "job2"):
        place.mkdir(parents=True)
    for name in ("secret", "job2/secret"):
        (tmp_path / name).write_text("secret")
    (folder / "link").symlink_to(tmp_path / "secret")
    (folder / "up").symlink_to(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    return folder


def solvable(text, folder):
    return confined(open_upload("case.toml", text.encode(), folder).case(), folder)


@pytest.mark.parametrize("key", NAMING)
@pytest.mark.parametrize(
    "name",
    ["../secret", "..\\secret", "../absent", "../job2/secret", "{}/secret", "~/secret", "link", "LINK", "up/secret"],
)
def test_a_name_that_leads_outside_is_refused(folder, key, name):
    with pytest.raises(CaseError, match="outside the folder") as refusal:
        open_upload("case.toml", NAMING[key].format(name.format(folder.parent)).encode(), folder)
    assert refusal.value.key == key


def test_every_key_that_takes_free_text_is_known_to_name_a_file_or_not():
    from platemodel.case.base import Table

    tables = [table for table in Table.__subclasses__() if table.__module__.startswith("platemodel")]
    texts = {
        name for table in tables for name, key in table.model_fields.items() if key.annotation in (str, str | None)
    }
    assert texts - {"title", "group", "line", "name", "wall"} == {key.rpartition(".")[2] for key in NAMING}


@pytest.mark.parametrize(
    ("suffix", "mesh", "line"),
    [
        ("inp", ABAQUS, "*INCLUDE, INPUT={}\n"),
        ("bdf", NASTRAN, "BEGIN BULK\nINCLUDE '{}'\n"),
        ("bdf", NASTRAN, "BEGIN BULK\nINCLUDE '\n{}'\n"),
    ],
)
def test_a_mesh_may_include_files_inside_only(folder, suffix, mesh, line):
    for place in (folder / "parts", folder.parent):
        (place / "cells").write_text(mesh)
    (folder / "parts" / "nested").write_text(line.format("../../cells").removeprefix("BEGIN BULK\n"))
    deck = folder / f"deck.{suffix}"
    deck.write_text(line.format("parts/cells"))
    assert solvable(MESHED.format(deck.name), folder).plate.mesh == str(deck)
    for name in ("../cells", folder.parent / "cells", "up/cells", "parts/nested"):
        deck.write_text(line.format(name))
        with pytest.raises(CaseError, match="includes a file outside"):
            solvable(MESHED.format(deck.name), folder)


def test_a_known_cases_own_files_are_confined_too(folder):
    (folder.parent / "cells").write_text(ABAQUS)
    (folder / "deck.inp").write_text("*INCLUDE, INPUT=../cells\n")
    for mesh in ("../../cells", "../deck.inp"):
        (folder / "parts" / "known.toml").write_text(MESHED.format(mesh))
        with pytest.raises(CaseError, match=r"known_cases\.0\.case: plate\.mesh: .*outside"):
            solvable(NAMING["check.known_cases.0.case"].format("parts/known.toml"), folder)


def test_hdf5_files_cannot_point_elsewhere(folder):
    h5py, meshio = pytest.importorskip("h5py"), pytest.importorskip("meshio")
    mesh = meshio.Mesh([[0.0, 0, 0], [900, 0, 0], [0, 900, 0]], [("triangle", [[0, 1, 2]])])
    for name in ("plain.med", "linked.med", "stored.med", "mesh.xdmf"):
        mesh.write(folder / name)
    with h5py.File(folder / "linked.med", "a") as file:
        file["ENS_MAA/more"] = h5py.ExternalLink("../secret", "/")
    with h5py.File(folder / "stored.med", "a") as file:
        file.create_dataset("more", (6,), "u1", external=[("../secret", 0, 6)])
    assert solvable(MESHED.format("plain.med"), folder).plate.mesh == str(folder / "plain.med")
    for name in ("linked.med", "stored.med", "mesh.xdmf"):
        with pytest.raises(CaseError, match="can point to files outside"):
            solvable(MESHED.format(name), folder)


def test_the_names_in_a_case_from_a_subfolder_become_relative_to_the_folder(folder):
    (folder / "parts" / "deck.inp").write_text(ABAQUS)
    (path := folder / "parts" / "case.toml").write_text(MESHED.format("deck.inp"))
    case = open_file(path, folder).case()
    assert case.plate.mesh == "parts/deck.inp"
    assert confined(case, folder) == stiffplate.load(path)


def test_an_upload_has_a_limit_and_its_name_is_no_path(folder):
    padded = PLAIN.encode().ljust(UPLOAD_BYTES)
    assert open_upload("..\\../web.toml", padded, folder).name == "web"
    with pytest.raises(CaseError, match="limit of 4 MB"):
        open_upload("web.json", padded + b" ", folder)
