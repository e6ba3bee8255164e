//! Integrals of the user's formulas, and their values at points. Sums across rows are exact.

use arrayvec::ArrayVec;

use crate::case::{Case, Integrand, MeshKind, Source, Unknown};
use crate::formula::{Scratch, Table, Variables};
use crate::grid::{Axis, Block, Boundary};
use crate::interpolation::{self, Weights};
use crate::kernels::simd::Simd;
use crate::kernels::sums::exact::{Limbs, Sums};
use crate::kernels::sums::integrals;
use crate::kernels::sweep::Reconstruction;
use crate::models::layout;
use crate::parallel::{RowTotals, Slab, World};
use crate::run::simulation::context::StepContext;

/// The integrals that share one pass over the rows.
const AT_ONCE: usize = 8;

/// An integrand on its grid.
struct Prepared {
    given: Integrand,
    table: Table,
    /// The first variable of a row.
    row_offset: usize,
    rows: Block,
    columns: Block,
}

#[derive(Default)]
struct Worker {
    scratch: Scratch,
    line: Vec<f64>,
}

/// The meshes that have been read at this moment.
#[derive(Default)]
struct Readings {
    kinds: Vec<MeshKind>,
    profiles: Vec<(String, Vec<f64>)>,
    matrices: Vec<(String, Slab)>,
}

pub struct Integrands {
    terms: Vec<Prepared>,
    moments: Vec<Prepared>,
    /// For each unknown.
    totals: Vec<RowTotals<AT_ONCE, 0>>,
    workers: Vec<Worker>,
    readings: Readings,
}

fn unknown(case: &Case, index: usize) -> &Unknown {
    case.unknowns().nth(index).expect("an unknown")
}

fn named<'a, T>(all: &'a [(String, T)], name: &str) -> Option<&'a T> {
    all.iter()
        .find(|(own, _)| own == name)
        .map(|(_, value)| value)
}

impl Readings {
    /// The matrices of an integrand. Any that was not read is its unknown.
    fn matrices<'a>(&'a self, given: &Integrand, state: &'a [Slab]) -> ArrayVec<&'a Slab, 4> {
        let of = |(_, name): &Source| {
            named(&self.matrices, name)
                .unwrap_or_else(|| &state[given.unknown.expect("an unknown")])
        };
        given.matrices.iter().map(of).collect()
    }

    fn profile(&self, (_, name): &Source) -> &[f64] {
        named(&self.profiles, name).expect("it was read")
    }
}

impl Prepared {
    fn new(case: &Case, given: &Integrand) -> Self {
        let (rows, columns, columns_first) = match given.unknown.map(|index| unknown(case, index)) {
            Some(own) => (own.rows.clone(), own.columns.clone(), own.columns_first),
            None => (Block { axes: Vec::new() }, case.grid.space.clone(), true),
        };
        let (row_offset, first) = if columns_first {
            (columns.dimensions(), 0)
        } else {
            (0, rows.dimensions())
        };
        let time = given.axes.len() + given.matrices.len();
        let variables = [first..first + columns.dimensions(), given.axes.len()..time];
        let coordinate = |point, variable: usize| columns.coordinates(point)[variable - first];
        let table = Table::with_rows(
            &given.formula,
            variables,
            time,
            columns.points(),
            coordinate,
        );
        Self {
            given: given.clone(),
            table,
            row_offset,
            rows,
            columns,
        }
    }

    fn update(&mut self, readings: &Readings, time: f64) {
        for (input, source) in self.given.profiles.iter().enumerate() {
            self.table.read(input, readings.profile(source));
        }
        self.table.set_time(time);
    }

    fn variables(&self, row: usize) -> Variables<f64> {
        let (mut variables, count) = (Variables::default(), self.rows.dimensions());
        variables[self.row_offset..][..count]
            .copy_from_slice(&self.rows.vector(row).to_array()[..count]);
        variables
    }

    fn sum(&self, worker: &mut Worker, matrices: &[&Slab], row: usize) -> f64 {
        let mut rows = ArrayVec::<_, 4>::new();
        matrices.iter().for_each(|slab| rows.push(slab.row(row)));
        self.table
            .sum_from(self.variables(row), &rows, &mut worker.scratch)
    }

    fn line<'a>(
        &self,
        Worker { scratch, line }: &'a mut Worker,
        matrices: &[&Slab],
        row: usize,
    ) -> &'a [f64] {
        let rows: ArrayVec<_, 4> = matrices.iter().map(|slab| slab.row(row)).collect();
        line.resize(self.columns.points(), 0.0);
        self.table
            .fill_from(line, self.variables(row), &rows, scratch);
        line
    }
}

/// At the order of the case's reconstruction, or better.
fn weights(case: &Case, axis: &Axis, coordinate: f64) -> Weights {
    let method = case.numerics.methods.sweeps()[usize::from(axis.name.starts_with('v'))];
    match axis.boundary {
        Boundary::Periodic if method == Reconstruction::Fourier || axis.points < 10 => {
            interpolation::trigonometric(axis, coordinate)
        }
        // A wide stencil that is all on one side magnifies any ripple.
        Boundary::Walls => {
            interpolation::polynomial(axis, coordinate, method.fewest_points().max(6))
        }
        _ => interpolation::polynomial(axis, coordinate, 10),
    }
}

impl Integrands {
    pub fn new(world: &World, case: &Case) -> Self {
        let own = &case.diagnostics;
        let largest = case
            .unknowns()
            .map(|one| world.partition(one.rows.points()).largest() * one.columns.points());
        Self {
            terms: own
                .terms
                .iter()
                .map(|term| Prepared::new(case, &term.integrand))
                .collect(),
            moments: own
                .moments
                .values()
                .map(|given| Prepared::new(case, given))
                .collect(),
            totals: case
                .unknowns()
                .map(|one| RowTotals::new(world, one.rows.points(), one.columns.points()))
                .collect(),
            workers: world.workers(largest.max().unwrap_or(0), Worker::default),
            readings: Readings::default(),
        }
    }

    fn read(&mut self, now: &mut StepContext, given: &Integrand) {
        for (kind, name) in given.matrices.iter().chain(&given.profiles) {
            if *kind == MeshKind::State || self.readings.kinds.contains(kind) {
                continue;
            }
            self.readings.kinds.push(*kind);
            if let &MeshKind::Moment(index) = kind {
                let values = self.integrate_velocity(now, index);
                self.readings.profiles.push((name.clone(), values));
                continue;
            }
            for mesh in now.solver.derived_meshes(*kind, now.clock.time) {
                if now.case.plasma().is_some() {
                    self.readings
                        .profiles
                        .push((mesh.name.clone(), layout::gathered(now.world, &mesh)));
                } else {
                    let slab =
                        layout::from_file_order(now.world, now.case.first_unknown(), &mesh.values);
                    self.readings.matrices.push((mesh.name, slab));
                }
            }
        }
    }

    /// One of the case's moments, on all of space.
    pub fn moment(&mut self, now: &mut StepContext, index: usize) -> Vec<f64> {
        self.readings = Readings::default();
        self.integrate_velocity(now, index)
    }

    fn integrate_velocity(&mut self, now: &mut StepContext, index: usize) -> Vec<f64> {
        let case = now.case;
        self.read(now, &case.diagnostics.moments[index]);
        self.moments[index].update(&self.readings, now.clock.time);
        let (own, simd) = (&self.moments[index], Simd::chosen());
        let matrices = self.readings.matrices(&own.given, now.solver.state());
        let (points, volume) = (own.columns.points(), own.rows.cell_volume());
        let mut workers: Vec<_> = self
            .workers
            .iter_mut()
            .map(|worker| (worker, 0.0f64, Sums::new(points)))
            .collect();
        // Exact sums need a bound first.
        matrices[0].visit_batches(&mut workers, |(worker, peak, _), first, rows| {
            (first..first + rows.len()).for_each(|row| {
                *peak = peak.max(integrals::peak(simd, own.line(worker, &matrices, row)))
            });
        });
        let [peak] = now
            .world
            .max([workers.iter().map(|(_, peak, _)| *peak).fold(0.0, f64::max)]);
        let limbs = Limbs::new(volume * peak, own.rows.points());
        matrices[0].visit_batches(&mut workers, |(worker, _, sums), first, rows| {
            (first..first + rows.len()).for_each(|row| {
                limbs.accumulate(simd, sums, volume, &[own.line(worker, &matrices, row)])
            });
        });
        let mut total = Sums::new(points);
        workers
            .iter_mut()
            .for_each(|(_, _, sums)| total.absorb(sums));
        now.world.sum(&mut total.0);
        total
            .totals()
            .map(|value| if peak.is_finite() { value } else { f64::NAN })
            .collect()
    }

    /// The value of each term of the case's columns.
    pub fn terms(&mut self, now: &mut StepContext) -> Vec<f64> {
        let (case, time) = (now.case, now.clock.time);
        let (given, mut values) = (&case.diagnostics.terms, vec![0.0; self.terms.len()]);
        self.readings = Readings::default();
        given
            .iter()
            .for_each(|term| self.read(now, &term.integrand));
        let state = now.solver.state();
        for (index, term) in given.iter().enumerate() {
            if let Some(place) = &term.place {
                values[index] = self.at(case, index, place, time, state);
                continue;
            }
            let own = &mut self.terms[index];
            own.update(&self.readings, time);
            if own.given.unknown.is_none() {
                values[index] = own.sum(&mut self.workers[0], &[], 0) * own.columns.cell_volume();
            }
        }
        for (unknown, totals) in self.totals.iter_mut().enumerate() {
            let is_over_it = |index: &usize| {
                given[*index].place.is_none() && given[*index].integrand.unknown == Some(unknown)
            };
            for group in Vec::from_iter((0..given.len()).filter(is_over_it)).chunks(AT_ONCE) {
                let with_matrices = |&index: &usize| {
                    (
                        &self.terms[index],
                        self.readings.matrices(&given[index].integrand, state),
                    )
                };
                let members: Vec<_> = group.iter().map(with_matrices).collect();
                let (sums, []) = totals.reduce_with(&mut self.workers, |worker, row| {
                    let mut sums = [0.0; AT_ONCE];
                    for (sum, (own, matrices)) in sums.iter_mut().zip(&members) {
                        *sum = own.sum(worker, matrices, row);
                    }
                    (sums, [])
                });
                for ((&index, sum), (own, _)) in group.iter().zip(sums).zip(&members) {
                    values[index] = sum * own.rows.cell_volume() * own.columns.cell_volume();
                }
            }
        }
        values
    }

    /// What a term reads is interpolated, and the formula then applied to that.
    fn at(&mut self, case: &Case, index: usize, place: &[f64], time: f64, state: &[Slab]) -> f64 {
        let own = &self.terms[index];
        let coordinate = |axis: &Axis| {
            place[own
                .given
                .axes
                .iter()
                .position(|other| other == axis)
                .expect("one of its axes")]
        };
        let [of_rows, of_columns] = [&own.rows, &own.columns].map(|block| {
            interpolation::product(block, |_, axis| weights(case, axis, coordinate(axis)))
        });
        let mut variables = place.to_vec();
        if let Some(unknown) = own.given.unknown {
            let (matrices, mut row_weights) = (
                self.readings.matrices(&own.given, state),
                vec![0.0; own.rows.points()],
            );
            of_rows
                .iter()
                .for_each(|&(row, weight)| row_weights[row] += weight);
            let (values, []) = self.totals[unknown].reduce(|row| {
                let of = |slab: &&Slab| {
                    row_weights[row]
                        * interpolation::apply(&of_columns, |column| slab.row(row)[column])
                };
                (
                    std::array::from_fn(|place| {
                        matrices
                            .get(place)
                            .filter(|_| row_weights[row] != 0.0)
                            .map_or(0.0, of)
                    }),
                    [],
                )
            });
            variables.extend(&values[..matrices.len()]);
        }
        variables.push(time);
        let profiles = own
            .given
            .profiles
            .iter()
            .map(|source| self.readings.profile(source));
        variables.extend(
            profiles.map(|values| interpolation::apply(&of_columns, |point| values[point])),
        );
        own.given.formula.evaluate(&variables, &mut Vec::new())
    }
}
