//! Steps weak Landau damping through the library, and prints the decay of its field.
//!
//! `cargo run --release --example landau`.

use vlasov_idc::{Case, Error, Simulation};

fn main() -> Result<(), Error> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/configs/weak-landau.toml");
    let case = Case::load(path, &["scheme.time=split4", "time.dt=0.5", "time.end=10"])?;
    let mut simulation = Simulation::new(&case)?;
    while !simulation.is_finished() {
        simulation.step()?;
        println!(
            "t = {:4.1}  field energy {:.3e}",
            simulation.time(),
            simulation.diagnostic("field_energy")?
        );
    }
    let f = simulation.mesh("f")?;
    println!(
        "f is {:?}, and {:.6} at x = 0, v = 0",
        f.shape(),
        f[[0, 128]]
    );
    Ok(())
}
