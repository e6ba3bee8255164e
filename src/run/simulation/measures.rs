//! What is read off a simulation: the columns of its history, and its meshes.

use ndarray::ArrayD;

use super::context::StepContext;
use super::diagnostics::Means;
use super::schedule;
use super::state::Simulation;
use crate::case::{MeshChoice, MeshKind};
use crate::error::{Error, Result};
use crate::mesh::Mesh;
use crate::models::layout;
use crate::parallel::Phase;
use crate::suggest::did_you_mean;

impl Simulation {
    /// The value that the history's column `name`, such as `field_energy`, has now.
    pub fn diagnostic(&mut self, name: &str) -> Result<f64> {
        match self.columns.names.iter().position(|column| column == name) {
            Some(index) => Ok(self.measure()[index]),
            None => Err(Error::input(format!(
                "no diagnostic is called `{name}`; {}",
                did_you_mean(name, &self.columns.names)
            ))),
        }
    }

    /// The mesh that a snapshot would hold as `name`, such as `f` or `E/x`. Every rank gets all of
    /// it.
    pub fn mesh(&mut self, name: &str) -> Result<ArrayD<f64>> {
        let mesh = self.named_mesh(name)?;
        let values = layout::gathered(&self.world, &mesh);
        Ok(ArrayD::from_shape_vec(mesh.shape(), values).expect("sized by its shape"))
    }

    pub(crate) fn named_mesh(&mut self, name: &str) -> Result<Mesh> {
        if let Some(index) = self.case.unknowns().position(|one| one.mesh == name) {
            return Ok(self.state_mesh(index));
        }
        let mut names: Vec<_> = self.case.unknowns().map(|one| one.mesh.clone()).collect();
        let mut choices = self.case.output.choices.clone();
        choices.retain(|one| one.kind != MeshKind::State);
        // The others are computed only to list their names. That of a species stands within a projection's.
        choices.sort_by_key(|MeshChoice { name: own, .. }| {
            !own.strip_prefix('f')
                .map_or(name.starts_with(own), |axes| name.ends_with(axes))
        });
        for MeshChoice { kind, .. } in choices {
            for mesh in self.meshes(kind) {
                if mesh.name == name {
                    return Ok(mesh);
                }
                names.push(mesh.name);
            }
        }
        Err(Error::input(format!(
            "no mesh is called `{name}`; {}",
            did_you_mean(name, names)
        )))
    }

    /// The history's row for this moment.
    pub(crate) fn measure(&mut self) -> &[f64] {
        let (clock, row) = (self.clock, &mut self.columns);
        row.values.clear();
        row.extend("", [("step", clock.step as f64), ("time", clock.time)]);
        row.push("dt", clock.last_step);
        self.world
            .timed(Phase::Diagnostics, || self.solver.measure(clock.time, row));
        if let Some(own) = &mut self.own_columns {
            let now = &mut StepContext {
                world: &self.world,
                case: &self.case,
                solver: &mut *self.solver,
                clock,
            };
            self.world
                .timed(Phase::Diagnostics, || own.measure(now, row));
        }
        self.vigil.look(&self.columns.values);
        &self.columns.values
    }

    pub(crate) fn meshes(&mut self, kind: MeshKind) -> Vec<Mesh> {
        match kind {
            MeshKind::State => (0..self.state().len())
                .map(|index| self.state_mesh(index))
                .collect(),
            MeshKind::Mean(index) => self.means[index].meshes(),
            MeshKind::Moment(index) => {
                let now = &mut StepContext {
                    world: &self.world,
                    case: &self.case,
                    solver: &mut *self.solver,
                    clock: self.clock,
                };
                vec![
                    self.own_columns
                        .as_mut()
                        .expect("it has moments")
                        .moment(now, index),
                ]
            }
            _ => self.solver.derived_meshes(kind, self.clock.time),
        }
    }

    /// The present values of what each mean is of.
    pub(super) fn averaged(&mut self) -> Vec<Vec<Mesh>> {
        (0..self.case.output.averages.len())
            .map(|index| self.meshes(self.case.output.averages[index]))
            .collect()
    }

    /// Whether a snapshot takes this mean now, after which it starts anew.
    pub(super) fn is_mean_due(&self, index: usize) -> bool {
        schedule::meshes_due(&self.case, self.clock).any(|kind| kind == MeshKind::Mean(index))
    }

    /// See [`Means::store`].
    pub(in crate::run) fn unfinished_means(&self) -> (String, Vec<Mesh>) {
        let all = self
            .means
            .iter()
            .enumerate()
            .filter(|(index, _)| !self.is_mean_due(*index));
        Means::store(&self.world, all.map(|(_, means)| means))
    }

    /// See [`Means::restore`].
    pub(in crate::run) fn restore_means(
        &mut self,
        text: &str,
        mut read: impl FnMut(&Mesh) -> Result<Vec<f64>>,
    ) -> Result<()> {
        self.means
            .iter_mut()
            .try_for_each(|means| means.restore(&self.world, text, &mut read))
    }

    fn state_mesh(&self, index: usize) -> Mesh {
        let unknown = self.case.unknowns().nth(index).expect("an unknown");
        layout::to_mesh(&self.world, unknown, &self.state()[index], &unknown.mesh)
    }
}
