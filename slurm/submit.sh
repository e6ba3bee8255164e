#!/usr/bin/env bash
# sbatch with the account and partition of site.sh, from any folder.
#
#   slurm/submit.sh [SBATCH OPTION]... slurm/run.sbatch CASE.toml [DIR] [OPTION]...
set -euo pipefail

VLASOV_IDC_SLURM=$(cd "$(dirname "$0")" && pwd)
export VLASOV_IDC_SLURM
# shellcheck source=slurm/site.sh
source "$VLASOV_IDC_SLURM/site.sh"
exec sbatch ${account:+"--account=$account"} ${partition:+"--partition=$partition"} "$@"
