//! Random cases that have exact answers, which `auto` must give to 1% and with no warning.
//!
//! `VLASOV_IDC_SEEDS` gives the range of seeds, such as `0..500`.

mod generator;
mod hermite;

use fastrand::Rng;

use crate::support::{Run, Sandbox, seeds};

#[test]
fn auto_gives_the_exact_answer_at_any_rate_and_amplitude_and_in_any_units() {
    let (sandbox, mut faults) = (Sandbox::new(), 0);
    for seed in seeds(0..48) {
        let drawn = generator::draw(&mut Rng::with_seed(seed));
        sandbox.write("exact.toml", &drawn.text);
        let outcome = sandbox.call(0, "run exact.toml -o run --overwrite --threads 1");
        let found = (outcome.code == Some(0)).then(|| (drawn.measure)(&Run(sandbox.path("run"))));
        let is_right = found.is_some_and(|found| (found - drawn.answer).abs() <= drawn.tolerance);
        if !is_right || !outcome.warnings().is_empty() {
            println!(
                "# seed {seed}: {found:?} for {}\n{}{}",
                drawn.answer, drawn.text, outcome.stderr
            );
            faults += 1;
        }
    }
    assert_eq!(faults, 0);
}
