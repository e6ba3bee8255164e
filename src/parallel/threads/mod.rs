//! The threads of one rank.

pub mod cores;
pub mod team;
