//! The equations. Each folder has one model, which the rest of the program knows only as
//! [`Equations`].

mod equations;
mod finding;
mod flow;
mod invariant;
pub mod layout;
mod modes;
mod norms;
mod rim;
mod ring;
mod sampler;
mod solver;
mod state;
mod validity;
mod vlasov;

pub use equations::{Costs, Equations, Review, SubSteps};
pub use finding::Finding;
pub use invariant::{HistoryRow, Invariant, Legend, Row};
pub use norms::{Gauge, Norms};
pub use sampler::sample;
pub use solver::{
    FLUX, Measures, Moments, PARTS, Parts, Rates, Solver, Timescales, Tunable, Tuning,
};
pub use state::{EmField, State};

use crate::case::{Case, Physics};

/// The one place that chooses a model.
pub fn of(case: &Case) -> &dyn Equations {
    match &case.physics {
        Physics::Plasma(plasma) => &**plasma,
        Physics::Flow(flow) => &**flow,
    }
}

/// That of the model that wrote a history with these columns.
pub fn legend(columns: &[String]) -> &'static Legend {
    let is_flow = columns.iter().any(|name| name == flow::LEGEND.field_column);
    if is_flow {
        &flow::LEGEND
    } else {
        &vlasov::LEGEND
    }
}
