//! The weights of a specification: their names, and the unknowns in their spans.

use std::fmt::{self, Display};
use std::sync::LazyLock;

use maymust_base::{Error, Result};

use super::{Spec, SpecBuilder};
use crate::Span;

/// The most weights that a file may declare.
pub(crate) const MOST_WEIGHTS: usize = 1024;

static DEFAULT_WEIGHTS: LazyLock<[String; 1]> = LazyLock::new(|| ["w".into()]);

impl SpecBuilder {
    /// Adds a weight that a file declares.
    pub(crate) fn declare_weight(&mut self, name: &str) -> Result<()> {
        if self.weights.iter().any(|known| known == name) {
            return Err(Error::input(format!("the weight `{name}` is listed twice")).help("rename one of the two"));
        } else if self.weights.len() == MOST_WEIGHTS {
            return Err(Error::input(format!("there are more than {MOST_WEIGHTS} weights")));
        }
        self.weights.push(name.into());
        Ok(())
    }

    /// Fails unless a transition that a file gives so many `spans` has one for each weight.
    pub(crate) fn check_span_count(&self, spans: usize) -> Result<()> {
        let weights = self.weights.len().max(1);
        let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let help = match self.weights.is_empty() {
            true => "name the weights, as in `weights battery, load`",
            false => "give one span for each weight, or none at all",
        };
        let message = || format!("the transition has {} for {}", counted(spans, "span"), counted(weights, "weight"));
        if spans == weights { Ok(()) } else { Err(Error::input(message()).help(help)) }
    }
}

impl Spec {
    /// The names of the weights, in the order of a span's [parts](Span::parts). By default there is one, `w`.
    pub fn weight_names(&self) -> &[String] {
        if self.parts.weights.is_empty() { &*DEFAULT_WEIGHTS } else { &self.parts.weights }
    }

    /// The number of weights, which is at least 1.
    #[doc(hidden)]
    pub fn weight_count(&self) -> usize {
        self.parts.weights.len().max(1)
    }

    /// Whether the weights are others than the default.
    #[doc(hidden)]
    pub fn names_its_weights(&self) -> bool {
        self.weight_names() != *DEFAULT_WEIGHTS
    }

    /// `span` as a file states it, with a part for each weight.
    #[doc(hidden)]
    pub fn span_text(&self, span: Span) -> impl Display + use<> {
        let count = self.weight_count().max(span.width());
        fmt::from_fn(move |f| span.parts(count).try_for_each(|part| part.fmt(f)))
    }

    /// The span of each transition at least once, from whichever form the states have already.
    fn spans(&self) -> Box<dyn Iterator<Item = Span> + '_> {
        match self.flat.get() {
            Some(flat) => Box::new(flat.letters().iter().map(|letter| letter.span)),
            None => Box::new(self.states().iter().flat_map(|state| &state.transitions).map(|step| step.span)),
        }
    }

    /// Whether a transition has a span other than [`Span::UNIT`].
    #[doc(hidden)]
    pub fn has_spans(&self) -> bool {
        self.spans().any(|span| span != Span::UNIT)
    }

    /// The names of the unknowns in its spans, sorted and without their `?`.
    pub fn unknowns(&self) -> Vec<&'static str> {
        let mut names: Vec<_> = self.spans().flat_map(Span::unknowns).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The same specification with a `value` for each unknown. Transitions that become equal are merged.
    ///
    /// # Panics
    ///
    /// If a value is [`Span::INFINITY`] or [`Span::NEG_INFINITY`].
    #[doc(hidden)]
    #[must_use]
    pub fn with_unknowns(&self, value: impl Fn(&str) -> i64) -> Self {
        let mut parts = self.clone().into_builder();
        let known = |part: Span| part.unknown_name().map_or(Some(part), |name| Span::point(value(name)));
        for step in parts.states.iter_mut().flat_map(|state| &mut state.transitions) {
            if step.span.unknowns().next().is_some() {
                step.span =
                    Span::of(step.span.parts(step.span.width()).map(|it| known(it).expect("a value is finite")));
            }
        }
        parts.finish()
    }
}

/// The names of the weights of all `specs`. One that has no span and names no weight goes with any.
pub fn shared_weights<'a>(specs: &[&'a Spec]) -> Result<&'a [String]> {
    let Some(named) = specs.iter().copied().find(|spec| spec.names_its_weights()) else {
        return Ok(specs.first().map_or(&[], |spec| spec.weight_names()));
    };
    let differs = |spec: &&&Spec| spec.weight_names() != named.weight_names();
    let Some(other) = specs.iter().filter(differs).find(|spec| spec.names_its_weights() || spec.has_spans()) else {
        return Ok(named.weight_names());
    };
    let [ours, theirs] = [named, *other].map(|spec| spec.weight_names().join(", "));
    Err(Error::input(format!("the specifications have different weights: `{ours}` and `{theirs}`"))
        .help("give each file the same `weights` line, in the same order"))
}
