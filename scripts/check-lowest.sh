#!/usr/bin/env bash
# Installs the lowest version that pyproject.toml allows of each dependency and of the extra `mesh`, and runs tests that
# between them use every one. Those versions have wheels for Python 3.11.
# Usage: scripts/check-lowest.sh FOLDER
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$1"
folder=$(cd "$1" && pwd)
cd "$project"

python3 -m venv "$folder/venv"
export PATH="$folder/venv/bin:$PATH"
python - >"$folder/lowest.txt" <<'PYTHON'
import tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["mesh"]:
    print(requirement.replace(">=", "==", 1))
PYTHON
pip install --quiet --no-compile --constraint "$folder/lowest.txt" --editable ".[mesh,test]"

# Two tests are left out: an old typer imports rich for --help, and an old gmsh lacks an option of the other's sample.
python -m pytest -q -n 2 -W ignore::DeprecationWarning -k 'not imports_nothing_heavy and not damage_loses_no_cell' \
  tests/platemodel/test_kernel_cache.py \
  tests/stiffplate/cli/test_commands.py \
  tests/stiffplate/io/test_storing.py \
  tests/stiffplate/linalg \
  tests/stiffplate/parallel/test_pool.py \
  tests/fem/mesh/test_readers.py
