//! Equations as conditions on the states of a specification, in each of the three semantics.
//!
//! A *goal* is a formula that a state may be asked to satisfy. Its body says what that takes of one admissible set, in
//! terms of other goals at the same state and at its successors. The goals that hold are the greatest solution.
//!
//! The modal and the textbook semantics are those of Møller's thesis, with a goal for a subformula. For the thorough
//! one, note that an implementation violates `<a>f | [a]g` only if one `a`-successor violates both `f` and `g`. So each
//! body is put in conjunctive normal form, and in each clause the diamonds of an action are merged with each other and
//! into its boxes. Successors are then independent, and the modal reading of the result is exact, provided that only
//! sets into consistent states count. That takes exponential time in the equations at worst, but not in the system.

use indexmap::IndexSet;
use maymust_base::{Error, Limits, Result, Source};
use rustc_hash::FxBuildHasher;

use super::{Actions, Equations, Node, Term, parser, unfold};
use crate::{ActionId, Formula, Id, Spec};

/// What it means for a state of a specification to satisfy a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Semantics {
    /// All its implementations do.
    #[default]
    Thorough,
    /// The formula holds under each of its admissible sets. This implies [`Semantics::Thorough`].
    Modal,
    /// `&` and `|` combine verdicts on the state, and a modality must hold under each admissible set. This implies
    /// [`Semantics::Modal`].
    Textbook,
}

impl Semantics {
    /// The name in lower case, as in JSON and on the command line.
    pub fn name(self) -> &'static str {
        ["thorough", "modal", "textbook"][self as usize]
    }
}

/// An atom in the body of a goal. Goals go by their positions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Demand {
    /// The state itself meets the goal.
    Here(usize),
    /// Some transition of the set with one of the actions leads to a state that meets the goal.
    Some(Actions, usize),
    /// Every transition of the set with one of the actions does.
    Every(Actions, usize),
}

/// What a state has to do to meet a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    /// Whether the body must hold under each admissible set. If not, it has only [`Demand::Here`], and must just hold.
    pub is_about_sets: bool,
    /// It has no other connectives than `&` and `|`.
    pub body: Formula<Demand>,
}

/// The goals of some equations, for one specification. Their order depends on the equations alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goals {
    /// The semantics. In the thorough one, only sets whose transitions all lead to consistent states count.
    pub semantics: Semantics,
    /// All goals.
    pub all: Vec<Goal>,
    /// Each initial state has to meet one of these.
    pub initial: Vec<usize>,
    /// For each action of the specification, its id in the modalities.
    action_of: Vec<ActionId>,
}

impl Goals {
    /// Reads equations as [`Equations::parse`] does.
    pub fn new(
        source: &Source,
        start: Option<&str>,
        semantics: Semantics,
        spec: &Spec,
        limits: &Limits,
    ) -> Result<Self> {
        // A state without an admissible set satisfies `<a>false` unless implementations are meant, so it is not `false`.
        let equations = parser::parse_keeping(source, start, semantics != Semantics::Thorough, limits)?;
        if equations.has_spans() {
            let error = Error::input("spans in a modality are not read in this question");
            return Err(error.help("use `check --hml` in the thorough semantics, or `synth --hml`"));
        }
        let mut actions = equations.actions.clone();
        let action_of = spec.actions().iter().map(|name| actions.intern(name)).collect();
        let mut builder = Builder { equations, formulas: IndexSet::default(), solved: Vec::new(), limits };
        let initial = builder.initial(semantics)?;
        let mut all = Vec::new();
        while let Some(&formula) = builder.formulas.get_index(all.len()) {
            builder.equations.terms.check(formula, limits)?;
            let is_modality = matches!(builder.equations.terms[formula], Node::Diamond(..) | Node::Box(..));
            all.push(match semantics {
                Semantics::Thorough => Goal { is_about_sets: true, body: builder.sharpened(formula)? },
                Semantics::Textbook if !is_modality => Goal { is_about_sets: false, body: builder.body(formula, true) },
                _ => Goal { is_about_sets: true, body: builder.body(formula, false) },
            });
        }
        Ok(Self { semantics, all, initial, action_of })
    }

    /// Whether an action of the specification is among the actions of a modality.
    pub fn is_among(&self, action: ActionId, actions: &Actions) -> bool {
        actions.contains(self.action_of[action.index()])
    }
}

struct Builder<'a> {
    equations: Equations,
    /// The formula of each goal.
    formulas: IndexSet<Term, FxBuildHasher>,
    /// For the thorough semantics, each equation's body with no name outside a modality.
    solved: Vec<Term>,
    limits: &'a Limits,
}

impl Builder<'_> {
    fn initial(&mut self, semantics: Semantics) -> Result<Vec<usize>> {
        let Equations { terms, bodies, initial, .. } = &mut self.equations;
        let mut formulas: Vec<_> = initial.iter().map(|&variable| terms.variable(variable)).collect();
        if semantics == Semantics::Thorough {
            self.solved = unfold::solve(terms, bodies, self.limits)?;
            // Each implementation may satisfy another of the initial equations.
            formulas = vec![terms.or(formulas)];
        }
        Ok(formulas.into_iter().map(|formula| self.goal(formula)).collect())
    }

    /// The goal of a formula. A name has the goal of its body.
    fn goal(&mut self, formula: Term) -> usize {
        let named = if let Node::Variable(name) = self.equations.terms[formula] { Some(name) } else { None };
        self.formulas.insert_full(named.map_or(formula, |name| self.equations.body(name))).0
    }

    /// The formula down to its first modalities. If they are `set_apart`, each is a goal of its own.
    fn body(&mut self, formula: Term, set_apart: bool) -> Formula<Demand> {
        match self.equations.terms[formula].clone() {
            Node::And(operands) => Formula::and(operands.iter().map(|&operand| self.body(operand, set_apart))),
            Node::Or(operands) => Formula::or(operands.iter().map(|&operand| self.body(operand, set_apart))),
            Node::Diamond(actions, next) if !set_apart => Formula::Atom(Demand::Some(actions, self.goal(next))),
            Node::Box(actions, next) if !set_apart => Formula::Atom(Demand::Every(actions, self.goal(next))),
            _ => Formula::Atom(Demand::Here(self.goal(formula))),
        }
    }

    /// A body that holds under a set exactly if all implementations that start with that set satisfy `formula`.
    fn sharpened(&mut self, formula: Term) -> Result<Formula<Demand>> {
        let unfolded = unfold::unfold(&mut self.equations.terms, formula, &self.solved, self.limits)?;
        self.equations.terms.check(unfolded, self.limits)?;
        let mut conjuncts = Vec::new();
        for clause in self.clauses(unfolded)? {
            conjuncts.push(self.merged(clause)?);
        }
        Ok(Formula::and(conjuncts))
    }

    /// Disjunctions of modalities whose conjunction is `formula`.
    fn clauses(&mut self, formula: Term) -> Result<IndexSet<Term, FxBuildHasher>> {
        let operands = self.equations.terms.operands(formula).to_vec();
        let mut clauses = IndexSet::default();
        match self.equations.terms[formula] {
            Node::And(_) => {
                for operand in operands {
                    clauses.extend(self.clauses(operand)?);
                }
            }
            Node::Or(_) => {
                clauses.insert(Term::FALSE);
                for operand in operands {
                    let (earlier, own) = (std::mem::take(&mut clauses), self.clauses(operand)?);
                    for (&first, &second) in earlier.iter().flat_map(|first| own.iter().map(move |it| (first, it))) {
                        clauses.insert(self.equations.terms.or([first, second]));
                        self.equations.terms.spend(1, self.limits)?;
                    }
                }
            }
            _ => _ = clauses.insert(formula),
        }
        Ok(clauses)
    }

    /// The demands of one clause, with the diamonds merged for each action.
    fn merged(&mut self, clause: Term) -> Result<Formula<Demand>> {
        let (mut diamonds, mut boxes, mut listed) = (Vec::new(), Vec::new(), Vec::new());
        for modality in self.equations.terms.leaves([clause]) {
            match self.equations.terms[modality].clone() {
                Node::Diamond(actions, next) => diamonds.push((actions, next)),
                Node::Box(actions, next) => boxes.push((actions, next)),
                _ => unreachable!("an unfolded formula has no name outside a modality"),
            }
        }
        diamonds.iter().chain(&boxes).for_each(|(actions, _)| listed.extend_from_slice(actions.listed()));
        // The actions that the clause does not list are alike to it, and an id that no action has stands for them.
        let (listed, unlisted) = (Actions::of(listed), ActionId::new(self.equations.actions.len()));
        let singles = listed.listed().iter().map(|&action| (action, Actions::of([action])));
        let (mut options, mut every) = (Vec::new(), vec![Vec::new(); boxes.len()]);
        for (action, class) in singles.chain([(unlisted, Actions::all_but(listed.listed().iter().copied()))]) {
            self.equations.terms.spend(diamonds.len() + boxes.len(), self.limits)?;
            let wanted = diamonds.iter().filter(|(actions, _)| actions.contains(action)).map(|&(_, next)| next);
            let wanted = self.equations.terms.or(wanted);
            if wanted != Term::FALSE {
                options.push(Formula::Atom(Demand::Some(class.clone(), self.goal(wanted))));
            }
            for (demands, (_, next)) in every.iter_mut().zip(&boxes).filter(|(_, it)| it.0.contains(action)) {
                let either = self.equations.terms.or([*next, wanted]);
                demands.push(Formula::Atom(Demand::Every(class.clone(), self.goal(either))));
            }
        }
        Ok(Formula::or(options.into_iter().chain(every.into_iter().map(Formula::and))))
    }
}
