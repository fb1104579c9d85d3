"""A user's module with the name of one of our top-level packages."""

import subprocess
import sys

import pytest

SCRIPT = "from stiffplate import Case, solve\nprint(Case(plate={'a': 1, 'b': 1, 't': 0.01}, load={'shear': 1}).plate.t)"


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True, timeout=120)


@pytest.fixture(params=["fem.py", "ritz.py", "platemodel.py", "fem/__init__.py"])
def culprit(request, tmp_path):
    path = tmp_path.resolve() / request.param
    path.parent.mkdir(exist_ok=True)
    path.write_text("print('this must not run')")
    return path.parent if path.name == "__init__.py" else path


def test_the_command_line_names_it_in_one_line(culprit):
    done = python(culprit.parent, "-m", "stiffplate", "new")
    assert (done.returncode, done.stdout) == (2, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith(f"error: {culprit} hides stiffplate's package `{culprit.stem}`")


def test_a_script_gets_an_import_error_that_names_it(culprit):
    (culprit.parent / "study.py").write_text(SCRIPT)
    done = python(culprit.parent, "study.py")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.splitlines()[-1].startswith(f"ImportError: {culprit} hides")


def test_a_script_may_itself_be_in_the_way(tmp_path):
    (tmp_path / "ritz.py").write_text(SCRIPT)
    assert "ritz.py hides" in python(tmp_path, "ritz.py").stderr.splitlines()[-1]


@pytest.mark.slow
def test_a_folder_of_data_hides_nothing(tmp_path):
    (tmp_path / "fem").mkdir()
    (tmp_path / "study.py").write_text(SCRIPT)
    assert python(tmp_path, "study.py").stdout == "0.01\n"
