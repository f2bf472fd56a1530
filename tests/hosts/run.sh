#!/usr/bin/env bash
# Builds, makes four hosts on this machine, and tests the program across them with Open MPI over
# TCP. Arguments go to pytest. To try a command of your own on host1 instead:
#
#     tests/hosts/run.sh -- mpirun --host host1,host2,host3 build/noise2net run
#
# Each host is a network namespace on a bridge, with its own name and its own disk at $SCRATCH. All
# of them, and all their processes, live in one more set of namespaces, which ends with this script.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../../jobs/environment.sh"

isolate=(unshare --net --mount --pid --fork --kill-child --mount-proc)
if [ -z "${NOISE2NET_TEST_HOSTS:-}" ]; then
  if ! "${isolate[@]}" true 2>/dev/null; then
    echo "SKIPPED: making test hosts needs the right to make namespaces, which root has"
    exit 0
  fi
  install_packages iproute2
  require_python "h5py, pytest" python3-h5py python3-pytest
  configure -DNOISE2NET_TESTS=ON
  compile noise2net noise2net-faults
  bed=$(mktemp -d)
  trap 'rm -rf "$bed"' EXIT
  [ "${1:-}" = -- ] || set -- -- "$python" -m pytest -q -rs "$root/tests/hosts" "$@"
  NOISE2NET_TEST_HOSTS=$bed "${isolate[@]}" "$0" "${@:2}"
  exit
fi

bed=$NOISE2NET_TEST_HOSTS
PATH=$PATH:/usr/sbin
mount -t tmpfs tmpfs /run # where ip keeps the names of namespaces
mkdir "$bed/scratch"
echo "127.0.0.1 localhost" >"$bed/names"
ip link add switch up type bridge
for number in 1 2 3 4; do
  host=host$number
  address=198.51.100.$number # reserved for examples, and cut off from the real network
  ip netns add "$host"
  ip link add "$host" type veth peer name eth0 netns "$host"
  ip link set "$host" master switch up
  ip -netns "$host" address add "$address/24" dev eth0
  ip -netns "$host" link set eth0 up
  ip -netns "$host" link set lo up
  mkdir "$bed/$host"
  echo "$address $host" >>"$bed/names"
done
mount --bind "$bed/names" /etc/hosts

export SCRATCH=$bed/scratch NOISE2NET=$build/noise2net
export OMPI_MCA_plm_rsh_agent=$root/tests/hosts/enter.sh OMPI_MCA_plm_rsh_no_tree_spawn=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader,tcp
# The hosts share their cores, which each would take to be its own.
export OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
"$root/tests/hosts/enter.sh" host1 "$(printf '%q ' "$@")"
