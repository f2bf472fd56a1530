#!/usr/bin/env bash
# Builds the manual's site, looks at what it holds, and checks that each kind of broken link fails.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../../jobs/environment.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"$root/jobs/manual.sh" "$scratch/site"

has() { grep -qF -- "$2" "$scratch/site/$1" || fail "$1 lacks $2"; }
has index.html 'href="docs/tutorial.html"'
has searchindex.js rethreshold
has docs/explanation/method.html '<mfrac>'
has docs/site/python.html 'id="noise2net.Result.rethreshold"'
has docs/site/python.html mean_degree
has docs/site/cpp.html 'Takes the next'
has docs/site/commands.html realizations
has examples/tour.html '_images/'

# A small manual with the same settings, as the checkout must not be changed.
mkdir "$scratch/broken"
printf '%s\n' '# Title' '[a](nowhere.md) [b](README.md#no-heading) [c](no-file.csv) ![d](no-picture.png)' \
  >"$scratch/broken/README.md"
if MANUAL_SOURCE=$scratch/broken "$root/jobs/manual.sh" "$scratch/site" 2>"$scratch/site/errors"; then
  fail "Broken links did not fail the build"
fi
for target in nowhere no-heading no-file no-picture; do has errors $target; done
