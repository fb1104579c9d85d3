"""Only what stiffplate wrote is replaced or deleted, and never an input. Anything else is refused before the solve."""

import os
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import stiffplate
from stiffplate import CaseError
from stiffplate.driver import run as running
from stiffplate.io.file_set import ensure_replaceable, replacing_set
from stiffplate.output.folder import ensure_room

SAMPLES = Path(__file__).parent / "stored-0.2.0"
EXAMPLES = Path(__file__).parents[3] / "examples"
SINE = {"shape": "sine", "amplitude": 5}
PATH = ["--set", "analysis.type=GNA", "--set", "analysis.mesh_size=500", "--set", "analysis.until=1"]


def contents(folder="."):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != "case.toml")
    return {path.as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def result(square):
    return stiffplate.solve(square.replace({"analysis.mesh_size": 500}))


@pytest.fixture
def refused(cli, monkeypatch):
    """Asserts that a command exits 2 without solving, names the file and the cause, and changes nothing."""

    def check(name, cause, *words):
        before = contents()
        with monkeypatch.context() as patch:
            patch.setattr(running, "refine", lambda *_: pytest.fail("the solve began"))
            patch.setattr("stiffplate.validation.run.run_batch", lambda *_: pytest.fail("the solve began"))
            run = cli(*words)
        assert (run.status, run.out) == (2, "")
        assert f"{Path(name)}: " in run.err and cause in run.err
        assert contents() == before

    return check


@pytest.mark.parametrize(
    ("words", "name"),
    [
        *((["run"], name) for name in ("result.json", "fields.npz", "report.html", "plate.vtu", "modes.png")),
        *((["run", *PATH], name) for name in ("path.csv", "path.pvd", "path_0002.vtu", "fields.png")),
        (["check"], "report.html"),
        (["design"], "design.toml"),
        (["design"], "design.json"),
        *((["sweep", "--vary=plate.t=9,10", "--jobs=1"], name) for name in ("sweep.csv", "sweep.png", ".sweep.jsonl")),
        *((["validate"], f"validation.{suffix}") for suffix in ("json", "csv", "html")),
    ],
)
def test_a_users_file_stops_the_command(refused, square, words, name):
    Path("out").mkdir()
    Path("out", name).write_text('{"mine": 1}\n')
    case = [] if words == ["validate"] else [square]
    refused(f"out/{name}", "did not write", words[0], *case, *words[1:], "--out", "out")


def test_a_folder_a_link_and_a_hidden_folder_are_the_users_too(refused, square):
    Path("a/report.html").mkdir(parents=True)
    refused("a/report.html", "did not write", "run", square, "--out", "a")
    Path("b/.incoming").mkdir(parents=True)
    Path("b/.incoming/mail").write_text("mine")
    refused("b/.incoming", "did not write", "run", square, "--out", "b")
    if os.name == "posix":
        Path("plate.vtu").symlink_to("elsewhere.vtu")
        refused("plate.vtu", "did not write", "run", square, "--out", ".")


def test_files_that_the_case_cannot_write_are_no_obstacle(cli, square):
    mine = dict.fromkeys(("path.csv", "walls.vtu", "modes_3d.png", "checkpoint.npz", "notes.txt"), b"mine")
    for name, data in mine.items():
        Path(name).write_bytes(data)
    assert cli("run", square, "--set", "analysis.mesh_size=500", "--out", ".").status == 0
    assert mine.items() <= contents().items()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("girder-web", {}),
        ("collapse", {"analysis.mesh_size": 500}),
        ("girder-shear", {"analysis.mesh_size": 600, "analysis.type": "GMNIA", "imperfection": SINE}),
        ("frequency", {}),
        ("pressure", {"analysis.type": "LA", "plate.strakes": [{"x": [0, 300], "t": 30}]}),
        ("girder-shear", {"analysis.mesh_size": 600}),
        ("trough-deck", {"analysis.mesh_size": 600}),
        ("trough-deck", {"analysis": {"type": "LA", "mesh_size": 600}, "load.pressure": 0.01}),
    ],
)
def test_every_file_of_a_result_is_foreseen(tmp_path, name, overrides):
    case = stiffplate.load(EXAMPLES / f"{name}.toml", overrides)
    for file in stiffplate.solve(case).save(tmp_path).glob("[!.]*"):
        ours = file.read_bytes()
        file.write_text("mine")
        with pytest.raises(CaseError, match=file.name):
            ensure_room(case, tmp_path)
        file.write_bytes(ours)
    ensure_room(case, tmp_path)


def test_the_input_mesh_is_kept(refused, square):
    points = [[0, 0, 0], [1000, 0, 0], [1000, 1000, 0], [0, 1000, 0]]
    meshio.write_points_cells("plate.vtu", np.array(points, float), [("triangle", [[0, 1, 2], [0, 2, 3]])])
    refused("plate.vtu", "an input", "run", square.replace({"plate": {"mesh": "plate.vtu", "t": 10}}), "--out", ".")
    refused("plate.vtu", "did not write", "run", square, "--out", ".")


def test_an_input_is_kept_even_if_stiffplate_wrote_it(refused, square, result):
    shutil.copytree(SAMPLES / "verdict", "out")
    shutil.copytree(SAMPLES / "design", "design")
    meshed = square.replace({"plate": {"mesh": "out/../out/plate.vtu", "t": 10}})
    refused("out/plate.vtu", "an input", "run", meshed, "--out", "out")
    refused("out/result.json", "an input", "run", "out/result.json", "--out", "out")
    refused("design/design.toml", "an input", "design", "design/design.toml", "--out", "design")
    Path("known.toml").write_text('[plate]\nmesh = "out/plate.vtu"\nt = 10\n[load]\nshear = 1\n')
    calibrated = square.replace({"check.known_cases": [{"known": 1, "case": "known.toml"}]})
    refused("out/plate.vtu", "an input", "check", calibrated, "--out", "out")
    # A result without a report would delete the earlier one's files.
    result.model_copy(update={"case": meshed}).save("out", report=False)
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == ["fields.npz", "plate.vtu", "result.json"]


def test_a_file_that_was_edited_is_neither_replaced_nor_deleted(refused, square, result):
    result.save("out")
    report = Path("out/report.html")
    report.write_bytes(edited := report.read_bytes().replace(b"</body>", b"Approved.</body>"))
    refused(report, "no longer as stiffplate wrote it", "run", square, "--out", "out")
    result.save("out", report=False)
    assert report.read_bytes() == edited and not Path("out/plate.vtu").exists()


def test_a_name_in_an_earlier_versions_listing_is_not_enough(refused, square, result):
    shutil.copytree(SAMPLES / "verdict", "out")
    Figure().savefig("out/modes.png")
    refused("out/modes.png", "did not write", "run", square, "--out", "out")
    result.save("out", report=False)
    assert Path("out/modes.png").exists() and not Path("out/plate.png").exists()


def test_the_subfolder_for_unfinished_runs_is_guarded_too(refused, square, result):
    result.save("out", report=False)
    Path("out/unfinished").mkdir()
    Path("out/unfinished/result.json").write_text("mine")
    refused("out/unfinished/result.json", "did not write", "run", square, "--out", "out")
    result.save("out", report=False)
    assert Path("out/unfinished/result.json").read_text() == "mine"


@pytest.mark.parametrize("hidden", [True, False], ids=["as written", "copied without hidden files"])
@pytest.mark.parametrize("name", ["shell", "verdict", "design", "validation", "../format1/path"])
def test_the_files_of_released_versions_may_be_replaced(tmp_path, name, hidden):
    folder = shutil.copytree(SAMPLES / name, tmp_path / "out", ignore=None if hidden else shutil.ignore_patterns(".*"))
    names = [path.name for path in folder.glob("[!.]*")]
    with replacing_set(folder) as new:
        for each in names:
            (new / each).write_text("new")
    assert {(folder / each).read_text() for each in names} == {"new"}


def test_a_released_picture_is_known_and_anothers_of_its_size_is_not(tmp_path):
    shutil.copy(SAMPLES / "view.png", tmp_path)
    Image.new("RGB", (1400, 900), "white").save(tmp_path / "photo.png")
    with pytest.raises(CaseError, match=r"photo\.png"):
        ensure_replaceable(tmp_path, ["view.png", "photo.png"])


@pytest.mark.parametrize("edit", [lambda text: text.replace("t = 10", "t = 11"), lambda text: f"# Checked.\n{text}"])
def test_a_released_design_that_was_edited_is_the_users(refused, square, edit):
    file = Path(shutil.copytree(SAMPLES / "design", "out"), "design.toml")
    file.write_text(edit(file.read_text()))
    refused(file, "did not write", "design", square, "--out", "out")


def test_the_python_functions_refuse_and_change_nothing(tmp_path, result):
    design = stiffplate.Design.model_validate_json((SAMPLES / "design" / "design.json").read_bytes())
    validation = stiffplate.Validation.model_validate_json((SAMPLES / "validation" / "validation.json").read_bytes())
    writers = {
        "fields.npz": lambda folder: result.save(folder, report=False),
        "report.html": lambda folder: stiffplate.write_report(result, folder),
        "design.json": design.save,
        "validation.html": validation.save,
    }
    for name, write in writers.items():
        (mine := tmp_path / name).write_text("mine")
        before = contents(tmp_path)
        with pytest.raises(CaseError, match=f"{name}: stiffplate did not write"):
            write(tmp_path)
        assert contents(tmp_path) == before
        mine.unlink()
        write(tmp_path)
    for write in writers.values():  # Each replaces its own files, beside those of the others.
        write(tmp_path)
    assert all((tmp_path / name).is_file() for name in writers)


@pytest.mark.slow
def test_view_replaces_only_its_own_picture(cli, refused):
    Figure().savefig("mine.png")
    refused("mine.png", "did not write", "view", SAMPLES / "verdict", "--out", "mine.png")
    shutil.copy(SAMPLES / "view.png", ".")
    Path("placeholder.png").touch()
    for name in ("view.png", "view.png", "placeholder.png"):
        assert cli("view", SAMPLES / "shell", "--out", name).status == 0
        assert Path(name).read_bytes() not in (b"", (SAMPLES / "view.png").read_bytes())


def test_a_file_that_appears_during_the_solve_costs_neither_itself_nor_the_result(cli, square, monkeypatch):
    refine = running.refine
    monkeypatch.setattr(running, "refine", lambda *given: Path("result.json").write_text("mine") and refine(*given))
    run = cli("run", square, "--set", "analysis.mesh_size=500", "--out", ".")
    (rescued,) = Path().glob("rescued-*")
    assert run.status == 2 and str(rescued) in run.err
    assert Path("result.json").read_text() == "mine"
    assert stiffplate.load_result(rescued).load_factors[0] == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize("resume", [[], ["--resume"]])
def test_a_users_archive_is_no_checkpoint(refused, square, resume):
    np.savez("checkpoint.npz", measured=np.arange(3))
    refused("checkpoint.npz", "will not be replaced", "run", square, *PATH, *resume, "--out", ".")


def test_a_checkpoint_is_not_set_aside_over_a_users_file(refused, square):
    shutil.copy(SAMPLES / "checkpoint.npz", ".")
    Path("checkpoint.previous.npz").write_text("mine")
    refused("checkpoint.previous.npz", "will not be replaced", "run", square, *PATH, "--out", ".")


def test_a_sweep_does_not_take_a_users_table(refused, square):
    Path("survey.csv").write_text("x,y,w\n0,0,0\n")
    refused("survey.csv", "did not write", "sweep", square, "--vary=plate.t=9,10", "--jobs=1", "--out", "survey.csv")


def test_a_sweeps_table_that_was_edited_is_kept_when_it_resumes(tmp_path, square):
    stiffplate.sweep(square, {"plate.t": [10]}, out=tmp_path, jobs=1)
    table = tmp_path / "sweep.csv"
    table.write_bytes(edited := table.read_bytes() + b"by hand,4.0\r\n")
    assert stiffplate.sweep(square, {"plate.t": [10, 20]}, out=tmp_path, jobs=1).resumed == 1
    assert (tmp_path / "sweep.1.csv").read_bytes() == edited
