//! Pictures of the meshes on one axis of space: their last profiles, and the field's past.

use indexmap::IndexMap;
use ndarray::Array2;

use super::chart::{Curve, Panel, chart};
use super::heatmap::{ColourMap, heatmap};
use super::plane::SIZE;
use super::spectrum::Waves;
use crate::analysis::results::Results;
use crate::case::Case;
use crate::error::Result;
use crate::figures::significant;
use crate::grid::{Axis, Boundary};
use crate::storage::{DataFile, Gallery, Series};

const FIELD: &str = "E/x";
/// Fewer snapshots make no diagram.
const FEWEST_TIMES: usize = 8;

/// A mesh at one time.
#[derive(Clone)]
struct Profile {
    time: f64,
    axis: Axis,
    values: Vec<f64>,
}

fn read(file: &DataFile) -> Result<Vec<(String, Profile)>> {
    let (mut profiles, time) = (Vec::new(), file.header()?.clock.time);
    for mesh in file.mesh_names()? {
        if let [axis] = &file.axes(&mesh)?[..] {
            let values = file.array(&mesh)?.read(0..axis.points)?;
            profiles.push((
                mesh,
                Profile {
                    time,
                    axis: axis.clone(),
                    values,
                },
            ));
        }
    }
    Ok(profiles)
}

pub fn draw(run: &Results, gallery: &mut Gallery) -> Result<()> {
    let (mut last, mut fields) = (IndexMap::new(), IndexMap::<String, Vec<Profile>>::new());
    let is_electromagnetic = run
        .history
        .columns
        .iter()
        .any(|column| column == "magnetic_energy");
    for file in run.folder.list(Series::Snapshots)? {
        // The pictures of phase space have already warned of a damaged file.
        let profiles = DataFile::open(&run.folder.file(file)).and_then(|file| read(&file));
        for (mesh, profile) in profiles.unwrap_or_default() {
            let is_field = ["A/", "E/", "B/"]
                .iter()
                .any(|vector| mesh.starts_with(vector));
            if is_field {
                fields
                    .entry(mesh.clone())
                    .or_default()
                    .push(profile.clone());
            }
            if is_electromagnetic || !is_field {
                last.insert(mesh, profile);
            }
        }
    }
    let own = run
        .case
        .iter()
        .flat_map(|case| case.diagnostics.moments.keys());
    let panels = panels(&last, &Vec::from_iter(own.map(String::as_str)));
    if !panels.is_empty() {
        gallery.save("profiles.png", &chart(&panels).to_png())?;
    }
    for (mesh, series) in &fields {
        let name = mesh.replace('/', "");
        let suffix = if mesh == FIELD {
            String::new()
        } else {
            format!("_{name}")
        };
        if series.len() >= FEWEST_TIMES {
            gallery.save(
                &format!("space_time{suffix}.png"),
                &space_time(if is_electromagnetic { &name } else { "E" }, series),
            )?;
        }
    }
    let parts = run
        .case
        .iter()
        .flat_map(Case::field_parts)
        .filter(|part| part.axis > 0);
    for name in ["Ex"]
        .into_iter()
        .chain(parts.map(|part| part.unknown.mesh.as_str()))
    {
        let suffix = if name == "Ex" {
            String::new()
        } else {
            format!("_{name}")
        };
        let from_snapshots = || {
            let series = fields.get(&format!("{}/{}", &name[..1], &name[1..]))?;
            let samples: Vec<_> = series
                .iter()
                .map(|field| (field.time, &field.values[..]))
                .collect();
            Waves::of_profiles(&series[0].axis, &samples)
        };
        if let Some(picture) = Waves::of_history(run, &suffix)
            .or_else(from_snapshots)
            .and_then(|waves| waves.diagram())
        {
            gallery.save(&format!("omega_k{suffix}.png"), &picture)?;
        }
    }
    Ok(())
}

/// One for each kind of mesh, with a curve for each species and component.
fn panels(last: &IndexMap<String, Profile>, moments: &[&str]) -> Vec<Panel> {
    let kinds = [
        moments,
        &[
            "A",
            "E",
            "B",
            "phi",
            "rho",
            "density",
            "current",
            "pressure",
            "temperature",
            "heat_flux",
        ],
    ]
    .concat();
    let kind_of = |mesh: &str| {
        kinds
            .iter()
            .copied()
            .filter(|kind| mesh.starts_with(kind))
            .max_by_key(|kind| kind.len())
    };
    let panel = |kind: &str| {
        let meshes: Vec<_> = last
            .iter()
            .filter(|(mesh, _)| kind_of(mesh) == Some(kind))
            .collect();
        let curve = |(mesh, profile): &(&String, &Profile)| Curve {
            label: if meshes.len() > 1 {
                mesh[kind.len()..].trim_start_matches(['_', '/']).into()
            } else {
                String::new()
            },
            points: (0..)
                .map(|index| profile.axis.coordinate(index))
                .zip(profile.values.iter().copied())
                .collect(),
            is_guide: false,
        };
        let (_, first) = meshes.first()?;
        Some(Panel {
            x_name: format!("{} at t = {}", first.axis.name, significant(first.time, 6)),
            y_name: kind.into(),
            is_logarithmic: false,
            curves: meshes.iter().map(curve).collect(),
        })
    };
    kinds[moments.len()..]
        .iter()
        .chain(moments)
        .copied()
        .filter_map(panel)
        .collect()
}

/// Each row of pixels shows the snapshot that is nearest in time.
fn space_time(name: &str, fields: &[Profile]) -> Vec<u8> {
    let space = &fields[0].axis;
    let start = fields[0].time;
    let end = fields[fields.len() - 1].time;
    let times = Axis {
        name: "t",
        min: start,
        max: end,
        points: SIZE[1],
        boundary: Boundary::Periodic,
    };
    let nearest = |row| {
        let distance = |field: &Profile| (field.time - times.coordinate(row)).abs();
        fields
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .expect("some snapshots")
    };
    let rows: Vec<_> = (0..times.points).map(nearest).collect();
    let image = Array2::from_shape_fn((space.points, times.points), |(point, row)| {
        rows[row].values.get(point).copied().unwrap_or(0.0)
    });
    let size = image.fold(0.0, |most: f64, value| most.max(value.abs()));
    let map = ColourMap::spanning(-size, size, 0.0);
    heatmap(
        "the field in space and time",
        name,
        &[space.clone(), times],
        &image,
        &map,
    )
    .to_png()
}
