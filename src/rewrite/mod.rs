//! Refinement where a side is a rewrite system, such as a pushdown automaton, and birefinement.
//!
//! ```
//! use maymust::rewrite::{RewriteRefinement, System};
//! use maymust::{Options, Question, Spec};
//!
//! let stack: System = "mprs stack [ S  S push! A.S  A push! A.A  A pop? _ ]".parse()?;
//! let any: Spec = "state q { must push -> q; may pop -> q }".parse()?;
//! assert!(RewriteRefinement::new(&stack, &any).ask(&Options::default())?.holds());
//!
//! let answer = RewriteRefinement::new(&any, &stack).ask(&Options::default())?;
//! assert_eq!(answer.attack().unwrap()[0].action.as_deref(), Some("pop"));
//! # Ok::<(), maymust::Error>(())
//! ```
//!
//! The question is undecidable in general. Where no exact method applies and a search of bounded depth settles nothing,
//! it fails with [`ErrorKind::Limit`](crate::ErrorKind::Limit), and [`Error::depth`] says how far the search went.

mod answer;
mod certify;
mod evidence;
mod json;
mod play;
mod routes;
#[cfg(test)]
mod tests;

use maymust_base::{Error, Limits, Result};
pub use maymust_model::rewrite::{Class, Side, System};
use maymust_model::{Spec, admit};
use maymust_solvers::Instance;
use serde_json::Value;

pub use self::answer::Answer;
pub use self::play::AttackNode;
use crate::certificate::Certificate;
use crate::draw::Picture;
use crate::refine::{Encoding, Method, Refine, hints};
use crate::relation::NamedPairs;
use crate::{Decide, Options, Question, question};

/// Does one side refine the other, where each is a [`System`] or a [`Spec`]?
#[derive(Clone, Copy, Debug)]
pub struct RewriteRefinement<'a> {
    sides: [Side<'a>; 2],
    both_ways: bool,
    max_depth: usize,
    method: Method,
    encoding: Encoding,
}

impl<'a> RewriteRefinement<'a> {
    /// The rounds of the search, unless [`Self::max_depth`] sets them.
    pub const DEFAULT_DEPTH: usize = 100;

    /// Does `left` modally refine `right`?
    pub fn new(left: impl Into<Side<'a>>, right: impl Into<Side<'a>>) -> Self {
        let (sides, (method, encoding)) = ([left.into(), right.into()], Default::default());
        Self { sides, both_ways: false, max_depth: Self::DEFAULT_DEPTH, method, encoding }
    }

    /// Asks for birefinement: one relation by which each side refines the other. Both sides may be finite MTS.
    #[must_use]
    pub fn birefinement(self, both_ways: bool) -> Self {
        Self { both_ways, ..self }
    }

    /// Sets how many rounds the search looks ahead. The exact methods have no such bound.
    #[must_use]
    pub fn max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// Sets the method and the encoding for two finite sides. Those that need a solver imply the solver route.
    #[doc(hidden)]
    #[must_use]
    pub fn method(self, method: Method, encoding: Encoding) -> Self {
        Self { method, encoding, ..self }
    }

    fn finite(&self, [left, right]: [&'a Spec; 2]) -> Refine<'a> {
        Refine::new(left, right).method(self.method).encoding(self.encoding)
    }
}

impl<'a> Question for RewriteRefinement<'a> {
    type Answer = Answer<'a>;

    fn ask(&self, options: &Options) -> Result<Answer<'a>> {
        question::ask(self, options)
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        routes::instance(self, options)
    }

    fn certificate(&self, answer: &Answer<'a>, options: &Options) -> Result<Certificate> {
        certify::certify(self, answer, options)
    }
}

impl<'a> Decide for RewriteRefinement<'a> {
    fn admit(&self) -> Result<()> {
        let specs: Vec<_> = self.sides.iter().filter_map(|side| side.spec()).collect();
        if !self.both_ways {
            return admit::with_groups(&specs);
        }
        admit::plain("birefinement", &specs)?;
        let beyond = self.sides.iter().zip(["left", "right"]).find(|(side, _)| !side.is_mts());
        let Some((Side::Spec(spec), name)) = beyond else { return Ok(()) };
        let kind = spec.kind().name().to_uppercase();
        Err(Error::input(format!("birefinement is defined for MTS only, but the {name} side is of kind {kind}"))
            .help("ask for modal refinement in each direction, which works on every kind"))
    }

    fn find(&self, options: &Options) -> Result<Answer<'a>> {
        routes::answer(self, options)
    }

    fn holds(&self, answer: &Answer<'a>) -> bool {
        answer.holds()
    }

    fn is_checked(&self, answer: &Answer<'a>) -> bool {
        answer.unfolded().is_none_or(|it| Refine::new(it.left, it.right).is_checked(it))
    }

    fn json(&self, answer: &Answer<'a>, limits: &Limits) -> Result<Value> {
        json::keys(answer, limits)
    }

    fn relation<'r>(&'r self, answer: &'r Answer<'a>) -> Option<Result<NamedPairs<'r>>> {
        answer.named_pairs()
    }

    fn picture<'r>(&'r self, answer: &'r Answer<'a>) -> Option<Picture<'r>> {
        answer.unfolded()?.picture()
    }

    fn hints(&self, _: &Answer<'a>) -> Vec<String> {
        let [left, right] = self.sides.map(|side| match side.system() {
            Some(system) => system.actions(),
            None => side.spec().expect("a side is a system or a specification").actions(),
        });
        hints::near_actions(left, right)
    }
}
