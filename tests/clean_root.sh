#!/usr/bin/env bash
# Checks in a bare Debian 12 that the set-up scripts install all that they need, starting from a
# clone of the last commit. Then checks the Debian package in a second one. It needs root.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"

install_packages debootstrap git
scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT
debootstrap --variant=minbase bookworm "$scratch/source" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"} >/dev/null
cp -a "$scratch/source" "$scratch/package"

# Usage: inside ROOT COMMANDS. The mounts belong to a namespace that ends with the commands.
inside() {
  cp /etc/hosts /etc/resolv.conf "$scratch/$1/etc/"
  # shellcheck disable=SC2016
  unshare --mount sh -ec 'for folder in dev proc sys; do mount --rbind /$folder "$0/$folder"; done
    exec chroot "$0" env -i HOME=/root PATH=/usr/sbin:/usr/bin ${http_proxy:+http_proxy=$http_proxy} bash -ec "$1"' \
    "$scratch/$1" "$2"
}

git clone --quiet "file://$root" "$scratch/source/noise2net"
inside source 'cd noise2net; jobs/quickstart.sh; tests/run.sh; tests/install.sh
  apt-get install -y -qq --no-install-recommends dpkg-dev file >/dev/null; cpack --preset release'

cp "$scratch"/source/noise2net/build/noise2net_*.deb "$scratch/package/"
inside package 'apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /noise2net_*.deb >/dev/null
  /usr/share/noise2net/jobs/quickstart.sh -o result.h5; noise2net-plot result.h5 -o result.png'
echo "The scripts and the package bring all that they need."
