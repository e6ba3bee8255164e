# shellcheck shell=bash
# What the job scripts share.

# shellcheck source=slurm/site.sh
source "$(dirname "${BASH_SOURCE[0]}")/site.sh"
((${#modules[@]} == 0)) || module load "${modules[@]}"
read -ra launch <<<"$launcher"

# The plain id of one element of an array can name the whole array.
job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
job=${job:-$SLURM_JOB_ID}
# Some versions of srun do not inherit this from the job.
export SRUN_CPUS_PER_TASK=${SLURM_CPUS_PER_TASK:-1}

# summary DIR KEY: a value from the top level of a run's summary, or nothing.
summary() {
    sed -n "s/^  \"$2\": \"\{0,1\}\([^\",]*\).*/\1/p" "$1/summary.json" 2>/dev/null || true
}

# run_until_done CASE DIR [OPTION]...: resumes the run, and requeues this job if it stops early.
run_until_done() {
    local folder=$2 steps_before time_left limit=() code=0
    steps_before=$(summary "$folder" steps)
    # The limit backs up the signal, which Slurm may send up to a minute early or late.
    time_left=$(squeue --noheader --jobs "$job" --format %L) || true
    [[ $time_left != [0-9]*:* ]] || limit=(--wall-limit "$time_left")

    "${launch[@]}" -n "$SLURM_NTASKS" "$program" run "$1" --output "$folder" --resume "${limit[@]}" "${@:3}" &
    local launched=$!
    # Slurm signals this script, not the ranks. Both srun and mpirun pass the signal on.
    trap 'kill -USR1 "$launched" 2>/dev/null || true' USR1
    while kill -0 "$launched" 2>/dev/null; do wait "$launched" || true; done
    wait "$launched" || code=$?

    # A summary from an earlier job must not requeue this one for ever.
    if [[ $(summary "$folder" status) == stopped && $(summary "$folder" steps) != "$steps_before" ]]; then
        echo "Requeueing job $job to continue $folder"
        scontrol requeue "$job"
    else
        return "$code"
    fi
}
