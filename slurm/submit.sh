#!/usr/bin/env bash
# sbatch with the account and partition of site.sh, from any folder.
#
#   slurm/submit.sh [SBATCH OPTION]... slurm/run.sbatch CASE.toml [DIR] [OPTION]...
set -euo pipefail

VLASOV_IDC_SLURM=$(cd "$(dirname "$0")" && pwd)
export VLASOV_IDC_SLURM
# shellcheck source=slurm/site.sh
source "$VLASOV_IDC_SLURM/site.sh"

# The job files ask for tasks on one node, since a total in them would override a user's --ntasks-per-node. Without
# such an option, the number serves better as a total, which fits nodes of any size.
arguments=("$@")
for index in "${!arguments[@]}"; do
    case ${arguments[index]} in
    --ntasks-per-*) break ;;
    *.sbatch)
        copy=$(mktemp)
        trap 'rm -f "$copy"' EXIT
        sed 's/^#SBATCH --ntasks-per-node=/#SBATCH --ntasks=/' "${arguments[index]}" >"$copy"
        arguments[index]=$copy
        break
        ;;
    esac
done
sbatch ${account:+"--account=$account"} ${partition:+"--partition=$partition"} "${arguments[@]}"
