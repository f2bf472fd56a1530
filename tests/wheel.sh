#!/usr/bin/env bash
# Builds a wheel from the last commit, as `pip install git+URL` does, and installs it in a fresh
# virtual environment with the latest packages from PyPI. There it runs the tests of the Python
# package, with the commands that the wheel has brought.
#
#     tests/wheel.sh [--quick]      --quick takes the compiled parts that tests/run.sh has built,
#                                   and runs only the tests that depend on the wheel or on PyPI
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
if [ "${1:-}" = --quick ]; then
  python=$(sed -n 's/^Python_EXECUTABLE:.*=//p' "$build/CMakeCache.txt")
  source=("$root" --config-settings wheel.cmake=false)
else
  python=/usr/bin/python3
  install_packages git python3-dev
  configure # for the libraries
  source=("git+file://$root@$(git -C "$root" rev-parse HEAD)")
fi
"$python" -c "import ensurepip" 2>/dev/null || install_packages python3-venv
"$python" -m venv environment
pip=(environment/bin/python -m pip --quiet --disable-pip-version-check)
"${pip[@]}" wheel --no-deps --no-cache-dir "${source[@]}"
"${pip[@]}" install "$(echo noise2net-*.whl)[all]" pytest pytest-xdist xarray
if [ "${1:-}" = --quick ]; then
  cp "$build/noise2net" environment/bin/
  cp "$build"/python/noise2net/_core.*.so environment/lib/python*/site-packages/noise2net/
fi

export NOISE2NET=$scratch/environment/bin/noise2net OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy=none
tests=("$root/tests/python")
if [ "${1:-}" = --quick ]; then
  tests=("$root"/tests/python/test_{examples,imports,nothing_is_dropped,other_formats,results}.py)
fi
environment/bin/python -m pytest -q -rs -n 3 "${tests[@]}"
environment/bin/python "$root/tests/released/script_380cfaf.py"
