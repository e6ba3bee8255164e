//! Linear fits.

/// Minimises `Σ weight·(row·x - target)²` by the normal equations, which are small and positive
/// definite.
pub fn least_squares<const N: usize>(
    rows: impl Iterator<Item = ([f64; N], f64, f64)>,
) -> Option<[f64; N]> {
    let (mut matrix, mut solution) = ([[0.0; N]; N], [0.0; N]);
    for (row, target, weight) in rows {
        for i in 0..N {
            solution[i] += weight * row[i] * target;
            (0..N).for_each(|j| matrix[i][j] += weight * row[i] * row[j]);
        }
    }
    for (pivot, i) in ndarray::indices((N, N))
        .into_iter()
        .filter(|(pivot, i)| pivot != i)
    {
        let factor = matrix[i][pivot] / matrix[pivot][pivot];
        (0..N).for_each(|j| matrix[i][j] -= factor * matrix[pivot][j]);
        solution[i] -= factor * solution[pivot];
    }
    (0..N).for_each(|i| solution[i] /= matrix[i][i]);
    solution
        .iter()
        .all(|value| value.is_finite())
        .then_some(solution)
}
