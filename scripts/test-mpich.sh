#!/usr/bin/env bash
# Builds against conda-forge's MPICH, and runs some cases on several ranks over libfabric, as Cray's MPI does.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

command -v micromamba >/dev/null || { say "Please install micromamba" && exit 1; }
need_build_tools
prefix=$target/mpich/conda
[[ -x $prefix/bin/mpiexec ]] || micromamba create --quiet --yes --prefix "$prefix" --override-channels -c conda-forge mpich 'hdf5=*=mpi_mpich*'

say "Building against MPICH"
export LD_LIBRARY_PATH=$prefix/lib
MPICC=$prefix/bin/mpicc MPICH_CC=cc HDF5_DIR=$prefix cargo build --release --locked --target-dir "$target/mpich"
program=$target/mpich/release/vlasov-idc

export MPIR_CVAR_CH4_NETMOD=ofi FI_PROVIDER=tcp FI_TCP_IFACE=lo
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
for line in "${SHORT_CASES[@]}"; do
    say "$line"
    run_short "$scratch/one" "$line" "$program"
    for ranks in 2 3; do
        MPIRUN=$prefix/bin/mpiexec run_short "$scratch/several" "$line" scripts/local-mpirun.sh -n "$ranks" "$program"
        cmp "$scratch"/{one,several}/history.csv
        for snapshot in "$scratch"/one/snapshots/*.h5; do
            [[ $("$program" diff "$snapshot" "$scratch/several/snapshots/${snapshot##*/}") == *'max   0.000000e0' ]]
        done
    done
done
say "Under MPICH over libfabric, every run ended with 0 and the bits of one rank"
