#!/usr/bin/env bash
# Builds a wheel from the last commit, as `pip install git+URL` does, and installs it in a fresh
# virtual environment with today's packages from PyPI. There it runs the tests of the Python package,
# with the commands that the wheel has brought. Arguments go to pytest.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"

install_packages git python3-dev python3-venv
configure # for the libraries
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
/usr/bin/python3 -m venv environment
pip=(environment/bin/python -m pip --quiet --disable-pip-version-check)

# pip builds a name that ends in a commit only once, so its cache is turned off.
"${pip[@]}" wheel --no-deps --no-cache-dir "git+file://$root@$(git -C "$root" rev-parse HEAD)"
"${pip[@]}" install --no-compile "$(echo noise2net-*.whl)[all]" pytest pytest-xdist xarray
export NOISE2NET=$scratch/environment/bin/noise2net OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy=none
environment/bin/python -m pytest -q -rs -n 3 "$root/tests/python" "$@"
