# shellcheck shell=bash
# What the project's scripts share. Source it; it sets $root, and $build, where the programs are.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${NOISE2NET_BUILD:-$root/build}
# An installed copy of these scripts has no sources beside it, and nothing to build.
is_installed() { [ ! -f "$root/CMakeLists.txt" ]; }
if is_installed; then
  build=$root/../../bin
  [ -x "$build/noise2net" ] || build=$(dirname "$(command -v noise2net)")
fi

# Open MPI refuses to run as root, which is the only user of many containers, and to start more
# ranks than there are cores.
if [ "$(id -u)" = 0 ]; then
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi
export OMPI_MCA_rmaps_base_oversubscribe=1
export PRTE_MCA_rmaps_default_mapping_policy=${PRTE_MCA_rmaps_default_mapping_policy:-:oversubscribe}

fail() { echo "$1" >&2 && exit 2; }

require_checkout() { ! is_installed || fail "$0 works only in a checkout of the sources"; }

# Runs a command, and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || { echo "$output" >&2 && return 1; }
}

# Installs those of the Debian packages that are missing.
install_packages() {
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  if ! command -v apt-get >/dev/null || ! command -v "${as_root[0]:-true}" >/dev/null; then
    echo "Cannot install packages here. Provide what Debian calls: ${missing[*]}" >&2
    return 1
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

needs_no_password() { [ "$(id -u)" = 0 ] || sudo -n true 2>/dev/null; }

suggest_conda() {
  cat >&2 <<END
Without apt or without root, conda-forge has all that is needed:
    micromamba create -f $root/environment.yml
    micromamba run -n noise2net $0
END
}

# Usage: make_venv FOLDER [PYTHON]
make_venv() {
  "${2:-python3}" -c "import ensurepip" 2>/dev/null || install_packages python3-venv
  "${2:-python3}" -m venv "$1"
}

# Puts micromamba on PATH. If it is missing, conda's own library for Python fetches it.
require_micromamba() {
  local home=$root/build-micromamba
  PATH=$PATH:$home/bin
  if command -v micromamba >/dev/null; then return 0; fi
  make_venv "$home-installer"
  "$home-installer/bin/pip" install --quiet py-rattler
  "$home-installer/bin/python" "$root/packages/get_micromamba.py" "$home"
  rm -rf "$home-installer"
}

# Usage: from_conda_forge create|install ARGUMENT...
from_conda_forge() { quietly micromamba "$@" --yes --override-channels --channel conda-forge; }

# Prints the first python3 that has the modules ("a, b"); it need not be the first on PATH.
find_python() {
  local python
  for python in $(type -ap python3) /usr/bin/python3; do
    if "$python" -c "import $1" 2>/dev/null; then
      echo "$python"
      return
    fi
  done
  return 1
}

# Usage: require_python "MODULE, ..." PACKAGE...   Sets $python.
require_python() {
  find_python "$1" >/dev/null || install_packages "${@:2}" || { suggest_conda && return 1; }
  # shellcheck disable=SC2034
  python=$(find_python "$1")
}

# Installs the Python packages that noise2net-plot lacks. Plots are optional, so this never asks for
# a password, and a failure only prints a hint. It needs a configured $build.
provide_plots() {
  local packages=(python3-h5py python3-matplotlib)
  if is_installed || can_plot; then return 0; fi
  if needs_no_password; then
    install_packages "${packages[@]}" && can_plot && return 0
  fi
  cat >&2 <<END
noise2net is ready, but noise2net-plot and the tutorial also need h5py and Matplotlib. Use one of:
    sudo apt-get install ${packages[*]}
    python3 -m pip install h5py matplotlib
    export NOISE2NET_PYTHON=/path/to/a/python3/that/has/them
END
}

can_plot() { "$build/noise2net-plot" --help >/dev/null 2>&1; }

# Installs the optional libraries that CMake has missed, if that needs no password and the build
# uses the system's libraries, and configures again with the given options.
provide_formats() {
  local packages
  mapfile -t packages < <(sed -n 's/^-- Without \(lib[a-z]*\),.*/\1-dev/p' "$build/configure.log")
  [ ${#packages[@]} -gt 0 ] || return 0
  if [ -z "${CONDA_PREFIX:-}" ] && needs_no_password && install_packages "${packages[@]}"; then
    cmake -S "$root" -B "$build" "$@" >"$build/configure.log" 2>&1 || return
  fi
  sed -n 's/^-- \(Without lib\)/\1/p' "$build/configure.log" >&2
}

# Configures $build with the given CMake options. apt is used only if CMake finds something missing,
# so libraries from cluster modules are left to do the job.
configure() {
  local packages=(
    g++ make cmake pkg-config libopenmpi-dev openmpi-bin libscalapack-openmpi-dev libopenblas-dev
    libhdf5-openmpi-dev libboost-program-options-dev libmetis-dev libhwy-dev
    libfmt-dev libigraph-dev libmatio-dev libarchive-dev liblzf-dev zlib1g-dev
    libgtest-dev libgmock-dev librandom123-dev pybind11-dev python3-dev
  )
  is_installed && return
  # One unit for each area builds three times faster.
  set -- -DCMAKE_UNITY_BUILD=ON "$@"
  mkdir -p "$build"
  if cmake -S "$root" -B "$build" "$@" >"$build/configure.log" 2>&1; then
    provide_formats "$@"
    return
  fi
  rm -f "$build/CMakeCache.txt" # it remembers what was not found
  if ! install_packages "${packages[@]}"; then
    echo "What CMake could not find is in $build/configure.log" >&2
    suggest_conda
    return 1
  fi
  cmake -S "$root" -B "$build" "$@" >"$build/configure.log" 2>&1 && return
  cat "$build/configure.log" >&2
  return 1
}

# Prints the interpreter that the Python package in $build is for.
python_of_build() {
  sed -n 's/^_\?Python_EXECUTABLE:.*=//p' "$build/CMakeCache.txt" | head -n 1
}

# Builds the given targets.
compile() {
  is_installed && return
  cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "$@" >&2
}
