#!/usr/bin/env bash
# Makes the paper's Tables I and II and Figures 1 and 2.
#
#     jobs/paper.sh [FOLDER_OF_REAL_NETWORKS]
#
# docs/how-to/paper.md says where to get the networks.
# OUTPUT, RANKS, SEED and REALIZATIONS may be set.
set -euo pipefail
# shellcheck source=jobs/environment.sh
source "$(dirname "$0")/environment.sh"

folder=${1:-}
output=${OUTPUT:-$PWD/results/paper}
if [ -n "$folder" ] && [ ! -d "$folder" ]; then
  echo "There is no folder $folder" >&2
  exit 2
fi

# Prints those of the networks that are generators, or files in the folder.
available() {
  local name
  for name in "$@"; do
    if [[ $name != *.* ]]; then
      echo "$name"
    elif [ -n "$folder" ] && [ -f "$folder/$name" ]; then
      echo "$folder/$name"
    fi
  done
}

# Usage: compute COMMAND CONFIG OPTION...
compute() {
  mpirun ${RANKS:+-n "$RANKS"} "$build/noise2net" "$1" --config "$root/config/paper/common.ini" \
    --config "$root/config/paper/$2.ini" --seed "${SEED:-1}" --force "${@:3}" </dev/null
}

table() {
  compute sweep "$1" --realizations "${REALIZATIONS:-1}" -o "$output/$1.h5" --table "$output/$1.csv" "${@:2}"
}

# Usage: panel FIGURE NETWORK OPTION...   Adds the result to $panels.
panel() {
  panels+=("$output/$1-$(printf %02d ${#panels[@]}).h5")
  compute run "$1" --network "$2" -o "${panels[-1]}" "${@:3}" >"${panels[-1]%.h5}.txt"
}

figure() {
  local format
  for format in png pdf; do
    "$build/noise2net-plot" "${panels[@]}" -o "$output/$1.$format" "${@:2}"
  done
}

models=(random small-world scale-free)
real=(polbooks.gml karate.gml football.gml s208_st.txt dolphins.gml celegansneural.gml)
for name in "${real[@]}"; do
  [ -n "$(available "$name")" ] || echo "Going on without $name: see docs/how-to/paper.md" >&2
done

require_python "h5py, matplotlib" python3-h5py python3-matplotlib
configure
compile noise2net
mkdir -p "$output"

table table1 --network "$(available "${models[@]}" "${real[@]}" | sed 's/.*/"&"/' | paste -sd,)"
table table2

panels=()
while read -r network; do
  panel figure1 "$network"
done < <(available "${models[@]}" karate.gml football.gml celegansneural.gml)
figure figure1 --panel histogram --columns 3

panels=()
for network in "${models[@]}"; do
  for dynamics in consensus rossler rossler-nonidentical kuramoto; do
    panel figure2 "$network" --dynamics "$dynamics"
  done
done
figure figure2 --panel degree --columns 4

"$python" "$root/jobs/paper_tables.py" "$output" | tee "$output/tables.md"
echo "The tables and figures are in $output"
