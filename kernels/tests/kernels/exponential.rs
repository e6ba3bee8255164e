use vlasov_idc_kernels::collisions::exp;
use vlasov_idc_kernels::simd::Simd;

#[test]
fn the_exponential_is_right_to_round_off() {
    for x in (0..2000).map(|step| -0.1 * f64::from(step)) {
        let ours = Simd::chosen().run(|math| exp(math, x));
        assert!((ours / x.exp() - 1.0).abs() < 1e-15 * (1.0 - x), "{x}");
    }
}
