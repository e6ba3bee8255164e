//! Where the characteristics through the interfaces of a periodic line come from, at a speed that
//! varies along it.
//!
//! A series gives the feet for a short time, and composing that map with itself doubles the time.
//! So the cost grows only with the logarithm of the step.

use super::reconstruction::{Cells, MAX_CELLS};
use crate::memory::aligned::Aligned;
use crate::memory::lines::Lines;
use crate::simd::{Kernel, MOST_LANES, Math, Real, Simd, Vector, unrolled};
use crate::sums::integrals;

/// The series is trusted over one cell. On a smooth line it is trusted further: up to so many
/// cells, which keeps its error of the order of the interpolation's, and up to this fraction of the
/// distance in which the speed changes.
const MOST_TRUSTED_CELLS: f64 = 2.5;
const TRUSTED_FRACTION: f64 = 1.0 / 16.0;
/// Only keeps a solution that has blown up from stalling the run.
const MOST_DOUBLINGS: i32 = 24;
/// Room after a line for its ghost cells, and for the vectors that start among them.
pub(super) const SLACK: usize = MAX_CELLS + 3 * MOST_LANES;

pub(super) struct Tracer {
    simd: Simd,
    /// The speeds with their ghost cells, and later the shifts.
    padded: Aligned,
    /// How many cells upstream the foot of each interface is, from the interface `-½` on.
    pub shifts: Aligned,
}

impl Tracer {
    pub fn new(simd: Simd, longest: usize) -> Self {
        Self {
            simd,
            padded: Aligned::zeros(longest + SLACK),
            shifts: Aligned::zeros(longest + SLACK),
        }
    }

    /// Fills the shifts from the `speeds` at the points, where `scale` is the time step over the
    /// spacing.
    pub fn trace(&mut self, speeds: &[f64], scale: f64) {
        let points = speeds.len();
        Lines::periodic(points).pad(speeds, -1, &mut self.padded[..points + 4]);
        let doublings = self.doublings(points, scale.abs());
        self.simd.run_kernel(Trace {
            tracer: self,
            points,
            scale: libm::ldexp(scale, -doublings),
            doublings,
        });
        (self.shifts[0], self.shifts[points + 1]) = (self.shifts[points], self.shifts[1]);
    }

    fn doublings(&mut self, points: usize, scale: f64) -> i32 {
        let cells = scale * integrals::peak(self.simd, &self.padded[..points]);
        if cells <= 1.0 {
            return 0;
        }
        let [first, fourth] = self.simd.run(
            #[inline(always)]
            |_| {
                let [a, b, c, d, e] = std::array::from_fn(|cell| &self.padded[cell..][..points]);
                // Magnitudes order as their bits do, and a maximum of integers vectorises.
                let mut most = [0; 2];
                for i in 0..points {
                    let fourth = (a[i] + e[i]) - 4.0 * (b[i] + d[i]) + 6.0 * c[i];
                    most = [
                        most[0].max((b[i] - a[i]).abs().to_bits()),
                        most[1].max(fourth.abs().to_bits()),
                    ];
                }
                most.map(|bits| scale * f64::from_bits(bits))
            },
        );
        let change = first.max(cells * (fourth / cells).sqrt().sqrt());
        (libm::log2(cells.min((change / TRUSTED_FRACTION).max(cells / MOST_TRUSTED_CELLS))).ceil()
            as i32)
            .clamp(0, MOST_DOUBLINGS)
    }
}

struct Trace<'a> {
    tracer: &'a mut Tracer,
    points: usize,
    scale: f64,
    doublings: i32,
}

impl Kernel for Trace<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, math: Math) {
        let Self {
            tracer: Tracer { padded, shifts, .. },
            points,
            scale,
            doublings,
        } = self;
        let shifts = &mut shifts[1..];
        for first in (0..points).step_by(V::LANES) {
            let [a, b, c, d, ..] = neighbours::<V>(&padded[first..], 4);
            Cubic::through(math, [a, b, c, d], scale)
                .travel(math)
                .write_to(&mut shifts[first..]);
        }
        for _ in 0..doublings {
            Lines::periodic(points).pad(&shifts[..points], -2, &mut padded[..points + 4]);
            for first in (0..points).step_by(V::LANES) {
                let shift = V::from_slice(&shifts[first..]);
                let [a, b, c, d, ..] = upstream(padded, points, first, shift.floor(), 4);
                let further = Cubic::through(math, [a, b, c, d], 1.0)
                    .at(math, V::from(0.5) - (shift - shift.floor()));
                (shift + further).write_to(&mut shifts[first..]);
            }
        }
    }
}

/// The vectors that start at each of the first `count` values.
#[inline(always)]
pub(super) fn neighbours<V: Vector>(values: &[f64], count: usize) -> Cells<V> {
    let (values, mut cells) = (&values[..count - 1 + V::LANES], [V::from(0.0); MAX_CELLS]);
    unrolled!(for cell in 0..count => cells[cell] = V::from_slice(&values[cell..]));
    cells
}

/// For the indices from `first` on, `count` values of a padded periodic line from `whole` cells
/// before each.
#[inline(always)]
pub(super) fn upstream<V: Vector>(
    padded: &[f64],
    points: usize,
    first: usize,
    whole: V,
    count: usize,
) -> Cells<V> {
    let lane_zero = whole.lanes()[0];
    let start = first as i64 - i64::from(lane_zero as i32);
    if whole.is_between(lane_zero, lane_zero) && start >= 0 && start as usize + V::LANES <= points {
        return neighbours(&padded[start as usize..], count);
    }
    let period = V::from(points as f64);
    let places =
        V::from_slice(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]) + V::from(first as f64) - whole;
    let laps = ((places + 0.5.into()) * V::from(1.0 / points as f64)).floor();
    let starts = (places - laps * period).indices_below(points);
    let padded = &padded[..points + count + V::LANES];
    let mut cells = [V::from(0.0); MAX_CELLS];
    unrolled!(for offset in 0..count => if offset.is_multiple_of(V::LANES) {
        let mut tile = [V::from(0.0); MOST_LANES];
        unrolled!(for lane in 0..V::LANES => {
            let first = starts[lane] as usize + offset;
            // SAFETY: each start is below `points`, and the slice was cut to have a vector and
            // `count` more.
            tile[lane] = unsafe { V::load(padded.as_ptr().add(first)) };
        });
        tile = V::transposed(tile);
        unrolled!(for lane in 0..V::LANES => if offset + lane < count {
            cells[offset + lane] = tile[lane];
        });
    });
    cells
}

/// Coefficients of `1, y, y², y³`.
#[derive(Clone, Copy)]
pub(super) struct Cubic<T>([T; 4]);

impl<T: Real> Cubic<T> {
    /// `scale` times the interpolant of values at `y = -3/2, -1/2, 1/2, 3/2`.
    #[inline(always)]
    fn through(math: Math, [a, b, c, d]: [T; 4], scale: f64) -> Self {
        let (bend, twist) = ((a + d) - (b + c), math.mul_add(T::from(-3.0), c - b, d - a));
        Self([
            math.mul_add(T::from(-scale / 16.0), bend, T::from(0.5 * scale) * (b + c)),
            math.mul_add(T::from(-scale / 24.0), twist, T::from(scale) * (c - b)),
            T::from(0.25 * scale) * bend,
            T::from(scale / 6.0) * twist,
        ])
    }

    /// The Taylor polynomial at the central one of five values, by central differences.
    #[inline(always)]
    pub fn around(math: Math, [a, b, c, d, e]: [T; 5]) -> Self {
        let third = math.mul_add(T::from(-2.0), d - b, e - a) * T::from(1.0 / 12.0);
        let half = T::from(0.5);
        Self([c, half * (d - b) - third, half * (b + d) - c, third])
    }

    #[inline(always)]
    pub fn at(self, math: Math, y: T) -> T {
        let [c0, c1, c2, c3] = self.0;
        math.mul_add(math.mul_add(math.mul_add(c3, y, c2), y, c1), y, c0)
    }

    #[inline(always)]
    pub fn gradient_at(self, math: Math, y: T) -> T {
        let [_, c1, c2, c3] = self.0;
        let inner = math.mul_add(c3, y, c2);
        math.mul_add(math.mul_add(c3, y, inner), y, math.mul_add(inner, y, c1))
    }

    /// How far back a characteristic of this speed is, a unit of time before it reaches `y = 0`.
    /// This is the series that a Runge-Kutta step of order 4 matches, at a third of the work.
    #[inline(always)]
    fn travel(self, math: Math) -> T {
        let ([a, b, c, d], third) = (self.0, T::from(1.0 / 3.0));
        let stretch = Self([
            1.0.into(),
            (-0.5).into(),
            (1.0 / 6.0).into(),
            (-1.0 / 24.0).into(),
        ])
        .at(math, b);
        let curvature = math.mul_add(
            c,
            math.mul_add(T::from(-1.0 / 3.0), b, third),
            T::from(-0.25) * a * d,
        );
        a * math.mul_add(a, curvature, stretch)
    }
}
