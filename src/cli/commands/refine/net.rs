//! `refine` where a side is a net with too many markings to unfold.

use maymust::net_refine::{NetAnswer, NetRefinement};
use maymust::operands::Operands;
use maymust::{Error, ErrorKind, Result};
use maymust_base::phase::{self, Phase};
use maymust_model::net::TAU;

use super::{Arguments, Encoding, Method, Semantics};
use crate::cli::terminal::counted;
use crate::cli::trace::abridged;
use crate::cli::{Context, Exit};

/// `why` is the error of the unfolding, which stands where the nets themselves cannot be compared.
pub(super) fn run(arguments: &Arguments, operands: Operands, why: Error, context: &Context) -> Result<Exit> {
    if why.kind() != ErrorKind::Limit || arguments.method == Method::Qbf || arguments.encoding != Encoding::Pruned {
        return Err(why);
    }
    let nets = operands.into_nets(false, &context.limits).map_err(|other| {
        let cure = format!("bound it with --capacity N; it cannot be compared as it is, since {}", other.message());
        why.help(cure)
    })?;
    let (left, right) = (&nets[0], &nets[1]);
    phase::enter(Phase::Solve);
    let mut question = NetRefinement::modal(left, right).with_max_depth(arguments.max_depth.unwrap_or(usize::MAX));
    let is_weak = arguments.semantics == Semantics::Weak;
    if is_weak {
        let alphabets = [left.alphabet(), right.alphabet()];
        let silent = arguments.silent.actions(&alphabets.each_ref(), context);
        let is_silent = |name: &&str| alphabets.iter().any(|alphabet| silent.contains(alphabet, name));
        let mut names: Vec<_> = alphabets.iter().flat_map(|it| it.actions().iter()).filter(is_silent).collect();
        names.extend((!arguments.silent.is_given()).then_some(TAU));
        names.sort_unstable();
        names.dedup();
        let is_visible =
            |name: &&&str| alphabets.iter().any(|it| it.actions().find(name).is_some() && !silent.contains(it, name));
        if let Some(name) = names.iter().find(is_visible) {
            return Err(
                Error::input(format!("`{name}` is silent on one side only")).help("say what is silent with --silent")
            );
        }
        question = question.with_silent(names);
    }
    context.warn_if_idle(arguments.same.same_params, "--same-params", "on nets");
    arguments.flags.run(&question, context, |answer| Ok(text(answer, if is_weak { " in weak semantics" } else { "" })))
}

fn text(answer: &NetAnswer, semantics: &str) -> String {
    if let Some(map) = answer.place_map() {
        let lines = map.iter().map(|(place, image)| format!("  {place} -> {}\n", image.unwrap_or("0")));
        format!(
            "the left side refines the right{semantics}, by this place map\n{}",
            abridged(&String::from_iter(lines))
        )
    } else if let Some(relation) = answer.relation() {
        format!("the left side refines the right{semantics}, by a relation of {}\n", counted(relation.len(), "pair"))
    } else {
        let play = abridged(&(answer.explanation().join("\n") + "\n"));
        format!("the left side does not refine the right{semantics}\n{play}")
    }
}
