//! Equations beside specifications: with their groups, and with spans that speak of their weights.
//!
//! The translation knows only actions. So the steps that an implementation can take are cut into *letters* that no
//! modality tells apart: a class of actions, with a box of weights. The equations are rewritten over the letters and
//! translated, and then each letter becomes a label and a span again. A class of several actions becomes a group.
//! With k weights, each span of a modality cuts a box into at most 2k + 1.

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Error, Limit, Limits, Result};
use rustc_hash::FxBuildHasher;

use super::{Actions, Equations};
use crate::formats::mts::{blame, transition_text};
use crate::spec::shared_weights;
use crate::{ActionId, Id, Names, Span, Spec, SpecBuilder};

/// A span `<m,n>` or `[m]` for each weight.
type Cell = Vec<Span>;

impl Equations {
    /// Whether a modality has spans.
    pub fn has_spans(&self) -> bool {
        self.terms.modalities().any(|actions| !actions.spans().is_empty())
    }

    /// The equations with the actions of each group of `specs` in place of its name.
    ///
    /// Fails if their spans do not go with the weights of `specs`.
    pub fn over(&self, specs: &[&Spec]) -> Result<Self> {
        self.check_spans(specs)?;
        let (mut actions, mut members) = (Names::default(), Vec::new());
        for name in self.actions.iter() {
            let meanings = specs.iter().filter_map(|spec| Some(spec.concrete_names(spec.actions().find(name)?)));
            let meaning = meanings.clone().next().unwrap_or_else(|| vec![name]);
            if meanings.clone().any(|other| other != meaning) {
                return Err(Error::input(format!(
                    "the equations name `{name}`, which the specifications define differently"
                ))
                .help("list its actions in the equations"));
            }
            members.push(meaning.into_iter().map(|name| actions.intern(name)).collect::<Vec<ActionId>>());
        }
        let concrete =
            |among: &Actions| among.listing(among.listed().iter().flat_map(|it| &members[it.index()]).copied());
        Ok(self.with_modalities(actions, concrete))
    }

    fn check_spans(&self, specs: &[&Spec]) -> Result<()> {
        let weights = shared_weights(specs)?.len().max(1);
        let mut counts = self.terms.modalities().map(|actions| actions.spans().len());
        if let Some(count) = counts.find(|&count| count != 0 && count != weights) {
            return Err(Error::input(format!("a modality has spans for {count} weights, and there are {weights}"))
                .help("give one span for each weight, or none at all"));
        }
        for spec in specs.iter().filter(|_| self.has_spans()) {
            let mut steps = spec.state_ids().flat_map(|id| spec[id].transitions.iter().map(move |step| (id, step)));
            if let Some((state, step)) = steps.find(|(_, step)| step.span.has_range()) {
                let step_text = transition_text(spec, step);
                let error =
                    Error::input(format!("a span in equations asks for one value, which `{step_text}` leaves open"));
                return Err(blame(error.help("write a weight interval as <m,n>"), spec, state, step));
            }
        }
        Ok(())
    }

    /// The same equations over other `actions`, with what `replace` makes of each modality.
    fn with_modalities(&self, actions: Names<ActionId>, replace: impl FnMut(&Actions) -> Actions) -> Self {
        let (terms, image) = self.terms.with_modalities(replace);
        let bodies = self.bodies.iter().map(|body| image[body.index()]).collect();
        Self { terms, actions, bodies, ..self.clone() }
    }

    /// The specification that an implementation of one of `specs` refines exactly if it is a model, but for its labels.
    ///
    /// Its alphabet is that of the equations, of `specs` and of `more_actions`.
    pub fn to_spec_beside(&self, specs: &[&Spec], more_actions: &[String], limits: &Limits) -> Result<Spec> {
        let mut equations = self.over(specs)?;
        let alphabets: Vec<_> = specs.iter().map(|spec| spec.concrete_actions()).collect();
        let alphabet = alphabets.iter().flat_map(Names::iter).chain(more_actions.iter().map(String::as_str));
        alphabet.for_each(|name| _ = equations.actions.intern(name));

        // The labels and spans of the result.
        let mut vocabulary = SpecBuilder { actions: equations.actions.clone(), ..SpecBuilder::default() };
        vocabulary.weights = shared_weights(specs)?.to_vec();
        let letters = equations.letters(&mut vocabulary, specs.iter().any(|it| !it.groups().is_empty()), limits)?;
        let is_weighted = self.has_spans() || specs.iter().any(|spec| spec.has_spans());
        let spans: Vec<_> =
            letters.iter().map(|it| if is_weighted { Span::of(it.1.clone()) } else { Span::UNIT }).collect();

        // The names of the letters show only in the names of states.
        let mut names = Names::default();
        for (&(label, _), span) in letters.iter().zip(&spans) {
            let name = &vocabulary.actions[label];
            names.fresh(&if self.has_spans() { format!("{name} {span}") } else { name.into() });
        }
        let size = letters.len().saturating_mul(equations.terms.modalities().count());
        limits.check(Limit::Product, size / size_of::<u64>(), "the translation")?;
        let samples: Vec<_> = letters.iter().map(|&(label, _)| vocabulary.groups.concrete(label)[0]).collect();
        let over_letters = equations.with_modalities(names, |among| {
            let covers = |&letter: &usize| among.contains(samples[letter]) && among.allows(spans[letter]);
            Actions::of((0..letters.len()).filter(covers).map(ActionId::new))
        });

        let mut builder = over_letters.to_spec([], limits)?.into_builder();
        for step in builder.states.iter_mut().flat_map(|state| &mut state.transitions) {
            (step.action, step.span) = (letters[step.action.index()].0, spans[step.action.index()]);
        }
        (builder.actions, builder.groups, builder.weights) =
            (vocabulary.actions, vocabulary.groups, vocabulary.weights);
        Ok(builder.finish())
    }

    /// The label and the cell of each letter. If `may_group`, the groups among the labels are added to `vocabulary`.
    fn letters(&self, vocabulary: &mut SpecBuilder, may_group: bool, limits: &Limits) -> Result<Vec<(ActionId, Cell)>> {
        let modalities: IndexSet<_, FxBuildHasher> = self.terms.modalities().collect();
        let mut mentions = vec![Vec::new(); self.actions.len()];
        for (number, among) in modalities.iter().enumerate() {
            among.listed().iter().for_each(|action| mentions[action.index()].push(number));
        }
        let mut classes = IndexMap::<_, Vec<ActionId>, FxBuildHasher>::default();
        for (action, mentions) in self.actions.ids().zip(mentions) {
            classes.entry((mentions, (!may_group).then_some(action))).or_default().push(action);
        }
        let (mut letters, weights) = (Vec::new(), vocabulary.weights.len().max(1));
        let with_spans: Vec<_> = modalities.iter().filter(|among| !among.spans().is_empty()).collect();
        for class in classes.into_values() {
            let mut cells = vec![Vec::from_iter(Span::any(weights).parts(weights))];
            for among in with_spans.iter().filter(|among| among.contains(class[0])) {
                limits.check_time()?;
                cells = cells.into_iter().flat_map(|cell| cut(cell, among.spans())).collect();
                limits.check(
                    Limit::Product,
                    (letters.len() + cells.len()) * weights * size_of::<Span>(),
                    "the translation",
                )?;
            }
            let mut label = class[0];
            if class.len() > 1 {
                label = vocabulary.actions.fresh(&format!("like_{}", &self.actions[label]));
                vocabulary.groups.insert(label, class);
            }
            letters.extend(cells.into_iter().map(|cell| (label, cell)));
        }
        Ok(letters)
    }
}

/// `cell` in disjoint pieces, each of which lies inside `spans` or outside.
fn cut(mut cell: Cell, spans: &[Span]) -> Vec<Cell> {
    let inside = cell.iter().zip(spans).map(|(side, &span)| side.meet(span)).collect::<Option<Cell>>();
    let Some(inside) = inside else { return vec![cell] };
    let mut pieces = Vec::new();
    for (weight, kept) in inside.into_iter().enumerate() {
        let side = cell[weight];
        let below = (side.low() < kept.low()).then(|| Span::controllable(side.low(), kept.low() - 1));
        let above = (kept.high() < side.high()).then(|| Span::controllable(kept.high() + 1, side.high()));
        for slice in below.into_iter().chain(above).flatten() {
            cell[weight] = slice;
            pieces.push(cell.clone());
        }
        cell[weight] = kept;
    }
    pieces.push(cell);
    pieces
}
