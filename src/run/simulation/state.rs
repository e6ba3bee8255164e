//! The state of a case, and the means to advance it.

use ndarray::ArrayD;

use super::stored::fingerprint;
use super::watchdog::{STEPS_BETWEEN_CHECKS, Watchdog};
use super::{footprint, initial, schedule, step_size};
use crate::case::{Case, Initial, MeshKind, StepSize, Unknown};
use crate::error::{Error, Result};
use crate::figures::rounded;
use crate::grid::PerAxis;
use crate::mesh::Mesh;
use crate::models::{self, Solver, State, layout};
use crate::parallel::{Phase, Slab, World};
use crate::stepping::Span;
use crate::storage::{Clock, Origin};
use crate::suggest::did_you_mean;

/// Values below this part of an unknown's initial amplitude are set to zero every so many steps.
/// The far tails of a Maxwellian would otherwise be subnormal numbers, for each of which many
/// processors need a hundred times as long.
const NEGLIGIBLE: f64 = 1e-100;
const STEPS_BETWEEN_TRIMS: u64 = 8;

/// The state of a case, and the means to advance it.
///
/// Under an MPI launcher the state is spread over all ranks, and every rank must make the same
/// calls.
pub struct Simulation {
    pub(crate) world: World,
    pub(crate) case: Case,
    pub(crate) clock: Clock,
    pub(in crate::run) origin: Origin,
    pub(in crate::run) watchdog: Watchdog,
    /// The columns of the history.
    pub(crate) columns: Vec<String>,
    pub(in crate::run) solver: Box<dyn Solver>,
    row: Vec<f64>,
}

impl Simulation {
    /// Sets up the state at time 0.
    pub fn new(case: &Case) -> Result<Self> {
        let world = World::join();
        world.check_launcher()?;
        Self::start(&world, case)
    }

    pub(crate) fn start(world: &World, case: &Case) -> Result<Self> {
        Self::start_from(world, case, &[])
    }

    /// The first unknowns may have `arrays` in place of the case's initial data, each as this rank's share of a file.
    pub(crate) fn start_from(
        world: &World,
        case: &Case,
        arrays: &[Option<Vec<f64>>],
    ) -> Result<Self> {
        footprint::check_memory(world, case)?;
        models::of(case).check(world, case)?;
        let state = initial::state(world, case, arrays)?;
        let of_input = |(unknown, slab): (&Unknown, &Slab)| match unknown.initial {
            Initial::Array(_) => fingerprint(world, unknown, slab),
            Initial::Formula(_) => 0,
        };
        let origin = Origin {
            amplitudes: models::of(case).amplitudes(world, case, &state),
            input_checksums: case.unknowns().zip(state.iter()).map(of_input).collect(),
        };
        Ok(Self::at(
            world,
            case.clone(),
            state,
            Clock::default(),
            origin,
        ))
    }

    pub(in crate::run) fn at(
        world: &World,
        mut case: Case,
        state: State,
        clock: Clock,
        origin: Origin,
    ) -> Self {
        let model = models::of(&case);
        // What sources and the like did before this job is in the state already.
        let is_fed = clock.step > 0 && !case.drivers.is_empty();
        let now = if is_fed {
            model.amplitudes(world, &case, &state)
        } else {
            origin.amplitudes.clone()
        };
        let mut solver = model.solver(world, &case, state, &origin.amplitudes);
        let watchdog = Watchdog {
            amplitudes: origin
                .amplitudes
                .iter()
                .zip(now)
                .map(|(first, now)| first.max(now))
                .collect(),
            start: clock.time,
            natural_frequency: solver.natural_frequency(),
            cell_speed: model
                .cell_speeds(&solver.field_peaks(clock.time))
                .iter()
                .sum(),
        };
        step_size::settle(&mut case, &mut *solver);
        let columns = [
            ["step", "time", "dt"].map(String::from).into(),
            solver.column_names(),
        ]
        .concat();
        Self {
            world: world.clone(),
            case,
            clock,
            origin,
            watchdog,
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

    /// Takes the step that the program's `run` would take, or none after the end. It fails if the
    /// solution has blown up.
    pub fn step(&mut self) -> Result<()> {
        if self.is_finished() {
            return Ok(());
        }
        let length = self.step_length()?;
        let next = schedule::advanced(&self.case, self.clock, length);
        self.solver.step(Span {
            start: self.clock.time,
            length: next.last_step,
        });
        self.clock = next;
        if next.step.is_multiple_of(STEPS_BETWEEN_TRIMS) {
            let unknowns = self
                .solver
                .state_mut()
                .iter_mut()
                .zip(&self.origin.amplitudes);
            unknowns.for_each(|(slab, amplitude)| slab.drop_below(NEGLIGIBLE * amplitude));
        }
        if self.is_finished() || next.step.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            self.check_state()
        } else {
            Ok(())
        }
    }

    /// The step that is due now, unless a snapshot or the end cuts it short.
    pub(crate) fn step_length(&mut self) -> Result<f64> {
        // A fixed step needs no field solve.
        let peaks = if let StepSize::Cfl(_) = self.case.step {
            self.field_peaks()
        } else {
            PerAxis::new()
        };
        let length = step_size::step_length(&self.case, &peaks);
        let verdict = self.watchdog.check_step(&self.case, self.clock, length);
        verdict
            .or_else(|error| self.check_state().and(Err(error)))
            .map(|()| length)
    }

    pub(in crate::run) fn check_state(&self) -> Result<()> {
        self.watchdog
            .check_state(&self.world, &self.case, self.clock, &*self.solver)
    }

    pub(crate) fn edge_warning(&self) -> Option<String> {
        let warning = models::of(&self.case).edge_warning(
            &self.case,
            self.state(),
            &self.origin.amplitudes,
        )?;
        Some(format!("at t = {}, {warning}", rounded(self.clock.time, 4)))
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

    /// The mesh that a snapshot would hold as `name`, such as `f` or `E/x`. Every rank gets all of
    /// it.
    pub fn mesh(&mut self, name: &str) -> Result<ArrayD<f64>> {
        let mesh = self.named_mesh(name)?;
        let mut values = vec![0.0; mesh.shape().iter().product()];
        values[mesh.first..][..mesh.values.len()].copy_from_slice(&mesh.values);
        self.world.sum(&mut values);
        Ok(ArrayD::from_shape_vec(mesh.shape(), values).expect("sized by its shape"))
    }

    pub(crate) fn named_mesh(&mut self, name: &str) -> Result<Mesh> {
        let mut names = Vec::new();
        for kind in self.case.mesh_kinds.clone() {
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

    pub(crate) fn state(&self) -> &State {
        self.solver.state()
    }

    pub(crate) fn field_peaks(&mut self) -> PerAxis<f64> {
        self.solver.field_peaks(self.clock.time)
    }

    /// The history's row for this moment.
    pub(crate) fn measure(&mut self) -> &[f64] {
        self.row.clear();
        self.row.extend([
            self.clock.step as f64,
            self.clock.time,
            self.clock.last_step,
        ]);
        self.world.timed(Phase::Diagnostics, || {
            self.solver.measure(self.clock.time, &mut self.row)
        });
        &self.row
    }

    pub(in crate::run) fn meshes(&mut self, kind: MeshKind) -> Vec<Mesh> {
        if kind != MeshKind::State {
            return self.solver.derived_meshes(kind, self.clock.time);
        }
        let unknowns = self.case.unknowns().zip(self.state().iter());
        unknowns
            .map(|(unknown, slab)| layout::to_mesh(&self.world, unknown, slab, &unknown.mesh))
            .collect()
    }
}
