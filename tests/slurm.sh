#!/usr/bin/env bash
# Tests the job scripts on a real one-node SLURM, which this installs, starts on the loopback
# interface with a scratch configuration, and stops. It needs root, and what tests/run.sh builds.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"

if [ "$(id -u)" != 0 ]; then
  echo "SKIPPED: the SLURM tests need root"
  exit 0
fi
install_packages slurmctld slurmd slurm-client libpmix-dev
require_python "h5py, pytest" python3-h5py python3-pytest

scratch=$(mktemp -d)
export SLURM_CONF=$scratch/slurm.conf
daemons=()
stop() {
  if [ ${#daemons[@]} -gt 0 ]; then
    timeout 10 scancel --partition=test || true
    kill "${daemons[@]}" || true
    wait
  fi
  rm -rf "$scratch"
}
trap stop EXIT

read -r controller_port node_port < <("$python" -c '
import socket
servers = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(server.getsockname()[1] for server in servers))')
host=$(hostname -s)
mkdir "$scratch/state" "$scratch/spool"
cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/none
CredType=cred/none
# A requeued job waits this long.
AuthInfo=cred_expire=5
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=$host Default=YES State=UP
EOF

/usr/sbin/slurmctld -D >"$scratch/slurmctld.log" 2>&1 &
daemons+=($!)
/usr/sbin/slurmd -D >"$scratch/slurmd.log" 2>&1 &
daemons+=($!)
for _ in $(seq 60); do
  state=$(sinfo --noheader --format=%t 2>/dev/null || true)
  [ "$state" = idle ] && break
  sleep 0.5
done
if [ "$state" != idle ]; then
  tail "$scratch"/*.log >&2
  exit 1
fi

NOISE2NET=$build/noise2net NOISE2NET_TEST_SLURM=1 "$python" -m pytest -q -rs "$root/tests/jobs" "$@"
