#!/usr/bin/env bash
# Prints the tables of docs/schemes.md: the error of each time scheme against its cost on one core.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

build
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export LC_ALL=C

# solve NAME SETTING...: runs $case_file to t = 10, and prints its summary.
solve() {
    local setting options=()
    for setting in time.end=10 output.snapshot_interval=10 output.history_every=1e9 "${grid[@]}" "${@:2}"; do
        options+=(--set "$setting")
    done
    "$program" run "$case_file" --output "$scratch/$1" --overwrite --quiet --json --threads 1 "${options[@]}"
}

value_of() { sed -n "s/^  \"$1\": \([^,]*\).*/\1/p"; }

work_seconds() { awk -F '[:,]' '/"job_steps"/ { n = $2 } /"step_seconds"/ { s = $2 } /"probes"/ { p = $2 } END { print n * s + p }'; }

# row SCHEME STEP...: the time is the best of three runs, with the error estimates if they choose the step.
row() {
    local step monitor steps seconds ours reference=("$scratch"/reference/snapshots/*)
    for step in "${@:2}"; do
        [[ $step == tolerance* ]] && monitor=true || monitor=false
        seconds=$(for _ in 1 2 3; do solve run "scheme.time=$1" "time.$step" "time.monitor=$monitor" | work_seconds; done | sort -g | sed -n 1p)
        steps=$(value_of steps <"$scratch/run/summary.json")
        ours=("$scratch"/run/snapshots/*)
        "$program" diff "${ours[-1]}" "${reference[-1]}" --json | value_of mean |
            awk -v name="$1" -v step="${step/=/ }" -v steps="$steps" -v seconds="$seconds" \
                '{ printf "| `%s` | %s | %d | %.1e | %.3f |\n", name, step, steps, $1, seconds }'
    done
}

header() { printf '\n%s\n\n| Scheme | Step | Steps | Mean error | Seconds |\n|---|---|---|---|---|\n' "$1"; }

header "Strong Landau damping"
case_file=configs/strong-landau.toml
grid=(grid.x.points=128 grid.v.points=1024 grid.v.min=-9 grid.v.max=9 scheme.space=linear9)
solve reference scheme.time=split6 scheme.space=fourier time.dt=0.05 >/dev/null
row auto tolerance=1e-4 tolerance=1e-6
row lie dt=0.01
row strang dt=0.1 dt=0.01
row split4 dt=0.5 dt=0.1
row split6 dt=0.5 dt=0.25
row split6-vp dt=0.5 dt=0.25
for scheme in IDC3J1 IDC3J2 IDC3J3 IDC-Strang3J1; do row "$scheme" cfl=0.6; done

header "Landau damping with collisions"
case_file=configs/collisional-landau.toml
grid=(constants.alpha=0.5 constants.nu=1 grid.x.points=64 grid.v.points=256 scheme.space=linear9)
solve reference scheme.time=IDC3J3 time.cfl=0.1 >/dev/null
row auto tolerance=1e-6 tolerance=1e-9
row strang dt=0.1 dt=0.01 dt=0.001
row split4 dt=0.1 dt=0.01
for scheme in IDC3J2 IDC3J3; do row "$scheme" cfl=0.6; done

header "Kelvin-Helmholtz"
case_file=configs/kelvin-helmholtz.toml
grid=(scheme.space=linear7 grid.x.points=256 grid.y.points=256)
solve reference scheme.time=IDC3J3 time.cfl=0.3 >/dev/null
row auto tolerance=1e-6
row lie cfl=0.6 cfl=0.06
row strang cfl=6 cfl=0.6 cfl=0.06
row split4 dt=2 dt=1 dt=0.5
for scheme in IDC3J1 IDC3J2 IDC3J3 IDC-Strang3J1; do row "$scheme" cfl=0.6; done
