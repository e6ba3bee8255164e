#!/usr/bin/env bash
# Strong and weak scaling of strong Landau damping on 1, 2, 4, ... ranks. Writes runs/scaling-JOB/scaling.csv.
#
#   sbatch slurm/scaling.sbatch [STRONG] [WEAK] [OPTION]...
#
# The strong study has STRONG^2 points in all (default 4096), the weak one about WEAK^2 a rank (default 1024).
#
#SBATCH --job-name=vlasov-idc-scaling
#SBATCH --ntasks-per-node=64
#SBATCH --time=01:00:00
#SBATCH --exclusive
set -eo pipefail
# Slurm runs a copy of this file, so its neighbours are found through submit.sh, or from the project's root.
# shellcheck source=slurm/job.sh
source "${VLASOV_IDC_SLURM:-$SLURM_SUBMIT_DIR/slurm}/job.sh"

strong=${1:-4096} weak=${2:-1024} options=("${@:3}")
folder=runs/scaling-$job
tasks_a_node=$(((tasks + SLURM_JOB_NUM_NODES - 1) / SLURM_JOB_NUM_NODES))
mkdir -p "$folder"
"$program" example strong-landau >"$folder/landau.toml"

# measure STUDY RANKS X_POINTS V_POINTS: ten steps at a CFL number of about 0.5.
measure() {
    local run=$folder/$1-$2 dt="1/($3/2 + $4/12)"
    # Left alone, srun would spread even two ranks over all the job's nodes.
    local nodes=$((($2 + tasks_a_node - 1) / tasks_a_node)) place=()
    if is_srun; then place=("--nodes=$nodes"); fi
    "${launch[@]}" "${place[@]}" -n "$2" "$program" run "$folder/landau.toml" --output "$run" --overwrite --quiet --threads 1 \
        --set "grid.x.points=$3" --set "grid.v.points=$4" --set "time.dt=$dt" --set "time.end=10*$dt" "${options[@]}"
    echo "$1,$2,$(summary "$run" points),$(summary "$run" step_seconds),$nodes"
    rm -r "$run/snapshots"
}

x=$weak v=$weak
for ((ranks = 1; ranks <= tasks; ranks *= 2)); do
    measure strong "$ranks" "$strong" "$strong"
    measure weak "$ranks" "$x" "$v"
    if ((v > x)); then x=$((2 * x)); else v=$((2 * v)); fi
done | LC_ALL=C awk -F, 'BEGIN { print "study,ranks,points,step_seconds,efficiency,nodes" }
    { cost = $4 * $2 / $3; if ($2 == 1) alone[$1] = cost; printf "%s,%s,%s,%s,%.3f,%s\n", $1, $2, $3, $4, alone[$1] / cost, $5 }' |
    tee "$folder/scaling.csv"
