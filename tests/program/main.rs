//! Tests of the program and the library from outside, with real processes, MPI and files.

mod job;
mod support;

mod accuracy;
mod allocation;
mod auto;
mod bad_input;
mod changing_formulas;
mod cluster_faults;
mod collisions;
mod commands;
mod default_step;
mod dimensions;
mod faults;
mod fields_and_sources;
mod file_systems;
mod flow_terms;
mod flows;
mod magnetic_field;
mod manual;
mod maxwell;
mod measured_errors;
mod mixed;
mod pairings;
mod pictures;
mod plasma_physics;
mod ranks;
mod resampling;
mod resolution;
mod resume;
mod scales;
mod stability_and_convergence;
mod threads_and_exchanges;
mod typed_input;
mod units;
mod walls;
