#!/usr/bin/env bash
# Installs what is missing, builds, and runs Landau damping on this machine's cores.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

build
results=runs/quickstart
# The case is too small to gain from more ranks.
ranks=$(getconf _NPROCESSORS_ONLN)
((ranks <= 4)) || ranks=4

say "Running configs/weak-landau.toml on $ranks rank(s)"
scripts/local-mpirun.sh -n "$ranks" "$program" run configs/weak-landau.toml --set constants.alpha=0.001 \
    --output "$results" --overwrite
window=(--from 8 --to 30)
"$program" plot "$results" "${window[@]}"
"$program" fit "$results" "${window[@]}"
echo "theory       rate -0.153359, frequency 1.415662, in the limit of a small amplitude"
say "The results are in $PWD/$results; start with plots/field_energy.png and plots/delta_f.gif"
