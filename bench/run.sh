#!/usr/bin/env bash
# Installs what is missing, builds, and prints the benchmarks. Run it on an idle machine.
# Arguments choose among the reports that bench/benchmark.py lists.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"

require_python "pandas, scipy" python3-pandas python3-scipy
[ -x /usr/bin/time ] || install_packages time
configure -DNOISE2NET_BENCHMARKS=ON
compile noise2net noise2net-kernels
OPENBLAS_NUM_THREADS=1 "$python" "$root/bench/benchmark.py" "$build" "$@"
