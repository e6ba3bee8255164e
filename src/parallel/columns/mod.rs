//! Passes over the columns of a matrix, by transposes or by halos.

pub mod access;
pub mod bands;
pub mod bundles;
pub mod halo;
pub mod operand;
pub mod panels;
pub mod passes;
pub mod transposes;
