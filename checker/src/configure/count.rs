//! A plain model counter, which works on the formulas themselves and not on clauses.
//!
//! The models of conjuncts without a common parameter multiply. Otherwise the most frequent parameter is set both ways.
//! Conjuncts that are literals are put in at once, and the count of each set of conjuncts is remembered.

use std::rc::Rc;

use indexmap::IndexMap;
use maymust_base::{Limit, Limits, Result};
use maymust_model::{Atom, Formula, Obligation, ParamId};
use num_bigint::BigUint;
use num_traits::{One, Zero};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Conjuncts by their numbers, or `None` for false.
type Conjuncts = Option<Rc<[u32]>>;

pub(super) struct Counter<'a> {
    params: usize,
    /// Each conjunct so far, with its parameters.
    conjuncts: IndexMap<Obligation, Vec<ParamId>, FxBuildHasher>,
    /// What a conjunct becomes when a parameter gets a value.
    cofactors: FxHashMap<(u32, ParamId, bool), Conjuncts>,
    counts: FxHashMap<Vec<u32>, BigUint>,
    stored: usize,
    limits: &'a Limits,
}

impl<'a> Counter<'a> {
    pub fn new(params: usize, limits: &'a Limits) -> Self {
        let (conjuncts, cofactors, counts) = Default::default();
        Self { params, conjuncts, cofactors, counts, stored: 0, limits }
    }

    /// The number of valuations that satisfy `formula`.
    pub fn models(&mut self, formula: &Obligation) -> Result<BigUint> {
        let Some(conjuncts) = self.numbered(formula.clone()) else { return Ok(BigUint::zero()) };
        self.count(conjuncts.to_vec(), self.params, None, 0)
    }

    fn numbered(&mut self, formula: Obligation) -> Conjuncts {
        let (mut numbers, mut waiting) = (Vec::new(), vec![formula]);
        while let Some(formula) = waiting.pop() {
            match formula {
                Formula::Constant(true) => {}
                Formula::Constant(false) => return None,
                Formula::And(operands) => waiting.extend(operands),
                Formula::Not(inner) if matches!(*inner, Formula::Or(_)) => {
                    waiting.extend(inner.operands().iter().map(|it| !it.clone()))
                }
                conjunct => {
                    let params = conjunct.params();
                    self.stored += 4 * conjunct.size();
                    numbers.push(self.conjuncts.insert_full(conjunct, params).0 as u32);
                }
            }
        }
        Some(numbers.into())
    }

    fn as_literal(&self, conjunct: u32) -> Option<(ParamId, bool)> {
        let (formula, _) = self.conjuncts.get_index(conjunct as usize)?;
        match (formula, formula.operands()) {
            (&Formula::Atom(Atom::Param(param)), _) => Some((param, true)),
            (Formula::Not(_), &[Formula::Atom(Atom::Param(param))]) => Some((param, false)),
            _ => None,
        }
    }

    /// The conjuncts with `values` put in.
    fn given(&mut self, mut waiting: Vec<u32>, values: &FxHashMap<ParamId, bool>) -> Result<Option<Vec<u32>>> {
        self.limits.check_time()?;
        self.limits.spend(2 * waiting.len())?;
        let mut left = Vec::new();
        while let Some(conjunct) = waiting.pop() {
            let set = self.conjuncts[conjunct as usize].iter().find_map(|param| Some((*param, *values.get(param)?)));
            let Some((param, value)) = set else {
                left.push(conjunct);
                continue;
            };
            if !self.cofactors.contains_key(&(conjunct, param, value)) {
                let (formula, _) = self.conjuncts.get_index(conjunct as usize).expect("it has a number");
                self.limits.spend(10 * formula.size())?;
                let put = |it| if it == param { Formula::Constant(value) } else { Formula::Atom(Atom::Param(it)) };
                let cofactor = self.numbered(formula.map_params(put));
                self.limits.check(Limit::Product, self.stored, "the checker's count")?;
                self.cofactors.insert((conjunct, param, value), cofactor);
            }
            let Some(cofactor) = &self.cofactors[&(conjunct, param, value)] else { return Ok(None) };
            waiting.extend(cofactor.iter());
        }
        Ok(Some(left))
    }

    /// The models of `conjuncts` that agree with `decision`, over so many `params`, which include all that occur.
    fn count(
        &mut self,
        mut conjuncts: Vec<u32>,
        mut params: usize,
        decision: Option<(ParamId, bool)>,
        depth: usize,
    ) -> Result<BigUint> {
        self.limits.check(Limit::Nesting, depth, "the checker's count")?;
        let mut values = FxHashMap::from_iter(decision);
        loop {
            params -= values.len();
            let Some(left) = self.given(conjuncts, &values)? else { return Ok(BigUint::zero()) };
            conjuncts = left;
            values = conjuncts.iter().filter_map(|&conjunct| self.as_literal(conjunct)).collect();
            if values.is_empty() {
                break;
            }
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();

        let mut product = BigUint::one();
        for (component, size, frequent) in self.components(&conjuncts) {
            params -= size;
            if !self.counts.contains_key(&component) {
                let mut count = |value| self.count(component.clone(), size, Some((frequent, value)), depth + 1);
                let sum = count(false)? + count(true)?;
                self.stored += 8 + component.len() / 4;
                self.limits.check(Limit::Product, self.stored, "the checker's count")?;
                self.counts.insert(component.clone(), sum);
            }
            product *= &self.counts[&component];
        }
        Ok(product << params)
    }

    /// The sets of conjuncts that parameters connect, each with its number of parameters and the most frequent one.
    fn components(&self, conjuncts: &[u32]) -> Vec<(Vec<u32>, usize, ParamId)> {
        // For each parameter, the position of its first conjunct and how many it has.
        let (mut uses, mut classes) = (FxHashMap::default(), UnionFind::new(conjuncts.len()));
        for (position, &conjunct) in conjuncts.iter().enumerate() {
            for &param in &self.conjuncts[conjunct as usize] {
                let (first, frequency) = uses.entry(param).or_insert((position, 0_usize));
                *frequency += 1;
                classes.union(*first, position);
            }
        }
        let mut components = IndexMap::<_, (Vec<_>, usize, _), FxBuildHasher>::default();
        for (&param, &(first, frequency)) in &uses {
            let rank = (frequency, std::cmp::Reverse(param));
            let (_, size, best) = components.entry(classes.find_mut(first)).or_insert((Vec::new(), 0, rank));
            (*size, *best) = (*size + 1, rank.max(*best));
        }
        conjuncts.iter().enumerate().for_each(|(position, &it)| components[&classes.find_mut(position)].0.push(it));
        components.into_values().map(|(members, size, (_, best))| (members, size, best.0)).collect()
    }
}
