//! Electromagnetic waves, against their dispersion relations.

use num_complex::Complex64;

use super::PLASMA;
use crate::support::*;

/// The `x` that minimises `|Σ x_j columns_j - target|`, by Gram and Schmidt.
fn least_squares(columns: Vec<Vec<Complex64>>, target: Vec<Complex64>) -> Vec<Complex64> {
    let (count, mut all) = (columns.len(), [columns, vec![target]].concat());
    let mut upper = vec![vec![Complex64::ZERO; count + 1]; count];
    for i in 0..count {
        let pivot = all[i].clone();
        for j in i + 1..=count {
            let product: Complex64 = pivot.iter().zip(&all[j]).map(|(a, b)| a.conj() * b).sum();
            upper[i][j] = product / pivot.iter().map(Complex64::norm_sqr).sum::<f64>();
            all[j]
                .iter_mut()
                .zip(&pivot)
                .for_each(|(b, a)| *b -= upper[i][j] * a);
        }
    }
    let mut solution = vec![Complex64::ZERO; count];
    for i in (0..count).rev() {
        solution[i] = upper[i][count]
            - (i + 1..count)
                .map(|j| upper[i][j] * solution[j])
                .sum::<Complex64>();
    }
    solution
}

/// Among the waves `e^(-iωt)` in the first mode of a field from the time `from` on, one has this
/// `root`. Light rings beside every slower wave, so Prony's method tells them apart.
#[track_caller]
fn assert_wave(overrides: &str, part: &str, from: f64, root: Complex64) {
    const WAVES: usize = 6;
    let (mut run, mut series) = (start(PLASMA, overrides), Vec::new());
    while !run.is_finished() {
        run.step().unwrap();
        let [size, phase] =
            ["mode", "phase"].map(|name| run.diagnostic(&format!("{name}_1_{part}")).unwrap());
        series.extend((run.time() >= from).then(|| Complex64::from_polar(size, phase)));
    }
    let shifted = |by: usize| series[by..][..series.len() - WAVES].to_vec();
    let weights = least_squares((0..WAVES).map(shifted).collect(), shifted(WAVES));
    let polynomial = |z: Complex64| {
        weights
            .iter()
            .rfold(Complex64::ONE, |sum, weight| sum * z - weight)
    };
    let dt = run.diagnostic("dt").unwrap();
    let mut z = (-Complex64::I * root * dt).exp();
    for _ in 0..50 {
        z -= polynomial(z) * 2e-6 / (polynomial(z + 1e-6) - polynomial(z - 1e-6));
    }
    let found = Complex64::I * z.ln() / dt;
    assert!(
        (found - root).norm() < 1e-4 * root.norm(),
        "{found} is not {root}"
    );
}

/// The roots here and below are those of the kinetic dispersion relation for waves along `B`.
#[test]
fn light_has_its_frequency_also_in_si_units() {
    let (light, root) = (
        "field.initial.Bz=1e-6*B*cos(k*x/L) time.end=12*T",
        Complex64::new(2.699752, -6e-7),
    );
    assert_wave(light, "Bz", 0.0, root);
    let time = (8.8541878e-12 * 9.1093837e-31 / (1e18 * 1.6021766e-19f64.powi(2))).sqrt();
    let units = format!(
        "constants.N=1e18 constants.q=-1.6021766e-19 constants.m=9.1093837e-31 constants.T={time:e} constants.L=T*299792458/5"
    );
    assert_wave(&format!("{light} {units}"), "Bz", 0.0, root / time);
}

#[test]
fn an_anisotropy_grows_at_weibels_rate() {
    let case = "constants.k=1.25 constants.a=0.02/sqrt(2) constants.b=a*sqrt(12) field.light_speed=1 \
        species.e.vx={min='-7*a',max='7*a',points=96} species.e.vy={min='-7*b',max='7*b',points=28} \
        species.e.f=exp(-(vx/a)^2/2-(vy/b)^2/2)/(2*pi*a*b) field.initial.Bz=1e-10*cos(k*x) time.dt=2 time.end=400";
    assert_wave(case, "Bz", 240.0, Complex64::new(0.0, 0.0278371));
}

#[test]
fn whistlers_are_damped_and_driven_at_their_rates() {
    for (k, across, [from, end], root) in [
        (0.25, 1.0f64, [24.0, 44.0], [0.719879, -0.203190]),
        (0.2, 1.0, [20.0, 40.0], [0.675921, -0.090868]),
        (0.15, 2.0, [24.0, 44.0], [0.674283, 0.018731]),
    ] {
        let axis = format!("{{min={},max={},points=20}}", -6.0 * across, 6.0 * across);
        let case = format!(
            "constants.k={k} grid.x.points=4 field.light_speed=10 external.Bx=1 species.e.vy={axis} species.e.vz={axis} \
             species.e.vx.points=40 species.e.f=exp(-vx^2/2-(vy^2+vz^2)/(2*{across}^2))/((2*pi)^1.5*{across}^2) \
             field.initial.By=1e-6*cos(k*x) field.initial.Bz=-1e-6*sin(k*x) time.dt=0.4 time.end={end}"
        );
        assert_wave(&case, "By", from, Complex64::new(root[0], root[1]));
    }
}
