//! `refine` with an `.mprs` operand, and `refine --semantics birefinement`.

use maymust::Result;
use maymust::operands::Operands;
use maymust::rewrite::{Answer, RewriteRefinement};
use maymust_base::phase::{self, Phase};

use super::{Arguments, Semantics};
use crate::cli::terminal::counted;
use crate::cli::{Context, Exit};

pub fn run(arguments: &Arguments, operands: Operands, context: &Context) -> Result<Exit> {
    let both_ways = arguments.semantics == Semantics::Birefinement;
    context.warn_if_idle(arguments.same.same_params, "--same-params", "with birefinement or a rewrite system");
    let [left, right] = &operands.for_rewriting(&context.limits)?;
    phase::enter(Phase::Solve);
    let question = RewriteRefinement::new(left.side(), right.side())
        .birefinement(both_ways)
        .max_depth(arguments.max_depth.unwrap_or(RewriteRefinement::DEFAULT_DEPTH))
        .method(arguments.method(), arguments.encoding());
    arguments.flags.run(&question, context, |answer| Ok(text(answer, both_ways)))
}

fn text(answer: &Answer, both_ways: bool) -> String {
    match (answer.explanation(), answer.unfolded()) {
        (Some(play), _) if both_ways => format!("the two sides do not birefine\n{play}"),
        (Some(play), _) => format!("the left side does not refine the right\n{play}"),
        (None, Some(refinement)) => {
            let size =
                refinement.known_relation_size().map(|size| format!(", by a relation of {}", counted(size, "pair")));
            format!("the left side refines the right{}\n", size.unwrap_or_default())
        }
        (None, None) if both_ways => format!("the two sides birefine, by {}\n", answer.route()),
        (None, None) => format!("the left side refines the right, by {}\n", answer.route()),
    }
}
