//! Certificates about rewrite systems and birefinement. Two sides that were unfolded get that of modal refinement.

use maymust_base::Result;
use maymust_checker::format::{self, Evidence};
use maymust_model::rewrite::Side;

use super::RewriteRefinement;
use super::answer::{Answer, Basis};
use crate::certificate::Certificate;
use crate::refine::Refine;
use crate::{Options, Question};

pub(super) fn certify(question: &RewriteRefinement, answer: &Answer, options: &Options) -> Result<Certificate> {
    let (sides, evidence, _) = match &answer.basis {
        Basis::Unfolded(it) => return Refine::new(it.left, it.right).certificate(it, options),
        Basis::Game(parts) => &**parts,
    };
    let text = |side: &Side| side.system().map(ToString::to_string).or(side.spec().map(ToString::to_string));
    let (claim, texts) =
        (format::Question::Rewrite { birefinement: question.both_ways }, sides.iter().filter_map(text));
    Certificate::about(answer.holds(), claim, texts.collect(), Evidence::Rewrite(evidence.clone()), &options.limits)
}
