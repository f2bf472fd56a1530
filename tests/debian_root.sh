# shellcheck shell=bash
# A bare Debian 12 in a folder. Source this after jobs/environment.sh; it needs root.

# Usage: make_root FOLDER [OPTION_OF_DEBOOTSTRAP...]
make_root() {
  install_packages debootstrap
  quietly debootstrap --variant=minbase "${@:2}" bookworm "$1" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"}
}

# Usage: inside FOLDER COMMANDS. The mounts belong to a namespace that ends with the commands.
inside() {
  cp /etc/hosts /etc/resolv.conf "$1/etc/"
  # shellcheck disable=SC2016
  unshare --mount sh -ec 'for folder in dev proc sys; do mount --rbind /$folder "$0/$folder"; done
    exec chroot "$0" env -i HOME=/root PATH=/usr/sbin:/usr/bin ${http_proxy:+http_proxy=$http_proxy} bash -ec "$1"' \
    "$1" "$2"
}
