//! Criterion benches of `cheapest`.

fn main() {}
