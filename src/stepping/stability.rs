//! Fourier analysis of a scheme for `f_t + a f_x + b f_y = 0` with constant speeds.
//!
//! Nothing is derived by hand. The real kernels give the factor by which a sweep or a derivative
//! multiplies each mode, and the real stepper then advances a model whose state is those modes.

use num_complex::Complex64;

use super::modes::Modes;
use super::{Splitting, TimeScheme};
use crate::kernels::sweep::{Reconstruction, SweepMethod};

/// A mode counts as growing if one step multiplies it by more than this.
const GROWTH_THRESHOLD: f64 = 1.0 + 1e-10;
/// Wave numbers on one axis, and on each of two.
const MODES_ON_ONE_AXIS: usize = 2000;
const MODES_ON_TWO_AXES: usize = 96;
/// The search for a limit moves in these strides, and gives up here.
const STRIDE: f64 = 0.02;
const LARGEST_CFL: f64 = 20.0;

/// A scheme, and the linear form of its kernels.
#[derive(Clone, Copy)]
pub struct Analysis {
    scheme: TimeScheme,
    /// Along the axis that is swept first, and along the other.
    methods: [SweepMethod; 2],
}

impl Analysis {
    pub fn new(scheme: TimeScheme, reconstructions: [Reconstruction; 2]) -> Self {
        let methods = reconstructions.map(|one| SweepMethod::new(one).linearised());
        Self { scheme, methods }
    }

    /// The CFL number at which some mode first grows, with all motion along one axis; `None` if
    /// none ever does.
    pub fn cfl_limit(self) -> Option<f64> {
        self.cfl_limit_below(LARGEST_CFL)
    }

    /// [`Self::cfl_limit`] if it is below `ceiling`, which saves time.
    fn cfl_limit_below(self, ceiling: f64) -> Option<f64> {
        // Strang's splitting sweeps one axis in two halves, and the other in one piece.
        let axes = if self.scheme.splitting == Splitting::Lie && self.methods[0] == self.methods[1]
        {
            0..1
        } else {
            0..2
        };
        axes.filter_map(|axis| self.limit_along(axis, ceiling))
            .reduce(f64::min)
    }

    /// The CFL number of a case that gives none: well within the limit along an axis, and harmless
    /// in any direction.
    pub fn default_cfl(self) -> f64 {
        const USUAL: f64 = 0.6;
        const SAFETY: f64 = 0.9;
        const DIRECTIONS: u32 = 12;
        /// `fourier` damps nothing, so in oblique directions its shortest waves grow a little at
        /// any step.
        const HARMLESS: f64 = 1.002;
        let is_harmless = |cfl: f64| {
            let mut shares =
                (1..DIRECTIONS).map(|direction| f64::from(direction) / f64::from(DIRECTIONS));
            self.scheme.corrections == 0
                || shares.all(|share| {
                    self.amplification(
                        [MODES_ON_TWO_AXES / 2; 2],
                        [share * cfl, (1.0 - share) * cfl],
                    ) < HARMLESS
                })
        };
        let along_axes = self
            .cfl_limit_below(USUAL / SAFETY)
            .map_or(USUAL, |limit| SAFETY * limit);
        let cfl = std::iter::successors(Some(along_axes), |cfl| Some(SAFETY * cfl))
            .find(|&cfl| is_harmless(cfl))
            .unwrap_or(along_axes);
        // Rounded, so that the last bits of the analysis cannot reach the solution.
        ((cfl * 1000.0).floor() / 1000.0).max(0.001)
    }

    fn limit_along(self, axis: usize, ceiling: f64) -> Option<f64> {
        let (mut modes, mut direction) = ([1, 1], [0.0, 0.0]);
        (modes[axis], direction[axis]) = (MODES_ON_ONE_AXIS, 1.0);
        self.first_growth(modes, direction, ceiling)
    }

    /// If a mode grows at these CFL numbers of the two axes: its factor a step, and the largest
    /// safe sum of CFL numbers in the same proportion.
    pub fn growth_at(self, cfl: [f64; 2]) -> Option<(f64, f64)> {
        let (modes, sum) = ([MODES_ON_TWO_AXES; 2], cfl[0] + cfl[1]);
        let factor = (self.scheme.corrections > 0)
            .then(|| self.amplification(modes, cfl))
            .filter(|&factor| factor > GROWTH_THRESHOLD)?;
        let safe = self.first_growth(modes, cfl.map(|part| part / sum), sum.min(LARGEST_CFL));
        Some((factor, safe.unwrap_or(LARGEST_CFL)))
    }

    fn first_growth(self, modes: [usize; 2], direction: [f64; 2], ceiling: f64) -> Option<f64> {
        // Without corrections a step is a product of sweeps, and no sweep amplifies.
        if self.scheme.corrections == 0 {
            return None;
        }
        let grows = |cfl: f64| {
            self.amplification(modes, direction.map(|part| part * cfl)) > GROWTH_THRESHOLD
        };
        let trials = (1..=(ceiling / STRIDE).ceil() as usize)
            .map(|stride| ceiling.min(stride as f64 * STRIDE));
        let mut unstable = trials.into_iter().find(|&cfl| grows(cfl))?;
        let mut stable = (unstable - STRIDE).max(0.0);
        for _ in 0..8 {
            let middle = 0.5 * (stable + unstable);
            *(if grows(middle) {
                &mut unstable
            } else {
                &mut stable
            }) = middle;
        }
        Some(stable)
    }

    fn amplification(self, modes: [usize; 2], cfl: [f64; 2]) -> f64 {
        let magnitudes = self
            .factors(modes, cfl)
            .into_iter()
            .map(|factor| factor.norm_sqr());
        magnitudes
            .fold(0.0, |most: f64, square| {
                if square.is_nan() {
                    f64::INFINITY
                } else {
                    most.max(square)
                }
            })
            .sqrt()
    }

    /// What one step multiplies each mode by.
    fn factors(self, modes: [usize; 2], cfl: [f64; 2]) -> Vec<Complex64> {
        Modes::new(self.scheme.splitting, self.methods, modes, cfl).factors(self.scheme)
    }
}

#[cfg(test)]
mod tests;
