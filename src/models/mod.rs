//! The equations. Each folder has one model, which the rest of the program knows only as
//! [`Equations`].

mod equations;
mod flow;
mod invariant;
pub mod layout;
mod modes;
mod sampler;
mod survey;
mod vlasov;
mod workload;

pub use equations::{Equations, Solver};
pub use invariant::{Invariant, Row};
pub use sampler::sample;
pub use workload::Workload;

use crate::case::{Case, Equation};

/// The one place that chooses a model.
fn named(equation: Equation) -> &'static dyn Equations {
    match equation {
        Equation::VlasovPoisson => &vlasov::VlasovPoisson,
        Equation::GuidingCenter => &flow::GUIDING_CENTER,
        Equation::Euler => &flow::EULER,
    }
}

pub fn of(case: &Case) -> &'static dyn Equations {
    named(case.equation)
}

/// The model that wrote a history with these columns.
pub fn of_history(columns: &[String]) -> &'static dyn Equations {
    let mut all = Equation::ALL.into_iter().map(named);
    all.find(|model| columns.iter().any(|column| column == model.field_column()))
        .unwrap_or(named(Equation::ALL[0]))
}
