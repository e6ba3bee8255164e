//! What moves `f`: free streaming along the rows, and forces along the columns.

mod acceleration;
mod gyration;
mod motion;
mod rigid;
mod shears;
mod stream;
mod streaming;
mod tally;
mod walls;

pub use acceleration::Acceleration;
pub use motion::{Motion, Push};
pub use rigid::{Rigid, pieces_for};
pub use stream::Stream;
pub use streaming::{RowPass, Streaming, Turn, Worker};
pub use walls::{Role, Walls};
