//! Reads what a run leaves in its folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use ndarray::ArrayD;
use serde_json::Value;

/// The folder of a run.
pub struct Run(pub PathBuf);

impl Run {
    pub fn summary(&self) -> Value {
        serde_json::from_slice(&fs::read(self.0.join("summary.json")).unwrap()).unwrap()
    }

    pub fn history(&self) -> String {
        fs::read_to_string(self.0.join("history.csv")).unwrap()
    }

    pub fn column(&self, name: &str) -> Vec<f64> {
        column(&self.history(), name)
    }

    pub fn last(&self, column: &str) -> f64 {
        *self.column(column).last().unwrap()
    }

    /// The files in `snapshots` or `checkpoints`, oldest first.
    pub fn series(&self, name: &str) -> Vec<PathBuf> {
        let mut files: Vec<_> = fs::read_dir(self.0.join(name))
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().path())
            .collect();
        files.retain(|path| path.extension().is_some_and(|extension| extension == "h5"));
        files.sort();
        files
    }

    pub fn last_meshes(&self) -> BTreeMap<String, ArrayD<f64>> {
        meshes(self.series("snapshots").last().unwrap())
    }

    /// What differs in the bits of two runs, if anything does.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let [ours, theirs] = [self, other].map(|run| run.series("snapshots"));
        assert!(ours.len() >= 2);
        if self.history() != other.history() || ours.len() != theirs.len() {
            return Some(format!(
                "the histories of {:?} and {:?} differ",
                self.0, other.0
            ));
        }
        let bits = |path: &Path| {
            let all = meshes(path).into_iter();
            Vec::from_iter(all.map(|(name, values)| (name, values.mapv(f64::to_bits))))
        };
        let mut pairs = ours.iter().zip(&theirs);
        let odd = pairs.find(|(a, b)| a.file_name() != b.file_name() || bits(a) != bits(b));
        odd.map(|(ours, theirs)| format!("{ours:?} and {theirs:?} differ"))
    }

    #[track_caller]
    pub fn assert_same_bits(&self, other: &Self) {
        assert_eq!(self.difference(other), None);
    }
}

/// A column of CSV text, which may start with comments.
pub fn column(csv: &str, name: &str) -> Vec<f64> {
    let mut lines = csv.lines().filter(|line| !line.starts_with('#'));
    let index = lines
        .next()
        .unwrap()
        .split(',')
        .position(|column| column == name)
        .unwrap_or_else(|| panic!("no column {name}"));
    lines
        .map(|line| line.split(',').nth(index).unwrap().parse().unwrap())
        .collect()
}

pub fn meshes(snapshot: &Path) -> BTreeMap<String, ArrayD<f64>> {
    let file = hdf5::File::open(snapshot).unwrap();
    let group = file.group("data").unwrap().groups().unwrap()[0]
        .group("meshes")
        .unwrap();
    let datasets = group
        .groups()
        .unwrap()
        .into_iter()
        .chain([group.clone()])
        .flat_map(|group| group.datasets().unwrap());
    datasets
        .map(|dataset| {
            (
                dataset.name()[group.name().len() + 1..].to_owned(),
                dataset.read_dyn().unwrap(),
            )
        })
        .collect()
}
