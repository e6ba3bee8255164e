//! The calls to MPI, for a world of two or more ranks. `no_link.rs` stands in for them in a build
//! without it.

mod calls;
mod inboxes;
mod io_hints;
mod messages;
mod window;

pub use calls::*;
pub use inboxes::Inboxes;
pub use messages::Messages;
