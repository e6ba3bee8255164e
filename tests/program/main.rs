//! Tests of the program and the library from outside, with real processes, MPI and files.

mod support;

mod accuracy;
mod allocation;
mod bad_input;
mod commands;
mod flows;
mod ranks;
mod studies;
