#!/usr/bin/env bash
# Builds a wheel that needs nothing but pip, for Linux on x86-64 with glibc 2.34 or later. The
# compiler and the libraries come from conda-forge into build-wheel, so it needs no root.
#
#     jobs/wheel.sh OUTDIR [VERSION...]     a wheel for each version of Python, such as 3.12;
#                                           by default for that of python3
#
# With NOISE2NET_IGRAPH=OFF the wheel has no code under the GPL, and reads no GML, GraphML or Pajek.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/environment.sh"

[[ $# -gt 0 && $1 != -* ]] || fail "Usage: $0 OUTDIR [VERSION_OF_PYTHON...]"
require_checkout
[ "$(uname -sm)" = "Linux x86_64" ] || fail "The wheel is built on Linux for x86-64; here, use: pip install $root"
mkdir -p "$1"
output=$(cd "$1" && pwd)
versions=("${@:2}")
[ $# -gt 1 ] || versions=("$(python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')")

recipe=$root/packages/wheel work=$root/build-wheel
libraries=$work/libraries
platform=manylinux_2_34_x86_64
require_micromamba
# Nothing of this system, or of its modules, may get into the wheel.
unset CPATH LIBRARY_PATH LD_LIBRARY_PATH PKG_CONFIG_PATH PYTHONPATH MPI_ROOT
export CONDA_OVERRIDE_GLIBC=2.28

rm -rf "$work"
from_conda_forge create --prefix "$work/tools" --file "$recipe/tools.txt"
from_conda_forge create --prefix "$libraries" --file "$recipe/libraries.txt"
# Boost's package would bring ICU, which the options do not use. Later ones need a newer libstdc++.
from_conda_forge install --prefix "$libraries" --no-deps libboost{,-devel,-headers}=1.85
export PATH=$work/tools/bin:$PATH
quietly python3 -m pip install auditwheel patchelf pybind11 wheel

export CC=x86_64-conda-linux-gnu-gcc CXX=x86_64-conda-linux-gnu-g++
export {MPI_HOME,HDF5_ROOT,CMAKE_PREFIX_PATH}="$libraries" PKG_CONFIG_LIBDIR=$libraries/lib/pkgconfig
export {CFLAGS,CXXFLAGS}="-isystem $libraries/include -ffile-prefix-map=$root=."
export LDFLAGS=-Wl,--as-needed,-rpath-link,$libraries/lib
for version in "${versions[@]}"; do
  echo "Building the wheel for Python $version; the first takes a few minutes" >&2
  stage=$work/$version
  from_conda_forge create --prefix "$stage/python" "python=$version" pip
  # One build folder for all versions, so that only the bindings are compiled again.
  "$stage/python/bin/python" -m pip wheel --quiet --no-deps --wheel-dir "$stage/linked" "$root" \
    -C build-dir="$work/build" -C cmake.define.NOISE2NET_IGRAPH="${NOISE2NET_IGRAPH:-ON}"
  LD_LIBRARY_PATH=$libraries/lib quietly auditwheel repair --plat $platform --only-plat \
    --exclude libmpi.so.12 --exclude libhwy.so.1 --wheel-dir "$stage/bundled" "$stage"/linked/*.whl
  quietly wheel unpack --dest "$stage/unpacked" "$stage"/bundled/*.whl
  python3 "$recipe/complete.py" "$stage"/unpacked/* "$libraries"
  wheel pack --dest-dir "$output" "$stage"/unpacked/*
done
