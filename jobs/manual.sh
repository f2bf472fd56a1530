#!/usr/bin/env bash
# Builds the manual as a web site with Sphinx, after installing and building what it needs. A broken
# link, or a cell of the notebook that fails, is an error.
#
#     jobs/manual.sh [OUTDIR]     by default build/manual; open index.html there
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/environment.sh"
require_checkout

# The references are read from the package and the program.
configure -DNOISE2NET_PYTHON_PACKAGE=ON
compile noise2net noise2net_python
command -v doxygen >/dev/null || install_packages doxygen

work=$build/sphinx site=${1:-$build/manual}
[ -d "$work/environment" ] || make_venv "$work/environment" "$(python_of_build)"
# The package is installed only for the sake of its dependencies.
"$work/environment/bin/pip" install --quiet --requirement "$root/docs/site/requirements.txt" \
  "${root}[sklearn]" --config-settings wheel.cmake=false

# Every page is read again, or a link to a heading that has gone would not be noticed.
rm -rf "$work/pages" "$work/html"
PATH=$work/environment/bin:$build:$PATH PYTHONPATH=$build/python \
  quietly sphinx-build --quiet --fail-on-warning --conf-dir "$root/docs/site" \
  --doctree-dir "$work/pages" "${MANUAL_SOURCE:-$root}" "$work/html"
# Sphinx does not write there itself, as it leaves the notebook's outputs beside its folder.
mkdir -p "$site"
cp -r "$work/html/." "$site"
echo "The manual is in $site/index.html"
