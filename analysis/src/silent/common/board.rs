//! The positions and moves of the game for a weak common implementation.
//!
//! After one view, the *mover*, has taken a required transition, the others follow one after another. First each takes
//! silent steps and the action, and then each takes more silent steps and stops. A view that is under way is in a
//! strongly connected component of its silent transitions, not in a state. So no play can follow for ever, and a large
//! component costs no more than one state.

use indexmap::IndexSet;
use maymust_model::{ActionId, Id, Names, Span, Spec, StateId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bisimulation::components::components;
use crate::bisimulation::grouped::Grouped;

/// What happens next at a position. A position is a state or a component of each view, and then its packed stage.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    /// This view picks an initial state.
    Start { view: usize },
    /// Each view is in a state.
    Tuple,
    /// This view is to take the action of the letter, with a span that meets that of the letter.
    Before { mover: usize, view: usize, letter: usize },
    /// This view is to stop.
    After { mover: usize, view: usize },
}

/// One of the numbered choices at a position.
pub(super) enum Choice {
    /// It leads on. If a view takes the action, this is the letter that results.
    Leads(Option<usize>),
    /// Its span does not fit.
    Unfit,
    /// There are no more choices.
    End,
}

struct View<'a> {
    spec: &'a Spec,
    /// The shared number of each letter of the flat form, and of each set of labels.
    letters: Vec<usize>,
    colours: Vec<usize>,
    component_of: Vec<u32>,
    /// For each component: its states, where silent steps lead, and its visible steps as action, letter and component.
    members: Grouped<u32>,
    silent: Grouped<u32>,
    visible: Grouped<(u32, u32, u32)>,
}

pub(super) struct Board<'a> {
    views: Vec<View<'a>>,
    /// The actions of all views, of which the first is the silent one.
    pub actions: Names<ActionId>,
    pub letters: IndexSet<(ActionId, Span), FxBuildHasher>,
}

impl<'a> Board<'a> {
    pub fn new(specs: &[&'a Spec], silent: &str) -> Self {
        let (mut actions, mut letters, mut colours) = (Names::default(), IndexSet::default(), FxHashMap::default());
        let tau: ActionId = actions.intern(silent);
        let view = |&spec: &&'a Spec| {
            let (flat, count) = (spec.flat(), spec.state_count());
            let named = flat.letters().iter().map(|it| (actions.intern(&spec.actions()[it.action]), it.span));
            let shared: Vec<usize> = named.map(|letter| letters.insert_full(letter).0).collect();
            let colour = |labels: &[_]| {
                let (mut names, fresh) = (Vec::from_iter(labels.iter().map(|&it| &spec.labels()[it])), colours.len());
                names.sort_unstable();
                *colours.entry(names).or_insert(fresh)
            };
            let steps = |state: u32| {
                flat.steps(StateId::new(state as usize)).iter().map(|step| {
                    let letter = shared[step.letter()];
                    (letters[letter].0, letter as u32, step.target().index() as u32)
                })
            };
            let component_of = components(count, |state| steps(state).filter(|step| step.0 == tau).map(|step| step.2));
            let (mut silent, mut visible) = (Vec::new(), Vec::new());
            for (state, &from) in (0..).zip(&component_of) {
                for (action, letter, to) in steps(state).map(|it| (it.0, it.1, component_of[it.2 as usize])) {
                    silent.extend((action == tau && to != from).then_some((from, to)));
                    visible.extend((action != tau).then_some((from, (action.index() as u32, letter, to))));
                }
            }
            View {
                spec,
                colours: flat.label_sets().map(colour).collect(),
                members: Grouped::new(count, component_of.iter().copied().zip(0..)),
                silent: distinct(count, silent),
                visible: distinct(count, visible),
                component_of,
                letters: shared,
            }
        };
        Self { views: specs.iter().map(view).collect(), actions, letters }
    }

    pub fn stage(&self, position: &[i64]) -> Stage {
        let (count, packed) = (self.views.len(), position[self.views.len()] as usize);
        let (kind, view, rest) = (packed % 4, packed / 4 % count, packed / 4 / count);
        match kind {
            0 => Stage::Start { view },
            1 => Stage::Tuple,
            2 => Stage::Before { mover: rest % count, view, letter: rest / count },
            _ => Stage::After { mover: rest, view },
        }
    }

    /// Puts `position` into `stage`. If that is the mover's turn or nobody's, the next stage takes its place.
    fn enter(&self, position: &mut [i64], stage: Stage) {
        let count = self.views.len();
        let (kind, view, rest) = match stage {
            Stage::Start { view } | Stage::After { view, .. } if view == count => (1, 0, 0),
            Stage::Before { mover, view, .. } if view == count => {
                return self.enter(position, Stage::After { mover, view: 0 });
            }
            Stage::Before { mover, view, letter } if view == mover => {
                return self.enter(position, Stage::Before { mover, view: view + 1, letter });
            }
            Stage::After { mover, view } if view == mover => {
                return self.enter(position, Stage::After { mover, view: view + 1 });
            }
            Stage::Start { view } => (0, view, 0),
            Stage::Tuple => (1, 0, 0),
            Stage::Before { mover, view, letter } => (2, view, letter * count + mover),
            Stage::After { mover, view } => (3, view, mover),
        };
        position[count] = ((rest * count + view) * 4 + kind) as i64;
    }

    pub fn has_equal_labels(&self, tuple: &[i64]) -> bool {
        let colour = |view: usize| self.views[view].colours[self.views[view].spec.flat().colour(state(tuple, view))];
        (1..self.views.len()).all(|view| colour(view) == colour(0))
    }

    /// The required transitions of a tuple, each as its view and its position.
    pub fn musts(&self, tuple: &[i64]) -> impl Iterator<Item = (usize, usize)> {
        self.views.iter().enumerate().flat_map(move |(mover, view)| {
            let steps = view.spec.flat().steps(state(tuple, mover)).iter().enumerate();
            steps.filter(|(_, step)| step.is_required()).map(move |(position, _)| (mover, position))
        })
    }

    /// Turns a tuple into the position after one of its required transitions, whose letter is returned.
    pub fn challenge(&self, position: &mut [i64], (mover, transition): (usize, usize)) -> usize {
        let step = self.views[mover].spec.flat().steps(state(position, mover))[transition];
        for (entry, view) in position.iter_mut().zip(&self.views) {
            *entry = view.component_of[*entry as usize].into();
        }
        position[mover] = step.target().index() as i64;
        let letter = self.views[mover].letters[step.letter()];
        let is_silent = self.letters[letter].0.index() == 0;
        self.enter(
            position,
            if is_silent { Stage::After { mover, view: 0 } } else { Stage::Before { mover, view: 0, letter } },
        );
        letter
    }

    /// Makes the choice with this `number` at a position that is no tuple. Those that end a stage come first.
    pub fn choose(&mut self, position: &mut [i64], number: usize) -> Choice {
        let (view, ends) = match self.stage(position) {
            Stage::Tuple => return Choice::End,
            Stage::Start { view } => {
                let Some(initial) = self.views[view].spec.initial().get(number) else { return Choice::End };
                position[view] = initial.index() as i64;
                self.enter(position, Stage::Start { view: view + 1 });
                return Choice::Leads(None);
            }
            Stage::Before { mover, view, letter } => {
                let ((action, span), all) = (self.letters[letter], self.views[view].visible.get(position[view] as u32));
                let [first, end] =
                    [0, 1].map(|past| all.partition_point(|step| (step.0 as usize) < action.index() + past));
                if let Some(&(_, own, target)) = all[first..end].get(number) {
                    let Some(span) = span.meet(self.letters[own as usize].1) else { return Choice::Unfit };
                    let letter = self.letters.insert_full((action, span)).0;
                    position[view] = target.into();
                    self.enter(position, Stage::Before { mover, view: view + 1, letter });
                    return Choice::Leads(Some(letter));
                }
                (view, end - first)
            }
            Stage::After { mover, view } => {
                let members = self.views[view].members.get(position[view] as u32);
                if let Some(&member) = members.get(number) {
                    position[view] = member.into();
                    self.enter(position, Stage::After { mover, view: view + 1 });
                    return Choice::Leads(None);
                }
                (view, members.len())
            }
        };
        let Some(&next) = self.views[view].silent.get(position[view] as u32).get(number - ends) else {
            return Choice::End;
        };
        position[view] = next.into();
        Choice::Leads(None)
    }
}

/// The state of `view` in a tuple.
pub(super) fn state(tuple: &[i64], view: usize) -> StateId {
    StateId::new(tuple[view] as usize)
}

fn distinct<T: Copy + Default + Ord + Send>(keys: usize, mut pairs: Vec<(u32, T)>) -> Grouped<T> {
    pairs.sort_unstable();
    pairs.dedup();
    Grouped::new(keys, pairs.iter().copied())
}
