//! What a dataset's attributes say about its values and its axes, by the conventions of netCDF,
//! h5py and openPMD.

use hdf5::Dataset;
use hdf5::types::{VarLenAscii, VarLenUnicode};
use ndarray::ArrayD;

use crate::error::{Error, Result};
use crate::storage::openpmd;

/// A stored number stands for `scale·stored + offset`, unless it marks a gap.
pub struct Packing {
    scale: f64,
    offset: f64,
    /// Each with the name of what declares it.
    gap_marks: Vec<(&'static str, f64)>,
}

impl Packing {
    pub fn of(dataset: &Dataset) -> Result<Self> {
        let numbers = |name: &str| match dataset.attr(name) {
            Ok(attribute) => attribute
                .read_raw::<f64>()
                .map_err(|_| Error::input(format!("the attribute {name} is not a number"))),
            Err(_) => Ok(Vec::new()),
        };
        let single = |name: &str, default: f64| match numbers(name)?[..] {
            [] => Ok(default),
            [value] => Ok(value),
            _ => Err(Error::input(format!(
                "the attribute {name} has more than one value"
            ))),
        };
        let mut gap_marks = Vec::new();
        for name in ["_FillValue", "missing_value"] {
            gap_marks.extend(numbers(name)?.into_iter().map(|mark| (name, mark)));
        }
        // HDF5 gives this for what was never written. Zero is its default, and a fair way to store
        // a sparse array.
        let unwritten = dataset
            .dcpl()
            .ok()
            .and_then(|creation| creation.fill_value_as::<f64>());
        gap_marks.extend(
            unwritten
                .filter(|&mark| mark != 0.0)
                .map(|mark| ("HDF5's fill value", mark)),
        );
        Ok(Self {
            scale: single("scale_factor", 1.0)?,
            offset: single("add_offset", 0.0)?,
            gap_marks,
        })
    }

    pub fn unpack(&self, stored: ArrayD<f64>, name: &str) -> Result<ArrayD<f64>> {
        for &(source, mark) in &self.gap_marks {
            // An attribute in double precision may mark data in single.
            let in_single = Some(f64::from(mark as f32))
                .filter(|single| single.is_normal())
                .unwrap_or(mark);
            if stored
                .iter()
                .any(|&value| value == mark || value == in_single)
            {
                return Err(Error::input(format!(
                    "{name} has gaps: it holds the fill value {mark:?} ({source})"
                )));
            }
        }
        let is_packed = (self.scale, self.offset) != (1.0, 0.0);
        Ok(if is_packed {
            stored.mapv_into(|value| self.scale * value + self.offset)
        } else {
            stored
        })
    }
}

pub fn axis_labels(dataset: &Dataset) -> Option<Vec<String>> {
    let of_h5py = || {
        let labels = dataset.attr("DIMENSION_LABELS").ok()?;
        let ascii = labels
            .read_raw::<VarLenAscii>()
            .map(|labels| labels.iter().map(ToString::to_string).collect());
        ascii
            .or_else(|_| {
                labels
                    .read_raw::<VarLenUnicode>()
                    .map(|labels| labels.iter().map(ToString::to_string).collect())
            })
            .ok()
    };
    let of_netcdf = || {
        let numbers = dataset
            .attr("_Netcdf4Coordinates")
            .ok()?
            .read_raw::<i64>()
            .ok()?;
        let others = dataset.file().ok()?.datasets().ok()?;
        let has_number = |other: &Dataset, number| {
            other
                .attr("_Netcdf4Dimid")
                .and_then(|own| own.read_raw::<i64>())
                .is_ok_and(|own| own == [number])
        };
        let label = |number| {
            Some(
                others
                    .iter()
                    .find(|other| has_number(other, number))?
                    .name()
                    .trim_start_matches('/')
                    .to_owned(),
            )
        };
        numbers.into_iter().map(label).collect()
    };
    openpmd::strings(dataset, "axisLabels")
        .ok()
        .or_else(of_h5py)
        .or_else(of_netcdf)
}
