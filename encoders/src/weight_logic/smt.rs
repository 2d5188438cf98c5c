//! The question for a walk in SMT-LIB, in the logic QF_LIA.
//!
//! The file has the integer program, and states connectedness by a depth for each vertex: an arc is taken from a vertex
//! only if one is taken into it from a vertex of less depth. Going back along such arcs can end only at the hub.

use maymust_base::{Limit, Limits, Result};
use maymust_model::walk::{Program, Walks};
use maymust_model::weight_logic::Condition;

fn number(value: i128) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

/// SMT-LIB wants two operands at least.
fn applied(operator: &str, neutral: &str, operands: impl Iterator<Item = String>) -> String {
    match &Vec::from_iter(operands)[..] {
        [] => neutral.into(),
        [only] => only.clone(),
        several => format!("({operator} {})", several.join(" ")),
    }
}

fn term(condition: &Condition, name: &impl Fn(usize) -> String) -> String {
    match condition {
        Condition::All(parts) => applied("and", "true", parts.iter().map(|part| term(part, name))),
        Condition::Any(parts) => applied("or", "false", parts.iter().map(|part| term(part, name))),
        Condition::Holds(inequality) => {
            let product = |&(variable, factor): &(usize, i128)| match factor {
                1 => name(variable),
                _ => format!("(* {} {})", number(factor), name(variable)),
            };
            format!("(>= {} {})", applied("+", "0", inequality.terms.iter().map(product)), number(inequality.least))
        }
    }
}

/// A script that is satisfiable exactly if each of `questions` has a walk.
pub fn smt_lib(questions: &[Walks], limits: &Limits) -> Result<String> {
    let mut lines =
        vec!["; Satisfiable exactly if a run with the sums in question exists.".into(), "(set-logic QF_LIA)".into()];
    for (copy, walks) in questions.iter().enumerate() {
        let program = Program::new(walks);
        let name = |variable: usize| match variable.checked_sub(program.first_count) {
            Some(arc) => format!("count{copy}_{arc}"),
            None if variable < walks.weights => format!("total{copy}_{variable}"),
            None => format!("excess{copy}_{}", variable - walks.weights),
        };
        let depth = |vertex: usize| format!("depth{copy}_{vertex}");
        limits.check(Limit::Instance, lines.len() + program.variables() * (8 + walks.weights), "the SMT-LIB script")?;
        let constants = (0..program.variables()).map(name).chain((0..=program.hub).map(depth));
        lines.extend(constants.map(|constant| format!("(declare-fun {constant} () Int)")));
        lines.extend(program.condition.conjuncts().iter().map(|part| format!("(assert {})", term(part, &name))));
        let mut entering = vec![Vec::new(); program.hub + 1];
        (program.first_count..).zip(&program.arcs).for_each(|(count, arc)| entering[arc.1].push((count, arc.0)));
        // Counts balance, so a vertex is left exactly if it is entered.
        for (vertex, arcs) in entering[..program.hub].iter().enumerate().filter(|(_, arcs)| !arcs.is_empty()) {
            limits.check_time()?;
            let unused = format!("(= {} 0)", applied("+", "0", arcs.iter().map(|arc| name(arc.0))));
            let descends = |&(count, source): &(usize, usize)| {
                format!("(and (> {} 0) (< {} {}))", name(count), depth(source), depth(vertex))
            };
            lines.push(format!(
                "(assert {})",
                applied("or", "false", [unused].into_iter().chain(arcs.iter().map(descends)))
            ));
        }
    }
    Ok(lines.join("\n") + "\n(check-sat)\n(exit)\n")
}
