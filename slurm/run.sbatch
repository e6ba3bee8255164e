#!/usr/bin/env bash
# Runs a case on 64 ranks. It checkpoints before its time limit, and requeues itself until it is done.
#
#   sbatch slurm/run.sbatch CASE.toml [DIR] [OPTION]...     the options go to `vlasov-idc run`
#
#SBATCH --job-name=vlasov-idc
#SBATCH --ntasks-per-node=64
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -eo pipefail
# Slurm runs a copy of this file, so its neighbours are found through submit.sh, or from the project's root.
# shellcheck source=slurm/job.sh
source "${VLASOV_IDC_SLURM:-$SLURM_SUBMIT_DIR/slurm}/job.sh"

case_file=${1:-configs/strong-landau.toml}
if [[ ${2:--} == -* ]]; then
    run_until_done "$case_file" "runs/$(basename "$case_file" .toml)" "${@:2}"
else
    run_until_done "$case_file" "${@:2}"
fi
