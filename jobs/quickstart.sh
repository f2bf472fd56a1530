#!/usr/bin/env bash
# Installs what is missing, builds, and runs the main job. Arguments go to `noise2net run`, and
# RANKS sets the number of ranks. Afterwards it tries to install what noise2net-plot needs.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/environment.sh"

configure
compile noise2net

# The default result is replaced each time; a file that the user names is not.
output=()
if ! is_installed; then
  output=(--output "$build/quickstart.h5")
  rm -f "$build/quickstart.h5"
fi
mpirun -n "${RANKS:-2}" "$build/noise2net" run "${output[@]}" "$@"

# This comes last, so that a slow or broken apt cannot hold up the main job.
provide_plots
