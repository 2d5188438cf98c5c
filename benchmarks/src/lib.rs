//! Benchmark generators, the suite runner and its reports.

mod folders;
pub mod generators;
