//! What is left of an LTL formula after a finite word, as a decision diagram.
//!
//! This is the symbolic tableau of Clarke, Grumberg and Hamaguchi, "Another Look at LTL Model Checking". Each temporal
//! subformula has a *promise*: a variable that says that it holds from the next position on. A *residual* is a condition
//! on the promises, and a letter turns it into the next by substitution, which is cheap. A word is a bad prefix exactly if no
//! continuation gives the promises values that meet its residual. The values that words can give are Emerson and Lei's
//! fixed point. That can be exponential in the formula, so it is computed only when it is needed.

use std::cell::{OnceCell, RefCell};

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};
use maymust_base::{Error, Limit, Limits, Result};
use rustc_hash::FxHashMap;

use crate::ltl::{Ltl, Syntax};

/// What a node of a diagram counts towards [`Limit::Product`].
const NODE_WEIGHT: usize = 16;
/// Two runs of the tableau can go side by side, each with a promise before and after a letter.
const COPIES: usize = 4;

/// One run of the tableau, in its own variables.
struct Run {
    /// The promises before and after a letter.
    before: Vec<BddVariable>,
    after: Vec<BddVariable>,
    /// That each promise is the same before and after.
    unchanged: Bdd,
    /// For each promise before, that the letter and the promises after keep it.
    kept: Vec<Bdd>,
    /// For each until, the steps at which it is not put off.
    fairness: Vec<Bdd>,
    /// The promise of the whole formula.
    whole: Bdd,
}

pub(super) struct Residuals<'a> {
    algebra: Algebra<'a>,
    formula: &'a Ltl,
    run: Run,
    /// The assignments that some word gives the promises.
    possible: OnceCell<Result<Bdd>>,
    /// For each letter so far, how it relates the promises before and after.
    steps: RefCell<FxHashMap<Vec<bool>, Bdd>>,
}

struct Algebra<'a> {
    set: BddVariableSet,
    limits: &'a Limits,
    /// The variable of each proposition.
    atoms: Vec<BddVariable>,
    /// For each node, the first of its variables, if it is temporal. The whole formula has one more entry.
    promises: Vec<usize>,
}

impl<'a> Residuals<'a> {
    pub fn new(formula: &'a Ltl, propositions: usize, limits: &'a Limits) -> Result<Self> {
        let algebra = Algebra::new(formula, propositions, limits)?;
        let run = algebra.run(formula, 0)?;
        Ok(Self { algebra, formula, run, possible: OnceCell::new(), steps: RefCell::default() })
    }

    /// The residual of the empty word.
    pub fn initial(&self) -> Bdd {
        self.run.whole.clone()
    }

    /// The residual after one more letter, which gives each proposition a value.
    pub fn after(&self, residual: &Bdd, letter: &[bool]) -> Result<Bdd> {
        let (Self { algebra, run, .. }, mut steps) = (self, self.steps.borrow_mut());
        if !steps.contains_key(letter) {
            let values: Vec<_> = algebra.atoms.iter().copied().zip(letter.iter().copied()).collect();
            let step = algebra.all(run.kept.iter().map(|kept| kept.restrict(&values)).collect())?;
            algebra.check(step.size().saturating_mul(steps.len()) / NODE_WEIGHT)?;
            steps.insert(letter.into(), step);
        }
        algebra.image(&algebra.image(residual, &steps[letter], &run.before)?, &run.unchanged, &run.after)
    }

    fn possible(&self) -> Result<&Bdd> {
        self.possible
            .get_or_init(|| self.algebra.fair(&self.run, self.algebra.set.mk_true()))
            .as_ref()
            .map_err(Clone::clone)
    }

    /// Whether some word meets `residual`.
    pub fn is_satisfiable(&self, residual: &Bdd) -> Result<bool> {
        Ok(!self.algebra.and(residual, self.possible()?)?.is_false())
    }

    /// Whether every word that violates the formula has a bad prefix.
    pub fn is_safety(&self) -> Result<bool> {
        if !self.has_eventuality() {
            return Ok(true);
        }
        // Look for a word whose true run denies the formula, beside a run that affirms it and can always go on.
        let (algebra, hopeful, truthful) = (&self.algebra, &self.run, self.algebra.run(self.formula, 2)?);
        let both = Run {
            before: [&hopeful.before[..], &truthful.before].concat(),
            after: [&hopeful.after[..], &truthful.after].concat(),
            unchanged: algebra.and(&hopeful.unchanged, &truthful.unchanged)?,
            kept: [&hopeful.kept[..], &truthful.kept].concat(),
            whole: algebra.and(&hopeful.whole, &truthful.whole.not())?,
            fairness: truthful.fairness,
        };
        Ok(algebra.and(&both.whole, &algebra.fair(&both, self.possible()?.clone())?)?.is_false())
    }

    /// Whether an until is left once negations are pushed inwards.
    ///
    /// If not, an infinite word has the property as soon as none of its residuals is the constant `false`.
    pub fn has_eventuality(&self) -> bool {
        // For each node: whether it has one, and whether its negation has.
        let mut found: Vec<[bool; 2]> = Vec::new();
        for node in &self.formula.nodes {
            let any = |operands: &[usize]| [0, 1].map(|side| operands.iter().any(|&operand| found[operand][side]));
            found.push(match *node {
                Syntax::Constant(_) | Syntax::Proposition(_) => [false; 2],
                Syntax::Not(operand) => [found[operand][1], found[operand][0]],
                Syntax::And(ref operands) | Syntax::Or(ref operands) => any(operands),
                Syntax::Xor(left, right) => [any(&[left, right]).contains(&true); 2],
                Syntax::Next(operand) => found[operand],
                Syntax::Until(left, right) => [true, any(&[left, right])[1]],
                Syntax::Variable(_) | Syntax::Least { .. } => [true; 2],
            });
        }
        found.last().is_some_and(|whole| whole[0])
    }
}

impl<'a> Algebra<'a> {
    /// Orders the variables as the formula mentions them, which keeps each promise near its atoms.
    fn new(formula: &Ltl, propositions: usize, limits: &'a Limits) -> Result<Self> {
        let (mut atoms, mut promises, mut count) = (vec![None; propositions], Vec::new(), COPIES);
        for node in &formula.nodes {
            promises.push(count);
            match *node {
                Syntax::Proposition(index) if atoms[index].is_none() => {
                    atoms[index] = Some(count);
                    count += 1;
                }
                Syntax::Next(_) | Syntax::Until(..) => count += COPIES,
                _ => {}
            }
        }
        promises.push(0);
        let too_many = || Error::limit("the formula has too many atoms and temporal operators to become a process");
        let count = u16::try_from(count).ok().filter(|&count| count < u16::MAX - 1).ok_or_else(too_many)?;
        let atoms = atoms.into_iter().flatten().map(BddVariable::from_index).collect();
        Ok(Self { set: BddVariableSet::new_anonymous(count), limits, atoms, promises })
    }

    fn apply(&self, left: &Bdd, right: &Bdd, operator: fn(Option<bool>, Option<bool>) -> Option<bool>) -> Result<Bdd> {
        let most = self.limits.bound(Limit::Product) / NODE_WEIGHT;
        let result = Bdd::binary_op_with_limit(most, left, right, operator);
        self.check(result.as_ref().map_or(usize::MAX, Bdd::size))?;
        Ok(result.expect("a diagram past the limit is an error"))
    }

    fn check(&self, nodes: usize) -> Result<()> {
        self.limits.check_time()?;
        self.limits.check(Limit::Product, nodes.saturating_mul(NODE_WEIGHT), "the decision diagram of the formula")
    }

    fn and(&self, left: &Bdd, right: &Bdd) -> Result<Bdd> {
        self.apply(left, right, op_function::and)
    }

    fn or(&self, left: &Bdd, right: &Bdd) -> Result<Bdd> {
        self.apply(left, right, op_function::or)
    }

    /// The conjunction of `parts`. It combines neighbours first, since each operation copies its operands.
    fn all(&self, mut parts: Vec<Bdd>) -> Result<Bdd> {
        while parts.len() > 1 {
            let joined =
                |pair: &[Bdd]| pair.get(1).map_or_else(|| Ok(pair[0].clone()), |second| self.and(&pair[0], second));
            parts = parts.chunks(2).map(joined).collect::<Result<_>>()?;
        }
        Ok(parts.pop().unwrap_or_else(|| self.set.mk_true()))
    }

    /// `left & right`, with `variables` quantified away.
    fn image(&self, left: &Bdd, right: &Bdd, variables: &[BddVariable]) -> Result<Bdd> {
        let image = self.and(left, right)?.exists(variables);
        self.check(image.size()).map(|()| image)
    }

    /// The run whose variables lie at `offset` among the copies.
    fn run(&self, formula: &Ltl, offset: usize) -> Result<Run> {
        let always = || self.set.mk_true();
        let (before, after, kept, fairness) = Default::default();
        let mut run = Run { before, after, unchanged: always(), kept, fairness, whole: always() };
        let variable =
            |node: usize, is_after: bool| BddVariable::from_index(self.promises[node] + offset + usize::from(is_after));
        let promise = |node: usize, body: &Bdd, run: &mut Run| -> Result<()> {
            let (before, after) = (variable(node, false), variable(node, true));
            let equals = |other: &Bdd| self.apply(&self.set.mk_var(before), other, op_function::iff);
            run.kept.push(equals(body)?);
            run.unchanged = self.and(&run.unchanged, &equals(&self.set.mk_var(after))?)?;
            run.before.push(before);
            run.after.push(after);
            Ok(())
        };
        // The value of a node is a function of the letter and the promises after it. Equal nodes share one promise.
        let (mut values, mut known): (Vec<Bdd>, FxHashMap<_, Bdd>) = Default::default();
        for (index, node) in formula.nodes.iter().enumerate() {
            let key = match *node {
                Syntax::Next(operand) => Some((None, values[operand].clone())),
                Syntax::Until(left, right) => Some((Some(values[left].clone()), values[right].clone())),
                _ => None,
            };
            if let Some(value) = key.as_ref().and_then(|key| known.get(key)) {
                values.push(value.clone());
                continue;
            }
            let value = match *node {
                Syntax::Constant(true) => always(),
                Syntax::Constant(false) => self.set.mk_false(),
                Syntax::Proposition(index) => self.set.mk_var(self.atoms[index]),
                Syntax::Not(operand) => values[operand].not(),
                Syntax::And(ref all) => self.all(all.iter().map(|&it| values[it].clone()).collect())?,
                Syntax::Or(ref any) => self.all(any.iter().map(|&it| values[it].not()).collect())?.not(),
                Syntax::Xor(left, right) => self.apply(&values[left], &values[right], op_function::xor)?,
                Syntax::Variable(_) | Syntax::Least { .. } => unreachable!("an assertion has no fixed points"),
                Syntax::Next(operand) => {
                    promise(index, &values[operand], &mut run)?;
                    self.set.mk_var(variable(index, true))
                }
                Syntax::Until(left, right) => {
                    let later = self.and(&values[left], &self.set.mk_var(variable(index, true)))?;
                    let value = self.or(&values[right], &later)?;
                    promise(index, &value, &mut run)?;
                    run.fairness.push(self.or(&value.not(), &values[right])?);
                    value
                }
            };
            known.extend(key.map(|key| (key, value.clone())));
            values.push(value);
        }
        promise(values.len(), &values[values.len() - 1], &mut run)?;
        run.whole = self.set.mk_var(variable(values.len(), false));
        Ok(run)
    }

    /// The promises from which a run stays `within` for ever, and puts off no until for ever.
    fn fair(&self, run: &Run, mut within: Bdd) -> Result<Bdd> {
        let step = self.all(run.kept.clone())?;
        let moves = step.exists(&self.atoms);
        let fair_moves = run.fairness.iter().map(|fair| self.image(&step, fair, &self.atoms));
        let fair_moves = fair_moves.collect::<Result<Vec<_>>>()?;
        let leading_to =
            |set: &Bdd, moves: &Bdd| self.image(&self.image(set, &run.unchanged, &run.before)?, moves, &run.after);
        let are_equal = |left: &Bdd, right: &Bdd| self.apply(left, right, op_function::xor).map(|it| it.is_false());
        loop {
            let mut kept = self.and(&within, &leading_to(&within, &moves)?)?;
            for fair in &fair_moves {
                let mut reaching = self.and(&kept, &leading_to(&kept, fair)?)?;
                while !are_equal(&reaching, &kept)? {
                    let more = self.or(&reaching, &self.and(&kept, &leading_to(&reaching, &moves)?)?)?;
                    if are_equal(&more, &reaching)? {
                        break;
                    }
                    reaching = more;
                }
                kept = reaching;
            }
            if are_equal(&kept, &within)? {
                return Ok(kept);
            }
            within = kept;
        }
    }
}
