"""Systems that the tests do not run on, as far as that can be shown from another."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from stiffplate.io.atomic import staging

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]


@pytest.mark.parametrize(
    ("system", "machine", "python", "expected"),
    [
        ("linux", "x86_64", "3.11", {"numba", "pymetis", "h5py"}),
        ("linux", "x86_64", "3.15", {"numba"}),
        ("linux", "aarch64", "3.13", {"numba", "h5py"}),
        ("win32", "AMD64", "3.13", {"numba", "h5py"}),
        ("win32", "ARM64", "3.13", {"h5py"}),
        ("darwin", "arm64", "3.13", {"numba", "pymetis", "h5py"}),
        ("darwin", "arm64", "3.15", {"numba"}),
        ("darwin", "x86_64", "3.12", {"pymetis", "h5py"}),
    ],
)
def test_packages_are_required_only_where_they_have_wheels(system, machine, python, expected):
    platform = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    lines = map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["mesh"])
    required = {each.name for each in lines if not each.marker or each.marker.evaluate(platform)}
    assert required & {"cvxopt", "numba", "pymetis", "h5py"} == expected


def test_without_numba_scipy_solves(square):
    case = square.replace({"analysis.mesh_size": 100}).model_dump_json()
    script = f"""
import sys
sys.modules["numba"] = None
import stiffplate, stiffplate.linalg.serial
stiffplate.linalg.serial._COMPILED_FROM = 0
print(stiffplate.solve(stiffplate.Case.model_validate_json({case!r})).load_factors[0])
"""
    assert float(subprocess.check_output([sys.executable, "-c", script])) == pytest.approx(4, rel=1e-6)


@pytest.mark.skipif(os.name != "posix", reason="reads a folder's mode")
def test_files_are_staged_in_an_ordinary_folder(tmp_path):
    """On Windows a file takes its access rules from the folder that it is made in."""
    (tmp_path / "ordinary").mkdir()
    with staging(tmp_path) as scratch:
        assert scratch.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
