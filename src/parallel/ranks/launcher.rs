//! What the environment says about how this process was started.

use std::env;

/// Variables in which launchers announce the number of ranks. The nearest launcher comes first,
/// because `mpirun` may itself start its daemons through `srun`.
const SIZE_VARIABLES: [&str; 4] = [
    "OMPI_COMM_WORLD_SIZE",
    "PMI_SIZE",
    "MV2_COMM_WORLD_SIZE",
    "SLURM_STEP_NUM_TASKS",
];

/// Variables that launchers give to each rank.
const RANK_VARIABLES: [&str; 9] = [
    "OMPI_COMM_WORLD_RANK",
    "PMI_RANK",
    "PMI_ID",
    "PMIX_RANK",
    "MV2_COMM_WORLD_RANK",
    "MPIRUN_RANK",
    "MPI_RANKID",
    "PALS_RANKID",
    "ALPS_APP_PE",
];

pub fn number_in(variable: &str) -> Option<usize> {
    env::var(variable).ok()?.trim().parse().ok()
}

pub fn announced_size() -> Option<(&'static str, usize)> {
    SIZE_VARIABLES
        .into_iter()
        .find_map(|variable| Some((variable, number_in(variable)?)))
}

/// Whether `mpirun`, `srun` or the like started this process.
pub fn is_launched() -> bool {
    RANK_VARIABLES
        .iter()
        .any(|variable| env::var_os(variable).is_some())
        || announced_size().is_some_and(|(_, size)| size > 1)
}

/// The rank that the launcher meant this process to have.
pub fn announced_rank() -> usize {
    RANK_VARIABLES
        .into_iter()
        .chain(["SLURM_PROCID"])
        .find_map(number_in)
        .unwrap_or(0)
}

/// Under a foreign launcher, Open MPI would start a daemon for each process, and fail if it finds
/// no `ssh`. This lets it get as far as refusing the launcher. It has no effect under Open MPI's own
/// launcher.
///
/// # Safety
/// No other thread may be running, because this sets an environment variable.
pub unsafe fn isolate_lone_processes() {
    // SAFETY: the caller's promise.
    unsafe { env::set_var("OMPI_MCA_ess_singleton_isolated", "1") };
}
