//! Formulas and equations as text.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Actions, Equations, Node, Term, Terms, Variable};
use crate::formats::mts::Name;
use crate::{ActionId, Id, Names};

/// A formula without variables as `.hml` text, unless that takes more than `longest` bytes.
pub fn formula_text(terms: &Terms, actions: &Names<ActionId>, formula: Term, longest: usize) -> Option<String> {
    let variable = |variable: Variable| format!("X{}", variable.index());
    Printer { terms, actions, variable: &variable, shared: None }.text(formula, longest)
}

pub(super) struct Printer<'a> {
    terms: &'a Terms,
    actions: &'a Names<ActionId>,
    variable: &'a dyn Fn(Variable) -> String,
    /// Subformulas that have an equation of their own.
    shared: Option<&'a FxHashMap<Term, Variable>>,
}

/// What is left to print.
enum Piece {
    Text(&'static str),
    /// A formula, and how tightly its context binds: 0 for none, 1 for `|`, 2 for `&`, 3 for a prefix.
    Formula(Term, u8),
}

impl<'a> Printer<'a> {
    pub fn for_names(terms: &'a Terms, actions: &'a Names<ActionId>, variable: &'a dyn Fn(Variable) -> String) -> Self {
        Self { terms, actions, variable, shared: None }
    }

    pub fn text(&self, formula: Term, longest: usize) -> Option<String> {
        let (mut text, mut pending) = (String::new(), vec![Piece::Formula(formula, 0)]);
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(piece) => text.push_str(piece),
                Piece::Formula(term, context) => match self.shared.and_then(|shared| shared.get(&term)) {
                    Some(&variable) if term != formula => text.push_str(&(self.variable)(variable)),
                    _ => self.start(term, context, &mut text, &mut pending),
                },
            }
            if text.len() > longest {
                return None;
            }
        }
        Some(text)
    }

    /// Prints the start of a formula and leaves the rest in `pending`, last piece first.
    fn start(&self, term: Term, context: u8, text: &mut String, pending: &mut Vec<Piece>) {
        let (operands, separator, binding) = match &self.terms[term] {
            _ if term == Term::TRUE => return text.push_str("true"),
            _ if term == Term::FALSE => return text.push_str("false"),
            Node::Variable(variable) => return text.push_str(&(self.variable)(*variable)),
            node @ (Node::Diamond(actions, body) | Node::Box(actions, body)) => {
                let [open, close] = if matches!(node, Node::Box(..)) { ["[", "]"] } else { ["<", ">"] };
                text.extend([open, &self.actions_text(actions), close]);
                return pending.push(Piece::Formula(*body, 3));
            }
            Node::Or(operands) => (operands, " | ", 1),
            Node::And(operands) => (operands, " & ", 2),
        };
        let mut operands = operands.to_vec();
        operands.sort_by_key(|&operand| match self.terms[operand] {
            Node::Variable(variable) => (0, variable.index()),
            Node::Box(_, body) => (2, usize::from(body == Term::FALSE)),
            _ => (1, 0),
        });
        if context > binding {
            text.push('(');
            pending.push(Piece::Text(")"));
        }
        pending.extend(operands.iter().rev().flat_map(|&it| [Piece::Formula(it, binding), Piece::Text(separator)]));
        pending.pop();
    }

    fn actions_text(&self, actions: &Actions) -> String {
        match actions.is_complement() {
            true if actions.listed().is_empty() => "*".into(),
            true => self.list(self.actions.ids().filter(|&action| actions.contains(action))),
            false => self.list(actions.listed().iter().copied()),
        }
    }

    fn list(&self, actions: impl Iterator<Item = ActionId>) -> String {
        actions.map(|action| Name(&self.actions[action]).to_string()).collect::<Vec<_>>().join(", ")
    }
}

impl Equations {
    /// The subformulas that are too large to be written out each time they occur.
    fn shared_terms(&self) -> Vec<Term> {
        const SMALL: usize = 8;
        let (mut uses, mut pending) = (FxHashMap::<Term, usize>::default(), self.bodies.clone());
        let mut shared = Vec::new();
        while let Some(term) = pending.pop() {
            for &operand in self.terms.operands(term) {
                let count = uses.entry(operand).or_default();
                *count += 1;
                match *count {
                    1 => pending.push(operand),
                    2 if self.terms.size(operand) > SMALL => shared.push(operand),
                    _ => {}
                }
            }
        }
        shared.sort_unstable();
        shared
    }
}

impl fmt::Display for Equations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut names, parts) = (self.names.clone(), self.shared_terms());
        let shared: FxHashMap<_, _> = parts.iter().map(|&term| (term, names.fresh("part"))).collect();
        let name = |variable: Variable| match &names[variable] {
            reserved @ ("tt" | "ff") => format!("\"{reserved}\""),
            name => Name(name).to_string(),
        };
        let printer = Printer { terms: &self.terms, actions: &self.actions, variable: &name, shared: Some(&shared) };
        if !self.actions.is_empty() {
            writeln!(f, "alphabet {}", printer.list(self.actions.ids()))?;
        }
        let initial: Vec<_> = self.initial.iter().map(|&variable| format!(" {}", name(variable))).collect();
        writeln!(f, "init{}\n", initial.join(","))?;
        for (variable, &body) in names.ids().zip(self.bodies.iter().chain(&parts)) {
            writeln!(f, "{} = {}", name(variable), printer.text(body, usize::MAX).ok_or(fmt::Error)?)?;
        }
        Ok(())
    }
}
