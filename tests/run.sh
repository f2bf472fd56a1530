#!/usr/bin/env bash
# Installs what is missing, builds, and runs all tests. Arguments go to ctest.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"

require_python "h5py, matplotlib, mpi4py, networkx, pandas, pytest, scipy, sklearn, \
ipykernel, mne, nbclient, netCDF4, xarray" \
  python3-{h5py,matplotlib,mpi4py,networkx,pandas,pytest,pytest-xdist,scipy,sklearn} \
  python3-{ipykernel,mne,nbclient,netcdf4,xarray}
configure -DNOISE2NET_TESTS=ON -DTEST_PYTHON="$python" \
  -DNOISE2NET_PYTHON_PACKAGE=ON -DPython_EXECUTABLE="$python"
compile all
# Verbose, so that a skipped test shows.
ctest --test-dir "$build" --verbose "$@" | grep -Ev '^[0-9]+: +([A-Z0-9_a-z]+=|Environment|Working|Test )'
