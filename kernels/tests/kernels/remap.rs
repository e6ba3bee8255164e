use std::f64::consts::TAU;

use crate::naive::{self, mirrored};
use vlasov_idc_kernels::simd::Simd;
use vlasov_idc_kernels::sweep::Reconstruction;
use vlasov_idc_kernels::sweep::SweepMethod;
use vlasov_idc_kernels::sweep::remap::Remapper;

fn remapped(
    simd: Simd,
    method: Reconstruction,
    line: &[f64],
    speeds: &[f64],
    scale: f64,
) -> Vec<f64> {
    let mut line = line.to_vec();
    Remapper::new(simd, SweepMethod::new(method), line.len()).remap(&mut line, 0.0, speeds, scale);
    line
}

fn stencils() -> impl Iterator<Item = Reconstruction> {
    Reconstruction::all().filter(|method| method.reach().is_some())
}

fn assert_close(a: &[f64], b: &[f64], tolerance: f64) {
    assert!(
        a.iter().zip(b).all(|(a, b)| (a - b).abs() < tolerance),
        "{a:?}\n{b:?}"
    );
}

/// The mean error at `t = 1` for `a = sin x` and `f(0) = 1`.
fn error(method: Reconstruction, points: usize, cfl: f64) -> f64 {
    let spacing = TAU / points as f64;
    let speeds: Vec<f64> = (0..points).map(|i| (i as f64 * spacing).sin()).collect();
    let steps = (1.0 / (cfl * spacing)).ceil();
    let line = (0..steps as usize).fold(vec![1.0; points], |line, _| {
        remapped(
            Simd::chosen(),
            method,
            &line,
            &speeds,
            1.0 / steps / spacing,
        )
    });
    let exact = |i: usize| 1.0 / (1f64.cosh() + (i as f64 * spacing).cos() * 1f64.sinh());
    line.iter()
        .enumerate()
        .map(|(i, value)| (value - exact(i)).abs())
        .sum::<f64>()
        / points as f64
}

#[test]
fn a_compressing_flow_shows_orders_three_and_four() {
    for (order, expected) in [(3, 3.0), (5, 4.0), (9, 4.0)] {
        for cfl in [0.6, 7.3] {
            let method = Reconstruction::Linear { order };
            let measured = (error(method, 320, cfl) / error(method, 640, cfl)).log2();
            assert!(
                measured > expected - 0.2 && (cfl > 1.0 || measured < expected + 0.4),
                "{method} at {cfl}: {measured}"
            );
        }
    }
}

#[test]
fn at_a_constant_speed_every_level_gives_the_plain_sweep() {
    let mut rng = fastrand::Rng::with_seed(16);
    for method in stencils() {
        for cells in [0.0, 0.4, -0.4, 3.7, -5.2, 41.5, -60.25] {
            let line: Vec<f64> = (0..rng.usize(10..30)).map(|_| rng.f64()).collect();
            let expected = naive::shift(&line, method, true, cells);
            for simd in Simd::available() {
                assert_close(
                    &remapped(simd, method, &line, &vec![cells; line.len()], 1.0),
                    &expected,
                    1e-12,
                );
            }
        }
    }
}

#[test]
fn any_speed_keeps_the_mass_and_commutes_with_mirroring() {
    let mut rng = fastrand::Rng::with_seed(17);
    for method in stencils() {
        for _ in 0..50 {
            let points = rng.usize(10..90);
            let mean = 2.0 * rng.f64() - 1.0;
            let phase = rng.f64();
            let scale = 10f64.powf(3.0 * rng.f64() - 2.0);
            let speeds: Vec<f64> = (0..points)
                .map(|i| mean + (TAU * (i as f64 / points as f64 + phase)).sin())
                .collect();
            let line: Vec<f64> = (0..points).map(|_| rng.f64()).collect();
            let moved = remapped(Simd::chosen(), method, &line, &speeds, scale);
            assert!(
                moved
                    .iter()
                    .zip(&line)
                    .map(|(a, b)| a - b)
                    .sum::<f64>()
                    .abs()
                    < 1e-13
            );
            for simd in Simd::available() {
                assert_close(
                    &mirrored(&remapped(
                        simd,
                        method,
                        &mirrored(&line),
                        &mirrored(&speeds),
                        -scale,
                    )),
                    &moved,
                    1e-11,
                );
            }
        }
    }
}

#[test]
fn speeds_that_have_blown_up_neither_hang_nor_panic() {
    for bad in [f64::NAN, f64::INFINITY, 1e300, -1e19] {
        let speeds: Vec<f64> = (0..20)
            .map(|i| if i % 7 == 0 { bad } else { 1.0 })
            .collect();
        let moved = remapped(
            Simd::chosen(),
            Reconstruction::Weno { order: 5 },
            &[1.0; 20],
            &speeds,
            1.0,
        );
        assert!(!moved.iter().all(|value| value.abs() < 1e3));
    }
}
