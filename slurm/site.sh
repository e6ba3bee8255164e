# shellcheck shell=bash
# shellcheck disable=SC2034  # the job scripts use these
# Everything that differs from site to site. Edit this file and no other.

# The modules that the program was built with.
modules=()  # for example (gcc/13 openmpi/4.1 hdf5/1.14-mpi)

# slurm/submit.sh passes these to sbatch. Empty means the site's default.
account=
partition=

# Open MPI needs --mpi=pmix and MPICH --mpi=pmi2. Cray's needs --mpi=cray_shasta. Plain mpirun works too.
# The jobs give srun --cpus-per-task and --kill-on-bad-exit.
launcher=${VLASOV_IDC_LAUNCHER:-srun --mpi=pmix}

program=${VLASOV_IDC:-$(dirname "${BASH_SOURCE[0]}")/../target/release/vlasov-idc}
