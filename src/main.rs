//! The `vlasov-idc` program.

fn main() -> std::process::ExitCode {
    // SAFETY: no other thread has been started.
    unsafe { vlasov_idc::program() }
}
