#!/usr/bin/env bash
# Fuzzes the parsers of recordings, networks, models, INI files and option values, under the address
# and undefined-behaviour sanitizers.
#
#     tests/fuzz/run.sh [--libraries] [SECONDS [LIBFUZZER_OPTION...]]
#
# Only --libraries lets mutated files reach HDF5, matio, igraph, libarchive and liblzf, some
# of which soon crash by themselves. An input that fails is saved in the build folder as crash-*.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../../jobs/environment.sh"

install_packages clang-14 libclang-rt-14-dev
require_python "h5py, networkx, scipy" python3-{h5py,networkx,scipy}
flags="-O1 -g1 -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
if [ "${1:-}" = --libraries ]; then
  shift
  build=$build/fuzz-libraries
  flags+=" -DNOISE2NET_FUZZ_HDF5"
  libraries=ON
else
  build=$build/fuzz
  libraries=OFF
fi
configure -DCMAKE_CXX_COMPILER=clang++-14 -DCMAKE_CXX_FLAGS="$flags" -DCMAKE_BUILD_TYPE=None \
  -DNOISE2NET_TESTS=ON -DNOISE2NET_FUZZER=ON \
  -DNOISE2NET_{IGRAPH,MATIO,LIBARCHIVE,LZF}="$libraries"
compile noise2net-fuzzer

mkdir -p "$build/corpus"
cd "$build/corpus"
"$python" "$root/tests/fuzz/seeds.py"
cp "$root"/config/*.ini "$root"/config/models/*.ini .
cd "$build"
# MPI leaks, and so do the libraries when they reject a file, after which the program ends anyway.
ASAN_OPTIONS=detect_leaks=0 ./noise2net-fuzzer corpus -max_total_time="${1:-600}" -timeout=20 \
  -print_funcs=0 "${@:2}"
