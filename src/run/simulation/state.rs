//! The state of a case, and the means to advance it.

use super::context::StepContext;
use super::control::Control;
use super::control::limits::Limit;
use super::diagnostics::{Means, OwnColumns};
use super::scales::following;
use super::stored::fingerprint;
use super::vigil::{STEPS_BETWEEN_LOOKS, Vigil};
use super::watchdog::{STEPS_BETWEEN_CHECKS, Watchdog};
use super::{footprint, initial, schedule, stored};
use crate::case::{Case, Initial, Unknown};
use crate::error::{Error, ErrorKind, Result};
use crate::figures::significant;
use crate::models::Row;

use crate::grid::PerAxis;
use crate::models::{self, Finding, HistoryRow, Solver, State};
use crate::parallel::World;

use crate::storage::{Accuracy, Clock, Header, Origin};

/// Values below this part of an unknown's scale are set to zero every so many steps.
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
    pub(in crate::run) vigil: Vigil,
    /// The latest row of the history.
    pub(crate) columns: HistoryRow,
    pub(in crate::run) solver: Box<dyn Solver>,
    pub(crate) control: Control,
    pub(in crate::run) own_columns: Option<OwnColumns>,
    /// For each of the case's averages.
    pub(super) means: Vec<Means>,
    has_warned_of_speed: bool,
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
        let of_input = |(index, input): (usize, &Unknown)| match (&input.initial, state.get(index))
        {
            (Initial::Formula(_), _) => 0,
            (Initial::Array(_), Some(slab)) => fingerprint(world, input, slab),
            // The state does not keep a part of a field as it was read.
            (Initial::Array(source), None) => initial::read_input(world, case, input, source)
                .map_or(0, |slab| fingerprint(world, input, &slab)),
        };
        let mut watchdog = Watchdog::new(world, case);
        let amplitude = |(index, slab)| watchdog.amplitude(case, index, slab);
        let origin = Origin {
            amplitudes: state.iter().enumerate().map(amplitude).collect(),
            input_checksums: case.inputs().enumerate().map(of_input).collect(),
        };
        let mut simulation = Self::at(world, case.clone(), state, Clock::default(), origin, "")?;
        simulation.solver.check_field(case, true)?;
        simulation
            .solver
            .check_formulas(case, 0.0)
            .map(|()| simulation)
    }

    /// With no stored `control`, the totals and the scales start from the state as it is.
    pub(in crate::run) fn at(
        world: &World,
        case: Case,
        mut state: State,
        clock: Clock,
        origin: Origin,
        stored: &str,
    ) -> Result<Self> {
        let (model, mut watchdog) = (models::of(&case), Watchdog::new(world, &case));
        let mut scales = origin.amplitudes.clone();
        if stored.is_empty() {
            let all = || state.iter().enumerate();
            scales = all()
                .map(|(index, slab)| {
                    following(scales[index], watchdog.amplitude(&case, index, slab))
                })
                .collect();
            state.norm_bounds = all()
                .map(|(index, slab)| watchdog.norms(&case, index, slab))
                .collect();
        }
        let mut solver = model.solver(world, &case, state);
        let control = Control::new(
            &mut StepContext {
                world,
                case: &case,
                solver: &mut *solver,
                clock,
            },
            &scales,
            stored,
        )?;
        watchdog.frequency = control.rates.oscillation;
        watchdog.cell_speed = model
            .cell_speeds(&solver.field_peaks(clock.time))
            .iter()
            .sum();
        let mut simulation = Self {
            world: world.clone(),
            case,
            clock,
            origin,
            watchdog,
            vigil: Vigil::default(),
            own_columns: None,
            means: Vec::new(),
            has_warned_of_speed: false,
            columns: HistoryRow::default(),
            solver,
            control,
        };
        // That names the columns.
        simulation.measure();
        let names = simulation.columns.names.clone();
        let mut own = OwnColumns::of(&simulation.parts().2, &names)?;
        if let Some(own) = own.as_mut().filter(|_| clock.step == 0) {
            own.check(&mut simulation.parts().2)?;
        }
        simulation.own_columns = own;
        simulation.means = simulation.averaged().into_iter().map(Means::new).collect();
        if simulation.own_columns.is_some() {
            simulation.measure();
        }
        let first = simulation.columns.values.clone();
        simulation.keep_vigil_from(&first);
        Ok(simulation)
    }

    /// Has drifts measured from a `first` row of the history.
    pub(crate) fn keep_vigil_from(&mut self, first: &[f64]) {
        self.vigil = Vigil::new(
            &self.case,
            Row {
                columns: &self.columns.names,
                values: first,
            },
        );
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
            // It may have come within round-off of the end without landing on it.
            self.clock.time = self.clock.time.max(self.case.end);
            return Ok(());
        }
        let cap = self.limit()?.length;
        let (control, watchdog, now) = &mut self.parts();
        let next = control.step(now, cap)?;
        if next.time.partial_cmp(&now.clock.time) != Some(std::cmp::Ordering::Greater) {
            let error = watchdog.blow_up(now.case, now.clock, "no step is short enough to go on");
            return self.check_state().and(Err(error));
        }
        self.arrive_at(next)
    }

    /// Takes the step that ends at the `next` clock, as another run chose it.
    pub(crate) fn step_to(&mut self, next: Clock) -> Result<()> {
        let (control, _, now) = &mut self.parts();
        control.take(now, next, None);
        self.arrive_at(next)
    }

    fn arrive_at(&mut self, next: Clock) -> Result<()> {
        for index in 0..self.means.len() {
            if self.is_mean_due(index) {
                self.means[index].restart();
            }
        }
        self.clock = next;
        if next.step.is_multiple_of(STEPS_BETWEEN_TRIMS) {
            let unknowns = self
                .solver
                .state_mut()
                .iter_mut()
                .zip(self.control.scales());
            unknowns.for_each(|(slab, scale)| slab.drop_below(NEGLIGIBLE * scale));
        }
        let is_due = next.step.is_multiple_of(STEPS_BETWEEN_CHECKS);
        if is_due || self.is_finished() {
            self.check_state()?;
        }
        let verdict = self
            .solver
            .check_field(&self.case, next.time >= self.case.end);
        verdict.map_err(|error| {
            Error::new(
                ErrorKind::BlowUp,
                format!("by t = {}, {error}", significant(next.time, 6)),
            )
        })?;
        if is_due {
            let (control, watchdog, now) = &mut self.parts();
            control.follow(now, &watchdog.sizes);
            let verdict = now.solver.check_formulas(now.case, next.time);
            verdict.map_err(|error| Error::new(ErrorKind::BlowUp, error.to_string()))?;
        }
        for (index, meshes) in self.averaged().into_iter().enumerate() {
            self.means[index].add(meshes, next.last_step);
        }
        if self.case.output.history_every > STEPS_BETWEEN_LOOKS
            && next.step.is_multiple_of(STEPS_BETWEEN_LOOKS)
        {
            self.measure();
        }
        Ok(())
    }

    pub(super) fn parts(&mut self) -> (&mut Control, &Watchdog, StepContext<'_>) {
        let now = StepContext {
            world: &self.world,
            case: &self.case,
            solver: &mut *self.solver,
            clock: self.clock,
        };
        (&mut self.control, &self.watchdog, now)
    }

    /// The longest step that the case allows now, unless that could never reach the end.
    pub(crate) fn limit(&mut self) -> Result<Limit> {
        let (control, watchdog, now) = &mut self.parts();
        let limit = control.limit(now);
        let verdict = watchdog.check_step(now.case, now.clock, limit);
        verdict.or_else(|error| self.check_state().and(Err(error)))?;
        Ok(limit)
    }

    pub(in crate::run) fn check_state(&mut self) -> Result<()> {
        self.watchdog.check_state(
            &self.case,
            self.clock,
            self.solver.state(),
            &self.origin.amplitudes,
        )
    }

    pub(crate) fn accuracy(&self) -> Accuracy {
        self.control.accuracy(&self.case, self.clock)
    }

    /// With the text of any unfinished `means`.
    pub(in crate::run) fn header(&self, means: String) -> Header {
        stored::header(
            &self.world,
            &self.case,
            self.state(),
            self.clock,
            &self.origin,
            [self.control.stored(), means],
        )
    }

    /// Whether `f` reaches where the model does not hold. Each finding is made only once.
    pub(crate) fn review_edges(&mut self) -> Option<Finding> {
        let (model, state) = (models::of(&self.case), self.solver.state());
        let scales = self.control.scales();
        if !self.has_warned_of_speed
            && let Some(finding) = model.review_speeds(state, scales)
        {
            self.has_warned_of_speed = true;
            return Some(finding);
        }
        let is_new = !self.control.is_at_edge;
        let impulse = self.control.rates.force * self.clock.last_step;
        let finding = is_new.then(|| model.review_edges(&self.case, state, scales, impulse))??;
        self.control.is_at_edge = true;
        Some(finding)
    }

    pub(crate) fn state(&self) -> &State {
        self.solver.state()
    }

    pub(crate) fn field_peaks(&mut self) -> PerAxis<f64> {
        self.solver.field_peaks(self.clock.time)
    }
}
