//! Random formulas, for the property tests of every layer.

use fastrand::Rng;

/// The text of a formula with every operator, over `atoms`, of which there must be one.
pub fn formula(rng: &mut Rng, atoms: &[&str], depth: usize) -> String {
    const OPERATORS: [&str; 19] = [
        "!", "X", "F", "G", "G", "GF", "FG", "F[0:2]", "G[1:2]", "U", "U", "W", "R", "M", "&", "|", "->", "<->", "xor",
    ];
    if depth == 0 || rng.u8(..10) == 0 {
        let atom = if rng.u8(..20) == 0 { "true" } else { atoms[rng.usize(..atoms.len())] };
        return format!("{}{atom}", if rng.u8(..3) == 0 { "!" } else { "" });
    }
    let (index, operand) = (rng.usize(..OPERATORS.len()), formula(rng, atoms, depth - 1));
    match OPERATORS[index] {
        prefix if index < 9 => format!("{prefix}({operand})"),
        infix => format!("({operand} {infix} {})", formula(rng, atoms, depth - 1)),
    }
}
