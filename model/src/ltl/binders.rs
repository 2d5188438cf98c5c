//! Where the variable of a fixed point may stand: the guarded, alternation-free fragment.

use super::syntax::Syntax;

/// What the paths from a node down to the variable have on them.
#[derive(Clone, Copy, Default)]
struct Paths {
    /// Whether one has an even number of negations, and whether one has an odd number.
    negations: [bool; 2],
    lacks_next: bool,
    has_xor: bool,
    /// Whether one passes a fixed point of the other kind than the binder's.
    alternates: bool,
}

/// What is wrong with the places of `variable` in `body`, and the cure. The nodes are those of a least fixed point,
/// even if the user wrote the greatest.
pub(super) fn fault(
    nodes: &[Syntax],
    variable: usize,
    body: usize,
    is_greatest: bool,
) -> Option<(&'static str, &'static str)> {
    let mut all = vec![Paths { negations: [true, false], lacks_next: true, ..Paths::default() }];
    for node in &nodes[variable + 1..] {
        let mut paths = Paths::default();
        for below in node.operands().filter_map(|operand| all.get(operand.checked_sub(variable)?)) {
            paths.negations = [0, 1].map(|parity| paths.negations[parity] || below.negations[parity]);
            paths.lacks_next |= below.lacks_next;
            paths.has_xor |= below.has_xor;
            paths.alternates |= below.alternates;
        }
        match node {
            Syntax::Not(_) => paths.negations.reverse(),
            Syntax::Next(_) => paths.lacks_next = false,
            Syntax::Xor(..) => paths.has_xor |= paths.negations.contains(&true),
            Syntax::Until(..) | Syntax::Least { .. } => paths.alternates |= paths.negations[1],
            _ => {}
        }
        all.push(paths);
    }
    let paths = all[body - variable];
    let alternation = match is_greatest {
        true => "is bound by `nu`, but stands inside a least fixed point: `mu`, F, U, M, or the negation of a greatest",
        false => {
            "is bound by `mu`, but stands inside a greatest fixed point: `nu`, G, R, W, or the negation of a least"
        }
    };
    let faults = [
        (paths.has_xor, "stands inside `xor` or `<->`", "spell that out with & and |, and negate only the other side"),
        (
            paths.negations[1],
            "is negated",
            "the left side of `->` counts too; write `!X !x` for a next that may be missing",
        ),
        (paths.lacks_next, "is not under an `X`", "let it speak of a later position, as in `mu x: a | X x`"),
        (paths.alternates, alternation, "move the variable out of that operator, or give the property with --hoa"),
    ];
    faults.into_iter().find(|fault| fault.0).map(|(_, cause, help)| (cause, help))
}
