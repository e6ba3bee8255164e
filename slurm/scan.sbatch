#!/usr/bin/env bash
# A parameter scan: element i of the array runs the case with KEY set to value i, into runs/CASE/KEY=VALUE.
#
#   sbatch --array=0-2 slurm/scan.sbatch CASE.toml KEY VALUE,VALUE,VALUE [OPTION]...
#
#SBATCH --job-name=vlasov-idc-scan
#SBATCH --array=0-2
#SBATCH --ntasks-per-node=8
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -eo pipefail
# Slurm runs a copy of this file, so its neighbours are found through submit.sh, or from the project's root.
# shellcheck source=slurm/job.sh
source "${VLASOV_IDC_SLURM:-$SLURM_SUBMIT_DIR/slurm}/job.sh"

case_file=${1:-configs/strong-landau.toml}
key=${2:-constants.alpha}
IFS=, read -ra values <<<"${3:-0.01,0.1,0.5}"
if ((SLURM_ARRAY_TASK_MAX != ${#values[@]} - 1)); then
    echo "warning: there are ${#values[@]} values, so the whole scan is --array=0-$((${#values[@]} - 1))" >&2
fi
((SLURM_ARRAY_TASK_ID < ${#values[@]})) || exit 0

setting=$key=${values[SLURM_ARRAY_TASK_ID]}
run_until_done "$case_file" "runs/$(basename "$case_file" .toml)/${setting//\//_}" --set "$setting" "${@:4}"
