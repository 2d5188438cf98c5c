//! Criterion benches of `refine`.

fn main() {}
