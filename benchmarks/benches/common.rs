//! Criterion benches of `common`.

fn main() {}
