"""Every example, and every snippet of the README and of docs/, runs.

A page's blocks run in order, in a scratch folder that holds examples/ and meshes/.
- Python blocks share one namespace.
- Of a shell block, the lines that call stiffplate run. They must exit 0, or as their `# exits N` says.
- A TOML block with a [plate] or a [member], and a load, is solved; a first line `# name.toml` saves it for later
  blocks. Any other is a fragment, whose keys and values are checked.
- `<!-- not run: reason -->` on the line above leaves a block out. `<!-- slow -->` leaves it to `-m slow`.
"""

import os
import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import stiffplate
from platemodel.case.base import Table
from platemodel.results.records import Record
from stiffplate import CaseError
from stiffplate.cli import COMMANDS

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^(?:<!-- (not run|slow)[^\n]*-->\n+)? *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
CALL = re.compile(r"(?:\$ )?(?:\S*/)?stiffplate (.*?)(?: > (\S+))?(?:\s+#(?: exits (\d))?.*)?")


def pages():
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))):
        blocks = BLOCK.findall(page.read_text("utf-8"))
        yield pytest.param([block for block in blocks if not block[0]], id=page.name)
        if any(mark == "slow" for mark, _, _ in blocks):
            runnable = [block for block in blocks if block[0] != "not run"]
            yield pytest.param(runnable, id=f"{page.name} in full", marks=pytest.mark.slow)


@pytest.fixture
def checkout(cli):
    for name in ("examples", "meshes"):
        shutil.copytree(ROOT / name, name)


def run_toml(text):
    data = tomllib.loads(text)
    named = re.match(r"# (\S+\.toml)\n", text)
    path = Path(named[1] if named else "snippet.toml")
    path.write_text(text, "utf-8")
    if ("t" in data.get("plate", ()) or "member" in data) and ("load" in data or "analysis" in data):
        assert stiffplate.solve(stiffplate.load(path)).status == "completed", text
        return
    # A fragment may break a rule between tables, but no table's own.
    for name, value in (data | {"plate": {"t": 1} | data.get("plate", {})}).items():
        try:
            stiffplate.Case(**{name: value} | ({} if name == "plate" else {"plate": {"t": 1}}))
        except CaseError as error:
            assert name in ("plate", "member") or error.key == "plate.a", f"{error} in\n{text}"
            assert not error.cause.startswith(("unknown key", "must be")), f"{error} in\n{text}"


def run_shell(text, cli):
    for line in text.replace("\\\n", " ").splitlines():
        if call := CALL.fullmatch(line.strip()):
            run = cli(*shlex.split(call[1]))
            assert run.status == int(call[3] or 0), f"{line}\n{run.err}"
            if call[2]:
                Path(call[2]).write_text(run.out, "utf-8")


@pytest.mark.parametrize("blocks", list(pages()))
def test_snippets(blocks, cli, checkout, capsys):
    namespace = {"__name__": "__main__"}
    for _, language, text in blocks:
        if language == "python":
            exec(compile(text, text, "exec"), namespace)
            capsys.readouterr()  # or a later command would be taken to have printed it
        elif language == "toml":
            run_toml(text)
        elif language in ("sh", "bash", "console"):
            run_shell(text, cli)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.name)
def test_example_cases(path, cli):
    if "holes" in path.read_text("utf-8"):
        pytest.importorskip("gmsh")
    run = cli("run", path, "--set", "analysis.tolerance=0.02")
    assert (run.status, run.err) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example_scripts(path, cli, capsys):
    runpy.run_path(str(path), run_name="__main__")
    assert capsys.readouterr().out


def test_the_manual_names_every_key_field_command_and_public_name():
    manual = " ".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", manual))))
    records = [record for record in Record.__subclasses__() if record.__module__ == "platemodel.results.records"]
    keys = {name for table in (*Table.__subclasses__(), *records) for name in table.model_fields}
    assert {*keys, *COMMANDS, *stiffplate.__all__} - words == set()


def test_the_readme_opens_with_the_two_commands_and_ci_calls_the_second():
    _, _, first_block = BLOCK.findall((ROOT / "README.md").read_text("utf-8"))[0]
    run, test = first_block.splitlines()
    assert CALL.fullmatch(run), "test_snippets would not run it"
    assert all(os.access(ROOT / line.split()[0], os.X_OK) for line in (run, test))
    assert test.split()[0] in (ROOT / ".ci" / "run").read_text().splitlines()


def test_the_citation_has_this_version():
    assert f"\nversion: {stiffplate.__version__}\n" in (ROOT / "CITATION.cff").read_text()
