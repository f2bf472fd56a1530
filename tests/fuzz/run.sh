#!/usr/bin/env bash
# Fuzzes the file readers under the address and undefined-behaviour sanitizers.
#
#     tests/fuzz/run.sh [SECONDS [LIBFUZZER_OPTION...]]
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../../jobs/environment.sh"

install_packages clang-14 libclang-rt-14-dev
require_python "h5py, networkx, scipy" python3-{h5py,networkx,scipy}
build=$build/fuzz
flags="-O1 -g -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
configure -DCMAKE_CXX_COMPILER=clang++-14 -DCMAKE_CXX_FLAGS="$flags" -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_UNITY_BUILD=ON -DNOISE2NET_FUZZER=ON
compile noise2net-fuzzer

mkdir -p "$build/corpus"
cd "$build/corpus"
"$python" "$root/tests/fuzz/seeds.py"
cd "$build"
# The libraries leak when they reject a file, after which the program ends anyway.
ASAN_OPTIONS=detect_leaks=0 ./noise2net-fuzzer corpus -max_total_time="${1:-600}" -timeout=20 \
  -print_funcs=0 "${@:2}"
