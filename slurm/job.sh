# shellcheck shell=bash
# What the job scripts share.

# shellcheck source=slurm/site.sh
source "$(dirname "${BASH_SOURCE[0]}")/site.sh"
((${#modules[@]} == 0)) || module load "${modules[@]}"
read -ra launch <<<"$launcher"

# The plain id of one element of an array can name the whole array.
job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
job=${job:-$SLURM_JOB_ID}
# Some versions of srun do not inherit the CPUs of a task. That must not go into the environment: mpirun starts its
# daemons through srun, and each would then get those CPUs alone for all the ranks of its node.
is_srun() { [[ ${launch[0]##*/} == srun ]]; }
if is_srun; then launch+=("--cpus-per-task=${SLURM_CPUS_PER_TASK:-1}" --kill-on-bad-exit=1); fi

# Not every Slurm sets SLURM_NTASKS when it is given the tasks of a node. The other lists them as in 128(x3),64.
tasks=${SLURM_NTASKS:-$(($(sed 's/(x/*/g; s/)//g; s/,/+/g' <<<"$SLURM_TASKS_PER_NODE")))}

# summary DIR KEY: a value from the top level of a run's summary, or nothing.
summary() {
    sed -n "s/^  \"$2\": \"\{0,1\}\([^\",]*\).*/\1/p" "$1/summary.json" 2>/dev/null || true
}

# run_until_done CASE DIR [OPTION]...: resumes the run, and requeues this job if it stops early.
run_until_done() {
    local folder=$2 stop_file=$2/.stop-$job steps_before time_left limit=() code=0
    steps_before=$(summary "$folder" steps)
    # The limit backs up the signal, which Slurm may send up to a minute early or late.
    time_left=$(squeue --noheader --jobs "$job" --format %L) || true
    [[ $time_left != [0-9]*:* ]] || limit=(--wall-limit "$time_left")

    # Slurm signals this script. Some launchers die of that signal, so the ranks are told through a file.
    rm -f "$stop_file"
    trap 'echo "Job $job stopped by SIGUSR1"; mkdir -p "$folder" && touch "$stop_file"' USR1
    "${launch[@]}" -n "$tasks" "$program" run "$1" --output "$folder" --resume --stop-file "$stop_file" "${limit[@]}" "${@:3}" &
    local launched=$!
    while kill -0 "$launched" 2>/dev/null; do wait "$launched" || true; done
    wait "$launched" || code=$?
    rm -f "$stop_file"

    # A summary from an earlier job must not requeue this one for ever.
    if [[ $(summary "$folder" status) == stopped && $(summary "$folder" steps) != "$steps_before" ]]; then
        echo "Requeueing job $job to continue $folder"
        scontrol requeue "$job"
    else
        return "$code"
    fi
}
