#!/usr/bin/env bash
# mpirun for one machine: any number of ranks on any number of cores, as any user, with no traffic beyond it.
set -euo pipefail

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy="${OMPI_MCA_hwloc_base_binding_policy:-none}"
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_pml=ob1 OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl_tcp_if_include=lo
# TRANSPORT=tcp sends all messages over the loopback network.
export OMPI_MCA_btl=self,${TRANSPORT:-vader}
# Open MPI starts no other host here, but will not run unless it finds a remote shell.
export OMPI_MCA_plm_rsh_agent=false
# The search for network cards and GPUs would take a third of a short job's time.
export HWLOC_COMPONENTS=-linuxio,-pci,-opencl,-gl
export HYDRA_IFACE=lo UCX_TLS=self,sm

exec "${MPIRUN:-mpirun}" "$@"
