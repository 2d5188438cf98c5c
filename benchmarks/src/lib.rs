//! Benchmark generators, the suite runner and its reports.

pub mod generators;
