//! An index through which ParaView and VisIt open the meshes of two or three axes as a time series.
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
use crate::case::Case;
use crate::case::{MeshGrid, MeshKind, grids};
use crate::error::{FileContext, Result};
use crate::grid::Axis;

/// The points along each axis of a chunk of coordinates, for two axes and for three.
const CHUNKS: [usize; 2] = [256, 32];

/// Writes one index for each grid, from the snapshots that are in the folder
/// now.
pub fn write_indexes(folder: &RunFolder, case: &Case) -> Result<()> {
    for shown in &grids(&case.physics) {
        let [index, grid] = folder.xdmf(&shown.suffix);
        let is_written =
            |(_, kind): &(String, MeshKind)| case.output.meshes.iter().any(|(own, _)| own == kind);
        if !shown.mesh.as_ref().is_none_or(is_written) && !index.exists() {
            continue;
        }
        let grid_name = grid.file_name().unwrap_or_default().to_string_lossy();
        let steps: String = folder
            .list(Series::Snapshots)?
            .into_iter()
            .filter_map(|file| time_step(folder, file, shown, &grid_name))
            .collect();
        if steps.is_empty() {
            continue;
        }
        if !grid.exists() {
            write_grid(&grid, &shown.axes)?;
        }
        let collection = format!(
            "<Grid Name=\"{}\" GridType=\"Collection\" CollectionType=\"Temporal\">\n{steps}</Grid>",
            shown.mesh.as_ref().map_or(
                if case.plasma().is_some() {
                    "space"
                } else {
                    &case.first_unknown().mesh
                },
                |(name, _)| name
            )
        );
        write_whole(&index, format!("<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n{collection}\n</Domain>\n</Xdmf>\n").as_bytes())?;
    }
    Ok(())
}

/// `None` if the snapshot has nothing on the grid, or cannot be read.
fn time_step(folder: &RunFolder, file: StoredFile, shown: &MeshGrid, grid: &str) -> Option<String> {
    let path = folder.file(file);
    let opened = DataFile::open(&path).ok()?;
    let snapshot = path.strip_prefix(&folder.path).ok()?.display();
    let sizes: Vec<_> = shown
        .axes
        .iter()
        .map(|axis| axis.points.to_string())
        .collect();
    let (dimensions, count) = (sizes.join(" "), sizes.len());
    let geometry = &"X_Y_Z"[..2 * count - 1];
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
    let is_on_the_grid = |mesh: &String| match &shown.mesh {
        Some((name, _)) => mesh == name,
        None => opened.axes(mesh).is_ok_and(|axes| {
            axes.iter()
                .map(|axis| axis.name)
                .eq(shown.axes.iter().map(|axis| axis.name))
        }),
    };
    let meshes = opened.mesh_names().ok()?.into_iter().filter(is_on_the_grid);
    let attributes = Some(meshes.map(attribute).collect::<String>())
        .filter(|attributes| !attributes.is_empty())?;
    let coordinates: String = shown
        .axes
        .iter()
        .map(|axis| item(format!("{grid}:/{}", axis.name)))
        .collect();
    Some(format!(
        "  <Grid Name=\"step {}\" GridType=\"Uniform\">\n    <Time Value=\"{:?}\"/>\n    \
         <Topology TopologyType=\"{count}DSMesh\" Dimensions=\"{dimensions}\"/>\n    \
         <Geometry GeometryType=\"{geometry}\">{coordinates}</Geometry>\n{attributes}  </Grid>\n",
        file.step,
        opened.header().ok()?.clock.time,
    ))
}

fn write_grid(path: &Path, axes: &[Axis]) -> Result<()> {
    let partial = partial_name(path, std::process::id());
    let shape: Vec<_> = axes.iter().map(|axis| axis.points).collect();
    let chunk: Vec<_> = shape
        .iter()
        .map(|&points| points.min(CHUNKS[axes.len() - 2]))
        .collect();
    let write = || -> hdf5::Result<()> {
        let file = unlocked::options().create(&partial)?;
        for (side, axis) in axes.iter().enumerate() {
            let builder = file.new_dataset::<f64>().chunk(&chunk[..]);
            let builder = if deflate_available() {
                builder.deflate(6)
            } else {
                builder
            };
            write_coordinate(
                &builder.shape(&shape[..]).create(axis.name)?,
                axis,
                side,
                &chunk,
            )?;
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
    chunk: &[usize],
) -> hdf5::Result<()> {
    for first in (0..axis.points).step_by(chunk[side]) {
        let values: Vec<f64> = ndarray::indices(chunk)
            .into_iter()
            .map(|index| axis.coordinate(first + index[side]))
            .collect();
        let plain = bytemuck::cast_slice(&values);
        let bytes = if deflate_available() {
            compress_to_vec_zlib(plain, 6)
        } else {
            plain.to_vec()
        };
        let counts = dataset
            .shape()
            .into_iter()
            .zip(chunk)
            .map(|(points, chunk)| points.div_ceil(*chunk));
        let mut counts: Vec<_> = counts.collect();
        counts[side] = 1;
        for index in ndarray::indices(counts) {
            let mut place: Vec<_> = (0..chunk.len())
                .map(|axis| (index[axis] * chunk[axis]) as u64)
                .collect();
            place[side] = first as u64;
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
