//! The complex transform of whole blocks, by RustFFT.

use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::transform::Direction;
use crate::grid::Block;
use crate::memory::lines::Lines;

/// Forwards, and backwards.
type Plans = [Arc<dyn Fft<f64>>; 2];

/// A transform and its inverse, unnormalised, with their scratch space.
pub struct BlockFft {
    axes: Vec<(Lines, Plans)>,
    line: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl BlockFft {
    pub fn new(block: &Block) -> Self {
        let mut planner = FftPlanner::new();
        let lines = (0..block.dimensions()).map(|axis| Lines::along(block, axis));
        let plan = |lines: Lines| {
            (
                lines,
                [
                    planner.plan_fft_forward(lines.points),
                    planner.plan_fft_inverse(lines.points),
                ],
            )
        };
        let axes: Vec<_> = lines.map(plan).collect();
        let scratch = axes
            .iter()
            .flat_map(|(_, plans)| plans)
            .map(|plan| plan.get_inplace_scratch_len())
            .max();
        Self {
            line: vec![Complex64::ZERO; block.shape().into_iter().max().unwrap_or(0)],
            scratch: vec![Complex64::ZERO; scratch.unwrap_or(0)],
            axes,
        }
    }

    /// `values` are blocks, one after the other.
    pub fn apply(&mut self, direction: Direction, values: &mut [Complex64]) {
        for (lines, plans) in &self.axes {
            let plan = &plans[usize::from(direction == Direction::Inverse)];
            if lines.stride == 1 {
                plan.process_with_scratch(values, &mut self.scratch);
                continue;
            }
            let line = &mut self.line[..lines.points];
            for start in lines.starts(values.len()) {
                line.iter_mut()
                    .zip(values[start..].iter().step_by(lines.stride))
                    .for_each(|(to, from)| *to = *from);
                plan.process_with_scratch(line, &mut self.scratch);
                values[start..]
                    .iter_mut()
                    .step_by(lines.stride)
                    .zip(&*line)
                    .for_each(|(to, from)| *to = *from);
            }
        }
    }
}
