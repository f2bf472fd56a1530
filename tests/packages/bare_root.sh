#!/usr/bin/env bash
# Installs a self-contained wheel for Python 3.11 as a user without root, in a Debian 12 that has
# only Python, and recovers a network of 500 nodes. It prints how long that took, without the
# downloads. Making that system needs root.
#
#     tests/packages/bare_root.sh WHEEL
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../../jobs/environment.sh"
# shellcheck source=tests/debian_root.sh
source "$root/tests/debian_root.sh"

scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT
system=$scratch/debian
make_root "$system" --include=python3,python3-venv
make_venv "$scratch/downloader"
quietly "$scratch/downloader/bin/pip" download --python-version 3.11 --only-binary :all: \
  --dest "$system/downloads" "$1" pip
cp "$root/tests/packages/main_job.sh" "$system/"

cat >"$system/as_a_user.sh" <<'END'
set -eu
cd
[ "$(id -u)" != 0 ]
if type cc c++ gcc mpirun 2>/dev/null | grep . || /sbin/ldconfig -p | grep -E 'mpi|blas|lapack|hdf5'; then
  echo "This system is not bare" && exit 1
fi
python3 -m venv venv
. venv/bin/activate
pip install --quiet --no-index --find-links /downloads noise2net
noise2net run
echo "Making the environment, installing the wheel and the run took $SECONDS s"
bash /main_job.sh

# pip may also put it in the user's home. The system has no pip, but that runs from its own wheel.
deactivate
python3 "$(echo /downloads/pip-*.whl)/pip" install --quiet --no-index --no-deps --user --break-system-packages \
  /downloads/{noise2net,mpich}-*.whl
.local/bin/mpirun -n 2 .local/bin/noise2net run --nodes 30 --mean-degree 4 | grep "on 2 ranks"
END
inside "$system" 'useradd --create-home user; su user -c "bash /as_a_user.sh"'
