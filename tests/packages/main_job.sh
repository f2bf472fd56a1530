#!/usr/bin/env bash
# Uses an installed noise2net from PATH, in an empty folder: the main job on two ranks, the other
# two commands, the examples that came with it, and the Python package. It needs no checkout.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
# Only Open MPI needs these.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

mpirun -n 2 noise2net run -o run.h5 | tee summary
grep -q "on 2 ranks" summary
noise2net-plot run.h5 --panel histogram -o run.png
test -s run.png
noise2net-convert --help >/dev/null
cp -r "$(dirname "$(command -v noise2net)")/../share/noise2net/examples" .
python3 - <<END
from importlib.metadata import version

import noise2net

result = noise2net.load("run.h5")
assert (len(result.nodes), result.f1) == (500, 1), result
assert noise2net.infer("examples/recording.csv", truth="examples/true_links.csv").f1 == 1
assert "$(noise2net --version)".split()[1] == noise2net.__version__ == version("noise2net")
END
