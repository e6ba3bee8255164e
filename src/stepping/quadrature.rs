//! Integrals of the Lagrange basis on uniform nodes.

/// `α[m][l]`: the integral from `m` to `m + 1` of the polynomial that is one at node `l` of
/// `0..=intervals` and zero at the others. It is worked out in integers, and rounded once.
pub fn interval_weights(intervals: usize) -> Vec<Vec<f64>> {
    let last = intervals as i64;
    let common_denominator: i64 = (1..=last + 1).product();
    let weight = |m: i64, l: i64| {
        // The basis polynomial in powers of t - m.
        let (mut coefficients, mut denominator) = (vec![1], common_denominator);
        for node in (0..=last).filter(|&node| node != l) {
            coefficients.push(0);
            for power in (0..coefficients.len()).rev() {
                coefficients[power] = coefficients[power] * (m - node)
                    + if power > 0 {
                        coefficients[power - 1]
                    } else {
                        0
                    };
            }
            denominator *= l - node;
        }
        let integral: i64 = (1..)
            .zip(coefficients)
            .map(|(degree, term)| term * (common_denominator / degree))
            .sum();
        integral as f64 / denominator as f64
    };
    (0..last)
        .map(|m| (0..=last).map(|l| weight(m, l)).collect())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomials_up_to_the_degree_of_the_basis_are_integrated_exactly() {
        assert_eq!(
            interval_weights(2)[0],
            [5.0 / 12.0, 8.0 / 12.0, -1.0 / 12.0]
        );
        for intervals in 1..8 {
            let power =
                |node: usize, degree: usize| (node as f64 / intervals as f64).powi(degree as i32);
            for (m, weights) in interval_weights(intervals).iter().enumerate() {
                for degree in 0..=intervals {
                    let sum: f64 = weights
                        .iter()
                        .enumerate()
                        .map(|(l, weight)| weight * power(l, degree))
                        .sum();
                    let exact = (power(m + 1, degree + 1) - power(m, degree + 1))
                        * intervals as f64
                        / (degree + 1) as f64;
                    assert!((sum - exact).abs() < 2e-15);
                }
            }
        }
    }
}
