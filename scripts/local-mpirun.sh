#!/usr/bin/env bash
# mpirun for one machine: any number of ranks on any number of cores, as any user, with no network traffic.
set -euo pipefail

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy="${OMPI_MCA_hwloc_base_binding_policy:-none}"
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
# Open MPI starts no other host here, but will not run unless it finds a remote shell.
export OMPI_MCA_plm_rsh_agent=false
export HYDRA_IFACE=lo UCX_TLS=self,sm

exec "${MPIRUN:-mpirun}" "$@"
