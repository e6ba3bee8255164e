#!/usr/bin/env bash
# Recomputes the six tables of the paper, prints them beside the paper's, and draws the counterparts of its figures.
# Exits 1 if an entry is outside its tolerance.
#
#   scripts/reproduce-paper.sh [--tables-only] [FOLDER]     the default folder is runs/paper
set -euo pipefail

tables_only=false
[[ ${1:-} != --tables-only ]] || { tables_only=true && shift; }
[[ ${1:-} != -* ]] || { sed -n '2,5s/^# \?//p' "$0" >&2 && exit 2; }
results=${1:+$(mkdir -p "$1" && cd "$1" && pwd)}
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

build
results=${results:-runs/paper}
mkdir -p "$results"
status=0
export LC_ALL=C

stability_table() {
    printf '\nStability limits\n%-8s %-8s %6s %6s\n' scheme space paper ours
    local scheme space paper expected
    while read -r scheme space paper expected; do
        "$program" stability --time "$scheme" --space "$space" |
            awk -v scheme="$scheme" -v space="$space" -v paper="$paper" -v expected="${expected:-$paper}" '{
                good = (expected == "none") ? ($NF == "none") : ($NF - expected <= 0.01 && expected - $NF <= 0.01)
                remark = !good ? "OUTSIDE TOLERANCE" : (expected != paper) ? "differs: see docs/paper.md" : "ok"
                printf "%-8s %-8s %6s %6s  %s\n", scheme, space, paper, $NF, remark
            } END { exit !good }' || status=1
    done <<'END'
IDC2J0 linear3 none
IDC2J1 linear3 1.50
IDC3J0 linear3 none
IDC3J1 linear3 0.73
IDC3J2 linear3 0.67
IDC2J0 linear5 none
IDC2J1 linear5 1.55 1.41
IDC3J0 linear5 none
IDC3J1 linear5 0.71
IDC3J2 linear5 0.66
END
}

# error_table CASE OPTION...: the errors of all the schemes that the paper lists for a case.
error_table() {
    local case=$1 schemes
    schemes=$(awk -F, -v name="$case" '$1 == name { printf "%s%s", comma, $2; comma = "," }' scripts/paper-tables.csv)
    "$program" converge "configs/$case.toml" --time "$schemes" --csv --quiet "${@:2}" >"$results/$case.csv"
    awk -F, -v name="$case" -f scripts/compare-with-paper.awk scripts/paper-tables.csv "$results/$case.csv" || status=1
}

# run_case NAME CASE SCHEME CFL
run_case() {
    say "Running $1"
    "$program" run "configs/$2.toml" --set "scheme.time=$3" --set "time.cfl=$4" --set output.history_every=10 \
        --output "$results/$1" --overwrite --quiet
}

# figure NAME RUN PICTURE: copies a picture, or the last whose name matches, into figures/.
figure() {
    # shellcheck disable=SC2206  # the name may be a pattern
    local matches=("$results/$2/plots/"$3)
    cp "${matches[-1]}" "$results/figures/$1.png"
}

# plot_together CASE RUN...: plots each run, then lays the others over the first.
plot_together() {
    local run folders=()
    for run in "${@:2}"; do folders+=("$results/$1/$run"); done
    for run in "${folders[@]:1}"; do "$program" plot "$run" >/dev/null; done
    "$program" plot "${folders[@]}" >/dev/null
}

figures() {
    local case scheme run mesh snapshots time
    mkdir -p "$results/figures"
    for case in strong-landau two-stream-1 two-stream-2; do
        for scheme in IDC3J0 IDC3J1 IDC3J2 IDC3J3; do run_case "$case/$scheme" "$case" "$scheme" 0.6; done
        plot_together "$case" IDC3J3 IDC3J2 IDC3J1 IDC3J0
        figure "$case-invariants" "$case/IDC3J3" invariants.png
        snapshots=("$results/$case/IDC3J3/plots/"f_*.png)
        for time in 10 20 30 40; do figure "$case-t$time" "$case/IDC3J3" "${snapshots[time / 5]##*/}"; done
    done
    for case in kelvin-helmholtz shear-layer; do
        for scheme in IDC3J0 IDC3J1 IDC3J2; do run_case "$case/$scheme" "$case" "$scheme" 0.67; done
        for scheme in IDC3J0 IDC3J2; do run_case "$case/$scheme-cfl0.05" "$case" "$scheme" 0.05; done
        mesh=$([[ $case == shear-layer ]] && echo omega || echo rho)
        plot_together "$case" IDC3J2 IDC3J1 IDC3J0
        figure "$case-invariants" "$case/IDC3J2" invariants.png
        plot_together "$case" IDC3J2-cfl0.05 IDC3J2 IDC3J0 IDC3J0-cfl0.05
        figure "$case-cuts" "$case/IDC3J2-cfl0.05" "cuts_$mesh.png"
        for run in IDC3J0 IDC3J2 IDC3J0-cfl0.05 IDC3J2-cfl0.05; do figure "$case-$run" "$case/$run" "${mesh}_*.png"; done
    done
    for scheme in IDC3J0 IDC3J2; do
        run_case "vortex-patch/$scheme" vortex-patch "$scheme" 0.67
        plot_together vortex-patch "$scheme"
        snapshots=("$results/vortex-patch/$scheme/plots/"omega_*.png)
        for time in 5 10; do figure "vortex-patch-$scheme-t$time" "vortex-patch/$scheme" "${snapshots[time]##*/}"; done
    done
    say "The figures are in $results/figures"
}

stability_table
for case in strong-landau two-stream-1 two-stream-2; do
    error_table "$case" --set grid.x.points=400 --set grid.v.points=400 --set time.end=0.1 \
        --cfl 0.6,0.5,0.4,0.3,0.2 --reference scheme.time=IDC3J3 --reference time.cfl=0.01
done
error_table euler-stationary --cfl 0.67,0.62,0.57,0.52,0.47 --exact '-2*sin(x)*sin(y)'
$tables_only || figures

if ((status == 0)); then say "Every entry is within its tolerance; the results are in $results"; else say "Some entries are outside their tolerance"; fi
exit "$status"
