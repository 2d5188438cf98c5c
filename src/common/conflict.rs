//! The fewest specifications that conflict, and the path to their conflict.

use std::fmt::Write;

use maymust_analysis::common::{self as found, Cause, Place, Refutation};
use maymust_analysis::silent::common::Failure;
use maymust_base::{Limits, Result, within_limits};
use maymust_model::formats::mts::{Name, obligation_text};
use maymust_model::{ParamId, Spec};

use super::{Common, Outcome, search};

/// Steps shown at each end of a long path.
const SHOWN: usize = 10;
/// Characters shown of an obligation.
const LONGEST_OBLIGATION: usize = 200;

/// A state by the position of its specification and its name.
type Named = (usize, String);

/// Text in which specifications are still to be named.
#[derive(Clone, Debug)]
enum Piece {
    Text(String),
    Spec(usize),
}

/// Why some specifications have no common implementation.
#[derive(Clone, Debug)]
pub struct Conflict {
    specs: Vec<usize>,
    is_minimal: bool,
    params: Vec<(Named, bool)>,
    path: Vec<(Option<String>, Vec<Named>)>,
    cause: Vec<Piece>,
}

impl Conflict {
    /// Drops one specification at a time, for as long as the others still conflict.
    pub(super) fn minimal(question: &Common, mut refutation: Refutation, limits: &Limits) -> Result<Self> {
        let (all, arena) = (&question.specs[..], |positions: &[usize]| question.arena_of(positions));
        let (mut asked, mut specs): (Vec<_>, _) = ((0..all.len()).collect(), refutation.specs.clone());
        let mut is_minimal = true;
        for candidate in specs.clone() {
            let others: Vec<_> = specs.iter().copied().filter(|&spec| spec != candidate).collect();
            if others.is_empty() || others.len() == specs.len() {
                continue;
            }
            match within_limits(search(&arena(&others), limits))? {
                Some(Outcome::Found(_)) => {}
                Some(Outcome::Refuted(smaller)) => {
                    specs = smaller.specs.iter().map(|&spec| others[spec]).collect();
                    (asked, refutation) = (others, smaller);
                }
                Some(Outcome::Unexplained) | None => is_minimal = false,
            }
        }
        let found::Conflict { params, path, cause } = found::Conflict::new(&arena(&asked), &refutation);
        let namer = Namer { all, asked: &asked };
        let param = |(spec, param, value): (usize, ParamId, bool)| {
            ((asked[spec], all[asked[spec]].params()[param].to_owned()), value)
        };
        let stage = |stage: found::Stage| (stage.action, stage.states.into_iter().map(|it| namer.state(it)).collect());
        let (params, path) = (params.into_iter().map(param).collect(), path.into_iter().map(stage).collect());
        Ok(Self { specs, is_minimal, params, path, cause: namer.cause(cause) })
    }

    /// The positions of some specifications that have no common implementation among themselves.
    pub fn specs(&self) -> &[usize] {
        &self.specs
    }

    /// Whether it is proved that none of them can be left out. Only a limit prevents that.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }

    /// The actions that lead from the initial states to the conflict.
    pub fn actions(&self) -> impl Iterator<Item = &str> {
        self.path.iter().filter_map(|(action, _)| action.as_deref())
    }

    /// The states that are to blame at the start and after each action, each with the position of its specification.
    pub fn path(&self) -> impl Iterator<Item = Vec<(usize, &str)>> {
        self.path.iter().map(|(_, states)| states.iter().map(|(spec, name)| (*spec, name.as_str())).collect())
    }

    /// The path and the conflict in words, a line each. `name` names the specification at a position.
    pub fn describe(&self, name: impl Fn(usize) -> String) -> String {
        let mut text = String::new();
        let qualified = |(spec, local): &Named| format!("{}:{}", name(*spec), Name(local));
        if !self.params.is_empty() {
            let values: Vec<_> = self.params.iter().map(|(it, value)| format!("{} = {value}", qualified(it))).collect();
            let _ = writeln!(text, "every valuation fails; for example with {}", values.join(", "));
        }
        for (index, (action, states)) in self.path.iter().enumerate() {
            let states = || states.iter().map(qualified).collect::<Vec<_>>().join(", ");
            let _ = match action {
                None => writeln!(text, "  start in {}", states()),
                Some(action) if index < SHOWN || index + SHOWN >= self.path.len() => {
                    writeln!(text, "  take {} to {}", Name(action), states())
                }
                Some(_) if index == SHOWN => writeln!(text, "  … {} more steps …", self.path.len() - 2 * SHOWN),
                Some(_) => Ok(()),
            };
        }
        text.push_str("  ");
        text.extend(self.cause.iter().map(|piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Spec(spec) => name(*spec),
        }));
        text + "\n"
    }
}

impl Conflict {
    /// The conflict of the views at the positions `asked`, from the play that the game of weak moves has lost.
    pub(super) fn of_play(all: &[&Spec], asked: &[usize], is_minimal: bool, failure: &Failure) -> Self {
        let namer = Namer { all, asked };
        let (mut path, mut action) = (Vec::new(), None);
        for (tuple, must) in &failure.path {
            path.push((action.take(), tuple.iter().copied().enumerate().map(|place| namer.state(place)).collect()));
            action = must.map(|(view, position)| {
                let spec = all[asked[view]];
                spec.actions()[spec.flat().transition(spec.flat().steps(tuple[view])[position]).action].to_owned()
            });
        }
        let cause = match (failure.path.last(), action) {
            (Some((tuple, Some((view, _)))), Some(action)) => {
                let others = if asked.len() == 2 { "the other cannot take" } else { "the others cannot all take" };
                let rest = format!("needs {}, which {others}, even after silent steps", Name(&action));
                namer.clause((*view, tuple[*view]), rest).into()
            }
            (Some((tuple, _)), _) => {
                let labels = |view: usize| all[asked[view]].label_names(tuple[view]);
                let other = (0..tuple.len()).find(|&view| labels(view) != labels(0)).unwrap_or(0);
                namer.cause(Cause::Labels([(0, tuple[0]), (other, tuple[other])]))
            }
            (None, _) => namer
                .cause(Cause::NoInitialState(asked.iter().position(|&it| all[it].initial().is_empty()).unwrap_or(0))),
        };
        Self { specs: asked.to_vec(), is_minimal, params: Vec::new(), path, cause }
    }
}

/// Translates from the specifications that were asked about to all of them.
struct Namer<'a> {
    all: &'a [&'a Spec],
    asked: &'a [usize],
}

impl Namer<'_> {
    fn spec(&self, (spec, _): Place) -> &Spec {
        self.all[self.asked[spec]]
    }

    fn state(&self, place: Place) -> Named {
        (self.asked[place.0], self.spec(place).state_names()[place.1].to_owned())
    }

    /// A state, and what is said of it.
    fn clause(&self, place: Place, rest: String) -> [Piece; 2] {
        let (spec, name) = self.state(place);
        [Piece::Spec(spec), Piece::Text(format!(":{} {rest}", Name(&name)))]
    }

    fn labels(&self, place: Place) -> String {
        match self.spec(place).label_names(place.1).join(", ") {
            labels if labels.is_empty() => "has no label".into(),
            labels => format!("is labelled {labels}"),
        }
    }

    fn cause(&self, cause: Cause) -> Vec<Piece> {
        let contrast = |[first, second]: [Place; 2], [ours, theirs]: [String; 2]| {
            [self.clause(first, ours + ", but "), self.clause(second, theirs)].concat()
        };
        match cause {
            Cause::NoInitialState(spec) => {
                vec![Piece::Spec(self.asked[spec]), Piece::Text(" has no initial state".into())]
            }
            Cause::Unsatisfiable(place) => {
                let text = obligation_text(self.spec(place), place.1, &self.spec(place)[place.1].obligation);
                let shown = &text[..text.floor_char_boundary(LONGEST_OBLIGATION)];
                let cut = if shown.len() < text.len() { "…" } else { "" };
                self.clause(place, format!("cannot meet its obligation {shown}{cut}")).into()
            }
            Cause::Labels(places) => contrast(places, places.map(|place| self.labels(place))),
            Cause::Refused(action, places) => {
                contrast(places, [format!("needs {}", Name(&action)), "cannot take it".into()])
            }
            Cause::Spans(action, [(first, ours), (second, theirs)]) => contrast(
                [first, second],
                [format!("gives {} the span {ours}", Name(&action)), format!("gives it {theirs}")],
            ),
        }
    }
}
