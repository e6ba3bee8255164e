//! Writes a snapshot or a checkpoint, whole or not at all.
//!
//! A collective HDF5 call that fails on some ranks hangs the rest, and on a full disk it can even report success.
//! So rank 0 first lays out the file and reserves its space on its own, and all ranks learn whether that worked.
//! Only then do they write the values together.

use std::fs;
use std::io;
use std::path::Path;

use hdf5::File;
use hdf5::file::LibraryVersion;

use super::folder::{partial_name, publish};
use super::{hyperslab, openpmd};
use crate::error::{FileContext, Result};
use crate::mesh::Mesh;
use crate::parallel::World;

pub const FORMAT_VERSION: u32 = 1;
/// The group of what is not openPMD.
pub(super) const OWN_GROUP: &str = "vlasov_idc";

/// Where a run stands in time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clock {
    pub step: u64,
    pub time: f64,
    /// What rounding has left out of `time`.
    pub time_carry: f64,
    pub last_step: f64,
}

/// All that a restart needs besides the state.
#[derive(Clone, Debug)]
pub struct Header {
    pub clock: Clock,
    /// The largest magnitude of each unknown at time 0, which scales the exact sums.
    pub initial_peaks: Vec<f64>,
    pub case_text: String,
    pub checksum: u64,
}

pub fn write_snapshot(
    world: World,
    path: &Path,
    header: &Header,
    meshes: &[Mesh],
    hints: &[(String, String)],
) -> Result<()> {
    write_hdf5(world, path, &openpmd::meshes_path(header.clock.step), meshes, hints, |file| {
        openpmd::lay_out(file, header.clock, meshes)?;
        let group = file.create_group(OWN_GROUP)?;
        openpmd::set_scalar(&group, "format_version", FORMAT_VERSION)?;
        openpmd::set_scalar(&group, "checksum", header.checksum)?;
        openpmd::set_scalar(&group, "time_carry", header.clock.time_carry)?;
        // Datasets, because an attribute holds 64 kB at most.
        group.new_dataset_builder().with_data(&header.initial_peaks).create("initial_peaks")?;
        group.new_dataset_builder().with_data(header.case_text.as_bytes()).create("case").map(drop)
    })
}

/// Writes `meshes` into the datasets that `lay_out` creates for them in `group`.
pub(super) fn write_hdf5(
    world: World,
    path: &Path,
    group: &str,
    meshes: &[Mesh],
    hints: &[(String, String)],
    lay_out: impl FnOnce(&File) -> hdf5::Result<()>,
) -> Result<()> {
    let partial = partial_name(path, world.share(0, Some(std::process::id())));
    let write = || {
        world.on_root(|| path.parent().map_or(Ok(()), fs::create_dir_all).cannot("write", path))?;
        if !hints.is_empty() {
            world.create_with_hints(&partial, hints);
        }
        world.on_root(|| create(&partial, lay_out).cannot("write", path))?;
        let on_this_rank = format!("write (on rank {})", world.rank);
        world.agree(fs::File::options().write(true).open(&partial).map(drop).cannot(&on_this_rank, path))?;
        fill(world, &partial, group, meshes, hints, path)?;
        world.on_root(|| publish(&partial, path).cannot("write", path))
    };
    write().inspect_err(|_| drop(world.is_root().then(|| fs::remove_file(&partial))))
}

fn create(path: &Path, lay_out: impl FnOnce(&File) -> hdf5::Result<()>) -> io::Result<()> {
    // HDF5 buries the cause of a failure in its own call stack, so the common ones are met first.
    const ROOM_FOR_METADATA: u64 = 1 << 16;
    reserve(&fs::File::create(path)?, ROOM_FOR_METADATA)?;
    // The metadata of this format version carry checksums.
    let file = File::with_options()
        .with_fapl(|access| access.libver_bounds(LibraryVersion::V18, LibraryVersion::latest()))
        .create(path);
    file.and_then(|file| lay_out(&file).and_then(|()| file.close())).map_err(plain_cause)?;
    let file = fs::File::options().read(true).write(true).open(path)?;
    reserve(&file, file.metadata()?.len())
}

/// The system's own error, where HDF5 quotes one.
pub(super) fn plain_cause(error: hdf5::Error) -> io::Error {
    let text = error.to_string();
    let number = text.split("errno = ").nth(1).and_then(|rest| rest.split(',').next()?.parse().ok());
    number.map_or_else(|| io::Error::other(text.clone()), io::Error::from_raw_os_error)
}

#[cfg(target_os = "linux")]
fn reserve(file: &fs::File, bytes: u64) -> io::Result<()> {
    // SAFETY: the descriptor is open.
    match unsafe { libc::posix_fallocate(std::os::fd::AsRawFd::as_raw_fd(file), 0, bytes as libc::off_t) } {
        0 | libc::EOPNOTSUPP | libc::EINVAL => Ok(()),
        number => Err(io::Error::from_raw_os_error(number)),
    }
}

#[cfg(not(target_os = "linux"))]
fn reserve(_: &fs::File, _: u64) -> io::Result<()> {
    Ok(())
}

fn fill(
    world: World,
    partial: &Path,
    group: &str,
    meshes: &[Mesh],
    hints: &[(String, String)],
    path: &Path,
) -> Result<()> {
    fn agreed<T>(world: World, path: &Path, result: hdf5::Result<T>) -> Result<T> {
        world.agree(result.map_err(plain_cause).cannot("write", path))
    }
    let opened = match world.raw() {
        Some(ranks) => world.with_info(hints, |info| {
            File::with_options().with_fapl(|access| access.mpio(ranks, Some(info))).open_rw(partial)
        }),
        None => File::open_rw(partial),
    };
    let file = agreed(world, path, opened)?;
    for mesh in meshes {
        let dataset = agreed(world, path, file.dataset(&format!("{group}/{}", mesh.name)))?;
        agreed(world, path, hyperslab::write(world, &dataset, mesh.first, &mesh.values))?;
    }
    agreed(world, path, file.flush())?;
    agreed(world, path, file.close())
}
