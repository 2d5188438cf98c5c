//! The binary as users call it, a module a topic. They are one test binary, since each binary takes long to link.

mod benchmarks;
mod causes;
mod certificates;
mod cheapest;
mod checked;
mod common;
mod ctl;
mod docs;
mod draw;
mod features;
mod formats;
mod games;
mod groups;
mod instances;
mod languages;
mod limits;
mod lint;
mod operations;
mod refine;
mod satisfaction;
mod silent;
mod solvers;
mod support;
mod temporal;
mod views;
mod weight_logic;
