//! An index through which ParaView and VisIt open the snapshots of a two-dimensional run as a time
//! series.
//!
//! XDMF's regular grids put the last axis of an array along X, which would show `f[x][v]` on its
//! side. So the index describes a curvilinear grid, whose coordinates are kept once, compressed, in
//! a file of their own.

use std::path::Path;

use hdf5::filters::deflate_available;
use hdf5::{Dataset, h5call};
use hdf5_sys::h5d::H5Dwrite_chunk;
use hdf5_sys::h5p::H5P_DEFAULT;
use miniz_oxide::deflate::compress_to_vec_zlib;

use super::cause::failed_write;
use super::folder::{partial_name, publish, write_whole};
use super::{DataFile, RunFolder, Series, StoredFile, openpmd, unlocked};
use crate::case::{Case, Unknown};
use crate::error::{FileContext, Result};
use crate::grid::Axis;

const CHUNK: usize = 256;

/// Writes one index for each two-dimensional unknown, from the snapshots that are in the folder
/// now.
pub fn write_indexes(folder: &RunFolder, case: &Case) -> Result<()> {
    for unknown in case.unknowns().filter(|unknown| unknown.axes().len() == 2) {
        let [index, grid] = folder.xdmf(&unknown.suffix);
        let grid_name = grid.file_name().unwrap_or_default().to_string_lossy();
        let steps: String = folder
            .list(Series::Snapshots)?
            .into_iter()
            .filter_map(|file| time_step(folder, file, unknown, &grid_name))
            .collect();
        if steps.is_empty() {
            continue;
        }
        if !grid.exists() {
            write_grid(&grid, unknown)?;
        }
        let collection = format!(
            "<Grid Name=\"{}\" GridType=\"Collection\" CollectionType=\"Temporal\">\n{steps}</Grid>",
            unknown.mesh
        );
        write_whole(&index, format!("<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n{collection}\n</Domain>\n</Xdmf>\n").as_bytes())?;
    }
    Ok(())
}

/// `None` if the snapshot has nothing on the unknown's grid, or cannot be read.
fn time_step(
    folder: &RunFolder,
    file: StoredFile,
    unknown: &Unknown,
    grid: &str,
) -> Option<String> {
    let path = folder.file(file);
    let opened = DataFile::open(&path).ok()?;
    let snapshot = path.strip_prefix(&folder.path).ok()?.display();
    let dimensions = format!("{} {}", unknown.shape()[0], unknown.shape()[1]);
    let item = |place: String| {
        format!(
            "<DataItem Dimensions=\"{dimensions}\" NumberType=\"Float\" Precision=\"8\" Format=\"HDF\">{place}</DataItem>"
        )
    };
    let attribute = |mesh: String| {
        let values = item(format!(
            "{snapshot}:{}/{mesh}",
            openpmd::meshes_path(file.step)
        ));
        format!(
            "    <Attribute Name=\"{}\" Center=\"Node\">{values}</Attribute>\n",
            mesh.replace('/', "_")
        )
    };
    let is_on_the_grid = |mesh: &String| {
        *mesh == unknown.mesh
            || !mesh.starts_with('f')
                && opened.array(mesh).is_ok_and(|array| array.shape.len() == 2)
    };
    let meshes = opened.mesh_names().ok()?.into_iter().filter(is_on_the_grid);
    let attributes = Some(meshes.map(attribute).collect::<String>())
        .filter(|attributes| !attributes.is_empty())?;
    let coordinates: String = unknown
        .axes()
        .iter()
        .map(|axis| item(format!("{grid}:/{}", axis.name)))
        .collect();
    Some(format!(
        "  <Grid Name=\"step {}\" GridType=\"Uniform\">\n    <Time Value=\"{:?}\"/>\n    \
         <Topology TopologyType=\"2DSMesh\" Dimensions=\"{dimensions}\"/>\n    \
         <Geometry GeometryType=\"X_Y\">{coordinates}</Geometry>\n{attributes}  </Grid>\n",
        file.step,
        opened.header().ok()?.clock.time,
    ))
}

fn write_grid(path: &Path, unknown: &Unknown) -> Result<()> {
    let (partial, axes) = (partial_name(path, std::process::id()), unknown.axes());
    let shape = [axes[0].points, axes[1].points];
    let write = || -> hdf5::Result<()> {
        let file = unlocked::options().create(&partial)?;
        for (side, axis) in axes.iter().enumerate() {
            let chunk = shape.map(|points| points.min(CHUNK));
            let builder = file.new_dataset::<f64>().chunk(chunk);
            let builder = if deflate_available() {
                builder.deflate(6)
            } else {
                builder
            };
            write_coordinate(&builder.shape(shape).create(axis.name)?, axis, side, chunk)?;
        }
        file.flush()?;
        file.close()
    };
    let written = write()
        .map_err(failed_write)
        .and_then(|()| publish(&partial, path));
    written
        .inspect_err(|_| drop(std::fs::remove_file(&partial)))
        .cannot("write", path)
}

/// The chunks across an axis are all alike, so one is compressed, and all get its bytes.
fn write_coordinate(
    dataset: &Dataset,
    axis: &Axis,
    side: usize,
    chunk: [usize; 2],
) -> hdf5::Result<()> {
    for first in (0..axis.points).step_by(chunk[side]) {
        let values: Vec<f64> = ndarray::indices(chunk)
            .into_iter()
            .map(|(i, j)| axis.coordinate(first + [i, j][side]))
            .collect();
        let plain = bytemuck::cast_slice(&values);
        let bytes = if deflate_available() {
            compress_to_vec_zlib(plain, 6)
        } else {
            plain.to_vec()
        };
        for other in (0..dataset.shape()[1 - side]).step_by(chunk[1 - side]) {
            let place = if side == 0 {
                [first, other]
            } else {
                [other, first]
            }
            .map(|index| index as u64);
            h5call!(H5Dwrite_chunk(
                dataset.id(),
                H5P_DEFAULT,
                0,
                place.as_ptr(),
                bytes.len(),
                bytes.as_ptr().cast()
            ))?;
        }
    }
    Ok(())
}
