#!/usr/bin/env bash
# Cross-builds the program for 64-bit Arm in build-aarch64, and checks under qemu-user that its
# trajectories are those of x86 to the bit, on a processor with SVE and on one without.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../../jobs/environment.sh"

build=$root/build-aarch64
install_packages g++-aarch64-linux-gnu qemu-user mmdebstrap cmake make
require_python "h5py, pytest" python3-h5py python3-pytest

export SYSROOT=$build/sysroot
if [ ! -d "$SYSROOT" ]; then
  packages=(
    libc6-dev libopenmpi-dev libscalapack-openmpi-dev libopenblas-pthread-dev libhdf5-openmpi-dev
    libboost-program-options-dev libmetis-dev libhwy-dev libfmt-dev zlib1g-dev
  )
  rm -rf "$SYSROOT.partial"
  mkdir -p "$build"
  mmdebstrap --quiet --variant=extract --architectures=arm64 --include="${packages[*]}" bookworm \
    "$SYSROOT.partial" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"}
  mv "$SYSROOT.partial" "$SYSROOT"
fi
cmake -S "$root" -B "$build" --toolchain "$root/tests/stacks/aarch64.cmake" -DCMAKE_UNITY_BUILD=ON \
  -DNOISE2NET_{TESTS,BENCHMARKS,IGRAPH,MATIO,LIBARCHIVE,LZF}=OFF >/dev/null
compile noise2net

export QEMU_LD_PREFIX=$SYSROOT QEMU_SET_ENV=LD_LIBRARY_PATH=/usr/lib/aarch64-linux-gnu/openblas-pthread
for processor in max neoverse-n1; do
  QEMU_CPU=$processor NOISE2NET=$build/noise2net NOISE2NET_EMULATOR=qemu-aarch64 \
    "$python" -m pytest -q "$root/tests/formats/test_trajectories.py" "$@"
done
