#!/usr/bin/env bash
# Builds the conda package with rattler-build, and tests it in an environment of its own. OUTDIR
# becomes a channel. Further arguments go to rattler-build; without any, there is a package for each
# MPI in packages/conda/variants.yaml.
#
#     jobs/conda.sh OUTDIR [--variant mpi=openmpi] [--variant python=3.13]
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/environment.sh"

[[ $# -gt 0 && $1 != -* ]] || fail "Usage: $0 OUTDIR [OPTION_OF_RATTLER_BUILD...]"
require_checkout
require_micromamba
tools=$root/build-conda-tools
[ -x "$tools/bin/rattler-build" ] || from_conda_forge create --prefix "$tools" rattler-build patchelf
PATH=$tools/bin:$PATH rattler-build build --recipe "$root/packages/conda" --channel conda-forge \
  --output-dir "$@"
