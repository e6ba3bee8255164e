//! A formula at a fixed list of points, a line of them at a time.
//!
//! What rests on the points alone is evaluated once, what also rests on the time once for each
//! time, and only the rest for each line. A value has the bits that [`Formula::evaluate`] gives.

use super::exponential::exp;
use crate::kernels::sums::integrals;
use std::ops::Range;

use super::functions::{Binary, Shape};
use super::program::{Formula, Node, Operation, Variables};
use crate::kernels::simd::Simd;

/// The points that go through all nodes at a time, while they are in the cache.
const CHUNK: usize = 256;

/// How often a node changes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Never,
    WithTime,
    WithLine,
}

pub struct Table {
    formula: Formula,
    /// A bit for each variable of the points, and for each input.
    of_points: u32,
    /// The variables that each line brings a row of values for.
    of_rows: Range<usize>,
    time_variable: usize,
    levels: Vec<Level>,
    /// The values at all points of each node that a later level needs. The others have none.
    kept: Vec<Vec<f64>>,
    points: usize,
    time: Option<f64>,
    own: Scratch,
}

/// One thread's workspace for a table.
#[derive(Default)]
pub struct Scratch {
    uniform: Vec<f64>,
    chunks: Vec<f64>,
}

impl Table {
    /// The variables `of_points` have the values that `coordinate` gives for a point and a variable.
    /// Any other before time belongs to a line.
    pub fn new(
        formula: &Formula,
        of_points: Range<usize>,
        time_variable: usize,
        points: usize,
        coordinate: impl Fn(usize, usize) -> f64,
    ) -> Self {
        Self::with_rows(
            formula,
            [of_points, 0..0],
            time_variable,
            points,
            coordinate,
        )
    }

    /// The same, where the variables `of_rows`, which come before time, differ at each point of each line.
    pub fn with_rows(
        formula: &Formula,
        [of_points, of_rows]: [Range<usize>; 2],
        time_variable: usize,
        points: usize,
        coordinate: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let coordinates = of_points.fold(0, |bits, variable| bits | 1 << variable);
        let of_points = of_rows.clone().fold(
            coordinates | u32::MAX << (time_variable + 1),
            |bits, variable| bits | 1 << variable,
        );
        let level = |node: &Node| match node.uses & !coordinates {
            0 => Level::Never,
            others if others.trailing_zeros() as usize >= time_variable => Level::WithTime,
            _ => Level::WithLine,
        };
        let (nodes, levels): (_, Vec<_>) =
            (&formula.nodes, formula.nodes.iter().map(level).collect());
        let mut kept = vec![Vec::new(); nodes.len()];
        for (index, node) in nodes
            .iter()
            .enumerate()
            .filter(|(_, node)| node.uses & of_points != 0)
        {
            if let Operation::Variable(variable) = node.operation
                && !of_rows.contains(&variable)
            {
                let value = |point| {
                    if variable < time_variable {
                        coordinate(point, variable)
                    } else {
                        0.0
                    }
                };
                kept[index] = (0..points).map(value).collect();
            }
            let slower = node
                .arguments
                .iter()
                .copied()
                .filter(|&argument| levels[argument] < levels[index]);
            let root =
                (index == formula.root() && levels[index] < Level::WithLine).then_some(index);
            for needed in slower
                .chain(root)
                .filter(|&needed| nodes[needed].uses & of_points != 0)
            {
                kept[needed].resize(points, 0.0);
            }
        }
        let mut table = Self {
            formula: formula.clone(),
            of_points,
            of_rows,
            time_variable,
            levels,
            kept,
            points,
            time: None,
            own: Scratch::default(),
        };
        table.keep(Level::Never, 0.0);
        table
    }

    pub fn changes(&self) -> bool {
        self.formula.nodes[self.formula.root()].uses >> self.time_variable != 0
    }

    /// Gives a input its value at each point, or one value at all.
    pub fn read(&mut self, input: usize, values: &[f64]) {
        for (node, kept) in self.formula.nodes.iter().zip(&mut self.kept) {
            if matches!(node.operation, Operation::Variable(variable) if variable == self.time_variable + 1 + input)
            {
                kept.iter_mut()
                    .zip(values.iter().cycle())
                    .for_each(|(kept, value)| *kept = *value);
            }
        }
        self.time = None;
    }

    pub fn set_time(&mut self, time: f64) {
        if self.time.replace(time) != Some(time) && self.changes() {
            self.keep(Level::WithTime, time);
        }
    }

    fn is_computed(&self, node: usize, level: Level) -> bool {
        let Node {
            arguments, uses, ..
        } = &self.formula.nodes[node];
        self.levels[node] == level && uses & self.of_points != 0 && !arguments.is_empty()
    }

    /// Brings the kept nodes of a level up to date.
    fn keep(&mut self, level: Level, time: f64) {
        let mut scratch = std::mem::take(&mut self.own);
        self.begin(level, &[time; size_of::<Variables<u8>>()], &mut scratch);
        for first in (0..self.points).step_by(CHUNK) {
            let points = first..self.points.min(first + CHUNK);
            self.compute(self.kept.len(), level, &points, &[], &mut scratch);
            for node in 0..self.kept.len() {
                if self.is_computed(node, level) && !self.kept[node].is_empty() {
                    let chunk = &scratch.chunks[node * self.width()..][..points.len()];
                    self.kept[node][points.clone()].copy_from_slice(chunk);
                }
            }
        }
        self.own = scratch;
    }

    fn width(&self) -> usize {
        CHUNK.min(self.points)
    }

    /// Evaluates the nodes that are the same at all points, up to those of a level.
    fn begin(&self, level: Level, variables: &[f64], Scratch { uniform, chunks }: &mut Scratch) {
        chunks.resize(self.kept.len() * self.width(), 0.0);
        uniform.clear();
        for (node, &own) in self.formula.nodes.iter().zip(&self.levels) {
            let is_uniform = node.uses & self.of_points == 0 && own <= level;
            uniform.push(if is_uniform {
                node.value(variables, |earlier| uniform[earlier])
            } else {
                0.0
            });
        }
    }

    fn values<'a>(
        &'a self,
        node: usize,
        level: Level,
        points: &Range<usize>,
        uniform: &[f64],
        chunks: &'a [f64],
        rows: &[&'a [f64]],
    ) -> Values<'a> {
        if self.formula.nodes[node].uses & self.of_points == 0 {
            Values::Same(uniform[node])
        } else if self.is_computed(node, level) {
            Values::Each(&chunks[node * self.width()..][..points.len()])
        } else if let Operation::Variable(variable) = self.formula.nodes[node].operation
            && self.of_rows.contains(&variable)
        {
            Values::Each(&rows[variable - self.of_rows.start][points.clone()])
        } else {
            Values::Each(&self.kept[node][points.clone()])
        }
    }

    /// Those of the first `nodes` that have this `level`.
    fn compute(
        &self,
        nodes: usize,
        level: Level,
        points: &Range<usize>,
        rows: &[&[f64]],
        scratch: &mut Scratch,
    ) {
        for index in (0..nodes).filter(|&node| self.is_computed(node, level)) {
            let (earlier, later) = scratch.chunks.split_at_mut(index * self.width());
            let node = &self.formula.nodes[index];
            apply(node, &mut later[..points.len()], |argument| {
                self.values(argument, level, points, &scratch.uniform, earlier, rows)
            });
        }
    }

    /// The values at the time that was set, on the line that has these `variables`.
    pub fn fill(&self, line: &mut [f64], variables: Variables<f64>, scratch: &mut Scratch) {
        self.fill_from(line, variables, &[], scratch);
    }

    /// The same on a line that brings these `rows`.
    pub fn fill_from(
        &self,
        line: &mut [f64],
        mut variables: Variables<f64>,
        rows: &[&[f64]],
        scratch: &mut Scratch,
    ) {
        variables[self.time_variable] = self.time.expect("a time");
        self.begin(Level::WithLine, &variables, scratch);
        for (first, out) in (0..).step_by(CHUNK).zip(line.chunks_mut(CHUNK)) {
            let points = first..first + out.len();
            self.compute(self.kept.len(), Level::WithLine, &points, rows, scratch);
            match self.values(
                self.formula.root(),
                Level::WithLine,
                &points,
                &scratch.uniform,
                &scratch.chunks,
                rows,
            ) {
                Values::Same(value) => out.fill(value),
                Values::Each(values) => out.copy_from_slice(values),
            }
        }
    }

    /// The sum of what [`Self::fill_from`] gives. Most integrands end in a product, which is never stored.
    pub fn sum_from(
        &self,
        mut variables: Variables<f64>,
        rows: &[&[f64]],
        scratch: &mut Scratch,
    ) -> f64 {
        variables[self.time_variable] = self.time.expect("a time");
        self.begin(Level::WithLine, &variables, scratch);
        let (root, simd) = (self.formula.root(), Simd::chosen());
        let node = &self.formula.nodes[root];
        let is_product = matches!(node.operation, Operation::Binary(Binary::Multiply))
            && self.is_computed(root, Level::WithLine);
        let of_chunk = |first: usize| {
            let points = first..self.points.min(first + CHUNK);
            self.compute(
                root + usize::from(!is_product),
                Level::WithLine,
                &points,
                rows,
                scratch,
            );
            let of = |node| {
                self.values(
                    node,
                    Level::WithLine,
                    &points,
                    &scratch.uniform,
                    &scratch.chunks,
                    rows,
                )
            };
            let factors = if is_product {
                [of(node.arguments[0]), of(node.arguments[1])]
            } else {
                [of(root), Values::Same(1.0)]
            };
            match factors {
                [Values::Each(a), Values::Each(b)] => integrals::product(simd, a, 0.0, b),
                [Values::Each(a), Values::Same(b)] | [Values::Same(b), Values::Each(a)] => {
                    b * integrals::sum(simd, a)
                }
                [Values::Same(a), Values::Same(b)] => a * b * points.len() as f64,
            }
        };
        (0..self.points).step_by(CHUNK).map(of_chunk).sum()
    }

    /// The values of a formula of the points and the time alone.
    pub fn fill_at(&mut self, time: f64, values: &mut [f64]) {
        self.set_time(time);
        let mut scratch = std::mem::take(&mut self.own);
        self.fill(values, Variables::default(), &mut scratch);
        self.own = scratch;
    }
}

/// Those of a node, at some points.
#[derive(Clone, Copy)]
enum Values<'a> {
    Same(f64),
    Each(&'a [f64]),
}

impl Values<'_> {
    fn at(self, point: usize) -> f64 {
        match self {
            Self::Same(value) => value,
            Self::Each(values) => values[point],
        }
    }
}

#[inline(always)]
fn combine(out: &mut [f64], a: Values, b: Values, function: impl Fn(f64, f64) -> f64) {
    use Values::{Each, Same};
    Simd::chosen().run(
        #[inline(always)]
        |_| match (a, b) {
            (Each(a), Each(b)) => out
                .iter_mut()
                .zip(a.iter().zip(b))
                .for_each(|(out, (&a, &b))| *out = function(a, b)),
            (Each(a), Same(b)) => {
                for (out, &a) in out.iter_mut().zip(a) {
                    *out = function(a, b);
                }
            }
            (Same(a), Each(b)) => out
                .iter_mut()
                .zip(b)
                .for_each(|(out, &b)| *out = function(a, b)),
            (Same(a), Same(b)) => out.fill(function(a, b)),
        },
    );
}

/// Arithmetic and `exp` run on the vector unit, and anything else a point at a time.
fn apply<'a>(node: &Node, out: &mut [f64], of: impl Fn(usize) -> Values<'a>) {
    let [a, b] = [0, 1].map(|place| {
        node.arguments
            .get(place)
            .map_or(Values::Same(0.0), |&argument| of(argument))
    });
    match (node.operation, b) {
        (Operation::Binary(Binary::Add), _) => combine(out, a, b, |a, b| a + b),
        (Operation::Binary(Binary::Subtract), _) => combine(out, a, b, |a, b| a - b),
        (Operation::Binary(Binary::Multiply), _) => combine(out, a, b, |a, b| a * b),
        (Operation::Binary(Binary::Divide), _) => combine(out, a, b, |a, b| a / b),
        (Operation::Binary(Binary::Power), Values::Same(2.0)) => combine(out, a, b, |a, _| a * a),
        (Operation::Binary(function), _) => combine(out, a, b, |a, b| function.apply(a, b)),
        (Operation::Unary(function), _) if function.shape == Shape::Negation => {
            combine(out, a, b, |a, _| -a)
        }
        (Operation::Unary(function), _) if function.is_exponential => combine(
            out,
            a,
            b,
            #[inline(always)]
            |a, _| exp(a),
        ),
        (Operation::Unary(function), _) => combine(out, a, b, |a, _| (function.apply)(a)),
        _ => {
            let otherwise = of(node.arguments[2]);
            for (point, out) in out.iter_mut().enumerate() {
                *out = super::functions::choose(a.at(point), b.at(point), otherwise.at(point));
            }
        }
    }
}
