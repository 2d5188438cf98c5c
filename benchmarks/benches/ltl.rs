//! Criterion benches of `ltl`.

fn main() {}
