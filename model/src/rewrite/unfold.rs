//! The MTS of a system, built breadth first, with its states named by their terms.
//!
//! Many infinite systems are recognised early. Each state keeps a *mark*: an ancestor below whose length the path to the
//! state never falls. So the path rewrites only the top of the mark, and if that top comes back with more beneath or
//! beside it, the path can be repeated for ever. A mark moves on at each depth that is a power of two, as in Brent's
//! search for a cycle. That misses growth inside one of several parallel parts, so a large unfolding also looks out for
//! [`pumps`]. Any other infinite system runs into a limit.

use maymust_base::{Error, Limit, Limits, Result};
use rustc_hash::FxHashSet;

use super::pumps::{front, pumps};
use super::steps::RuleIndex;
use super::system::System;
use super::terms::{Term, Terms};
use crate::format::Format;
use crate::{ActionId, FlatBuilder, Id, Names, Spec, SpecBuilder, StateId, Transition};

const UNSEEN: u32 = u32::MAX;
/// The bytes of a term in a message.
const SHOWN: usize = 60;
/// With fewer states, the pumps are not worth a pass over all rules.
const FEW_STATES: usize = 256;

#[derive(Clone, Copy)]
struct Reached {
    term: Term,
    mark: Term,
    depth: u32,
}

/// An unfolding that can be done in turns.
pub struct Unfolding<'a> {
    system: &'a System,
    terms: Terms,
    rules: RuleIndex,
    window: usize,
    pumps: Option<FxHashSet<Term>>,
    states: Vec<Reached>,
    /// For each term, the number of its state.
    numbers: Vec<u32>,
    flat: FlatBuilder,
    expanded: usize,
    step_count: usize,
}

impl<'a> Unfolding<'a> {
    /// Only the start is known so far.
    pub fn new(system: &'a System) -> Self {
        let (terms, start) = (system.terms.clone(), system.start);
        let mut numbers = vec![UNSEEN; terms.count()];
        numbers[start as usize] = 0;
        let (rules, states) =
            (RuleIndex::new(&system.rules, &terms), vec![Reached { term: start, mark: start, depth: 0 }]);
        let (window, flat) = (system.window(), FlatBuilder::default());
        Self { system, terms, rules, window, pumps: None, states, numbers, flat, expanded: 0, step_count: 0 }
    }

    /// Unfolds to the end. It can go on after its share of work has run out, but after no other error.
    pub fn advance(&mut self, limits: &Limits) -> Result<&'a Spec> {
        let system = self.system;
        if let Some(spec) = system.unfolded.get() {
            return Ok(spec);
        }
        let spec = self.explore(limits).and_then(|()| self.finish(limits)).map_err(|it| it.in_file(&system.file))?;
        Ok(system.unfolded.get_or_init(|| spec))
    }

    fn explore(&mut self, limits: &Limits) -> Result<()> {
        let mut steps = Vec::new();
        while let Some(&source) = self.states.get(self.expanded) {
            limits.check_time()?;
            let cells = self.terms.cells();
            self.rules.steps(source.term, &mut self.terms, &mut steps, limits)?;
            self.numbers.resize(self.terms.count(), UNSEEN);
            for step in &steps {
                if self.numbers[step.target as usize] == UNSEEN {
                    self.discover(step.target, source)?;
                }
                let target = StateId::new(self.numbers[step.target as usize] as usize);
                self.flat.push(Transition::new(ActionId::new(step.action as usize), target), step.is_required);
            }
            self.flat.end_state(&[]);
            (self.expanded, self.step_count) = (self.expanded + 1, self.step_count + steps.len());
            limits.check(Limit::States, self.states.len(), "the unfolded system")?;
            limits.check(Limit::Product, self.step_count, "the set of its transitions")?;
            limits.spend(4 + 4 * steps.len() + 2 * (self.terms.cells() - cells))?;
        }
        Ok(())
    }

    fn discover(&mut self, term: Term, source: Reached) -> Result<()> {
        let (Reached { mark, .. }, depth) = (source, source.depth + 1);
        let is_shorter = self.terms.length(term) < self.terms.length(mark);
        if !is_shorter && self.grows(mark, term) {
            let [mark, term] = [mark, term].map(|term| self.terms.abridged(term, SHOWN));
            return Err(infinite(&format!("`{mark}` leads to `{term}`, and so on")));
        }
        if let Some(pump) = self.pump_in(term) {
            let pump = self.terms.abridged(pump, SHOWN);
            return Err(infinite(&format!("`{pump}` keeps coming back in longer terms")));
        }
        self.numbers[term as usize] = self.states.len() as u32;
        self.states.push(Reached {
            term,
            mark: if is_shorter || depth.is_power_of_two() { term } else { mark },
            depth,
        });
        Ok(())
    }

    /// A pump that can be rewritten in `term`. None is sought while the states are few.
    fn pump_in(&mut self, term: Term) -> Option<Term> {
        if self.states.len() < FEW_STATES {
            return None;
        }
        let pumps = Some(&*self.pumps.get_or_insert_with(|| pumps(self.system))).filter(|pumps| !pumps.is_empty())?;
        front(&self.terms, term).into_iter().find(|constant| pumps.contains(constant))
    }

    /// Whether the top of `mark` is at the top of `term` too, which differs from it and is no shorter.
    fn grows(&self, mark: Term, term: Term) -> bool {
        let terms = &self.terms;
        if self.window == 1 || terms.length(mark) == 1 {
            return terms.includes(terms.split_first(term).0, terms.split_first(mark).0);
        }
        terms.length(term) > terms.length(mark)
            && terms.elements(mark).zip(terms.elements(term)).take(self.window).all(|(old, new)| old == new)
    }

    fn finish(&mut self, limits: &Limits) -> Result<Spec> {
        let (mut names, mut bytes) = (Names::default(), 0);
        for state in &self.states {
            limits.check_time()?;
            limits.check(Limit::FileSize, bytes + self.terms.size(state.term), "the text of the states' names")?;
            let name = self.terms.text(state.term);
            bytes += name.len();
            names.intern(&name);
        }
        let (initial, actions) = (vec![StateId::new(0)], self.system.actions.clone());
        let builder = SpecBuilder { initial, actions, ..SpecBuilder::default() };
        let spec = builder.finish_flat(names, std::mem::take(&mut self.flat));
        Ok(spec.read_from(Format::Mprs, self.system.warnings.clone()))
    }
}

fn infinite(reason: &str) -> Error {
    Error::limit(format!("the system has infinitely many states: {reason}")).help(
        "no --max-states is enough; `info`, and `refine` in modal semantics or for birefinement, need no unfolding",
    )
}

impl System {
    /// The MTS of the reachable terms, with the states named by them. An infinite system gives [`ErrorKind::Limit`].
    ///
    /// [`ErrorKind::Limit`]: maymust_base::ErrorKind::Limit
    pub fn unfold(&self, limits: &Limits) -> Result<&Spec> {
        self.unfolded.get().map_or_else(|| Unfolding::new(self).advance(limits), Ok)
    }

    /// Like [`Self::unfold`], for a caller that needs the rules no more.
    pub fn into_spec(mut self, limits: &Limits) -> Result<Spec> {
        self.unfold(limits)?;
        Ok(self.unfolded.take().expect("it has just been unfolded"))
    }
}
