//! How a scheme treats `η' = -rate·η`, when that is its stiff term.

use super::TimeScheme;
use super::modes::Modes;

/// What a step of this many decay times multiplies `η` by.
fn factor(scheme: TimeScheme, decay_times: f64) -> f64 {
    let rate = decay_times / scheme.intervals as f64;
    Modes::at_rest().decaying(rate).factors(scheme)[0].re
}

/// Whether no rate, however high, makes `η` grow.
pub fn is_stable(scheme: TimeScheme) -> bool {
    (-8..=72).all(|eighths| factor(scheme, 10f64.powf(f64::from(eighths) / 8.0)).abs() < 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::sweep::{Reconstruction, SweepMethod};

    fn scheme(name: &str) -> TimeScheme {
        TimeScheme::from_name(name).unwrap()
    }

    #[test]
    fn each_scheme_decays_at_its_order() {
        for (name, order) in [
            ("lie", 2.0),
            ("split4", 2.0),
            ("IDC3J1", 2.0),
            ("IDC3J2", 3.0),
            ("IDC3J3", 4.0),
        ] {
            let [long, short] =
                [0.02, 0.01].map(|step| factor(scheme(name), step) - f64::exp(-step));
            assert!(((long / short).log2() - 1.0 - order).abs() < 0.15, "{name}");
        }
    }

    #[test]
    fn the_default_scheme_is_stable_at_its_cfl_number_with_any_rate() {
        let scheme = scheme("IDC3J3");
        let method = SweepMethod::new(Reconstruction::Linear { order: 5 });
        assert!(is_stable(scheme));
        for rate in (-12..=24).map(|quarters| 10f64.powf(f64::from(quarters) / 4.0)) {
            for cfl in [[0.6, 0.0], [0.3, 0.3]] {
                let modes = Modes::new(scheme.splitting, [method; 2], [32; 2], cfl).decaying(rate);
                assert!(
                    modes
                        .factors(scheme)
                        .iter()
                        .all(|factor| factor.norm() < 1.0),
                    "{rate}"
                );
            }
        }
    }
}
