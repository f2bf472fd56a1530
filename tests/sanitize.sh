#!/usr/bin/env bash
# Builds the preset `sanitize`, and runs the tests of the library and of the program under the
# address and undefined-behaviour sanitizers. Arguments go to ctest:
#
#     tests/sanitize.sh -R library
#     PYTEST_ADDOPTS="-k test_formats" tests/sanitize.sh -R program
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"
cd "$root"

require_python "h5py, matplotlib, networkx, pandas, pytest, scipy" \
  python3-{h5py,matplotlib,networkx,pandas,pytest,pytest-xdist,scipy}
build=$root/build-sanitize
configure --preset sanitize -DTEST_PYTHON="$python"
compile all
ctest --preset sanitize "$@"
