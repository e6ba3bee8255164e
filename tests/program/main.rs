//! Tests of the program and the library from outside, with real processes, MPI and files.

mod job;
mod support;

mod accuracy;
mod allocation;
mod bad_input;
mod commands;
mod dimensions;
mod faults;
mod flows;
mod manual;
mod pictures;
mod ranks;
mod research;
mod resume;
mod sharing;
mod studies;
mod typed_input;
