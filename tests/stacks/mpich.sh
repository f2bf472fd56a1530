#!/usr/bin/env bash
# Builds with Debian's MPICH in build-mpich, and runs all tests, and those of srun with PMI-2.
# Arguments go to ctest.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../../jobs/environment.sh"

export NOISE2NET_BUILD=$root/build-mpich
build=$NOISE2NET_BUILD
# With Open MPI there too, Debian keeps that as the default, and the tests have a foreign launcher.
install_packages libopenmpi-dev libhdf5-openmpi-dev mpich libmpich-dev libhdf5-mpich-dev \
  libscalapack-mpich-dev
configure -DMPI_EXECUTABLE_SUFFIX=.mpich -DHDF5_C_COMPILER_EXECUTABLE=/usr/bin/h5pcc.mpich \
  -DNOISE2NET_BENCHMARKS=OFF
FOREIGN_MPIEXEC=mpiexec.openmpi "$root/tests/run.sh" "$@"
MPIEXEC=mpiexec.mpich SRUN_MPI=pmi2 "$root/tests/slurm.sh" -k "srun or estimator"
