//! Arrays that other programs wrote: HDF5 and the formats built on it, and NumPy's.

mod attributes;
mod npy;
mod virtual_sources;

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use attributes::Packing;
use ndarray::{ArrayD, Slice};
use npy::Npy;

use super::hyperslab::boxes;
use super::reader::{Array, DataFile};
use crate::error::{Error, FileContext, Result};

enum Values {
    Hdf5(Array, Packing),
    Npy(Npy),
}

pub struct InputArray {
    /// What to call it in a message.
    pub name: String,
    pub shape: Vec<usize>,
    /// The names of its axes, if the file has them.
    pub labels: Vec<String>,
    pub is_from_matlab: bool,
    values: Values,
}

impl InputArray {
    /// A .npy file has one array, and needs no `dataset`.
    pub fn open(path: &Path, dataset: &str) -> Result<Self> {
        let mut start = Vec::new();
        if !path.is_dir() {
            std::fs::File::open(path)
                .and_then(|file| file.take(10).read_to_end(&mut start))
                .cannot("read", path)?;
        }
        let unread = |what: &str, cure: &str| {
            Err(Error::input(format!(
                "{} is {what}; save it with {cure}",
                path.display()
            )))
        };
        if start.starts_with(b"\x93NUMPY") {
            let npy = Npy::open(path)?;
            let name = path.display().to_string();
            return Ok(Self {
                name,
                shape: npy.shape.clone(),
                labels: Vec::new(),
                is_from_matlab: false,
                values: Values::Npy(npy),
            });
        } else if start.starts_with(b"PK") {
            return unread("an archive", "numpy.save, as a .npy file");
        } else if start.starts_with(b"MATLAB 5") {
            return unread("in an old MATLAB format", "'-v7.3'");
        } else if start.starts_with(b"CDF") {
            return unread("in an old netCDF format", "the format NETCDF4");
        }
        let array = DataFile::open(path)?.array(dataset)?;
        virtual_sources::check(&array.dataset).map_err(|missing| {
            Error::input(format!(
                "`{dataset}` is virtual, and its source {missing} is missing"
            ))
        })?;
        let packing = Packing::of(&array.dataset)?;
        Ok(Self {
            name: format!("`{dataset}`"),
            shape: array.shape.clone(),
            labels: attributes::axis_labels(&array.dataset).unwrap_or_default(),
            is_from_matlab: start.starts_with(b"MATLAB")
                || path.extension().is_some_and(|extension| extension == "mat")
                || array.dataset.attr("MATLAB_class").is_ok(),
            values: Values::Hdf5(array, packing),
        })
    }

    /// A `run` of a flattened grid of `shape`, whose axis `order[k]` is axis `k` of the array. The
    /// grid has every `thinning`-th point along each of its axes.
    pub fn read(
        &self,
        order: &[usize],
        thinning: &[usize],
        shape: &[usize],
        run: Range<usize>,
    ) -> Result<Vec<f64>> {
        let mut places = vec![0; order.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(place, &axis)| places[axis] = place);
        let mut values = Vec::with_capacity(run.len());
        for ranges in boxes(shape, run) {
            let slice = |&axis: &usize| {
                let (Range { start, end }, step) = (ranges[axis].clone(), thinning[axis]);
                Slice::from(start * step..(end - 1) * step + 1).step_by(step as isize)
            };
            values.extend(
                self.read_box(&order.iter().map(slice).collect::<Vec<_>>())?
                    .permuted_axes(&places[..])
                    .iter(),
            );
        }
        Ok(values)
    }

    fn read_box(&self, slices: &[Slice]) -> Result<ArrayD<f64>> {
        match &self.values {
            Values::Npy(npy) => Ok(npy.read_box(slices)),
            Values::Hdf5(array, packing) => packing.unpack(array.read_box(slices)?, &self.name),
        }
    }
}
