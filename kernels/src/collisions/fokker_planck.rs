//! `K f = ∂_v((v - u) f + T ∂_v f)` along one axis, to order 4, with no flux through its ends.

use super::gas::VelocityAxis;
use crate::memory::lines::Lines;
use crate::simd::{Math, Vector, unrolled};

const BANDS: usize = 5;
/// The vectors that [`Diffusion::factorise`] keeps for each cell.
pub const FACTORS: usize = BANDS;

/// The weights of the value and of the slope at a face, on the two cells on either side of it.
fn face(left_cell: usize, points: usize) -> [[f64; 4]; 2] {
    if left_cell >= points - 1 {
        [[0.0; 4]; 2]
    } else if left_cell == 0 || left_cell == points - 2 {
        [[0.0, 0.5, 0.5, 0.0], [0.0, -1.0, 1.0, 0.0]]
    } else {
        [[-1.0, 7.0, 7.0, -1.0], [1.0, -15.0, 15.0, -1.0]]
            .map(|part| part.map(|weight| weight / 12.0))
    }
}

/// `strength·K`, for the gas in each lane.
#[derive(Clone, Copy)]
pub struct Drive<V> {
    strength: V,
    /// These two are in cells, and include the strength.
    first_speed: V,
    temperature: V,
}

impl<V: Vector> Drive<V> {
    #[inline(always)]
    pub fn new(axis: &VelocityAxis, strength: V, drift: V, temperature: V) -> Self {
        let per_cell = strength / V::from(axis.spacing);
        Self {
            strength,
            first_speed: (V::from(axis.first) - drift) * per_cell,
            temperature: temperature * per_cell / V::from(axis.spacing),
        }
    }
}

pub struct Diffusion {
    lines: Lines,
    /// The face to the right of each cell.
    faces: Vec<[[f64; 4]; 2]>,
}

impl Diffusion {
    pub fn new(lines: Lines) -> Self {
        Self {
            lines,
            faces: (0..lines.points)
                .map(|cell| face(cell, lines.points))
                .collect(),
        }
    }

    /// The row of `cell`. `flux` has the weights at its left face, and gets those at its right.
    #[inline(always)]
    fn row<V: Vector>(
        &self,
        math: Math,
        drive: Drive<V>,
        cell: usize,
        flux: &mut [V; 4],
    ) -> [V; BANDS] {
        let speed = math.mul_add(
            drive.strength,
            (cell as f64 + 0.5).into(),
            drive.first_speed,
        );
        // In a tail that falls by more than e⁴ a cell, less diffusion would leave a sawtooth.
        let temperature = drive.temperature.zip(
            speed,
            #[inline(always)]
            |own, speed| {
                if own > 0.25 * speed.abs() {
                    own
                } else {
                    0.25 * speed.abs()
                }
            },
        );
        let ([values, slopes], mut row) = (&self.faces[cell], [V::from(0.0); BANDS]);
        unrolled!(for place in 0..4 => {
            let own_speed = math.mul_add(drive.strength, (place as f64 - 1.5).into(), speed);
            let right = math.mul_add(temperature, slopes[place].into(), own_speed * values[place].into());
            (row[place], row[place + 1]) = (row[place] - flux[place], right);
            flux[place] = right;
        });
        row
    }

    /// `out += strength·K f`.
    #[inline(always)]
    pub fn add<V: Vector>(&self, math: Math, drive: Drive<V>, f: &[V], out: &mut [V]) {
        let Lines { points, stride, .. } = self.lines;
        let mut flux = [V::from(0.0); 4];
        for cell in 0..points {
            let (row, mut places) = (self.row(math, drive, cell, &mut flux), [0; BANDS]);
            // A band beyond either end has the weight zero.
            unrolled!(for band in 0..BANDS => {
                places[band] = ((cell + band).clamp(2, points + 1) - 2) * stride;
            });
            for start in self.lines.starts(f.len()) {
                let sum = &mut out[start + cell * stride];
                unrolled!(for band in 0..BANDS => {
                    *sum = math.mul_add(row[band], f[start + places[band]], *sum);
                });
            }
        }
    }

    /// Factorises `1 - strength·K`. Each cell gets two entries of `-L`, the inverse of its pivot,
    /// and two entries of `-U` over the pivot.
    #[inline(always)]
    pub fn factorise<V: Vector>(&self, math: Math, drive: Drive<V>, factors: &mut [V]) {
        self.factorise_with(
            math,
            drive,
            #[inline(always)]
            |_| 1.0.into(),
            factors,
        );
    }

    /// The same with a `diagonal` in place of the 1.
    #[inline(always)]
    fn factorise_with<V: Vector>(
        &self,
        math: Math,
        drive: Drive<V>,
        diagonal: impl Fn(usize) -> V,
        factors: &mut [V],
    ) {
        // For the two rows above: the inverse pivot, and the negated entries to its right.
        let [mut second, mut first] = [[V::from(0.0); 3]; 2];
        let mut flux = [V::from(0.0); 4];
        for (cell, factors) in factors.chunks_exact_mut(FACTORS).enumerate() {
            let [a, b, c, d, e] = self.row(math, drive, cell, &mut flux);
            let far = a * second[0];
            let near = math.mul_add(far, second[1], b) * first[0];
            let diagonal = math.mul_add(far, second[2], c - diagonal(cell));
            let inverse = V::from(-1.0) / math.mul_add(near, first[1], diagonal);
            let right = math.mul_add(near, first[2], d);
            factors.copy_from_slice(&[far, near, inverse, right * inverse, e * inverse]);
            (second, first) = (first, [inverse, right, e]);
        }
    }

    /// Solves `y - strength·K y = f` in place.
    #[inline(always)]
    pub fn solve<V: Vector>(&self, math: Math, factors: &[V], f: &mut [V]) {
        for start in self.lines.starts(f.len()) {
            self.solve_line(math, factors, &mut f[start..]);
        }
    }

    /// Solves `diagonal·y - strength·K y = f` in place. Each line has a matrix of its own.
    #[inline(always)]
    pub fn solve_with<V: Vector>(
        &self,
        math: Math,
        drive: Drive<V>,
        diagonal: &[V],
        factors: &mut [V],
        f: &mut [V],
    ) {
        let factors = &mut factors[..FACTORS * self.lines.points];
        for start in self.lines.starts(f.len()) {
            self.factorise_with(
                math,
                drive,
                #[inline(always)]
                |cell| diagonal[start + cell * self.lines.stride],
                factors,
            );
            self.solve_line(math, factors, &mut f[start..]);
        }
    }

    #[inline(always)]
    fn solve_line<V: Vector>(&self, math: Math, factors: &[V], f: &mut [V]) {
        let (stride, factors) = (self.lines.stride, factors.as_chunks::<FACTORS>().0);
        let [mut forward, mut backward] = [Substitution::new(math); 2];
        for (cell, factors) in factors.iter().enumerate() {
            f[cell * stride] = forward.down(factors, f[cell * stride]);
        }
        for (cell, factors) in factors.iter().enumerate().rev() {
            f[cell * stride] = backward.up(factors, f[cell * stride]);
        }
    }

    /// Adds to `f` so many `times` the change that [`Self::solve`] would make.
    #[inline(always)]
    pub fn extrapolate<V: Vector>(
        &self,
        math: Math,
        factors: &[V],
        times: f64,
        f: &mut [V],
        workspace: &mut [V],
    ) {
        let (stride, factors) = (self.lines.stride, factors.as_chunks::<FACTORS>().0);
        let workspace = &mut workspace[..factors.len()];
        for start in self.lines.starts(f.len()) {
            let [mut forward, mut backward] = [Substitution::new(math); 2];
            for (cell, factors) in factors.iter().enumerate() {
                workspace[cell] = forward.down(factors, f[start + cell * stride]);
            }
            for (cell, factors) in factors.iter().enumerate().rev() {
                let value = &mut f[start + cell * stride];
                *value = math.mul_add(
                    backward.up(factors, workspace[cell]) - *value,
                    times.into(),
                    *value,
                );
            }
        }
    }
}

/// The solution of a triangular system, cell by cell.
#[derive(Clone, Copy)]
struct Substitution<V> {
    math: Math,
    /// Of the last two cells, the nearer first.
    latest: [V; 2],
}

impl<V: Vector> Substitution<V> {
    #[inline(always)]
    fn new(math: Math) -> Self {
        Self {
            math,
            latest: [0.0.into(); 2],
        }
    }

    #[inline(always)]
    fn down(&mut self, &[far, near, ..]: &[V; FACTORS], value: V) -> V {
        self.next([near, far], value)
    }

    #[inline(always)]
    fn up(&mut self, &[.., inverse, near, far]: &[V; FACTORS], value: V) -> V {
        self.next([near, far], value * inverse)
    }

    #[inline(always)]
    fn next(&mut self, [near, far]: [V; 2], value: V) -> V {
        let Self {
            math,
            latest: [first, second],
        } = *self;
        self.latest = [
            math.mul_add(near, first, math.mul_add(far, second, value)),
            first,
        ];
        self.latest[0]
    }
}
