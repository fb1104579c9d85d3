#!/usr/bin/env bash
# Installs the project and its extras from wheels alone, on the newest Python that can be had and with the newest
# dependencies, and runs tests that between them use the kernels, the factorisations, shells and the commands.
# micromamba fetches that Python if it is installed. Otherwise it is the newest python3.N on the PATH.
# Usage: scripts/check-newest.sh FOLDER
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$1"
folder=$(cd "$1" && pwd)
cd "$project"

if command -v micromamba >/dev/null; then
  micromamba create --yes --quiet --prefix "$folder/python" --override-channels --channel conda-forge python
  python=$folder/python/bin/python
else
  python=python3
  for name in $(compgen -c python3. | grep -E '^python3\.[0-9]+$' | sort -uV); do
    if "$name" -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then python=$name; fi
  done
fi
"$python" -m venv "$folder/venv"
export PATH="$folder/venv/bin:$PATH"
pip install --quiet --only-binary :all: --editable ".[mesh,view,web,test]"
python -c 'import numba, numpy, sys; print(f"Python {sys.version.split()[0]}, NumPy {numpy.__version__}, numba {numba.__version__}")'

python -m pytest -q -n 2 -m 'slow or not slow' \
  tests/fem/assembly/test_compiled.py \
  tests/fem/shell/test_facets.py \
  tests/platemodel/test_kernel_cache.py \
  tests/stiffplate/cli/test_commands.py \
  tests/stiffplate/io/test_storing.py \
  tests/stiffplate/linalg \
  tests/stiffplate/parallel/test_pool.py
