//! Means of meshes over time. Each step adds the integral of the parabola through its two ends and the
//! sample before them.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::hash::scramble;
use crate::mesh::Mesh;
use crate::parallel::World;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Progress {
    duration: f64,
    last_step: f64,
    /// Of the two arrays that are stored with it.
    checksum: u64,
}

/// Of this rank's share of one mesh.
struct Mean {
    latest: Mesh,
    before: Vec<f64>,
    integral: Vec<f64>,
    progress: Progress,
}

/// The means of the meshes of one kind.
pub struct Means(Vec<Mean>);

impl Mean {
    fn mesh(&self, suffix: &str, values: Vec<f64>) -> Mesh {
        let Mesh {
            name, axes, first, ..
        } = &self.latest;
        let (record, component) = name.split_at(name.find('/').unwrap_or(name.len()));
        Mesh {
            name: format!("{record}_mean{suffix}{component}"),
            axes: axes.clone(),
            first: *first,
            values,
        }
    }

    fn parts(&self) -> [Mesh; 2] {
        [
            self.mesh("_integral", self.integral.clone()),
            self.mesh("_before", self.before.clone()),
        ]
    }

    fn checksum(&self, world: &World) -> u64 {
        let points = (self.latest.first as u64..).zip(self.integral.iter().zip(&self.before));
        world.xor(points.fold(0, |sum, (point, (a, b))| {
            sum ^ scramble(scramble(point ^ a.to_bits()) ^ b.to_bits())
        }))
    }
}

impl Means {
    /// They start from these meshes.
    pub fn new(meshes: Vec<Mesh>) -> Self {
        let start = |latest: Mesh| Mean {
            before: latest.values.clone(),
            integral: vec![0.0; latest.values.len()],
            latest,
            progress: Progress::default(),
        };
        Self(meshes.into_iter().map(start).collect())
    }

    /// Goes on from `meshes` that have been put in the place of the latest.
    #[cfg(feature = "python")]
    pub fn jump_to(&mut self, meshes: Vec<Mesh>) {
        for (mean, mesh) in self.0.iter_mut().zip(meshes) {
            (mean.latest, mean.progress.last_step) = (mesh, 0.0);
        }
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.0.drain(..).map(|mean| mean.latest).collect());
    }

    pub fn add(&mut self, meshes: Vec<Mesh>, step: f64) {
        for (mean, new) in self.0.iter_mut().zip(meshes) {
            let earlier = std::mem::replace(&mut mean.progress.last_step, step);
            // A far shorter step before says too little of the curvature.
            let (bend, ratio) = if step < 8.0 * earlier {
                (step / (step + earlier) / 6.0, step / earlier)
            } else {
                (0.0, 0.0)
            };
            let samples = mean.before.iter().zip(&mean.latest.values).zip(&new.values);
            for (integral, ((before, start), end)) in mean.integral.iter_mut().zip(samples) {
                *integral += step
                    * (0.5 * (start + end) - bend * ((end - start) - ratio * (start - before)));
            }
            mean.before = std::mem::replace(&mut mean.latest, new).values;
            mean.progress.duration += step;
        }
    }

    pub fn meshes(&self) -> Vec<Mesh> {
        let values = |mean: &Mean| match mean.progress.duration {
            0.0 => mean.latest.values.clone(),
            duration => mean
                .integral
                .iter()
                .map(|integral| integral / duration)
                .collect(),
        };
        self.0
            .iter()
            .map(|mean| mean.mesh("", values(mean)))
            .collect()
    }

    /// What a later job needs to go on with some means: a text, which may be empty, and arrays.
    pub fn store<'a>(world: &World, all: impl Iterator<Item = &'a Self>) -> (String, Vec<Mesh>) {
        let (mut table, mut arrays) = (IndexMap::new(), Vec::new());
        for mean in all.flat_map(|means| &means.0) {
            table.insert(
                &mean.latest.name,
                Progress {
                    checksum: mean.checksum(world),
                    ..mean.progress
                },
            );
            arrays.extend(mean.parts());
        }
        (
            if table.is_empty() {
                String::new()
            } else {
                serde_json::to_string(&table).expect("plain data")
            },
            arrays,
        )
    }

    /// Takes what [`Self::store`] gave. `read` gives the values that a mesh had. One that was not stored starts now.
    pub fn restore(
        &mut self,
        world: &World,
        text: &str,
        mut read: impl FnMut(&Mesh) -> Result<Vec<f64>>,
    ) -> Result<()> {
        let corrupt = || Error::storage("its means over time are corrupt");
        let table: IndexMap<String, Progress> = if text.is_empty() {
            IndexMap::new()
        } else {
            serde_json::from_str(text).map_err(|_| corrupt())?
        };
        for mean in &mut self.0 {
            let Some(&progress) = table.get(&mean.latest.name) else {
                continue;
            };
            let [integral, before] = mean.parts().map(|part| world.agree(read(&part)));
            (mean.integral, mean.before, mean.progress) = (integral?, before?, progress);
            if mean.checksum(world) != progress.checksum {
                return Err(corrupt());
            }
        }
        Ok(())
    }
}
