//! The complex transform of a column, which is a line or, in three dimensions, a plane.

use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// One plan for each axis of the column.
type Plans = Vec<Arc<dyn Fft<f64>>>;

pub struct ColumnFft {
    forward: Plans,
    inverse: Plans,
    line: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl ColumnFft {
    pub fn new(shape: &[usize]) -> Self {
        let mut planner = FftPlanner::new();
        let forward: Plans = shape.iter().map(|&points| planner.plan_fft_forward(points)).collect();
        let inverse: Plans = shape.iter().map(|&points| planner.plan_fft_inverse(points)).collect();
        let scratch =
            forward.iter().chain(&inverse).map(|plan| plan.get_inplace_scratch_len()).max().unwrap_or(0);
        Self {
            forward,
            inverse,
            line: vec![Complex64::ZERO; shape[0]],
            scratch: vec![Complex64::ZERO; scratch],
        }
    }

    pub fn forward(&mut self, column: &mut [Complex64]) {
        transform(&self.forward, column, &mut self.line, &mut self.scratch);
    }

    pub fn inverse(&mut self, column: &mut [Complex64]) {
        transform(&self.inverse, column, &mut self.line, &mut self.scratch);
    }
}

fn transform(plans: &Plans, column: &mut [Complex64], line: &mut [Complex64], scratch: &mut [Complex64]) {
    let contiguous = &plans[plans.len() - 1];
    contiguous.process_with_scratch(column, scratch);
    if let [strided, _] = &plans[..] {
        let stride = contiguous.len();
        for first in 0..stride {
            line.iter_mut().zip(column[first..].iter().step_by(stride)).for_each(|(to, from)| *to = *from);
            strided.process_with_scratch(line, scratch);
            column[first..].iter_mut().step_by(stride).zip(&*line).for_each(|(to, from)| *to = *from);
        }
    }
}
