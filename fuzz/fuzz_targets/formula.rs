//! Any text is a formula that can be evaluated on a grid, or an input error.
#![no_main]

use vlasov_idc::{Case, ErrorKind, Simulation};

const CASE: &str = "model = 'vlasov-poisson'
constants.k = 0.5
grid.x = { min = 0, max = 1, points = 4 }
grid.v = { min = -1, max = 1, points = 4 }
scheme = { time = 'lie', space = 'linear3' }
time.end = 1";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let formula = format!("initial.f={}", String::from_utf8_lossy(bytes));
    if let Err(error) = Case::parse(CASE, &[&formula]).and_then(|case| Simulation::new(&case)) {
        assert_eq!(error.kind(), ErrorKind::Input);
    }
});
