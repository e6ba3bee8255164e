//! Writes the history, the snapshots and the checkpoints of a run.

use crate::case::Unknown;
use crate::mesh::{Mesh, Sink};
use crate::models::layout;
use crate::run::review::wording::words;
use crate::storage::Contents;
use std::time::Instant;

use indexmap::IndexMap;

use super::{Reporter, drift};
use crate::case::{Case, MeshKind};
use crate::error::Result;
use crate::models::{self, Row};
use crate::parallel::Phase;
use crate::run::simulation::{Simulation, schedule};
use crate::storage::{
    History, HistoryWriter, RunFolder, Series, StoredFile, write_indexes, write_snapshot,
};

/// The XDMF index is rebuilt from all snapshots, so with many it lags, to take at most this part of
/// the time.
const INDEXING_SHARE: f64 = 0.02;

pub struct Recorder {
    folder: RunFolder,
    /// Rank 0 alone has it.
    history: Option<HistoryWriter>,
    first_row: Vec<f64>,
    last_row: Vec<f64>,
    next_indexing: Instant,
    /// The longest that writing the state has taken.
    pub write_seconds: Option<f64>,
}

impl Recorder {
    /// Begins a history, and records the state at time 0.
    pub fn begin(folder: &RunFolder, simulation: &mut Simulation) -> Result<Self> {
        let world = &simulation.world;
        let history = world.agree(
            world
                .is_root()
                .then(|| HistoryWriter::create(&folder.history(), &simulation.columns.names))
                .transpose(),
        )?;
        // A new simulation has just measured itself.
        let row = simulation.columns.values.clone();
        let mut recorder = Self {
            folder: folder.clone(),
            history,
            first_row: row.clone(),
            last_row: row,
            next_indexing: Instant::now(),
            write_seconds: None,
        };
        recorder.record(simulation)?;
        Ok(recorder)
    }

    /// Cuts the history back to the step of a resumed simulation.
    pub fn resume(
        folder: &RunFolder,
        simulation: &mut Simulation,
        history_every: u64,
        reporter: &mut dyn Reporter,
    ) -> Result<Self> {
        let (world, step) = (simulation.world.clone(), simulation.clock.step);
        let resumed = world
            .is_root()
            .then(|| HistoryWriter::resume(&folder.history(), &simulation.columns.names, step));
        let (history, rows) = world.agree(resumed.transpose())?.unzip();
        let last_row = simulation.measure().to_vec();
        let rows = rows.unwrap_or_default();
        if world.is_root()
            && rows
                .last()
                .is_none_or(|row| row[0] as u64 + history_every <= step)
        {
            reporter.warn(&format!(
                "{} lacks rows from before step {step}; they cannot be recovered",
                folder.history().display()
            ));
        }
        // Only rank 0 has read the history, and all ranks must warn alike.
        let mut first_row = rows.into_iter().next().unwrap_or_else(|| last_row.clone());
        if !world.is_root() {
            first_row.fill(0.0);
        }
        world.sum(&mut first_row);
        simulation.keep_vigil_from(&first_row);
        Ok(Self {
            folder: folder.clone(),
            history,
            first_row,
            last_row,
            next_indexing: Instant::now(),
            write_seconds: None,
        })
    }

    /// Writes what is due at this step.
    pub fn record(&mut self, simulation: &mut Simulation) -> Result<()> {
        if schedule::is_history_due(&simulation.case, simulation.clock) {
            self.last_row.copy_from_slice(simulation.measure());
            if !self.last_row.iter().all(|value| value.is_finite()) {
                simulation.check_state()?;
            }
            let appended = simulation.world.timed(Phase::Diagnostics, || {
                self.history
                    .as_mut()
                    .map_or(Ok(()), |history| history.append(&self.last_row))
            });
            simulation.world.agree(appended)?;
        }
        let kinds: Vec<_> = schedule::meshes_due(&simulation.case, simulation.clock).collect();
        if !kinds.is_empty() {
            self.write(simulation, Series::Snapshots, &kinds)?;
            simulation.world.on_root(|| {
                if Instant::now() < self.next_indexing {
                    Ok(())
                } else {
                    self.index(simulation)
                }
            })?;
        }
        if (simulation.steps() == 0 || simulation.is_finished())
            && !kinds.contains(&MeshKind::State)
        {
            self.checkpoint(simulation)?;
        }
        Ok(())
    }

    pub fn checkpoint(&mut self, simulation: &mut Simulation) -> Result<()> {
        self.write(simulation, Series::Checkpoints, &[MeshKind::State])?;
        simulation
            .world
            .on_root(|| self.folder.remove_old_checkpoints())
    }

    /// Brings the history and the index up to date. Only rank 0 calls this.
    pub fn close(&mut self, simulation: &Simulation) -> Result<()> {
        self.sync_history().and(self.index(simulation))
    }

    fn index(&mut self, simulation: &Simulation) -> Result<()> {
        let start = Instant::now();
        simulation.world.timed(Phase::Output, || {
            write_indexes(&self.folder, &simulation.case)
        })?;
        self.next_indexing = Instant::now() + start.elapsed().div_f64(INDEXING_SHARE);
        Ok(())
    }

    fn sync_history(&mut self) -> Result<()> {
        self.history.as_mut().map_or(Ok(()), HistoryWriter::sync)
    }

    fn write(
        &mut self,
        simulation: &mut Simulation,
        series: Series,
        kinds: &[MeshKind],
    ) -> Result<()> {
        simulation.check_state()?;
        let (start, world, clock) = (Instant::now(), &simulation.world.clone(), simulation.clock);
        world.timed(Phase::Output, || {
            world.agree(self.sync_history())?;
            if kinds.contains(&MeshKind::State) {
                simulation.solver.free_trials();
            }
            let unknowns: Vec<_> = simulation
                .case
                .unknowns()
                .filter(|_| kinds.contains(&MeshKind::State))
                .cloned()
                .collect();
            let outline = |unknown: &Unknown| Mesh {
                name: unknown.mesh.clone(),
                axes: unknown.axes(),
                first: 0,
                values: Vec::new(),
            };
            let (means, of_means) = if unknowns.is_empty() {
                Default::default()
            } else {
                simulation.unfinished_means()
            };
            let others = kinds
                .iter()
                .filter(|&&kind| kind != MeshKind::State)
                .flat_map(|&kind| simulation.meshes(kind));
            let meshes: Vec<_> = unknowns
                .iter()
                .map(outline)
                .chain(others)
                .chain(of_means)
                .collect();
            let pour = |index: usize, sink: Sink| {
                if let Some(unknown) = unknowns.get(index) {
                    layout::each_run(world, unknown, &simulation.state()[index], sink);
                }
            };
            let case = &simulation.case;
            let mut header = simulation.header(means);
            if unknowns.is_empty() {
                header.fields.clear();
            }
            write_snapshot(
                world,
                &self.folder.file(StoredFile {
                    step: clock.step,
                    series,
                }),
                &header,
                &Contents {
                    meshes: &meshes,
                    pour: &pour,
                },
                &case.io_hints,
            )
        })?;
        if kinds.contains(&MeshKind::State) {
            self.write_seconds = Some(
                start
                    .elapsed()
                    .as_secs_f64()
                    .max(self.write_seconds.unwrap_or(0.0)),
            );
        }
        Ok(())
    }

    fn first_and_last<'a>(&'a self, simulation: &'a Simulation) -> [Row<'a>; 2] {
        [&self.first_row, &self.last_row].map(|values| Row {
            columns: &simulation.columns.names,
            values,
        })
    }

    /// The change of each invariant from the first row to the last.
    pub fn drift(&self, simulation: &Simulation) -> IndexMap<String, f64> {
        let [first, last] = self.first_and_last(simulation);
        drift::by_name(&simulation.case, first, last)
    }

    /// A warning if those rows show that something has left the grid.
    pub fn loss_warning(&self, simulation: &Simulation) -> Option<String> {
        let [first, last] = self.first_and_last(simulation);
        models::of(&simulation.case)
            .review_losses(first, last)
            .map(words)
    }
}

/// [`Recorder::drift`] of an earlier job; empty if its history is lost.
pub fn recorded_drift(folder: &RunFolder, case: &Case) -> IndexMap<String, f64> {
    let of_history = |History { columns, rows, .. }| {
        let [first, last] = [rows.first()?, rows.last()?].map(|values| Row {
            columns: &columns,
            values,
        });
        Some(drift::by_name(case, first, last))
    };
    History::read(&folder.history())
        .ok()
        .and_then(of_history)
        .unwrap_or_default()
}
