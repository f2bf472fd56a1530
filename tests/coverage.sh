#!/usr/bin/env bash
# Runs the tests of the library and of the program, and prints the share of each area's lines that
# they reach. It fails if the total is below the floor. build-coverage/report/index.html shows the
# lines. Arguments go to ctest, and a subset of the tests may need a lower floor, in percent:
#
#     NOISE2NET_COVERAGE_FLOOR=0 tests/coverage.sh -R library
#     NOISE2NET_COVERAGE_FLOOR=0 PYTEST_ADDOPTS="-k test_formats" tests/coverage.sh -R program
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/../jobs/environment.sh"
cd "$root"

floor=${NOISE2NET_COVERAGE_FLOOR:-95}
install_packages gcovr
require_python "h5py, matplotlib, networkx, pandas, pytest, scipy" \
  python3-{h5py,matplotlib,networkx,pandas,pytest,pytest-xdist,scipy}
build=$root/build-coverage
configure --preset coverage -DTEST_PYTHON="$python"
compile all
find "$build" -name '*.gcda' -delete # or the counts of an earlier run would add to these
ctest --preset coverage "$@"

mkdir -p "$build/report"
gcovr --root "$root" --filter src/ --filter include/ "$build/src" \
  --csv "$build/report/files.csv" --html-details "$build/report/index.html"
# A row begins with the file, its number of lines, and the number of those that ran.
tail -n +2 "$build/report/files.csv" | sed -E 's,^(src|include/noise2net)/,,' | sort |
  awk -F , -v floor="$floor" '
    function row(name, lines, reached) {
      printf "%-10s %6d of %6d lines  %5.1f%%\n", name, reached, lines, 100 * reached / lines
    }
    $2 > 0 {
      area = $1; sub("/.*", "", area)
      if (!(area in lines)) areas[++count] = area
      lines[area] += $2; reached[area] += $3; all_lines += $2; all_reached += $3
    }
    END {
      for (i = 1; i <= count; ++i) row(areas[i], lines[areas[i]], reached[areas[i]])
      row("total", all_lines, all_reached)
      if (100 * all_reached >= floor * all_lines) exit
      print "The total is below the floor of " floor "%"
      exit 1
    }'
