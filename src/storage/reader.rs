//! Reads snapshots, and arrays from any HDF5 file.
//!
//! Each rank opens the file on its own and reads its own part, so a damaged file cannot hang a
//! collective call.

use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::{Dataset, Dataspace, Datatype, File, Group, SliceOrIndex, h5call};
use hdf5_sys::h5d::H5Dread;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5t::{H5T_class_t, H5Tget_class};
use ndarray::{ArrayD, Slice};

use super::cause::plain_cause;
use super::header::{Clock, Header, OWN_GROUP, Origin};
use super::{hyperslab, openpmd, unlocked};
use crate::error::{Error, FileContext, Result};
use crate::grid::{Axis, Boundary};
use crate::suggest::did_you_mean;

const AXIS_NAMES: [&str; 7] = ["x", "y", "z", "v", "vx", "vy", "vz"];

pub struct DataFile {
    path: PathBuf,
    file: File,
}

/// A numeric dataset.
pub struct Array {
    path: PathBuf,
    pub(super) dataset: Dataset,
    pub shape: Vec<usize>,
}

impl DataFile {
    pub fn open(path: &Path) -> Result<Self> {
        if path.is_dir() {
            let help = "name one of its files, such as snapshots/data_00000000.h5";
            return Err(Error::input(format!(
                "{} is a folder\nhelp: {help}",
                path.display()
            )));
        }
        std::fs::File::open(path).cannot("read", path)?;
        let file = unlocked::options()
            .open(path)
            .map_err(|cause| match plain_cause(cause) {
                cause if cause.raw_os_error().is_some() => cause.to_string(),
                cause => format!("it is not a whole HDF5 file ({cause})"),
            })
            .cannot("read", path)?;
        Ok(Self {
            path: path.to_owned(),
            file,
        })
    }

    fn reading<T>(&self, read: impl FnOnce() -> hdf5::Result<T>) -> Result<T> {
        read().map_err(plain_cause).cannot("read", &self.path)
    }

    /// The step of the file's one iteration, and the group of its meshes.
    fn iteration(&self) -> hdf5::Result<(u64, Group)> {
        let names = if self.file.member_names()?.iter().any(|name| name == "data") {
            self.file.group("data")?.member_names()?
        } else {
            Vec::new()
        };
        let step = names
            .first()
            .and_then(|name| name.parse().ok())
            .ok_or("it is not a snapshot")?;
        Ok((step, self.file.group(&openpmd::meshes_path(step))?))
    }

    pub fn format_version(&self) -> Result<u32> {
        self.reading(|| {
            self.file
                .group(OWN_GROUP)?
                .attr("format_version")?
                .read_scalar()
        })
    }

    /// Whether the program wrote this file, and nobody has taken its checksum away.
    pub fn has_checksum(&self) -> bool {
        self.file
            .group(OWN_GROUP)
            .and_then(|own| own.attr("checksum"))
            .is_ok()
    }

    pub fn header(&self) -> Result<Header> {
        self.reading(|| {
            let (step, own) = (self.iteration()?.0, self.file.group(OWN_GROUP)?);
            let iteration = self.file.group(&format!("/data/{step}"))?;
            let real = |group: &Group, name| group.attr(name)?.read_scalar::<f64>();
            Ok(Header {
                clock: Clock {
                    step,
                    time: real(&iteration, "time")?,
                    time_carry: real(&own, "time_carry")?,
                    last_step: real(&iteration, "dt")?,
                },
                origin: Origin {
                    amplitudes: own.dataset("initial_peaks")?.read_raw()?,
                    input_checksums: if_present(&own, "input_checksums")?,
                },
                losses: if_present(&own, "wall_losses")?,
                budgets: if_present(&own, "budgets")?,
                fields: if_present(&own, "fields")?,
                control: String::from_utf8_lossy(&if_present(&own, "control")?).into_owned(),
                means: String::from_utf8_lossy(&if_present(&own, "means")?).into_owned(),
                case_text: String::from_utf8_lossy(&own.dataset("case")?.read_raw()?).into_owned(),
                checksum: own.attr("checksum")?.read_scalar()?,
            })
        })
    }

    /// [`Header::fields`], also of a file whose checksum has been taken away.
    pub fn fields(&self) -> Result<Vec<f64>> {
        self.reading(|| if_present(&self.file.group(OWN_GROUP)?, "fields"))
    }

    /// The names of a snapshot's meshes, with a name such as `E/x` for each component.
    pub fn mesh_names(&self) -> Result<Vec<String>> {
        self.reading(|| datasets_in(&self.iteration()?.1, 1))
    }

    /// The mesh of a snapshot, or else the dataset, that is called `name`.
    pub fn array(&self, name: &str) -> Result<Array> {
        let meshes = self.iteration().ok().map(|(_, meshes)| meshes);
        let mut groups = meshes.iter().chain([&*self.file]);
        let Some(group) =
            groups.find(|group| group.link_exists(name) && group.group(name).is_err())
        else {
            let names = self.reading(|| datasets_in(meshes.as_ref().unwrap_or(&self.file), 4))?;
            let help = did_you_mean(name, names);
            return Err(Error::input(format!(
                "{} has no dataset `{name}`; {help}",
                self.path.display()
            )));
        };
        let dataset = group.dataset(name).map_err(|cause| {
            let (cause, (major, minor, _)) = (plain_cause(cause), hdf5::library_version());
            Error::storage(format!(
                "cannot open `{name}` in {} ({cause}); it may be damaged, a broken link, or in a newer format than \
                 HDF5 {major}.{minor} reads, as from h5py's libver=\"latest\"",
                self.path.display()
            ))
        })?;
        // By class, since the library converts sizes that Rust has no type for.
        // SAFETY: the identifier is that of an open datatype.
        let class = dataset
            .dtype()
            .map(|kind| unsafe { H5Tget_class(kind.id()) });
        if !matches!(class, Ok(H5T_class_t::H5T_FLOAT | H5T_class_t::H5T_INTEGER)) {
            let path = self.path.display();
            return Err(Error::input(format!(
                "the dataset `{name}` of {path} does not hold real numbers"
            )));
        }
        Ok(Array {
            path: self.path.clone(),
            shape: dataset.shape(),
            dataset,
        })
    }

    /// The axes of a snapshot's mesh. Files do not record boundaries; all are given as periodic.
    pub fn axes(&self, mesh: &str) -> Result<Vec<Axis>> {
        self.reading(|| {
            let (meshes, record_name) =
                (self.iteration()?.1, mesh.split('/').next().unwrap_or(mesh));
            let dataset = meshes.dataset(mesh)?;
            let record = if record_name == mesh {
                dataset.as_location()?
            } else {
                meshes.group(record_name)?.as_location()?
            };
            let numbers = |name| record.attr(name)?.read_raw::<f64>();
            let (spacings, positions) = (
                numbers("gridSpacing")?,
                dataset.attr("position")?.read_raw::<f64>()?,
            );
            let within_cells = spacings
                .iter()
                .zip(positions)
                .map(|(spacing, position)| spacing * position);
            let extents = numbers("gridGlobalOffset")?
                .into_iter()
                .zip(within_cells)
                .map(|(offset, within)| offset + within)
                .zip(spacings.clone())
                .zip(dataset.shape());
            let axis = |(label, ((min, spacing), points)): (String, ((f64, f64), usize))| {
                let name = AXIS_NAMES
                    .into_iter()
                    .find(|name| *name == label)
                    .ok_or("unknown axis")?;
                Ok(Axis {
                    name,
                    min,
                    max: min + spacing * points as f64,
                    points,
                    boundary: Boundary::Periodic,
                })
            };
            openpmd::strings(&record, "axisLabels")?
                .into_iter()
                .zip(extents)
                .map(axis)
                .collect()
        })
    }
}

/// The values of a dataset that not every file has.
fn if_present<T: hdf5::H5Type>(group: &Group, name: &str) -> hdf5::Result<Vec<T>> {
    if group.member_names()?.iter().any(|member| member == name) {
        group.dataset(name)?.read_raw()
    } else {
        Ok(Vec::new())
    }
}

/// The datasets in `group`, and in up to `depth` levels of groups below it.
fn datasets_in(group: &Group, depth: usize) -> hdf5::Result<Vec<String>> {
    let mut names = Vec::new();
    for name in group.member_names()? {
        match group.group(&name) {
            Ok(inner) if depth > 0 => names.extend(
                datasets_in(&inner, depth - 1)?
                    .iter()
                    .map(|inner| format!("{name}/{inner}")),
            ),
            Ok(_) => {}
            Err(_) => names.push(name),
        }
    }
    Ok(names)
}

impl Array {
    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }

    /// A run of the flattened values.
    pub fn read(&self, run: Range<usize>) -> Result<Vec<f64>> {
        let mut values = vec![0.0; run.len()];
        hyperslab::read(&self.dataset, run.start, &mut values)
            .map_err(plain_cause)
            .cannot("read", &self.path)?;
        Ok(values)
    }

    pub(super) fn read_box(&self, slices: &[Slice]) -> Result<ArrayD<f64>> {
        let count = |slice: &Slice| {
            ((slice.end.unwrap_or(0) - slice.start) as usize).div_ceil(slice.step as usize)
        };
        let ranges = slices.iter().map(|slice| SliceOrIndex::SliceCount {
            start: slice.start as usize,
            step: slice.step as usize,
            block: 1,
            count: count(slice),
        });
        let mut values = ArrayD::<f64>::zeros(slices.iter().map(count).collect::<Vec<_>>());
        // The crate's own call refuses the sizes of number that Rust has no type for.
        let read = || -> hdf5::Result<_> {
            let memory = Dataspace::try_new(values.shape())?;
            let double = Datatype::from_type::<f64>()?;
            let file = self
                .dataset
                .space()?
                .select(hdf5::Hyperslab::from(ranges.collect::<Vec<_>>()))?;
            h5call!(H5Dread(
                self.dataset.id(),
                double.id(),
                memory.id(),
                file.id(),
                H5P_DEFAULT,
                values.as_mut_ptr().cast()
            ))
        };
        read().map_err(plain_cause).cannot("read", &self.path)?;
        Ok(values)
    }

    /// Runs that cover the array, each small enough to hold in memory.
    pub fn pieces(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        const PIECE: usize = 1 << 20;
        let size = self.size();
        (0..size)
            .step_by(PIECE)
            .map(move |start| start..size.min(start + PIECE))
    }
}
