#!/usr/bin/env bash
# Installs a wheel in a fresh virtual environment, with the latest packages from PyPI. There it runs
# the main job, and the tests of the Python package and of the trajectories.
#
#     tests/wheel.sh            builds the last commit, as `pip install git+URL` does
#     tests/wheel.sh WHEEL      takes one from jobs/wheel.sh, for Debian's Python
#     tests/wheel.sh --quick    takes the compiled parts that tests/run.sh has built, and runs only
#                               the tests that depend on the wheel or on PyPI
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"

python=/usr/bin/python3
tests=("$root"/tests/{python,formats/test_trajectories.py})
case ${1:-} in
--quick)
  python=$(python_of_build)
  source=("${root}[all]" --config-settings wheel.cmake=false)
  tests=("$root"/tests/python/test_{examples,imports,nothing_is_dropped,other_formats,results}.py)
  ;;
"")
  install_packages git python3-dev
  configure # for the libraries
  source=("noise2net[all] @ git+file://localhost$root@$(git -C "$root" rev-parse HEAD)")
  ;;
*) source=("$(realpath "$1")[all]") ;;
esac

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
make_venv environment "$python"
export PATH=$scratch/environment/bin:$PATH NOISE2NET=$scratch/environment/bin/noise2net MPIEXEC=mpirun
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
export MPIR_CVAR_CH4_PROGRESS_THROTTLE=1 MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT=8
unset PYTHONPATH
pip install --quiet --disable-pip-version-check "${source[@]}" ipykernel nbclient pytest pytest-xdist xarray
if [ "${1:-}" = --quick ]; then
  cp "$build/noise2net" environment/bin/
  cp "$build"/python/noise2net/_core.*.so environment/lib/python*/site-packages/noise2net/
else
  "$root/tests/packages/main_job.sh"
fi

python -m pytest -q -rs -n 3 "${tests[@]}"
python "$root/tests/released/script_380cfaf.py"
