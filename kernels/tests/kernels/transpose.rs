use vlasov_idc_kernels::memory::matrix::Strided;
use vlasov_idc_kernels::memory::transpose::transpose;
use vlasov_idc_kernels::simd::Simd;

#[test]
fn any_shape_is_transposed_and_nothing_else_is_touched() {
    let mut rng = fastrand::Rng::with_seed(4);
    for simd in Simd::available() {
        for _ in 0..300 {
            let (rows, columns, entry) = (rng.usize(0..40), rng.usize(0..40), rng.usize(1..=2));
            let from_pitch = columns * entry + rng.usize(0..5);
            let to_pitch = rows * entry + rng.usize(0..5);
            let mut from: Vec<f64> = (0..rows * from_pitch).map(|_| rng.f64()).collect();
            let mut to = vec![-1.0; columns * to_pitch];
            let mut expected = to.clone();
            for (row, column, part) in ndarray::indices((rows, columns, entry)) {
                expected[column * to_pitch + row * entry + part] =
                    from[row * from_pitch + column * entry + part];
            }
            let source = Strided {
                start: from.as_mut_ptr(),
                pitch: from_pitch,
            };
            let target = Strided {
                start: to.as_mut_ptr(),
                pitch: to_pitch,
            };
            // SAFETY: both vectors have the stated shape.
            unsafe { transpose(simd, source, target, [rows, columns], entry) };
            assert_eq!(to, expected);
        }
    }
}
