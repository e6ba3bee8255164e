//! From the bytes of a case file to its tables and numbers.

pub mod constants;
pub mod document;
pub mod file;
pub mod text;
