//! What the environment says about how this process was started.

use std::env;
use std::ffi::CString;
use std::mem::MaybeUninit;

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

/// The rank of a process that an MPI launcher started beside others, unless it is the first, or each
/// is to do its own work.
pub fn follower_rank() -> Option<usize> {
    let is_shared = announced_size().is_some_and(|(_, size)| size > 1)
        && env::var_os("VLASOV_IDC_EVERY_TASK").is_none();
    RANK_VARIABLES
        .into_iter()
        .find_map(number_in)
        .filter(|&rank| is_shared && rank > 0)
}

/// The rank that the launcher meant this process to have.
pub fn announced_rank() -> usize {
    RANK_VARIABLES
        .into_iter()
        .chain(["SLURM_PROCID"])
        .find_map(number_in)
        .unwrap_or(0)
}

/// Spares Open MPI two things that can fail.
///
/// # Safety
/// No other thread may be running, because this sets environment variables.
pub unsafe fn configure_mpi() {
    // Under a foreign launcher it would start a daemon for each process, and fail if it finds no
    // `ssh`. This lets it get as far as refusing the launcher. SAFETY: the caller's promise.
    unsafe { env::set_var("OMPI_MCA_ess_singleton_isolated", "1") };
    // Its shared file pointer can hang where shared memory is short. It then keeps that in a file.
    if env::var_os("OMPI_MCA_sharedfp").is_none() && !has_shared_memory_for(1 << 20) {
        // SAFETY: the caller's promise.
        unsafe { env::set_var("OMPI_MCA_sharedfp", "^sm") };
    }
}

/// Containers often have a tiny /dev/shm, and a process that overfills it is killed.
pub fn has_shared_memory_for(bytes: usize) -> bool {
    let chosen = env::var("OMPI_MCA_osc_sm_backing_directory").ok();
    let folder = CString::new(chosen.as_deref().unwrap_or("/dev/shm")).unwrap_or_default();
    let mut status = MaybeUninit::<libc::statvfs>::uninit();
    // SAFETY: the name ends in NUL, and the status is read only if it was written.
    let status = unsafe {
        (libc::statvfs(folder.as_ptr(), status.as_mut_ptr()) == 0).then(|| status.assume_init())
    };
    status.map_or(chosen.is_none(), |status| {
        let has_names = status.f_files == 0 || status.f_favail > 0;
        has_names && status.f_bavail as f64 * status.f_frsize as f64 > 4.0 * bytes as f64
    })
}
