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

/// The text of a formula with `mu` and `nu` that is guarded and free of alternation.
pub fn with_fixed_points(rng: &mut Rng, atoms: &[&str], depth: usize) -> String {
    let (name, is_greatest) = (format!("x{depth}"), rng.bool());
    let body = body(rng, atoms, depth, is_greatest, &[(name.clone(), false)]);
    format!("({} {name}: {body})", if is_greatest { "nu" } else { "mu" })
}

/// A formula over `variables` of one kind, each with whether it is under an `X` already.
fn body(rng: &mut Rng, atoms: &[&str], depth: usize, is_greatest: bool, variables: &[(String, bool)]) -> String {
    let Some(depth) = depth.checked_sub(1) else {
        let (name, is_guarded) = &variables[rng.usize(..variables.len())];
        let next = ["X ", "X X ", "!X !", ""][rng.usize(..3 + usize::from(*is_guarded))];
        return format!("({} {} {next}{name})", formula(rng, atoms, 0), ["&", "|"][rng.usize(..2)]);
    };
    let [binder, prefix, infix, other_infix] = if is_greatest { ["nu", "G", "R", "W"] } else { ["mu", "F", "U", "M"] };
    let part = |rng: &mut Rng, variables: &[(String, bool)]| body(rng, atoms, depth, is_greatest, variables);
    match rng.u8(..7) {
        0 => format!("X {}", part(rng, &Vec::from_iter(variables.iter().map(|(name, _)| (name.clone(), true))))),
        1 => format!("{prefix} {}", part(rng, variables)),
        2 => format!("({binder} y{depth}: {})", part(rng, &[variables, &[(format!("y{depth}"), false)]].concat())),
        kind => {
            let other = match kind {
                3 => part(rng, variables),
                4 => with_fixed_points(rng, atoms, depth),
                _ => formula(rng, atoms, 1),
            };
            format!("({other} {} {})", ["&", "&", "|", "|", infix, other_infix][rng.usize(..6)], part(rng, variables))
        }
    }
}
