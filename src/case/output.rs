//! Checks what a run writes, and how often.

use std::path::{Path, PathBuf};

use super::input::constants::Constants;
use super::input::document::{Checked, Problem, choose};
use super::input::file::{Number, OutputTable};
use super::meshes::{MeshChoice, MeshKind};
use crate::grid::Block;

const MOST_SNAPSHOTS: f64 = 1e7;

#[derive(Clone, Debug)]
pub struct Output {
    pub directory: PathBuf,
    /// All that a snapshot could hold.
    pub choices: Vec<MeshChoice>,
    /// Each with its interval in simulated time, if it is written between the start and the end.
    pub meshes: Vec<(MeshKind, Option<f64>)>,
    pub snapshot_start: f64,
    /// What each mean over time is of.
    pub averages: Vec<MeshKind>,
    pub history_every: u64,
    pub checkpoint_seconds: f64,
}

pub fn output(
    table: &mut OutputTable,
    constants: &Constants,
    mut choices: Vec<MeshChoice>,
    end: f64,
    case_path: Option<&Path>,
) -> Checked<Output> {
    let interval = |key: &str, number: &Number| match constants.positive(key, number)? {
        interval if end / interval <= MOST_SNAPSHOTS => Ok(interval),
        interval => Err(Problem::new(
            key,
            format!("it would give {:.1e} snapshots", end / interval),
            "use a longer interval",
        )),
    };
    let usual = table
        .snapshot_interval
        .as_ref()
        .map(|number| interval("output.snapshot_interval", number))
        .transpose()?;
    let mut averages = Vec::new();
    let plain = choices.clone();
    for name in &table.averages {
        let of = choose(
            "output.averages",
            name,
            &Vec::from_iter(plain.iter().map(|one| (&one.name, one))),
        )?;
        if !averages.contains(&of.kind) {
            choices.push(MeshChoice {
                name: format!("{}_mean", of.name),
                kind: MeshKind::Mean(averages.len()),
                points: of.points,
                is_usual: false,
            });
            averages.push(of.kind);
        }
    }
    let offered: &Vec<_> = &choices.iter().map(|one| (&one.name, one.kind)).collect();
    let by_default = choices
        .iter()
        .filter(|one| one.is_usual)
        .map(|one| one.name.clone());
    let mut meshes: Vec<_> = (0..averages.len())
        .map(|index| (MeshKind::Mean(index), usual))
        .collect();
    for name in table.meshes.get_or_insert_with(|| by_default.collect()) {
        let entry = (choose("output.meshes", name, offered)?, usual);
        if !meshes.contains(&entry) {
            meshes.push(entry);
        }
    }

    meshes.rotate_left(averages.len());
    if meshes.is_empty() {
        let what = "a snapshot must hold something";
        let help = "list a small mesh, such as \"phi\"";
        return Err(Problem::new("output.meshes", what, help));
    }
    for (name, number) in &table.mesh_intervals {
        let key = format!("output.mesh_intervals.{name}");
        let kind = choose(&key, name, offered)?;
        let unlisted = || {
            Problem::new(
                &key,
                format!("snapshots do not hold {name}"),
                "add it to output.meshes",
            )
        };
        meshes
            .iter_mut()
            .find(|entry| entry.0 == kind)
            .ok_or_else(unlisted)?
            .1 = Some(interval(&key, number)?);
    }
    let directory = match table.directory.take() {
        Some(name) if name.trim().is_empty() || name.contains('\0') => {
            let what = "this is not the name of a folder";
            let help = "give a path, or remove the key";
            return Err(Problem::new("output.directory", what, help));
        }
        Some(name) => name.into(),
        None => Path::new("runs").join(
            case_path
                .and_then(Path::file_stem)
                .unwrap_or("case".as_ref()),
        ),
    };
    Ok(Output {
        directory,
        snapshot_start: table.snapshot_start.as_ref().map_or(Ok(0.0), |number| {
            constants.not_negative("output.snapshot_start", number)
        })?,
        averages,
        choices,
        meshes,
        history_every: constants.count("output.history_every", &table.history_every)? as u64,
        checkpoint_seconds: 60.0
            * constants.not_negative("output.checkpoint_minutes", &table.checkpoint_minutes)?,
    })
}

pub fn modes(
    table: &OutputTable,
    constants: &Constants,
    space: &Block,
) -> Checked<Option<Vec<usize>>> {
    let (key, Some(numbers)) = ("output.modes", &table.modes) else {
        return Ok(None);
    };
    let highest = (space.shape().into_iter().max().unwrap_or(1) - 1) / 2;
    let mut modes = Vec::new();
    for number in numbers {
        let mode = constants.count(key, number)?;
        if mode > highest {
            let help = format!("list modes from 1 to {highest}, or use more points");
            let what = format!("the grid does not hold mode {mode}");
            return Err(Problem::new(key, what, help));
        }
        if !modes.contains(&mode) {
            modes.push(mode);
        }
    }
    Ok(Some(modes))
}
