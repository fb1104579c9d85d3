"""The kernels' cache on a small package of its own. A `run` imports that package afresh, as a new process does."""

import errno
import importlib
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from platemodel.kernels import kernel_cache

ROOT = Path(__file__).parents[2]
SOURCES = {
    "__init__": "",
    "constants": "FACTOR = 3\n",
    "signs": """
from numba.extending import intrinsic

@intrinsic
def combined(context, first, second):
    return first(first, second), lambda context, builder, signature, arguments: builder.add(*arguments)
""",
    "helper": """
from platemodel.kernels.compiling import compiled_in_place
from toy.constants import FACTOR
from . import signs

@compiled_in_place
def scaled(value):
    return signs.combined(FACTOR * value, value // value)
""",
    "kernel": """
from platemodel.kernels.compiling import compiled_in_place
from toy.helper import scaled

@compiled_in_place
def kernel(value):
    return 2 * scaled(value)
""",
    "unrelated": "NAME = 'one'\n",
}
ANSWER = 2 * (3 * 10 + 1)


class Toy:
    def __init__(self, folder):
        self.package, self.cache = folder / "toy", folder / "cache"
        self.package.mkdir()
        for name, source in SOURCES.items():
            (self.package / f"{name}.py").write_text(source)

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]
        kernel_cache._read.cache_clear()
        kernel_cache._say_that_nothing_is_kept.cache_clear()
        importlib.invalidate_caches()

    def load(self):
        self.forget()
        return importlib.import_module("toy.kernel").kernel

    def run(self):
        """The answer, and whether it took a compilation."""
        kernel = self.load()
        return kernel(10), bool(kernel.stats.cache_misses)

    def edit(self, name, old, new):
        (self.package / f"{name}.py").write_text(SOURCES[name].replace(old, new))

    def start(self, script):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(self.cache), "PYTHONPATH": str(ROOT)}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([sys.executable, "-c", script], cwd=self.package.parent, env=environment, **pipes)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    toy = Toy(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(toy.cache))
    monkeypatch.setattr(kernel_cache, "user_cache_dir", lambda *_: tmp_path / "home")
    yield toy
    toy.forget()


def kept(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".py")


def test_a_kernel_is_compiled_once_and_kept_under_the_chosen_folder_alone(toy, tmp_path):
    assert [toy.run(), toy.run()] == [(ANSWER, True), (ANSWER, False)]
    assert kept(toy.cache) == kept(tmp_path) != []


@pytest.mark.parametrize(
    ("edit", "answer"),
    [
        (("constants", "3", "4"), 2 * (4 * 10 + 1)),
        (("helper", "FACTOR * value", "FACTOR + value"), 2 * (3 + 10 + 1)),
        (("signs", "builder.add", "builder.sub"), 2 * (3 * 10 - 1)),
    ],
)
def test_a_change_in_another_file_takes_effect_and_leaves_no_old_code(toy, edit, answer):
    toy.run()
    files = kept(toy.cache)
    toy.edit(*edit)
    assert [toy.run(), toy.run()] == [(answer, True), (answer, False)]
    assert kept(toy.cache) == files


def test_a_change_that_no_kernel_can_see_costs_no_compilation(toy):
    toy.run()
    toy.edit("unrelated", "one", "another")
    os.utime(toy.package / "kernel.py", (0, 0))
    assert toy.run() == (ANSWER, False)


def test_a_process_that_outlives_an_upgrade_leaves_no_old_code_for_the_next(toy):
    importlib.import_module("toy.constants")
    toy.edit("constants", "3", "4")
    assert importlib.import_module("toy.kernel").kernel(10) == ANSWER
    assert toy.run() == (2 * (4 * 10 + 1), True)


def test_the_kernels_depend_on_their_helpers_and_constants_but_not_on_the_case():
    assert {"platemodel.kernels.columns", "platemodel.kernels.tiles", "platemodel.kernels.compiling"} <= set(
        kernel_cache.sources_of("stiffplate.linalg.multifrontal.numeric")
    )
    sources = kernel_cache.sources_of("fem.materials.compiled")
    assert "fem.materials.tolerances" in sources
    assert not [name for name in sources if name.startswith(("platemodel.case", "platemodel.problem"))]


def flipped(stored):
    """One bit of the machine code, which leaves a pickle that still loads."""
    machine_code = pickle.loads(stored[32:])[0][2][0]
    place = stored.index(machine_code) + 80
    return stored[:place] + bytes([stored[place] ^ 1]) + stored[place + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda stored: stored[: len(stored) // 2], lambda stored: bytes(len(stored)), flipped],
    ids=["empty", "truncated", "zeros", "flipped"],
)
def test_a_damaged_file_is_replaced(toy, damage):
    toy.run()
    for path in kept(toy.cache):
        path.write_bytes(damage(path.read_bytes()))
    assert [toy.run(), toy.run()] == [(ANSWER, True), (ANSWER, False)]


def test_a_sound_file_of_another_function_is_not_run(toy):
    toy.run()
    helper, kernel = kept(toy.cache)
    kernel.write_bytes(helper.read_bytes())
    assert toy.run() == (ANSWER, True)


def test_a_full_disk_costs_one_warning_and_leaves_no_scraps(toy, monkeypatch, caplog):
    def fill(path, contents):
        with path.open("wb") as file:
            file.write(contents[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert toy.run() == (ANSWER, True)
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1 and not kept(toy.cache)


def test_a_folder_that_cannot_be_made_costs_no_answer(toy, tmp_path):
    toy.cache.write_text("a file is in the way")
    assert toy.run() == (ANSWER, True)
    assert kept(tmp_path) == [toy.cache]


def test_a_prepared_folder_serves_those_who_cannot_write_to_it(toy, monkeypatch):
    """Permissions would not bind root, so every way to write is refused instead."""
    toy.run()
    opened = os.open

    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", lambda path, flags, *rest: (refuse if flags & 3 else opened)(path, flags, *rest))
        for name in ("mkdir", "write_bytes"):
            patch.setattr(Path, name, refuse)
        assert toy.run() == (ANSWER, False)


def test_the_users_folder_stands_in_for_an_installation_that_takes_no_files(toy, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (toy.package / "__pycache__").write_text("a file is in the way")
    assert [toy.run(), toy.run()] == [(ANSWER, True), (ANSWER, False)]
    assert kept(tmp_path / "home")


def test_a_second_writer_in_the_middle_of_a_write_damages_nothing(toy, monkeypatch):
    """It compiles the same signature and another, just before the first writer puts each file in place."""
    first, second, replace = toy.load(), toy.load(), Path.replace

    def overtaken(draft, path):
        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", replace)
            assert (second(numba.int32(7)), second(10)) == (2 * (3 * 7 + 1), ANSWER)
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", overtaken)
    assert first(10) == ANSWER
    third = toy.load()
    assert (third(10), third(numba.int32(7))) == (ANSWER, 2 * (3 * 7 + 1))
    assert len(third.stats.cache_hits) == 2 and not third.stats.cache_misses


@pytest.mark.slow
def test_processes_that_compile_at_once_all_answer_and_leave_a_sound_cache(toy):
    script = "import numpy as np; from toy.kernel import kernel; print(flush=True); input(); print({})"
    calls = [f"kernel(np.{kind}(10))" for kind in ("int64", "int32", "int16", "int64")]
    processes = [toy.start(script.format(call)) for call in calls]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)
    assert [process.communicate()[0].strip() for process in processes] == [str(ANSWER)] * 4
    later = toy.start(script.format(f"{', '.join(calls)}, len(kernel.stats.cache_misses)"))
    assert later.communicate("\n")[0].split() == [str(ANSWER)] * 4 + ["0"]


@pytest.mark.slow
def test_the_manuals_two_runs_prepare_every_kernel_of_other_analyses(tmp_path):
    """The later runs also show that the stored code works in a process that never loads numba's compiler."""

    def run(name):
        command = [sys.executable, "-m", "stiffplate", "run", ROOT / "examples" / f"{name}.toml", "--json"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)

    first, _ = run("collapse"), run("post-buckling")
    files = kept(tmp_path)
    later = [run(name) for name in ("collapse", "post-buckling", "trough-deck")]
    assert ["compiling" in each.stderr for each in (first, *later)] == [True, False, False, False]
    assert kept(tmp_path) == files
    assert json.loads(later[0].stdout)["ultimate"] == json.loads(first.stdout)["ultimate"]
