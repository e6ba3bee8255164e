use std::f64::consts::TAU;

use super::*;

fn analysis(time: &str, order: usize) -> Analysis {
    Analysis::new(
        TimeScheme::from_name(time).unwrap(),
        [Reconstruction::Linear { order }; 2],
    )
}

fn assert_near(limit: Option<f64>, expected: f64) {
    assert!(
        (limit.unwrap() - expected).abs() <= 0.01,
        "{limit:?} is not {expected}"
    );
}

/// The first three columns are Table 4.1 of the paper, but for its 1.55. The rest are from an
/// independent script.
#[test]
fn the_limits_are_the_known_ones() {
    let schemes = [
        "IDC2J1", "IDC3J1", "IDC3J2", "IDC3J3", "IDC4J3", "IDC5J4", "IDC6J5",
    ];
    for (order, limits) in [
        (3, [1.50, 0.73, 0.67, 0.71, 0.63, 0.62, 0.58]),
        (5, [1.41, 0.71, 0.66, 0.71, 0.61, 0.60, 0.61]),
    ] {
        schemes
            .iter()
            .zip(limits)
            .for_each(|(scheme, limit)| assert_near(analysis(scheme, order).cfl_limit(), limit));
    }
    assert_near(analysis("IDC8J7", 5).cfl_limit(), 0.49);
    assert_near(analysis("IDC-Strang3J1", 5).cfl_limit(), 0.90);
    assert_near(analysis("IDC-Strang3J1", 5).limit_along(0, 2.0), 1.48);
    assert_near(
        Analysis::new(
            TimeScheme::idc(Splitting::Lie, 3, 3),
            [Reconstruction::Fourier; 2],
        )
        .cfl_limit(),
        0.27,
    );
    assert!((analysis("IDC2J1", 5).amplification([2000, 1], [1.55, 0.0]) - 1.33).abs() < 0.01);
}

#[test]
fn schemes_without_corrections_never_amplify() {
    for time in ["lie", "strang", "split4", "split6", "IDC3J0"] {
        for reconstruction in Reconstruction::all() {
            let analysis = Analysis::new(TimeScheme::from_name(time).unwrap(), [reconstruction; 2]);
            assert_eq!(analysis.cfl_limit(), None);
            assert!(
                [0.3, 0.9, 1.6, 27.2]
                    .iter()
                    .all(|&cfl| analysis.amplification([32, 32], [cfl, 0.7]) < GROWTH_THRESHOLD)
            );
        }
    }
}

#[test]
fn two_axes_are_judged_together() {
    let (factor, safe) = analysis("IDC3J3", 5).growth_at([0.6, 0.6]).unwrap();
    assert!(
        (factor - 2.8).abs() < 0.05 && (0.71..1.2).contains(&safe),
        "{factor} {safe}"
    );
    assert!(analysis("IDC3J3", 5).growth_at([0.499 * safe; 2]).is_none());
    // Its limit on one axis is 1.41, but an oblique direction allows much less.
    assert!((1.1..1.2).contains(&analysis("IDC2J1", 5).growth_at([1.2, 0.3]).unwrap().1));
}

/// Section 4 of the paper prints these, as the weights of `f_{j+offset}` from `first` on.
#[test]
fn the_printed_stencils_are_reproduced() {
    let check = |time: &str, cfl: f64, first: i32, weights: &[f64]| {
        for (mode, factor) in analysis(time, 3)
            .factors([32, 1], [cfl, 0.0])
            .into_iter()
            .enumerate()
        {
            let term = |(offset, weight): (i32, &f64)| {
                weight * Complex64::cis(TAU * f64::from(offset) * mode as f64 / 32.0)
            };
            assert!(
                (factor - (first..).zip(weights).map(term).sum::<Complex64>()).norm() < 1e-14,
                "{time} {cfl}"
            );
        }
    };
    for cfl in [0.1, 0.55, 0.9, 1.2, 1.85] {
        let p = |x: f64, coefficients: &[f64]| {
            coefficients
                .iter()
                .fold(0.0, |sum, coefficient| sum * x + coefficient)
        };
        let (l, s) = (cfl, f64::fract(cfl));
        let plain = [
            p(s, &[1., 0., -1., 0.]) / 6.,
            p(s, &[-1., 1., 2., 0.]) / 2.,
            p(s, &[1., -2., -1., 2.]) / 2.,
            -p(s, &[1., -3., 2., 0.]) / 6.,
        ];
        check("IDC2J0", cfl, -2 - cfl as i32, &plain);
        let below_one = [
            -p(l, &[1., 0., -1., 0., 0.]) / 72.,
            p(l, &[3., -1., -4., 0., 0.]) / 24.,
            p(l, &[-4., 4., 7., -2., 0.]) / 12.,
            p(l, &[13., -24., -16., 36., 0.]) / 36.,
            -p(l, &[3., -10., 5., 12., -24.]) / 24.,
            p(l, &[-1., 1., 4., -8., 0.]) / 24.,
            p(l, &[1., -3., 2., 0., 0.]) / 36.,
        ];
        let above_one = [
            -p(l, &[1., -3., 2., 0., 0.]) / 72.,
            p(l, &[3., -10., 7., 0., 0.]) / 24.,
            -p(l, &[4., -16., 13., 0., 0.]) / 12.,
            p(l, &[13., -63., 71., -6., 0.]) / 36.,
            p(l, &[-3., 19., -34., 24., 0.]) / 24.,
            -p(l, &[1., -4., 1., 12., -24.]) / 24.,
            p(l, &[1., -6., 11., -12., 0.]) / 36.,
        ];
        check(
            "IDC2J1",
            cfl,
            -4 - cfl as i32,
            if cfl < 1.0 { &below_one } else { &above_one },
        );
    }
}
