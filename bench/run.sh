#!/usr/bin/env bash
# Installs what is missing, builds, runs benchmarks, and writes docs/reports/REPORT.md for each. Run
# it on an idle machine. bench/benchmark.py lists the reports; all together take several hours.
#
#     bench/run.sh [REPORT...] [--into FOLDER]
#
# The public data are in $NOISE2NET_DATA, and the generators of the reports `directed` and `trust`
# in cases/ beside that folder. The first of those keeps the answers of PCMCI+ in
# $NOISE2NET_PEER_CACHE, or else in peer-cache in the build folder.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"

# Debian's NumPy calls the same BLAS as the program does, and PyPI's brings its own.
install_packages python3-{h5py,networkx,numba,pandas,pip,scipy,sklearn,venv} time \
  python3-{jinja2,setuptools,six,sympy}
peers=$build/peers
[ -d "$peers/netrd" ] || /usr/bin/python3 -m pip install --quiet --no-deps --target "$peers" netrd==0.3.0
[ -d "$peers/jitcsde" ] || /usr/bin/python3 -m pip install --quiet --no-deps --target "$peers" \
  jitcsde==1.6.2 jitcxde_common==1.5.6 symengine==0.16.0
[ -d "$peers/tigramite" ] || /usr/bin/python3 -m pip install --quiet --no-deps --target "$peers" \
  tigramite==5.2.10.1
configure -DNOISE2NET_BENCHMARKS=ON -DNOISE2NET_PYTHON_PACKAGE=ON -DPython_EXECUTABLE=/usr/bin/python3
compile noise2net noise2net-kernels noise2net_python
OPENBLAS_NUM_THREADS=1 PYTHONPATH=$peers:$build/python \
  NOISE2NET_DATA=${NOISE2NET_DATA:-$root/../shared/data} \
  /usr/bin/python3 "$root/bench/benchmark.py" "$build" "$@"
