//! The difference between two snapshots, read in pieces.

use crate::figures::first_mismatch;
use crate::parallel::World;
use crate::run::verify;
use std::path::Path;

use serde::Serialize;

use crate::case::Case;
use crate::error::{Error, Result};
use crate::storage::DataFile;
use crate::suggest::did_you_mean;

#[derive(Debug, Serialize)]
pub struct Difference {
    /// The meshes that were compared, taken together.
    pub meshes: Vec<String>,
    pub mean: f64,
    pub rms: f64,
    pub max: f64,
    pub warnings: Vec<String>,
}

/// Compares `mesh` with all its components, or else the state, or else every mesh of the first
/// file.
pub fn difference(paths: [&Path; 2], mesh: Option<&str>) -> Result<Difference> {
    let [first, second] = [DataFile::open(paths[0])?, DataFile::open(paths[1])?];
    paths
        .iter()
        .try_for_each(|path| verify(&World::alone(), path))?;
    let meshes = match (first.mesh_names(), mesh) {
        (Ok(names), _) => select(
            &first,
            names,
            &second.mesh_names().unwrap_or_default(),
            mesh,
            paths[0],
        )?,
        (Err(_), Some(dataset)) => vec![dataset.to_owned()],
        (Err(error), None) => return Err(error),
    };
    let (mut count, mut sum, mut squares, mut max) = (0, 0.0, 0.0, 0.0f64);
    for name in &meshes {
        let (a, b) = (first.array(name)?, second.array(name)?);
        if a.shape != b.shape {
            let [first, second] = paths.map(Path::display);
            return Err(Error::input(format!(
                "`{name}` has the shape {:?} in {first}, but {:?} in {second}",
                a.shape, b.shape
            )));
        }
        for piece in a.pieces() {
            let gaps: Vec<f64> = a
                .read(piece.clone())?
                .iter()
                .zip(b.read(piece)?)
                .map(|(a, b)| (a - b).abs())
                .collect();
            sum += gaps.iter().sum::<f64>();
            squares += gaps.iter().map(|gap| gap * gap).sum::<f64>();
            max = gaps.into_iter().fold(max, f64::max);
        }
        count += a.size();
    }
    let mismatch = |name: &String| {
        let [ours, theirs] = first_mismatch(&first.axes(name).ok()?, &second.axes(name).ok()?)?;
        Some(format!(
            "the first file has {ours}, but the second {theirs}; values are compared point by point"
        ))
    };
    let count = count as f64;
    let warnings = meshes.iter().find_map(mismatch).into_iter().collect();
    Ok(Difference {
        meshes,
        mean: sum / count,
        rms: (squares / count).sqrt(),
        max: if sum.is_nan() { sum } else { max },
        warnings,
    })
}

fn select(
    file: &DataFile,
    names: Vec<String>,
    in_the_other: &[String],
    mesh: Option<&str>,
    path: &Path,
) -> Result<Vec<String>> {
    let Some(mesh) = mesh else {
        let case = file
            .header()
            .and_then(|header| Case::parse(&header.case_text, &[]));
        let unknowns = case
            .iter()
            .flat_map(Case::unknowns)
            .map(|unknown| unknown.mesh.clone());
        let mut state: Vec<_> = unknowns.filter(|name| names.contains(name)).collect();
        if !state.is_empty() && case.is_ok_and(|case| !case.field_parts().is_empty()) {
            let is_field = |name: &&String| {
                (name.starts_with("E/") || name.starts_with("B/")) && in_the_other.contains(name)
            };
            state.extend(names.iter().filter(is_field).cloned());
        }
        return Ok(if state.is_empty() { names } else { state });
    };
    let chosen: Vec<_> = names
        .iter()
        .filter(|name| *name == mesh || name.split('/').next() == Some(mesh))
        .cloned()
        .collect();
    if chosen.is_empty() {
        return Err(Error::input(format!(
            "{} has no mesh `{mesh}`\nhelp: {}",
            path.display(),
            did_you_mean(mesh, names)
        )));
    }
    Ok(chosen)
}
