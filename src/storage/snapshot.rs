//! Writes a snapshot or a checkpoint, whole or not at all.
//!
//! A collective HDF5 call that fails on some ranks hangs the rest, or even reports success. So rank
//! 0 first lays out the file and reserves its space on its own. Then all ranks open it through
//! parallel HDF5, and each writes and syncs its own contiguous share with independent calls, whose
//! failures it can see.

use super::cache::forget_cached_pages;
use super::cache::sync;
use std::path::{Path, PathBuf};
use std::{fs, io};

use hdf5::File;
use hdf5::file::LibraryVersion;

use super::cause::failed_write;
use super::folder::{partial_name, publish};
use super::header::{FORMAT_VERSION, Header, OWN_GROUP};
use super::{hyperslab, openpmd, unlocked};
use crate::error::{FileContext, Result};
use crate::mesh::{Mesh, Sink};
use crate::parallel::World;

/// The meshes of a file.
pub struct Contents<'a> {
    pub meshes: &'a [Mesh],
    /// Gives the values of the mesh with an index, if it does not hold them itself. The state is too
    /// large to copy. All ranks call this together.
    pub pour: &'a dyn Fn(usize, Sink),
}

pub fn write_snapshot(
    world: &World,
    path: &Path,
    header: &Header,
    contents: &Contents,
    hints: &[(String, String)],
) -> Result<()> {
    write_hdf5(
        world,
        path,
        &openpmd::meshes_path(header.clock.step),
        contents,
        hints,
        |file| {
            openpmd::lay_out(file, header.clock, contents.meshes)?;
            let group = file.create_group(OWN_GROUP)?;
            openpmd::set_scalar(&group, "format_version", FORMAT_VERSION)?;
            openpmd::set_scalar(&group, "checksum", header.checksum)?;
            openpmd::set_scalar(&group, "time_carry", header.clock.time_carry)?;
            // Datasets, because an attribute holds 64 kB at most.
            let dataset = || group.new_dataset_builder();
            dataset()
                .with_data(&header.origin.amplitudes)
                .create("initial_peaks")?;
            dataset()
                .with_data(&header.origin.input_checksums)
                .create("input_checksums")?;
            if !header.losses.is_empty() {
                dataset().with_data(&header.losses).create("wall_losses")?;
            }
            if !header.fields.is_empty() {
                dataset().with_data(&header.fields).create("fields")?;
            }
            if !header.means.is_empty() {
                dataset()
                    .with_data(header.means.as_bytes())
                    .create("means")?;
            }
            dataset().with_data(&header.budgets).create("budgets")?;
            dataset()
                .with_data(header.control.as_bytes())
                .create("control")?;
            dataset()
                .with_data(header.case_text.as_bytes())
                .create("case")
                .map(drop)
        },
    )
}

/// Writes `contents` into the datasets that `lay_out` creates for them in `group`.
fn write_hdf5(
    world: &World,
    path: &Path,
    group: &str,
    contents: &Contents,
    hints: &[(String, String)],
    lay_out: impl FnOnce(&File) -> hdf5::Result<()>,
) -> Result<()> {
    let partial = partial_name(path, world.share(0, Some(std::process::id())));
    let write = || {
        world.on_root(|| {
            path.parent()
                .map_or(Ok(()), fs::create_dir_all)
                .cannot("write", path)
        })?;
        #[cfg(feature = "mpi")]
        if !hints.is_empty() {
            from_its_folder(world, &partial, |name| world.create_with_hints(name, hints))?;
        }
        world.on_root(|| create(&partial, lay_out).cannot("write", path))?;
        fill(world, &partial, group, contents, hints, path)?;
        world.on_root(|| publish(&partial, path).cannot("write", path))
    };
    write().inspect_err(|_| drop(world.is_root().then(|| fs::remove_file(&partial))))
}

fn create(path: &Path, lay_out: impl FnOnce(&File) -> hdf5::Result<()>) -> io::Result<()> {
    // HDF5 buries the cause of a failure in its own call stack, so the common ones are met first.
    const ROOM_FOR_METADATA: u64 = 1 << 16;
    reserve(&fs::File::create(path)?, ROOM_FOR_METADATA)?;
    // The metadata of this format version carry checksums.
    let file = unlocked::options()
        .with_fapl(|access| access.libver_bounds(LibraryVersion::V18, LibraryVersion::latest()))
        .create(path);
    file.and_then(|file| lay_out(&file).and_then(|()| file.close()))
        .map_err(failed_write)?;
    let file = fs::File::options().read(true).write(true).open(path)?;
    reserve(&file, file.metadata()?.len())
}

#[cfg(target_os = "linux")]
fn reserve(file: &fs::File, bytes: u64) -> io::Result<()> {
    // Not posix_fallocate: where the file system cannot do this, glibc would write to every block
    // instead. SAFETY: the descriptor is open.
    if unsafe {
        libc::fallocate(
            std::os::fd::AsRawFd::as_raw_fd(file),
            0,
            0,
            bytes as libc::off_t,
        )
    } == 0
    {
        return Ok(());
    }
    let cause = io::Error::last_os_error();
    if matches!(
        cause.raw_os_error(),
        Some(libc::EOPNOTSUPP | libc::ENOSYS | libc::EINVAL)
    ) {
        Ok(())
    } else {
        Err(cause)
    }
}

#[cfg(not(target_os = "linux"))]
fn reserve(_: &fs::File, _: u64) -> io::Result<()> {
    Ok(())
}

/// Runs `work` on the bare name of a file. Open MPI aborts on a long path, and ROMIO misreads one
/// with a colon.
fn from_its_folder<T>(world: &World, path: &Path, work: impl FnOnce(&Path) -> T) -> Result<T> {
    struct Return(PathBuf);
    impl Drop for Return {
        fn drop(&mut self) {
            let _ = std::env::set_current_dir(&self.0);
        }
    }
    let (Some(folder), Some(name), 2..) = (path.parent(), path.file_name(), world.size) else {
        return Ok(work(path));
    };
    let entered = std::env::current_dir()
        .and_then(|start| std::env::set_current_dir(folder).map(|()| Return(start)));
    let _back = world.agree(entered.cannot(&format!("enter (on rank {})", world.rank), folder))?;
    Ok(work(Path::new(name)))
}

#[cfg_attr(not(feature = "mpi"), expect(unused_variables))]
fn open_together(world: &World, path: &Path, hints: &[(String, String)]) -> hdf5::Result<File> {
    #[cfg(feature = "mpi")]
    if let Some(ranks) = world.raw() {
        return world.with_info(hints, |info| {
            File::with_options()
                .with_fapl(|access| access.mpio(ranks, Some(info)))
                .open_rw(path)
        });
    }
    unlocked::options().open_rw(path)
}

fn fill(
    world: &World,
    partial: &Path,
    group: &str,
    contents: &Contents,
    hints: &[(String, String)],
    path: &Path,
) -> Result<()> {
    let verb = if world.size > 1 {
        format!("write (on rank {})", world.rank)
    } else {
        "write".into()
    };
    let plain = world.agree(
        fs::File::options()
            .write(true)
            .open(partial)
            .cannot(&verb, path),
    )?;
    // The others may never return from a collective call that has failed here.
    let give_up = || drop(fs::remove_file(partial));
    let opened = from_its_folder(world, partial, |name| open_together(world, name, hints))?;
    let file = world.agree_or_abort(opened.map_err(failed_write).cannot(&verb, path), give_up)?;
    let mut outcome = Ok(());
    for (index, mesh) in contents.meshes.iter().enumerate() {
        let dataset = file.dataset(&format!("{group}/{}", mesh.name));
        // A rank that has failed still takes part in the pouring.
        let mut write = |first, values: &[f64]| {
            if outcome.is_ok() {
                outcome = dataset
                    .clone()
                    .and_then(|dataset| hyperslab::write(&dataset, first, values));
            }
        };
        write(mesh.first, &mesh.values);
        (contents.pour)(index, &mut write);
    }
    let written = world.agree(outcome.map_err(failed_write).cannot(&verb, path));
    let closed = world.agree_or_abort(
        file.close().map_err(failed_write).cannot(&verb, path),
        give_up,
    );
    written.and(closed)?;
    world.agree(sync(&plain).cannot(&verb, path))?;
    if world.size > 1 {
        forget_cached_pages(&plain);
    }
    // No rank names the file before all have forgotten it.
    world.agree(Ok(()))
}
