use std::f64::consts::TAU;

use fastrand::Rng;

use crate::naive::{self, mirrored};
use vlasov_idc_kernels::grid::Boundary;
use vlasov_idc_kernels::memory::bundle::Bundle;
use vlasov_idc_kernels::memory::bundle::{MOST_COLUMNS as WIDTH, Merge, Sharing};
use vlasov_idc_kernels::memory::lines::Lines;
use vlasov_idc_kernels::memory::matrix::{Stack, Strided};
use vlasov_idc_kernels::simd::Simd;
use vlasov_idc_kernels::sweep::{FluxTerm, Reconstruction, SweepMethod, Sweeper};

fn sweeper(simd: Simd, method: Reconstruction, shape: &[usize]) -> Sweeper {
    Sweeper::new(simd, SweepMethod::new(method), &[shape.to_vec()])
}

fn shifted(line: &[f64], method: Reconstruction, cells: f64) -> Vec<f64> {
    let mut line = line.to_vec();
    let lines = Lines::periodic(line.len());
    sweeper(Simd::chosen(), method, &[line.len()]).shift(&mut [&mut line], lines, &[cells]);
    line
}

fn noise(rng: &mut Rng, count: usize) -> Vec<f64> {
    // The smaller scale brings the smoothness indicators down to ε.
    let scale = if rng.bool() { 1.0 } else { 1e-3 };
    (0..count).map(|_| scale * rng.f64()).collect()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert!(a.len() == b.len() && a.iter().chain(b).all(|value| value.is_finite()));
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max)
}

#[test]
fn every_level_agrees_with_the_definition_along_every_axis() {
    let mut rng = Rng::with_seed(5);
    for method in Reconstruction::all() {
        for trial in 0..12 {
            let shape = [
                rng.usize(1..3),
                rng.usize(10..24),
                if trial % 2 == 0 { 1 } else { rng.usize(2..4) },
            ];
            let periodic = method == Reconstruction::Fourier || trial % 4 < 2;
            let boundary = if periodic {
                Boundary::Periodic
            } else {
                Boundary::Zero
            };
            let lines = Lines {
                points: shape[1],
                stride: shape[2],
                boundary,
            };
            let cells = (2.0 * rng.f64() - 1.0) * [1.0, 5.0, 60.0][trial % 3];
            let block = noise(&mut rng, shape.iter().product());
            let line = |block: &[f64], index: usize| -> Vec<f64> {
                let first = index / shape[2] * shape[1] * shape[2] + index % shape[2];
                block[first..]
                    .iter()
                    .step_by(shape[2])
                    .take(shape[1])
                    .copied()
                    .collect()
            };
            for simd in Simd::available() {
                let (mut moved, mut rate) = (block.clone(), vec![0.0; block.len()]);
                let mut sweeper = sweeper(simd, method, &shape);
                sweeper.shift(&mut [&mut moved], lines, &[cells]);
                sweeper.transport(
                    &mut [&mut rate],
                    &[&block],
                    lines,
                    &[cells.signum()],
                    FluxTerm {
                        weight: 1.0,
                        merge: Merge::Add,
                    },
                );
                for index in 0..shape[0] * shape[2] {
                    let start = line(&block, index);
                    let expected = naive::shift(&start, method, periodic, cells);
                    assert!(
                        distance(&line(&moved, index), &expected) < 1e-13,
                        "{method} {simd:?} {cells}"
                    );
                    let expected = naive::transport(
                        &start,
                        method.for_derivatives(),
                        periodic,
                        cells.signum(),
                    );
                    assert!(
                        distance(&line(&rate, index), &expected) < 1e-13,
                        "{method} {simd:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn each_column_of_a_bundle_gets_the_bits_of_a_block_at_its_own_speed() {
    let mut rng = Rng::with_seed(20);
    for (method, simd) in Reconstruction::all().flat_map(|method| {
        Simd::available()
            .into_iter()
            .map(move |simd| (method, simd))
    }) {
        for trial in 0..24 {
            let shape = [rng.usize(1..3), rng.usize(10..400), rng.usize(1..3)];
            let boundary = if method == Reconstruction::Fourier || rng.bool() {
                Boundary::Periodic
            } else {
                Boundary::Zero
            };
            let lines = Lines {
                points: shape[1],
                stride: shape[2],
                boundary,
            };
            let rows = shape.iter().product::<usize>();
            let spread = [0.9, 3.0, 30.0, 100.0, 900.0][rng.usize(0..5)];
            let mean = [0.0, 1.0, -20.0, 20.0][rng.usize(0..4)];
            let speeds: Vec<f64> = (0..[3, 8, 21, WIDTH][trial % 4])
                .map(|_| mean + (2.0 * rng.f64() - 1.0) * spread)
                .collect();
            let mut sweeper = Sweeper::new(
                simd,
                SweepMethod {
                    positive: trial % 5 == 0 && method.reach().is_some(),
                    ..SweepMethod::new(method)
                },
                &[shape.to_vec()],
            );

            let before = [noise(&mut rng, rows * WIDTH), noise(&mut rng, rows * WIDTH)];
            let mut after = before.clone();
            let cuts = [0, rng.usize(0..rows / 2), rng.usize(rows / 2..=rows), rows];
            let [mut moved, mut rate] = after.each_mut().map(|matrix| {
                let matrix = Strided {
                    start: matrix.as_mut_ptr(),
                    pitch: WIDTH,
                };
                // SAFETY: each row has that many columns, and the matrices are left alone
                // meanwhile.
                unsafe {
                    Bundle::new(
                        cuts.windows(2).fold(Stack::default(), |stack, cut| {
                            stack.then(cut[1] - cut[0], matrix.at(cut[0], 0))
                        }),
                        0..rows,
                        speeds.len(),
                        Sharing::Exclusive,
                    )
                }
            });
            sweeper.shift_columns(&mut moved, lines, &speeds);
            sweeper.differentiate_columns(&mut rate, &moved, lines, &speeds);

            for (lane, speed) in speeds.into_iter().enumerate() {
                let column = |matrix: &Vec<f64>| {
                    matrix[lane..]
                        .iter()
                        .step_by(WIDTH)
                        .copied()
                        .collect::<Vec<_>>()
                };
                let [mut moved, mut rate] = before.each_ref().map(column);
                sweeper.shift(&mut [&mut moved], lines, &[speed]);
                let term = FluxTerm {
                    weight: speed.signum(),
                    merge: Merge::Replace,
                };
                sweeper.transport(&mut [&mut rate], &[&moved], lines, &[speed.signum()], term);
                assert!(
                    [moved, rate] == after.each_ref().map(column),
                    "{method} {simd:?} {trial}"
                );
            }
        }
    }
}

#[test]
fn fourier_sweeps_of_any_length_and_any_number_of_blocks_agree_with_the_definition() {
    let (mut rng, method) = (Rng::with_seed(21), Reconstruction::Fourier);
    for points in (2..=64).chain([90, 96, 100, 150, 256]) {
        let (count, lines) = (rng.usize(1..12), Lines::periodic(points));
        let blocks: Vec<_> = (0..count).map(|_| noise(&mut rng, points)).collect();
        let cells: Vec<_> = (0..count)
            .map(|_| (2.0 * rng.f64() - 1.0) * points as f64)
            .collect();
        let checked = rng.usize(0..count);
        let expected = naive::shift(&blocks[checked], method, true, cells[checked]);
        for simd in Simd::available() {
            let (mut together, mut alone) = (blocks.clone(), blocks[checked].clone());
            let mut sweeper = sweeper(simd, method, &[points]);
            sweeper.shift(
                &mut together
                    .iter_mut()
                    .map(Vec::as_mut_slice)
                    .collect::<Vec<_>>(),
                lines,
                &cells,
            );
            sweeper.shift(&mut [&mut alone], lines, &[cells[checked]]);
            assert!(distance(&alone, &expected) < 1e-13, "{points} {simd:?}");
            assert_eq!(together[checked], alone, "{points} {simd:?}");
        }
    }
}

#[test]
fn sweeps_keep_the_mass_and_commute_with_mirroring() {
    let mut rng = Rng::with_seed(6);
    for method in Reconstruction::all() {
        for _ in 0..100 {
            let points = rng.usize(10..70);
            let line = noise(&mut rng, points);
            let cells = (2.0 * rng.f64() - 1.0) * 10f64.powi(rng.i32(-18..3));
            let moved = shifted(&line, method, cells);
            assert!(
                moved
                    .iter()
                    .zip(&line)
                    .map(|(a, b)| a - b)
                    .sum::<f64>()
                    .abs()
                    < 1e-14,
                "{method}"
            );
            assert!(
                distance(
                    &moved,
                    &mirrored(&shifted(&mirrored(&line), method, -cells))
                ) < 1e-13,
                "{method}"
            );
        }
    }
}

#[test]
fn whole_shifts_are_exact_at_any_length() {
    let line = noise(&mut Rng::with_seed(7), 13);
    for cells in [0, 1, -1, 13, -40, 1_000_000_007_i64] {
        let mut expected = line.clone();
        expected.rotate_right(cells.rem_euclid(13) as usize);
        assert_eq!(
            shifted(&line, Reconstruction::Weno { order: 5 }, cells as f64),
            expected
        );
    }
}

#[test]
fn large_values_do_not_overflow_the_weights() {
    let line: Vec<f64> = noise(&mut Rng::with_seed(8), 20)
        .iter()
        .map(|value| value * 1e20)
        .collect();
    for method in Reconstruction::all() {
        assert!(
            shifted(&line, method, 0.3)
                .iter()
                .all(|value| value.abs() < 1e21),
            "{method}"
        );
    }
}

#[test]
fn a_travelling_sine_shows_each_order() {
    let error = |method, amplitude: f64, points: usize| {
        let at = |i: usize, time: f64| amplitude * (TAU * (i as f64 / points as f64 - time)).sin();
        let start: Vec<f64> = (0..points).map(|i| at(i, 0.0)).collect();
        let moved = (0..points).fold(start, |line, _| shifted(&line, method, 0.3));
        moved
            .iter()
            .enumerate()
            .map(|(i, value)| (value - at(i, 0.3)).abs())
            .sum::<f64>()
            / points as f64
    };
    for method in Reconstruction::all() {
        let order =
            |amplitude| (error(method, amplitude, 36) / error(method, amplitude, 72)).log2();
        match method {
            Reconstruction::Fourier => {
                assert!(error(method, 1.0, 15) < 1e-14 && error(method, 1.0, 16) < 1e-14)
            }
            Reconstruction::Linear { order: nominal }
            | Reconstruction::Monotone { order: nominal } => {
                assert!((order(1.0) - nominal as f64).abs() < 0.2, "{method}")
            }
            Reconstruction::Weno { order: nominal } => {
                // Jiang and Shu's weights lose an order at extrema for even R, until β falls below
                // ε.
                let at_extrema = if nominal % 4 == 3 {
                    nominal - 1
                } else {
                    nominal
                };
                assert!(
                    order(1.0) > at_extrema as f64 - 0.1,
                    "{method}: {}",
                    order(1.0)
                );
                assert!(
                    (order(1e-4) - nominal as f64).abs() < 0.2,
                    "{method}: {}",
                    order(1e-4)
                );
            }
        }
    }
}

#[test]
fn clipped_sweeps_stay_positive_and_keep_the_mass() {
    let mut rng = Rng::with_seed(9);
    for method in Reconstruction::all().filter(|method| method.reach().is_some()) {
        let mut sweeper = Sweeper::new(
            Simd::chosen(),
            SweepMethod {
                positive: true,
                ..SweepMethod::new(method)
            },
            &[vec![50]],
        );
        let mut line: Vec<f64> = (0..50).map(|i| f64::from((10..20).contains(&i))).collect();
        for _ in 0..200 {
            sweeper.shift(
                &mut [&mut line],
                Lines::periodic(50),
                &[6.0 * rng.f64() - 3.0],
            );
            assert!(line.iter().all(|&value| value >= 0.0), "{method}");
        }
        assert!((line.iter().sum::<f64>() - 10.0).abs() < 1e-13, "{method}");
    }
}

#[test]
fn monotone_sweeps_keep_their_order_at_a_sharp_peak_and_make_no_new_extremum_on_a_hat() {
    let mut rng = Rng::with_seed(23);
    for order in [5, 7, 9] {
        let method = Reconstruction::Monotone { order };
        for cells in [0.05, 0.3, -1.5, 2.95] {
            let error = |points: usize| {
                let at = |shift: f64| {
                    (0..points).map(move |i| {
                        (3.0 * (TAU * (i as f64 / points as f64 - shift)).cos()).exp()
                    })
                };
                let moved = (0..points).fold(at(0.0).collect(), |line: Vec<_>, _| {
                    shifted(&line, method, cells)
                });
                distance(&moved, &at(cells).collect::<Vec<_>>())
            };
            let found = (error(80) / error(160)).log2();
            assert!(
                (found - order as f64).abs() < 0.3,
                "{method} {cells}: {found}"
            );
        }
        for _ in 0..60 {
            let (width, cells) = (rng.usize(15..40), 6.0 * rng.f64() - 3.0);
            let mut line: Vec<f64> = (0..100).map(|i| f64::from(i < width)).collect();
            for _ in 0..300 {
                line = shifted(&line, method, cells);
                assert!(
                    line.iter()
                        .all(|value| (-1e-12..1.0 + 1e-12).contains(value)),
                    "{method} {width} {cells}"
                );
            }
        }
    }
}
