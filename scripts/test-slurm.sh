#!/usr/bin/env bash
# Starts a Slurm of two nodes on loopback, submits the files in slurm/, checks their results, and stops its daemons.
set -Eeuo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

PATH=$PATH:/usr/sbin
for command in slurmctld slurmd; do need_command "$command" "$command"; done
need_command sbatch slurm-client
need_command munged munge
build

root=$PWD scratch=$(mktemp -d) daemons=()
stop() {
    local code=$? index
    ((code == 0)) || tail -n 30 "$scratch"/*.out "$scratch"/*.log >&2 || true
    (timeout 10 scancel --me 2>/dev/null && wait_for 30 "the queue to empty" is_queue_empty) || true
    for ((index = ${#daemons[@]} - 1; index >= 0; index--)); do
        kill "${daemons[index]}" 2>/dev/null || true
        wait "${daemons[index]}" || true
    done
    rm -rf "$scratch"
}

# wait_for SECONDS WHAT COMMAND...
wait_for() {
    local deadline=$((SECONDS + $1))
    until "${@:3}"; do
        ((SECONDS < deadline)) || { say "Gave up waiting for $2" && exit 1; }
        sleep 0.2
    done
}
is_queue_empty() { local jobs && jobs=$(squeue --noheader) && [[ -z $jobs ]]; }
is_node_idle() { [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; }
is_requeued() { [[ $(scontrol show job "$1") == *JobState=PENDING*Restarts=1* ]]; }

start_slurm() {
    local host user node
    host=$(hostname -s) user=$(id -un)
    mkdir state {spool,tmp}-n{1,2}
    cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$user
SlurmdUser=$user
AuthType=auth/munge
AuthInfo=socket=$scratch/munge.sock
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool-%n
TmpFS=$scratch/tmp-%n
SlurmctldPidFile=$scratch/ctld.pid
SlurmdPidFile=$scratch/%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=n1 NodeHostname=$host NodeAddr=127.0.0.1 Port=16818 CPUs=32
NodeName=n2 NodeHostname=$host NodeAddr=127.0.0.1 Port=16819 CPUs=32
PartitionName=debug Nodes=ALL Default=YES State=UP
END
    (umask 077 && head -c 128 /dev/urandom >munge.key)
    munged -F --force --key-file="$scratch/munge.key" --socket="$scratch/munge.sock" --pid-file="$scratch/munge.pid" \
        --seed-file="$scratch/munge.seed" &>munge.log &
    daemons+=($!)
    wait_for 20 munge test -S munge.sock
    slurmctld -D -c &>slurmctld.log &
    daemons+=($!)
    for node in n1 n2; do
        slurmd -D -N "$node" &>"slurmd-$node.log" &
        daemons+=($!)
    done
    wait_for 60 "the nodes" is_node_idle
}

# Submits with the settings that let 64 ranks share a few cores.
submit() { TRANSPORT=tcp VLASOV_IDC_SHARING_RANKS=1 MPIRUN=$root/slurm/submit.sh "$root/scripts/local-mpirun.sh" --parsable "$@"; }

# expect_same_bits DIR OPTION...: compares a job's results with those of an unbroken run on one rank.
expect_same_bits() {
    "$program" run landau.toml --output unbroken --overwrite --quiet "${@:2}"
    cmp "$1/history.csv" unbroken/history.csv
    local snapshot
    for snapshot in unbroken/snapshots/*.h5; do
        [[ $("$program" diff "$snapshot" "$1/${snapshot#unbroken/}") == *'max   0.000000e0' ]]
    done
}

# expect_requeue DIR STEPS SBATCH_OPTION...: signals the job as its time limit would, once it is under way.
expect_requeue() {
    local options=("${small[@]}" --set "time.end=0.01*$2") job
    job=$(submit "${@:3}" "$root/slurm/run.sbatch" landau.toml "$1" "${options[@]}")
    wait_for 200 "job $job to start" test -e "$1/snapshots/data_00000000.h5"
    scancel --batch --signal=USR1 "$job"
    wait_for 120 "job $job to requeue itself" is_requeued "$job"
    grep -q '"status": "stopped"' "$1/summary.json"
    # A requeued job waits two minutes. Slurm rejects a start within the second in which it ended.
    scontrol update "jobid=$job" StartTime=now+3
    wait_for 300 "job $job to finish" is_queue_empty
    grep -q 'stopped by SIGUSR1' "slurm-$job.out"
    grep -q 'resuming from step' "slurm-$job.out"
    expect_same_bits "$1" "${options[@]}"
}

# A test that runs inside a real job must not touch that cluster.
unset "${!SLURM_@}" "${!SBATCH_@}"
export SLURM_CONF=$scratch/slurm.conf VLASOV_IDC=$program
trap stop EXIT
trap 'say "Failed at line $LINENO: $BASH_COMMAND"' ERR
cd "$scratch"
start_slurm
"$program" example weak-landau >landau.toml
small=(--set grid.v.points=128 --set scheme.time=strang --set time.dt=0.01)

say "64 tasks on two nodes under srun: signal, requeue, resume"
expect_requeue by-srun 60
say "2 tasks on each node, under an mpirun that would die of SIGUSR1: signal, requeue, resume"
# It first asks what CPUs a daemon of mpirun would get on the other node.
cat >wrapper <<'END'
#!/bin/sh
srun --nodes=1 --ntasks=1 --nodelist=n2 printenv SLURM_CPUS_ON_NODE >daemon-cpus
mpirun "$@"
exit $?
END
chmod +x wrapper
VLASOV_IDC_LAUNCHER=$scratch/wrapper expect_requeue by-mpirun 2000 --nodes=2 --ntasks-per-node=2
[[ $(<daemon-cpus) == 2 ]]
grep -q '"ranks": 64' by-srun/summary.json
grep -q '"ranks": 4' by-mpirun/summary.json

say "A parameter scan, a scaling study, and a job that must fail without a requeue"
submit --ntasks=2 --array=0-1 "$root/slurm/scan.sbatch" landau.toml constants.alpha 0.1,1/2 "${small[@]}" --set time.end=1 \
    --wall-limit 10 >/dev/null
failing=$(submit --ntasks=2 "$root/slurm/run.sbatch" landau.toml --set time.end=soon)
# In place of the program: one notes the nodes of each step, and in the other one task dies while the rest wait.
# shellcheck disable=SC2016
printf '%s\n' '#!/bin/sh' 'echo "$SLURM_STEP_NUM_TASKS on $SLURM_STEP_NUM_NODES" >>places' "exec '$program' \"\$@\"" >noting
# shellcheck disable=SC2016
printf '%s\n' '#!/bin/sh' '[ "$SLURM_PROCID" = 0 ] && exit 9' 'exec sleep 600' >dying
chmod +x noting dying
scaling=$(VLASOV_IDC=$scratch/noting submit --nodes=2 --ntasks-per-node=2 "$root/slurm/scaling.sbatch" 128 64)
VLASOV_IDC=$scratch/dying VLASOV_IDC_LAUNCHER='srun --mpi=pmi2' submit --ntasks=2 "$root/slurm/run.sbatch" landau.toml dead >/dev/null
wait_for 200 "the jobs to finish" is_queue_empty
expect_same_bits runs/landau/constants.alpha=0.1 "${small[@]}" --set time.end=1 --set constants.alpha=0.1
expect_same_bits runs/landau/constants.alpha=1_2 "${small[@]}" --set time.end=1 --set constants.alpha=0.5
[[ $(scontrol show job "$failing") == *JobState=FAILED*Restarts=0*ExitCode=2:0* ]]
[[ $(grep -cE '^(strong,[124],16384|weak,(1,4096|2,8192|4,16384)),' "runs/scaling-$scaling/scaling.csv") == 6 ]]
[[ $(grep '^[0-9]' places | sort -u | paste -sd,) == '1 on 1,2 on 1,4 on 2' ]]
grep -q '^strong,4,.*,2$' "runs/scaling-$scaling/scaling.csv"
say "The Slurm jobs all did as they should"
