//! The sweeps as their definition reads, with polynomials and loops: the reference for the fast
//! kernels.

use std::f64::consts::TAU;

use vlasov_idc_kernels::sweep::Reconstruction;

/// Coefficients, lowest power first, of a polynomial in `x`, where the central cell is `0 < x < 1`.
type Polynomial = Vec<f64>;

fn value(p: &[f64], x: f64) -> f64 {
    p.iter()
        .rev()
        .fold(0.0, |sum, coefficient| sum * x + coefficient)
}

fn derivative(p: &[f64]) -> Polynomial {
    p.iter()
        .enumerate()
        .skip(1)
        .map(|(power, coefficient)| power as f64 * coefficient)
        .collect()
}

fn product(p: &[f64], q: &[f64]) -> Polynomial {
    let mut result = vec![0.0; p.len() + q.len() - 1];
    ndarray::indices((p.len(), q.len()))
        .into_iter()
        .for_each(|(i, j)| result[i + j] += p[i] * q[j]);
    result
}

/// The mean over `1 - fraction < x < 1`.
fn tail_mean(p: &[f64], fraction: f64) -> f64 {
    let mean_of_power =
        |power: usize| value(&vec![1.0; power + 1], 1.0 - fraction) / (power + 1) as f64;
    p.iter()
        .enumerate()
        .map(|(power, coefficient)| coefficient * mean_of_power(power))
        .sum()
}

/// The polynomial whose averages over the cells from `first` on are `averages`.
fn with_averages(averages: &[f64], first: i32) -> Polynomial {
    let edges: Vec<f64> = (0..=averages.len())
        .map(|edge| f64::from(first) + edge as f64)
        .collect();
    let mut primitive = vec![0.0; edges.len()];
    for (index, edge) in edges.iter().enumerate() {
        let others = edges.iter().filter(|other| *other != edge);
        let basis = others.fold(vec![1.0], |p, other| {
            product(&p, &[-other / (edge - other), 1.0 / (edge - other)])
        });
        let mass: f64 = averages[..index].iter().sum();
        primitive
            .iter_mut()
            .zip(basis)
            .for_each(|(sum, term)| *sum += mass * term);
    }
    derivative(&primitive)
}

/// `F` at the right edge of the central one of `cells`.
fn flux(cells: &[f64], fraction: f64, is_weno: bool) -> f64 {
    let reach = cells.len().div_ceil(2);
    let part = |data: &[f64], start: usize, count: usize| {
        with_averages(&data[start..start + count], start as i32 + 1 - reach as i32)
    };
    let whole = tail_mean(&part(cells, 0, cells.len()), fraction);
    if !is_weno {
        return whole;
    }
    // Neville's weights for the primitive. They must blend the candidates into the linear flux.
    let neville = |k: usize| -> f64 {
        let binomial: f64 = (0..k)
            .map(|i| (reach - 1 - i) as f64 / (i + 1) as f64)
            .product();
        let factor = |i: usize| {
            if i > k {
                i as f64 + fraction
            } else {
                (reach + 1 - i) as f64 - fraction
            }
        };
        (1..reach)
            .map(|i| factor(i) / (reach + i) as f64)
            .product::<f64>()
            * binomial
    };
    let linear_weights: Vec<f64> = (0..reach).map(neville).collect();
    let linear: f64 = (0..reach)
        .map(|k| linear_weights[k] * tail_mean(&part(cells, k, reach), fraction))
        .sum();
    assert!((linear - whole).abs() < 1e-13);
    let (mut blend, mut total) = (0.0, 0.0);
    for (candidate, linear_weight) in linear_weights.iter().enumerate() {
        let p = part(cells, candidate, reach);
        let derivatives = std::iter::successors(Some(derivative(&p)), |p| {
            (p.len() > 1).then(|| derivative(p))
        });
        let roughness: f64 = derivatives.map(|p| tail_mean(&product(&p, &p), 1.0)).sum();
        let weight = linear_weight / (1e-6 + roughness).powi(2);
        blend += weight * tail_mean(&p, fraction);
        total += weight;
    }
    blend / total
}

fn minmod(values: [f64; 4]) -> f64 {
    let least = values
        .into_iter()
        .min_by(|a, b| a.abs().total_cmp(&b.abs()))
        .unwrap();
    if values.iter().all(|value| value * least > 0.0) {
        least
    } else {
        0.0
    }
}

/// The `flux`, within Suresh and Huynh's bounds.
fn limited(flux: f64, cells: &[f64], fraction: f64) -> f64 {
    let i = cells.len() / 2;
    let f = cells;
    let least = if fraction > 0.0 { 0.1 } else { 0.25 };
    let [alpha, beta] = [fraction, 1.0 - fraction].map(|part| (1.0 - fraction) / part.max(least));
    let next = f[i] + beta * (f[i + 1] - f[i]);
    let d = |i: usize| f[i - 1] - 2.0 * f[i] + f[i + 1];
    let m = |i: usize| minmod([4.0 * d(i) - d(i + 1), 4.0 * d(i + 1) - d(i), d(i), d(i + 1)]);
    let upper_limit = f[i] + alpha * (f[i] - f[i - 1]);
    let median = (f[i] + next - beta * m(i)) / 2.0;
    let large_curvature = f[i] + alpha * (f[i] - f[i - 1] + m(i - 1)) / 2.0;
    flux.clamp(
        f[i].min(next)
            .min(median)
            .max(f[i].min(upper_limit).min(large_curvature)),
        f[i].max(next)
            .max(median)
            .min(f[i].max(upper_limit).max(large_curvature)),
    )
}

/// `F_{i+½} - F_{i-½}` and `f_i` for each `i`, after a move by `whole` cells.
fn flux_differences(
    line: &[f64],
    method: Reconstruction,
    periodic: bool,
    whole: i64,
    fraction: f64,
) -> Vec<[f64; 2]> {
    let (points, reach) = (line.len() as i64, method.reach().unwrap() as i64);
    let cell = |i: i64| {
        let i = i - whole;
        if periodic || (0..points).contains(&i) {
            line[i.rem_euclid(points) as usize]
        } else {
            0.0
        }
    };
    let edge = |i: i64| {
        let cells: Vec<_> = (i + 1 - reach..i + reach).map(cell).collect();
        let flux = flux(
            &cells,
            fraction,
            matches!(method, Reconstruction::Weno { .. }),
        );
        match method {
            Reconstruction::Monotone { .. } => limited(flux, &cells, fraction),
            _ => flux,
        }
    };
    (0..points)
        .map(|i| [edge(i) - edge(i - 1), cell(i)])
        .collect()
}

pub fn mirrored(line: &[f64]) -> Vec<f64> {
    line.iter().rev().copied().collect()
}

/// Convolves the line with the mean of `kernel(k, distance)` over all wave numbers `k`.
fn fourier_sum(line: &[f64], kernel: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let n = line.len();
    let wave =
        |mode: usize| TAU * (mode as f64 - if 2 * mode > n { n as f64 } else { 0.0 }) / n as f64;
    let weight =
        |distance: f64| (0..n).map(|mode| kernel(wave(mode), distance)).sum::<f64>() / n as f64;
    (0..n)
        .map(|i| (0..n).map(|j| line[j] * weight(i as f64 - j as f64)).sum())
        .collect()
}

pub fn shift(line: &[f64], method: Reconstruction, periodic: bool, cells: f64) -> Vec<f64> {
    if method == Reconstruction::Fourier {
        return fourier_sum(line, |k, x| (k * (x - cells)).cos());
    }
    if cells < 0.0 {
        return mirrored(&shift(&mirrored(line), method, periodic, -cells));
    }
    let moved = flux_differences(line, method, periodic, cells as i64, cells.fract());
    moved
        .iter()
        .map(|[difference, f]| f - cells.fract() * difference)
        .collect()
}

pub fn transport(line: &[f64], method: Reconstruction, periodic: bool, speed: f64) -> Vec<f64> {
    if method == Reconstruction::Fourier {
        return fourier_sum(line, |k, x| -speed * k * (k * x).sin());
    }
    if speed < 0.0 {
        return mirrored(&transport(&mirrored(line), method, periodic, -speed));
    }
    flux_differences(line, method, periodic, 0, 0.0)
        .iter()
        .map(|[difference, _]| speed * difference)
        .collect()
}
