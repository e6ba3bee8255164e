//! A linear wave under Lenard-Bernstein collisions, by an expansion in Hermite functions. In units of the
//! thermal speed and the plasma frequency its coefficients obey
//! `c_n' = k(√n c_{n-1} - √(n+1) c_{n+1}) - νn c_n`, and a field adds `c_0/k` to `c_1'`, or the share of that
//! which screening leaves.

use ndarray::Array2;

const MODES: usize = 80;

/// The amplitude of the density at a `time`, from a Maxwellian with an amplitude of 1.
pub fn density_wave(k: f64, frequency: f64, field: f64, time: f64) -> f64 {
    let mut rates = Array2::<f64>::zeros((MODES, MODES));
    for n in 1..MODES {
        let coupling = k * (n as f64).sqrt();
        (rates[[n, n - 1]], rates[[n - 1, n]]) = (coupling, -coupling);
        rates[[n, n]] = -frequency * n as f64;
    }
    rates[[1, 0]] += field / k;
    // The exponential less one, by a short series and repeated squaring.
    const HALVINGS: i32 = 44;
    let small = rates * (time / 2f64.powi(HALVINGS));
    let first = &small + 0.5 * small.dot(&small);
    let whole = (0..HALVINGS).fold(first, |part, _| 2.0 * &part + part.dot(&part));
    1.0 + whole[[0, 0]]
}

#[test]
fn it_has_the_limits_of_diffusion_and_of_free_streaming() {
    assert!((density_wave(0.5, 1e3, 1.0, 100.0) - (-0.125f64).exp()).abs() < 1e-5);
    assert!((density_wave(0.5, 0.0, 0.0, 4.0) - (-2f64).exp()).abs() < 1e-10);
}
