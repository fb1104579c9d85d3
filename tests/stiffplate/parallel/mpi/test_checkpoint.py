"""Checkpoints on one process; these need no MPI."""

import json
import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import stiffplate
from stiffplate.analyses.checkpoints import store
from stiffplate.analyses.checkpoints.encoding import Encoding
from stiffplate.cli import main
from stiffplate.nonlinear.equilibrium import State

COLLAPSE = Path(__file__).parents[4] / "examples" / "collapse.toml"
COARSE = {"analysis.mesh_size": 500}
CASES = {
    "collapse, both signs": COARSE | {"analysis.both_signs": True, "dead_load.pressure": 0.01},
    "past the peak, with sparse factors": {"analysis.mesh_size": 250, "analysis.step_scale": 0.5},
    "cycles": COARSE | {"analysis.history": [0.55, 0, -0.9], "probes.centre": [500, 500]},
    "refined, from a mode": {
        "analysis.type": "GNIA",
        "analysis.until": 0.5,
        "imperfection": {"shape": "mode", "amplitude": 2},
    },
    "refined where it yields": {"analysis.tolerance": 0.05},
    "bifurcation, by Ritz": {
        "analysis.type": "GNA",
        "analysis.method": "ritz",
        "analysis.terms": [4, 4],
        "imperfection": None,
    },
}


def solve_until(case, points, file, resume=False):
    """The result of stopping at this many new points, and how many there were."""
    seen = []

    def count(state):
        seen.extend([state] if state.points else [])
        if state.points and len(seen) == points:
            raise KeyboardInterrupt

    return stiffplate.solve(case, progress=count, checkpoint=file, resume=resume), len(seen)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_a_run_stopped_again_and_again_gives_the_same_result(tmp_path, name):
    case, file = stiffplate.load(COLLAPSE, CASES[name]), tmp_path / "state.npz"
    whole, steps = solve_until(case, None, None)
    assert whole.status == "completed" and steps > 6
    taken = 0
    for _ in range(steps):
        result, count = solve_until(case, 1 + steps // 5, file, resume=True)
        taken += count
        if result.status != "interrupted":
            break
    assert steps <= taken <= steps + 3  # the step that ends a path may be taken again
    assert result == whole
    np.testing.assert_array_equal(result.fields.membrane, whole.fields.membrane)


@pytest.fixture
def stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_INTERVAL", float("inf"))
    case, file = stiffplate.load(COLLAPSE, COARSE), tmp_path / "checkpoint.npz"
    solve_until(case, 4, file)
    return case, file


def test_a_checkpoint_with_a_hint_for_the_factorisation_resumes(tmp_path, monkeypatch):
    """Older versions stored one with each state."""
    case, file, encode = stiffplate.load(COLLAPSE, COARSE), tmp_path / "checkpoint.npz", Encoding._encode

    def with_hint(self, value, *others):
        stored = encode(self, value, *others)
        if isinstance(value, State):
            stored["fields"]["negative_modes"] = encode(self, np.ones((len(value.displacement), 2)), *others)
        return stored

    with monkeypatch.context() as patch:
        patch.setattr(Encoding, "_encode", with_hint)
        solve_until(case, 4, file)
    (whole, steps), (resumed, later) = solve_until(case, None, None), solve_until(case, None, file, resume=True)
    assert resumed == whole and later == steps - 4


def test_a_changed_case_is_refused_by_its_key_and_the_checkpoint_kept(stopped):
    case, file = stopped
    before = file.read_bytes()
    with pytest.raises(stiffplate.CaseError, match=r"another case: plate\.t changed"):
        stiffplate.solve(case.replace({"plate.t": 13}), checkpoint=file, resume=True)
    assert file.read_bytes() == before
    assert stiffplate.solve(case.replace({"title": "Renamed"}), checkpoint=file, resume=True).status == "completed"


def test_a_changed_imperfection_file_is_refused(tmp_path):
    grid, file = tmp_path / "measured.csv", tmp_path / "checkpoint.npz"

    def measure(middle):
        rows = [f"{x},{y},{middle * (x == y == 500)}" for x in (0, 500, 1000) for y in (0, 500, 1000)]
        grid.write_text("\n".join(["x,y,w", *rows]))

    measure(4)
    case = stiffplate.load(COLLAPSE, COARSE | {"imperfection": {"shape": "grid", "file": str(grid)}})
    solve_until(case, 2, file)
    measure(5)
    with pytest.raises(stiffplate.CaseError, match=r"imperfection\.0\.file changed"):
        stiffplate.solve(case, checkpoint=file, resume=True)


@pytest.mark.parametrize("damage", ["cut", "flipped", "empty", "pickle"])
def test_a_damaged_checkpoint_is_refused(stopped, damage):
    case, file = stopped
    data = bytearray(file.read_bytes())
    data[400] ^= 1
    file.write_bytes({"cut": data[: len(data) // 2], "flipped": data}.get(damage, b""))
    if damage == "pickle":
        np.savez(file, document=np.array([{}], dtype=object))
    with pytest.raises(stiffplate.CaseError, match="damaged"):
        stiffplate.solve(case, checkpoint=file, resume=True)


def fill_the_disk(stream, *_, **__):
    stream.write(b"half of it")
    raise OSError(28, "No space left on device")


def test_a_failed_write_keeps_the_last_checkpoint_and_only_warns(stopped, monkeypatch):
    case, file = stopped
    before = file.read_bytes()

    monkeypatch.setattr(np.lib.format, "write_array", fill_the_disk)
    result, _ = solve_until(case, 2, file, resume=True)
    assert file.read_bytes() == before and any("No space left" in warning for warning in result.warnings)


@pytest.fixture
def versions(tmp_path, monkeypatch):
    """A run that writes at every step: its result, its checkpoint file, and what was in that after each step."""
    monkeypatch.setattr(store, "_INTERVAL", 0.0)
    monkeypatch.setattr(store, "_OVERHEAD", float("inf"))
    case, file, seen = stiffplate.load(COLLAPSE, {"analysis.mesh_size": 200}), tmp_path / "checkpoint.npz", []
    result = stiffplate.solve(case, checkpoint=file, progress=lambda at: at.points and seen.append(file.read_bytes()))
    return result, file, seen


def test_a_checkpoint_is_appended_to_and_a_torn_end_costs_only_its_step(versions):
    whole, file, seen = versions
    appended = [(before, after) for before, after in pairwise(seen) if after != before and after.startswith(before)]
    assert len(appended) > len(seen) / 2
    assert max(map(len, seen)) < 4 * 8 * whole.unknowns * (len(whole.path) + 8)
    before, after = appended[-1]
    for length in (len(before) + 1, (len(before) + len(after)) // 2, len(after) - 1):
        file.write_bytes(after[:length])
        result, steps = solve_until(whole.case, None, file, resume=True)
        assert result.path == whole.path and steps == len(seen) - seen.index(before) - 1


def test_a_failed_append_is_taken_back_and_a_removed_checkpoint_is_written_again(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_INTERVAL", 0.0)
    monkeypatch.setattr(store, "_OVERHEAD", float("inf"))
    case, file, seen = stiffplate.load(COLLAPSE, COARSE), tmp_path / "checkpoint.npz", {}
    write_array = np.lib.format.write_array

    def meddle(at):
        seen[at.points] = at.points and file.read_bytes()
        monkeypatch.setattr(np.lib.format, "write_array", fill_the_disk if at.points == 2 else write_array)
        if at.points == 5:
            file.unlink()
        if at.points == 6:
            raise KeyboardInterrupt

    result = stiffplate.solve(case, checkpoint=file, progress=meddle)
    assert seen[2] == seen[3] != seen[4] and any("No space left" in warning for warning in result.warnings)
    whole, steps = solve_until(case, None, None)
    assert solve_until(case, None, file, resume=True) == (whole, steps - 5)


@pytest.mark.parametrize(
    ("name", "compression", "saved"), [("uniform", 355, 4), ("bending", [355, 100], 0)], ids=["fits", "another model"]
)
def test_a_checkpoint_of_the_first_release_resumes(tmp_path, name, compression, saved):
    """Version 0.1.0 wrote these files, which are never regenerated. Under bending its straight edges had fewer DOFs."""
    file = shutil.copy(Path(__file__).parent / "released" / f"{name}.npz", tmp_path)
    edges = {"all": {"support": "simple", "in_plane": "straight"}}
    case = stiffplate.load(COLLAPSE, COARSE | {"edges": edges, "load.compression_x": compression})
    with pytest.raises(stiffplate.CaseError, match=r"another case: analysis\.model changed"):
        stiffplate.solve(case.replace({"analysis.model": "shell"}), checkpoint=file, resume=True)
    whole, steps = solve_until(case, None, None)
    first = solve_until(case, 2, file, resume=True)[0]
    result, rest = solve_until(case, None, file, resume=True)
    assert 2 + rest == steps - saved
    assert any("earlier version" in warning for warning in first.warnings) == (not saved)
    assert [point.w_max for point in result.path] == pytest.approx([point.w_max for point in whole.path], rel=1e-7)
    assert result.ultimate.load_factor == pytest.approx(whole.ultimate.load_factor, rel=1e-9)
    assert result.statics is not None


def test_starting_afresh_keeps_the_earlier_checkpoint(stopped):
    case, file = stopped
    before = file.read_bytes()
    result, _ = solve_until(case, 1, file)
    assert len(result.path) == 2 and any("not resumed" in warning for warning in result.warnings)
    assert file.with_name("checkpoint.previous.npz").read_bytes() == before


def test_a_checkpoint_that_another_process_has_just_set_aside_is_no_error(stopped, monkeypatch):
    case, file = stopped
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: replace(*paths) and replace(*paths))
    assert stiffplate.solve(case, checkpoint=file).status == "completed"
    assert file.with_name("checkpoint.previous.npz").exists()


@pytest.mark.parametrize("signal", ["SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_the_command_resumes_after_a_signal(launcher, tmp_path, capsys, signal):
    words = ["run", str(COLLAPSE), "--set", "analysis.mesh_size=500", "--out", str(tmp_path), "--json"]
    done = launcher.run(None, "command.py", f"0:25:{signal}", *words)
    assert done.returncode == (1 if signal == "SIGTERM" else -9) and (tmp_path / "checkpoint.npz").exists()
    assert main([*words, "--resume"]) == 0
    out, err = capsys.readouterr()
    whole = stiffplate.solve(stiffplate.load(COLLAPSE, COARSE))
    assert "resuming" in err and json.loads(out)["path"] == whole.model_dump(mode="json")["path"]
    assert not (tmp_path / "checkpoint.npz").exists()


def test_resume_needs_a_folder(capsys):
    assert main(["run", str(COLLAPSE), "--resume"]) == 2
    assert "--out" in capsys.readouterr().err
