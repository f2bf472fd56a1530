#!/usr/bin/env bash
# What ssh is to real hosts: `enter.sh HOST COMMAND...` runs the command on one of run.sh's.
set -euo pipefail
# shellcheck disable=SC2016
exec ip netns exec "$1" unshare --uts --ipc --mount bash -ec '
  hostname "$1"
  mount --bind "$NOISE2NET_TEST_HOSTS/$1" "$SCRATCH"
  mount -t tmpfs tmpfs /dev/shm
  eval "${*:2}"' enter "$@"
