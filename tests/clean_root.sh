#!/usr/bin/env bash
# Checks in a bare Debian 12 that the set-up scripts install all that they need, starting from a
# clone of the last commit. Then checks the Debian package in a second one. It needs root.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"
# shellcheck source=tests/debian_root.sh
source "$root/tests/debian_root.sh"

install_packages git
scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT
make_root "$scratch/source"
cp -a "$scratch/source" "$scratch/package"

git clone --quiet "file://$root" "$scratch/source/noise2net"
inside "$scratch/source" 'cd noise2net; jobs/quickstart.sh; tests/run.sh; tests/install.sh
  apt-get install -y -qq --no-install-recommends dpkg-dev file >/dev/null; cpack --preset release'

cp "$scratch"/source/noise2net/build/noise2net_*.deb "$scratch/package/"
inside "$scratch/package" 'apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /noise2net_*.deb >/dev/null
  /usr/share/noise2net/jobs/quickstart.sh -o result.h5; noise2net-plot result.h5 -o result.png'
echo "The scripts and the package bring all that they need."
