//! A case in progress, with no files and no printing.

use ndarray::ArrayD;

use super::solver::{Solver, new_solver};
use super::{footprint, initial, schedule, watchdog};
use crate::case::{Case, MeshKind, StepSize};
use crate::error::{Error, Result};
use crate::grid::PerAxis;
use crate::mesh::Mesh;
use crate::models::{cell_speeds, layout, vlasov};
use crate::parallel::{Slab, World};
use crate::stepping::Span;
use crate::storage::Clock;
use crate::suggest::did_you_mean;
use crate::timing::{Phase, timed};

/// The state of a case, and the means to advance it.
///
/// Under an MPI launcher the state is spread over all ranks, and every rank must make the same calls.
pub struct Simulation {
    pub(crate) world: World,
    pub(crate) case: Case,
    pub(crate) clock: Clock,
    pub(super) initial_peaks: Vec<f64>,
    pub(super) plasma_frequency: f64,
    /// The columns of the history.
    pub(super) columns: Vec<String>,
    solver: Box<dyn Solver>,
    row: Vec<f64>,
}

impl Simulation {
    /// Sets up the state at time 0.
    pub fn new(case: &Case) -> Result<Self> {
        let world = World::join();
        world.check_launcher()?;
        Self::start(world, case)
    }

    pub(crate) fn start(world: World, case: &Case) -> Result<Self> {
        footprint::check_memory(world, case)?;
        vlasov::check_external_field(case)?;
        let state = initial::state(world, case)?;
        let peaks = state.iter().map(|slab| world.max([slab.peak()])[0]).collect();
        Ok(Self::at(world, case, state, Clock::default(), peaks))
    }

    pub(super) fn at(
        world: World,
        case: &Case,
        state: Vec<Slab>,
        clock: Clock,
        initial_peaks: Vec<f64>,
    ) -> Self {
        let plasma_frequency = vlasov::plasma_frequency(world, case, &state);
        let mut solver = new_solver(world, case, state, &initial_peaks);
        let columns = [["step", "time", "dt"].map(String::from).into(), solver.column_names()].concat();
        Self {
            world,
            case: case.clone(),
            clock,
            initial_peaks,
            plasma_frequency,
            row: Vec::with_capacity(columns.len()),
            columns,
            solver,
        }
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.clock.step
    }

    /// Whether the case's end time is reached.
    pub fn is_finished(&self) -> bool {
        schedule::is_finished(&self.case, self.clock)
    }

    /// Takes the step that the program's `run` would take, or none after the end. It fails if the solution has
    /// blown up.
    pub fn step(&mut self) -> Result<()> {
        if self.is_finished() {
            return Ok(());
        }
        let length = match self.case.step {
            StepSize::Fixed(length) => length,
            StepSize::Cfl(_) => {
                let peaks = self.field_peaks();
                step_length(&self.case, &peaks)
            }
        };
        watchdog::check_step(self, length)?;
        let next = schedule::advanced(&self.case, self.clock, length);
        self.solver.advance(Span { start: self.clock.time, length: next.last_step });
        self.clock = next;
        if self.is_finished() || next.step.is_multiple_of(watchdog::STEPS_BETWEEN_CHECKS) {
            watchdog::check_state(self)
        } else {
            Ok(())
        }
    }

    /// The value that the history's column `name`, such as `field_energy`, has now.
    pub fn diagnostic(&mut self, name: &str) -> Result<f64> {
        match self.columns.iter().position(|column| column == name) {
            Some(index) => Ok(self.measure()[index]),
            None => Err(Error::input(format!(
                "no diagnostic is called `{name}`; {}",
                did_you_mean(name, &self.columns)
            ))),
        }
    }

    /// The mesh that a snapshot would hold as `name`, such as `f` or `E/x`. Every rank gets all of it.
    pub fn mesh(&mut self, name: &str) -> Result<ArrayD<f64>> {
        let mut names = Vec::new();
        for (_, kind) in MeshKind::offered(self.case.equation, &self.case.unknowns[0]).0 {
            for mesh in self.meshes(kind) {
                if mesh.name == name {
                    let mut values = vec![0.0; mesh.shape().iter().product()];
                    values[mesh.first..][..mesh.values.len()].copy_from_slice(&mesh.values);
                    self.world.sum(&mut values);
                    return Ok(ArrayD::from_shape_vec(mesh.shape(), values).expect("sized by its shape"));
                }
                names.push(mesh.name);
            }
        }
        Err(Error::input(format!("no mesh is called `{name}`; {}", did_you_mean(name, names))))
    }

    pub(crate) fn state(&self) -> &[Slab] {
        self.solver.slabs()
    }

    pub(crate) fn field_peaks(&mut self) -> PerAxis<f64> {
        self.solver.field_peaks(self.clock.time)
    }

    /// The history's row for this moment.
    pub(super) fn measure(&mut self) -> &[f64] {
        self.row.clear();
        self.row.extend([self.clock.step as f64, self.clock.time, self.clock.last_step]);
        timed(Phase::Diagnostics, || self.solver.measure(&mut self.row));
        &self.row
    }

    pub(super) fn meshes(&mut self, kind: MeshKind) -> Vec<Mesh> {
        if kind != MeshKind::State {
            return self.solver.derived_meshes(kind);
        }
        let unknowns = self.case.unknowns.iter().zip(self.state());
        unknowns.map(|(unknown, slab)| layout::to_mesh(self.world, unknown, slab, &unknown.mesh)).collect()
    }
}

/// The whole step that the case asks for in a field of these peaks. It is infinite if nothing moves.
pub(super) fn step_length(case: &Case, field_peaks: &[f64]) -> f64 {
    match case.step {
        StepSize::Fixed(length) => length,
        StepSize::Cfl(cfl) => {
            case.scheme.intervals as f64 * cfl / cell_speeds(case, field_peaks).iter().sum::<f64>()
        }
    }
}
