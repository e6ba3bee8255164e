//! The groups, attributes and empty datasets of an openPMD 1.1 file.

use crate::grid::{Axis, Boundary};
use std::time::SystemTime;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::types::TypeDescriptor;
use hdf5::{File, Group, H5Type, Location, h5call};
use hdf5_sys::h5a::{H5Aread, H5Awrite};

use super::header::Clock;
use crate::mesh::Mesh;

pub fn meshes_path(step: u64) -> String {
    format!("/data/{step}/meshes")
}

pub fn set_scalar<T: H5Type>(location: &Location, name: &str, value: T) -> hdf5::Result<()> {
    location.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub fn set_array(location: &Location, name: &str, values: &[f64]) -> hdf5::Result<()> {
    location
        .new_attr_builder()
        .with_data(values)
        .create(name)
        .map(drop)
}

/// openPMD wants strings of fixed length, which the `hdf5` crate has only for lengths known when
/// compiling.
fn set_strings(
    location: &Location,
    name: &str,
    shape: &[usize],
    texts: &[&str],
) -> hdf5::Result<()> {
    let width = texts.iter().map(|text| text.len()).max().unwrap_or(1);
    let bytes: Vec<u8> = texts
        .iter()
        .flat_map(|text| text.bytes().chain(std::iter::repeat(0)).take(width))
        .collect();
    let attribute = location
        .new_attr_builder()
        .empty_as(TypeDescriptor::FixedAscii(width))
        .shape(shape)
        .create(name)?;
    let kind = attribute.dtype()?;
    h5call!(H5Awrite(attribute.id(), kind.id(), bytes.as_ptr().cast())).map(drop)
}

fn set_string(location: &Location, name: &str, text: &str) -> hdf5::Result<()> {
    set_strings(location, name, &[], &[text])
}

pub fn strings(location: &Location, name: &str) -> hdf5::Result<Vec<String>> {
    let attribute = location.attr(name)?;
    let kind = attribute.dtype()?;
    let TypeDescriptor::FixedAscii(width @ 1..) = kind.to_descriptor()? else {
        return Err("not a fixed string".into());
    };
    let mut bytes = vec![0u8; width * attribute.size()];
    h5call!(H5Aread(
        attribute.id(),
        kind.id(),
        bytes.as_mut_ptr().cast()
    ))?;
    Ok(bytes
        .chunks(width)
        .map(|text| {
            String::from_utf8_lossy(text)
                .trim_end_matches('\0')
                .to_owned()
        })
        .collect())
}

/// Writes all but the values of the meshes.
pub fn lay_out(file: &File, clock: Clock, meshes: &[Mesh]) -> hdf5::Result<()> {
    let date = humantime::format_rfc3339_seconds(SystemTime::now())
        .to_string()
        .replace('T', " ")
        .replace('Z', " +0000");
    let user = std::env::var("USER")
        .ok()
        .filter(|user| user.is_ascii() && (1..=64).contains(&user.len()));
    for (name, text) in [
        ("openPMD", "1.1.0"),
        ("basePath", "/data/%T/"),
        ("meshesPath", "meshes/"),
        ("iterationEncoding", "fileBased"),
        ("iterationFormat", "data_%08T.h5"),
        ("author", user.as_deref().unwrap_or("unknown")),
        ("software", env!("CARGO_PKG_NAME")),
        ("softwareVersion", env!("CARGO_PKG_VERSION")),
        ("date", &date),
        (
            "comment",
            "All quantities are in the normalised units of the case.",
        ),
    ] {
        set_string(file, name, text)?;
    }
    set_scalar(file, "openPMDextension", 0u32)?;

    let group = file.create_group(&meshes_path(clock.step))?;
    let iteration = file.group(&format!("/data/{}", clock.step))?;
    for (name, value) in [
        ("time", clock.time),
        ("dt", clock.last_step),
        ("timeUnitSI", 1.0),
    ] {
        set_scalar(&iteration, name, value)?;
    }
    meshes
        .iter()
        .try_for_each(|mesh| lay_out_mesh(&group, mesh))
}

fn lay_out_mesh(meshes: &Group, mesh: &Mesh) -> hdf5::Result<()> {
    let vector = mesh.name.split_once('/').map(|(vector, _)| vector);
    if let Some(vector) = vector.filter(|vector| !meshes.link_exists(vector)) {
        describe_grid(&*meshes.create_group(vector)?, mesh)?;
    }
    let builder = meshes
        .new_dataset::<f64>()
        .alloc_time(Some(AllocTime::Early))
        .fill_time(FillTime::Never);
    let dataset = builder.shape(mesh.shape()).create(mesh.name.as_str())?;
    if vector.is_none() {
        describe_grid(&dataset, mesh)?;
    }
    set_scalar(&dataset, "unitSI", 1.0)?;
    let position = |axis: &Axis| {
        if axis.boundary == Boundary::Walls {
            0.5
        } else {
            0.0
        }
    };
    set_array(
        &dataset,
        "position",
        &mesh.axes.iter().map(position).collect::<Vec<_>>(),
    )
}

fn describe_grid(record: &Location, mesh: &Mesh) -> hdf5::Result<()> {
    let axes = || mesh.axes.iter();
    set_string(record, "geometry", "cartesian")?;
    set_string(record, "dataOrder", "C")?;
    set_strings(
        record,
        "axisLabels",
        &[mesh.axes.len()],
        &axes().map(|axis| axis.name).collect::<Vec<_>>(),
    )?;
    set_array(
        record,
        "gridSpacing",
        &axes().map(|axis| axis.spacing()).collect::<Vec<_>>(),
    )?;
    set_array(
        record,
        "gridGlobalOffset",
        &axes().map(|axis| axis.min).collect::<Vec<_>>(),
    )?;
    set_array(record, "unitDimension", &[0.0; 7])?;
    set_scalar(record, "gridUnitSI", 1.0)?;
    set_scalar(record, "timeOffset", 0.0)
}
