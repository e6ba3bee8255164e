use vlasov_idc_kernels::simd::Simd;
use vlasov_idc_kernels::sums::exact::{Limbs, Sums};
use vlasov_idc_kernels::sums::integrals::*;

#[test]
fn every_level_agrees_with_plain_loops() {
    let mut rng = fastrand::Rng::with_seed(2);
    for simd in Simd::available() {
        for length in [1, 7, 8, 33, 1000] {
            let line: Vec<f64> = (0..length).map(|_| 3.0 * rng.f64() - 1.0).collect();
            let close = |ours: f64, term: fn(f64) -> f64| {
                assert!(
                    (ours - line.iter().map(|&f| term(f)).sum::<f64>()).abs()
                        < 4e-15 * length as f64
                );
            };
            close(sum(simd, &line), |f| f);
            close(sum_of_magnitudes(simd, &line), f64::abs);
            close(sum_of_squares(simd, &line), |f| f * f);
            close(
                entropy(simd, &line),
                |f| if f > 0.0 { f * f.ln() } else { 0.0 },
            );
            let low = line.iter().copied().fold(9.0, f64::min);
            let high = line.iter().copied().fold(-9.0, f64::max);
            assert_eq!(extremes(simd, &line), (low, high));
            assert_eq!(bounds(simd, &line), (low, high));
            assert_eq!(peak(simd, &line), high.max(-low));
        }
        assert_eq!(
            bounds(simd, &[1.0, -f64::NAN, 2.0]),
            (f64::NEG_INFINITY, 2.0)
        );
        assert_eq!(peak(simd, &[1.0, -f64::NAN, 2.0]), f64::INFINITY);
    }
}

#[test]
fn the_logarithm_is_right_to_round_off_at_every_scale() {
    let mut rng = fastrand::Rng::with_seed(3);
    for simd in Simd::available() {
        for _ in 0..20_000 {
            let x = (0.5 + rng.f64())
                * if rng.bool() {
                    1.0
                } else {
                    10f64.powi(rng.i32(-300..300))
                };
            assert!(
                (simd.run(|math| logarithm(math, x)) - x.ln()).abs() <= 7e-16 * x.ln().abs(),
                "{x}"
            );
        }
    }
}

#[test]
fn any_order_and_grouping_gives_the_same_bits_and_the_true_sum() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let scale = 2f64.powi(rng.i32(-200..200));
        // Whole multiples of 2⁻⁷⁰, whose true sum an i128 holds.
        let sign = if rng.bool() { 1 } else { -1 };
        let mut units: Vec<i128> = (0..rng.usize(1..2000))
            .map(|_| i128::from(sign * rng.i64(-1 << 50..1 << 53)) << rng.u32(0..18))
            .collect();
        let value = |units: i128| units as f64 * 2f64.powi(-70) * scale;
        let limbs = Limbs::new(scale, units.len());
        for simd in Simd::available() {
            let mut results = Vec::new();
            for _ in 0..3 {
                rng.shuffle(&mut units);
                let mut total = Sums::new(1);
                for group in units.chunks(rng.usize(1..50)) {
                    let mut part = Sums::new(1);
                    group
                        .iter()
                        .for_each(|&term| limbs.accumulate(simd, &mut part, 1.0, &[[value(term)]]));
                    total.absorb(&mut part);
                }
                results.extend(total.totals());
            }
            assert_eq!(results, [value(units.iter().sum()); 3]);
        }
    }
}

#[test]
fn a_nan_is_not_lost() {
    assert!(Limbs::new(1.0, 4).split(f64::NAN)[0].is_nan());
}
