#!/usr/bin/env bash
# Builds with today's compiler and libraries from conda-forge in build-conda, and runs all tests.
# Arguments go to ctest. Delete that folder to get later versions.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../../jobs/environment.sh"

if ! command -v micromamba >/dev/null; then
  echo "SKIPPED: the conda-forge stack needs micromamba on PATH"
  exit 0
fi
export NOISE2NET_BUILD=$root/build-conda
prefix=$NOISE2NET_BUILD/environment
action=create
[ ! -d "$prefix" ] || action=install # so that it gains what the file has gained
micromamba $action --yes --quiet --prefix "$prefix" --file "$root/environment.yml"
micromamba list --prefix "$prefix" '^(gxx|openmpi|scalapack|hdf5|igraph|libhwy|libboost|fmt)$'
exec micromamba run --prefix "$prefix" "$root/tests/run.sh" "$@"
