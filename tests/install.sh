#!/usr/bin/env bash
# Installs the built program in a scratch prefix, moves that, and uses it: the main job, a plot, and
# the examples, built with find_package.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cmake --install "$build" --prefix first >/dev/null
mv first prefix
# Only whole paths count: a checkout in /noise2net is not what share/noise2net names.
if grep -rIlP "(?<![\w}.*/])(\Q$root\E|\Q$build\E)\b" prefix; then
  echo "These installed files point into the checkout or the build folder" >&2
  exit 1
fi

# Usage: expect TEXT COMMAND...
expect() {
  "${@:2}" >output || { cat output && return 1; }
  grep -F -- "$1" output || { cat output && echo "Expected: $1" && return 1; }
}

# What is missing is named in one line.
expect "needs fmt 8, zlib. Run: sudo apt-get install libfmt-dev zlib1g-dev (or" bash -c '! cmake "$@" 2>&1' - \
  -S "$root" -B bare -DCMAKE_DISABLE_FIND_PACKAGE_{fmt,ZLIB}=ON

shared=prefix/share/noise2net
expect "1.000000  1.000000" $shared/jobs/quickstart.sh --config $shared/config/default.ini -o run.h5
prefix/bin/noise2net-plot run.h5 --panel histogram -o run.png
[ -s run.png ]
expect "Parquet" prefix/bin/noise2net-convert --help

# A project that asks for this release or any earlier one finds it.
mkdir asking
cat >asking/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.25)
project(asking CXX)
foreach(release 0.1 0.1.0 0.2)
  find_package(noise2net ${release} REQUIRED)
endforeach()
message(STATUS "Found noise2net ${noise2net_VERSION}")
END
expect "Found $(prefix/bin/noise2net --version)" \
  cmake -S asking -B asking/build -DCMAKE_PREFIX_PATH="$scratch/prefix"

cmake -S $shared/examples -B examples -DCMAKE_PREFIX_PATH="$scratch/prefix" -DCMAKE_CXX_FLAGS=-O1 >/dev/null
cmake --build examples --parallel 2 >/dev/null
ring() { printf 'ring of %d: 0-1 0-%d' "$1" $(($1 - 1)) && seq $(($1 - 2)) | awk '{ printf " %d-%d", $1, $1 + 1 }'; }
expect "$(ring 24)" mpirun -n 3 examples/own_simulation
grep -Fx "$(ring 12)" output
expect "right, 0 false, 0 missed" mpirun -n 2 examples/own_oscillator
