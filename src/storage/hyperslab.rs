//! Reads and writes a run of a dataset's flattened values. The `hdf5` crate offers no unions of
//! hyperslabs, so this goes to the C library.

use std::ops::Range;

use hdf5::{Dataset, Dataspace, Datatype, h5call};
use hdf5_sys::h5d::{H5Dread, H5Dwrite};
use hdf5_sys::h5p::H5P_DEFAULT;
use hdf5_sys::h5s::{H5S_seloper_t, H5Sselect_hyperslab, H5Sselect_none};

use crate::parallel::message_limit;

/// The boxes that make up a run of a C-ordered array: their ranges along each axis.
pub fn boxes(shape: &[usize], mut run: Range<usize>) -> Vec<Vec<Range<usize>>> {
    let mut boxes = Vec::new();
    let stride = |axis: usize| shape[axis + 1..].iter().product::<usize>();
    while !run.is_empty() {
        let fits =
            |&axis: &usize| run.start.is_multiple_of(stride(axis)) && stride(axis) <= run.len();
        let outermost = (0..shape.len())
            .find(fits)
            .expect("the last axis always fits");
        let index = |axis: usize| run.start / stride(axis) % shape[axis];
        let count = (run.len() / stride(outermost)).min(shape[outermost] - index(outermost));
        let extent = |axis: usize| {
            if axis < outermost {
                1
            } else if axis == outermost {
                count
            } else {
                shape[axis]
            }
        };
        boxes.push(
            (0..shape.len())
                .map(|axis| index(axis)..index(axis) + extent(axis))
                .collect(),
        );
        run.start += count * stride(outermost);
    }
    boxes
}

/// The spaces of `run` in memory and in the file.
fn select(dataset: &Dataset, run: Range<usize>) -> hdf5::Result<(Dataspace, Dataspace)> {
    let (memory, file) = (Dataspace::try_new(run.len())?, dataset.space()?);
    h5call!(H5Sselect_none(file.id()))?;
    for ranges in boxes(&dataset.shape(), run) {
        let (start, count): (Vec<_>, Vec<_>) = ranges
            .iter()
            .map(|range| (range.start as u64, range.len() as u64))
            .unzip();
        let (union, one) = (H5S_seloper_t::H5S_SELECT_OR, std::ptr::null());
        h5call!(H5Sselect_hyperslab(
            file.id(),
            union,
            start.as_ptr(),
            one,
            count.as_ptr(),
            one
        ))?;
    }
    Ok((memory, file))
}

/// Fills `values` from index `first` on, converting from any numeric type.
pub fn read(dataset: &Dataset, first: usize, values: &mut [f64]) -> hdf5::Result<()> {
    let double = Datatype::from_type::<f64>()?;
    for (piece, start) in values
        .chunks_mut(message_limit())
        .zip((first..).step_by(message_limit()))
    {
        let (memory, file) = select(dataset, start..start + piece.len())?;
        h5call!(H5Dread(
            dataset.id(),
            double.id(),
            memory.id(),
            file.id(),
            H5P_DEFAULT,
            piece.as_mut_ptr().cast()
        ))?;
    }
    Ok(())
}

/// Writes `values` from index `first` on, whatever other ranks do.
pub fn write(dataset: &Dataset, first: usize, values: &[f64]) -> hdf5::Result<()> {
    let double = Datatype::from_type::<f64>()?;
    for (piece, start) in values
        .chunks(message_limit())
        .zip((first..).step_by(message_limit()))
    {
        let (memory, file) = select(dataset, start..start + piece.len())?;
        h5call!(H5Dwrite(
            dataset.id(),
            double.id(),
            memory.id(),
            file.id(),
            H5P_DEFAULT,
            piece.as_ptr().cast()
        ))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boxes_cover_a_run_exactly_and_in_order() {
        let mut rng = fastrand::Rng::with_seed(14);
        for _ in 0..500 {
            let shape: Vec<usize> = (0..rng.usize(1..=6)).map(|_| rng.usize(1..5)).collect();
            let size = shape.iter().product();
            let indices =
                ndarray::ArrayD::from_shape_vec(shape.clone(), (0..size).collect()).unwrap();
            let start = rng.usize(0..=size);
            let run = start..rng.usize(start..=size);
            let boxes = boxes(&shape, run.clone());
            let covered = boxes.iter().flat_map(|ranges| {
                indices
                    .slice_each_axis(|axis| ranges[axis.axis.0].clone().into())
                    .to_owned()
            });
            assert!(covered.eq(run) && boxes.len() < 2 * shape.len());
        }
    }
}
