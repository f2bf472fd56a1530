#!/usr/bin/env bash
# Installs what is missing, builds, and runs the main job. Arguments go to `noise2net run`, and
# RANKS sets the number of ranks.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/environment.sh"

configure -DNOISE2NET_TESTS=OFF
compile noise2net

# The default result is replaced each time; a file that the user names is not.
output=(--output "$build/quickstart.h5")
rm -f "$build/quickstart.h5"
mpirun -n "${RANKS:-2}" "$build/noise2net" run "${output[@]}" "$@"
