//! Semi-Lagrangian WENO sweeps with integral deferred correction, for Vlasov-Poisson and
//! Vlasov-Maxwell, the guiding-centre model and 2-D Euler flow.
//!
//! Most people use the `vlasov-idc` program. The library loads a [`Case`], steps a [`Simulation`]
//! and reads its state, alone or under an MPI launcher:
//!
//! ```
//! use vlasov_idc::{Case, Simulation};
//!
//! let case = Case::load("configs/weak-landau.toml", &["time.end=1"])?;
//! let mut simulation = Simulation::new(&case)?;
//! let before = simulation.diagnostic("field_energy")?;
//! while !simulation.is_finished() {
//!     simulation.step()?;
//! }
//! assert!(simulation.diagnostic("field_energy")? < before);
//! assert_eq!(simulation.mesh("f")?.shape(), [64, 256]);
//! # Ok::<(), vlasov_idc::Error>(())
//! ```

#[cfg(not(unix))]
compile_error!("vlasov-idc needs Linux, macOS or another Unix; on Windows, use WSL");

mod analysis;
mod case;
mod cli;
mod error;
mod figures;
mod formula;
mod hash;
mod interpolation;
mod mesh;
mod models;
mod parallel;
mod poisson;
#[cfg(feature = "python")]
mod python;
mod run;
mod stepping;
mod storage;
mod suggest;

use vlasov_idc_kernels::{self as kernels, grid};

pub use case::Case;
#[doc(hidden)]
pub use cli::main as program;
pub use error::{Error, ErrorKind};
pub use run::Simulation;
