"""What version 0.2.0 stored opens whole. The samples are never regenerated; their cases lie beside them."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import stiffplate
from stiffplate.output.vtu import write_vtu
from stiffplate.sweeps import journal

SAMPLES = Path(__file__).parent / "stored-0.2.0"
SIGMA_E = np.pi**2 * 210000 / (12 * (1 - 0.3**2)) / 100**2


@pytest.fixture
def samples(tmp_path):
    return Path(shutil.copytree(SAMPLES, tmp_path / "samples"))


def missing(old, new, place=""):
    """The places at which `new` lacks a value of `old`, or has another."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [lost for key in old for lost in missing(old[key], new.get(key, ...), f"{place}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [lost for k, both in enumerate(zip(old, new, strict=True)) for lost in missing(*both, f"{place}.{k}")]
    return [] if old == new else [place]


@pytest.mark.parametrize("name", ["shell", "verdict"])
def test_a_result_keeps_every_value_and_every_array(name):
    stored = stiffplate.load_result(SAMPLES / name)
    assert missing(json.loads((SAMPLES / name / "result.json").read_bytes()), stored.model_dump(mode="json")) == []
    with np.load(SAMPLES / name / "fields.npz") as archive:
        assert ("wall_modes" in archive) == (name == "shell")
        for array in set(archive) - {"stamp"}:
            np.testing.assert_array_equal(getattr(stored.fields, array), archive[array])


def test_a_girder_keeps_the_supports_that_it_was_solved_with(tmp_path):
    """Its case named no edges, and the default beside a flange was then a simple support."""
    stored = stiffplate.load_result(SAMPLES / "shell")
    for case in (stored.case, stiffplate.load(SAMPLES / "shell" / "result.json")):
        assert [case.edges[name].support for name in ("top", "bottom")] == ["simple", "simple"]
    assert "2 flanges" in str(stored)
    assert [path.name for path in write_vtu(stored, stored.fields, tmp_path)] == ["plate.vtu", "walls.vtu"]


@pytest.mark.slow
def test_a_stored_girder_gets_a_report(tmp_path):
    written = stiffplate.write_report(stiffplate.load_result(SAMPLES / "shell"), tmp_path)
    assert {"report.html", "modes_3d.png", "section.svg"} <= {path.name for path in written if path.is_file()}


def test_a_verdict_opens_as_its_result_and_its_records():
    document = json.loads((SAMPLES / "verdict.json").read_bytes())
    result = stiffplate.load_result(SAMPLES / "verdict.json")
    assert result.load_factors[0] == pytest.approx(4 * SIGMA_E / 50, rel=1e-3)
    assert stiffplate.load(SAMPLES / "verdict.json") == result.case
    # No function reads a verdict back, so its records are built as `Verification` declares them.
    declared = stiffplate.Verification.__annotations__
    records = {
        name: tuple(map(declared[name].__args__[0].model_validate, document[name]))
        for name in ("checks", "limit_states", "comparisons", "analyses")
    }
    assert records["checks"] and records["limit_states"] and records["analyses"]
    verification = stiffplate.Verification(result=result, warnings=result.warnings, **records)
    assert missing(document, verification.to_dict()) == []


def swept(folder, lengths):
    case = stiffplate.load(folder / "square.toml", {"analysis.mesh_size": None})
    return stiffplate.sweep(case, {"plate.a": lengths}, out=folder / "sweep", jobs=1)


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_a_sweep_resumes_with_all_that_its_rows_held(samples, monkeypatch):
    monkeypatch.setattr(journal, "__version__", "0.2.0")
    sweep = swept(samples, [1000, 1500, 2000])
    assert sweep.resumed == 2
    assert missing(rows(SAMPLES / "sweep" / "sweep.csv"), rows(samples / "sweep" / "sweep.csv")[:2]) == []
    assert sweep.column("critical.k_x") == pytest.approx([4, (2 / 1.5 + 1.5 / 2) ** 2, 4], rel=1e-3)
    assert not (samples / "sweep" / "sweep.1.csv").exists()


def test_a_later_version_solves_a_sweep_again_and_keeps_the_table_and_chart(samples, monkeypatch):
    monkeypatch.setattr(journal, "__version__", "99")
    assert swept(samples, [1000]).resumed == 0
    for suffix in ("csv", "png"):
        assert (samples / f"sweep/sweep.1.{suffix}").read_bytes() == (SAMPLES / f"sweep/sweep.{suffix}").read_bytes()


def test_a_checkpoint_resumes_to_the_answer_of_an_unbroken_run(samples):
    case, seen = stiffplate.load(samples / "collapse.toml"), []
    result = stiffplate.solve(case, checkpoint=samples / "checkpoint.npz", resume=True, progress=seen.append)
    whole = stiffplate.solve(case)
    assert min(state.points for state in seen if state.points) > 5  # It was stopped at its fifth point.
    assert result.warnings == whole.warnings
    assert [point.w_max for point in result.path] == pytest.approx([point.w_max for point in whole.path], rel=1e-7)
    assert result.ultimate.load_factor == pytest.approx(whole.ultimate.load_factor, rel=1e-9)
