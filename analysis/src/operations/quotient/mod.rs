//! The quotient `S / T`: the adjoint of exact composition, so that `X ≤ S / T` exactly if `X ∥ T ≤ S`.
//!
//! A state is a *goal*: a set of pairs `s/t`, and labels. The invariant is that a state `x` refines a goal only if `x`
//! composed with each `t` refines its `s`. A transition of a goal picks, for each transition of each `t` that it would
//! move with, a *partner* among the transitions of `s`, and leads to the pairs of their targets. Where `t` moves alone,
//! `x` stays, so the pairs that answer that move must be in the same goal: goals are *closed* under such moves.
//!
//! The number of goals is exponential in the number of pairs at worst. If both operands are deterministic and `T` never
//! moves alone, each goal has at most one pair.

mod divisor;

use maymust_base::{Error, Limits, Result};
use maymust_model::{ActionId, Atom, Formula, Id, LabelId, Obligation, Span, Spec, State, StateId};

use self::divisor::{Divisor, synchronises};
use super::construction::{Construction, Distinct, Draft, Step, listing, trimmed};
use super::operands::{aligned, check_degree, tuples, with_action};
use super::rewrite::{Rewriter, harmful_transitions, present};
use super::weights::Operators;
use super::{Synchronisation, Weights, without_params};
use crate::expansion::{Keep, expand};

/// How to divide.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Division {
    /// How weights combine in the composition; [`Weights::Intersect`] has no quotient. Operands with spans need it.
    pub weights: Option<Weights>,
    /// One operator for each weight. If there are any, they take the place of `weights`.
    pub each_weight: Vec<Weights>,
    /// Whether each state has only the labels that the divisor lacks, in place of a copy for every set of
    /// labels that would do. The result is smaller and sound, but no longer the most general one.
    pub fewest_labels: bool,
    /// The actions that the composition takes together; by default all. [`Synchronisation::Shared`] stands for the
    /// alphabet of the divisor, so the law is then for those X that have all of it, as the quotient does.
    pub sync: Synchronisation,
}

impl Default for Division {
    fn default() -> Self {
        Self { weights: None, each_weight: Vec::new(), fewest_labels: false, sync: Synchronisation::All }
    }
}

impl Division {
    /// Sets the actions that the composition takes together.
    #[must_use]
    pub fn with_sync(self, sync: Synchronisation) -> Self {
        Self { sync, ..self }
    }

    /// Sets how each weight combines, in the order in which the operands declare them.
    #[must_use]
    pub fn with_each_weight(self, operators: impl IntoIterator<Item = Weights>) -> Self {
        Self { each_weight: operators.into_iter().collect(), ..self }
    }

    /// Sets how weights combine.
    #[must_use]
    pub fn with_weights(self, weights: impl Into<Option<Weights>>) -> Self {
        Self { weights: weights.into(), ..self }
    }

    /// Sets whether each state has only the labels that the divisor lacks.
    #[must_use]
    pub fn with_fewest_labels(self, fewest_labels: bool) -> Self {
        Self { fewest_labels, ..self }
    }
}

/// A state of the dividend and one of the divisor.
type Pair = (StateId, StateId);
/// Pairs in rising order, and labels.
type Goal = (Vec<Pair>, Vec<LabelId>);

/// The most general specification whose exact composition with `part` refines `whole`.
///
/// It speaks of the actions and labels of both. Groups are expanded first.
pub fn quotient(whole: &Spec, part: &Spec, how: &Division, limits: &Limits) -> Result<Spec> {
    let weights = Operators::new(how.weights, &how.each_weight, &[whole, part], "the quotient")?;
    if weights.as_ref().is_some_and(|operators| !operators.has_quotient()) {
        return Err(
            Error::input("the quotient is not defined for intersected weights").help("pass --weights sum or max")
        );
    }
    if let Some(expanded) = expand(&[whole, part], Keep::All, limits)? {
        let how = how.clone().with_sync(how.sync.without_groups(&[whole, part]));
        return quotient(&expanded[0], &expanded[1], &how, limits);
    }
    let part_as_given = part;
    // Each valuation and initial state of the divisor may be answered by its own valuation of the dividend.
    let part = without_params(part, limits)?;
    let whole = if part.initial().len() > 1 { without_params(whole, limits)? } else { trimmed(whole, limits)? };
    let specs = aligned(&[&whole, &part])?;
    let harmful = |state: &State| harmful_transitions(&state.obligation, state.transitions.len());
    let harmful = specs[0].states().iter().map(harmful).collect();
    let is_synchronised = specs[0].actions().iter().map(|action| synchronises(&how.sync, part_as_given, action));
    let part = Divisor::new(&specs[1], is_synchronised.collect());
    let divider = Divider { whole: &specs[0], part, harmful, weights, how, limits };
    Construction::new("the quotient", &specs[0], |goal| divider.name(goal), limits)
        .explore(divider.initial()?, |goal, rewriter| divider.state(goal, rewriter))
}

/// The actions that an obligation of `whole` mentions and that no composition with `part` can take, because they are
/// synchronised and `part` has no transition with them. They are the usual cause of a quotient without implementations.
pub fn blocked_actions<'a>(whole: &'a Spec, part: &Spec, how: &Division) -> Vec<&'a str> {
    let mut is_blocked = vec![false; whole.actions().len()];
    for state in whole.states() {
        state.obligation.for_each_atom(&mut |atom| {
            if let Atom::Transition(position) = *atom {
                is_blocked[state.transitions[position].action.index()] = true;
            }
        });
    }
    // A group is blocked only if each of its actions is.
    let sync = how.sync.without_groups(&[whole, part]);
    let taken: Distinct<_> = part.flat().letters().iter().flat_map(|it| part.concrete_names(it.action)).collect();
    let is_stuck = |name: &&str| !taken.contains(name) && synchronises(&sync, part, name);
    let blocked =
        whole.actions().ids().filter(|&it| is_blocked[it.index()] && whole.concrete_names(it).iter().all(is_stuck));
    blocked.map(|action| &whole.actions()[action]).collect()
}

struct Divider<'a> {
    whole: &'a Spec,
    part: Divisor<'a>,
    /// For each transition of the dividend, whether adding it can make an admissible set inadmissible.
    harmful: Vec<Vec<bool>>,
    weights: Option<Operators>,
    how: &'a Division,
    limits: &'a Limits,
}

/// A transition of the dividend that a joint step with one of the divisor could stand for.
struct Partner {
    position: usize,
    next: Pair,
    /// The weights that make the joint step fit.
    span: Span,
}

impl Partner {
    fn fits(&self, step: &Step<Goal>) -> bool {
        step.span.refines(self.span) && step.target.0.binary_search(&self.next).is_ok()
    }
}

impl Divider<'_> {
    fn name(&self, (pairs, labels): &Goal) -> String {
        let pair = |&(s, t): &Pair| format!("{}/{}", &self.whole.state_names()[s], &self.part.spec.state_names()[t]);
        let name = if pairs.is_empty() { "any".into() } else { listing(pairs.iter().map(pair)) };
        let labels = listing(labels.iter().map(|&label| &self.whole.labels()[label]));
        if labels.is_empty() { name } else { format!("{name}+{labels}") }
    }

    /// A goal for each map from the divisor's initial states to the dividend's.
    fn initial(&self) -> Result<Vec<Goal>> {
        let starts = self.part.spec.initial();
        let fits = |chosen: &[StateId], &s: &StateId| self.labels_fit((s, starts[chosen.len()]));
        let mut goals = Vec::new();
        for chosen in tuples(&vec![self.whole.initial(); starts.len()], fits, self.limits)? {
            let mut pairs: Vec<_> = chosen.into_iter().zip(starts.iter().copied()).collect();
            pairs.sort_unstable();
            goals.extend(self.goals(pairs)?);
            check_degree(goals.len(), starts.len(), self.limits)?;
        }
        Ok(goals)
    }

    fn labels_fit(&self, (s, t): Pair) -> bool {
        self.part.spec[t].labels.iter().all(|label| self.whole[s].labels.contains(label))
    }

    /// The goals for a state that has to meet `pairs`.
    fn goals(&self, pairs: Vec<Pair>) -> Result<Vec<Goal>> {
        let mut closed = self.closures(&pairs)?;
        // A state without admissible sets meets `pairs` if its labels fit. The unclosed goal, which has none, is for
        // it.
        if (closed.is_empty() || !self.whole.labels().is_empty()) && !closed.contains(&pairs) {
            closed.push(pairs);
        }
        let mut goals = Vec::new();
        for pairs in closed {
            let length = 2 * pairs.len();
            goals.extend(self.labelled(pairs)?);
            check_degree(goals.len(), length, self.limits)?;
        }
        Ok(goals)
    }

    /// The ways to add to `pairs` at least one partner's targets for each transition that a `t` among them takes alone.
    ///
    /// Every subset of the partners counts, since one such transition may have to stand for several required ones.
    fn closures(&self, pairs: &[Pair]) -> Result<Vec<Vec<Pair>>> {
        /// Pairs that are taken, pairs that are ruled out, and how many of the first have all their partners decided.
        type Attempt = (Distinct<Pair>, Distinct<Pair>, usize);
        if pairs.iter().all(|&(_, t)| self.part.own(t).next().is_none()) {
            return Ok(vec![pairs.into()]);
        }
        let mut pending: Vec<Attempt> = vec![(pairs.iter().copied().collect(), Distinct::default(), 0)];
        let (mut closures, mut attempts) = (Vec::new(), 1);
        'attempts: while let Some((mut taken, ruled_out, first_open)) = pending.pop() {
            for next in first_open.. {
                let Some(&pair) = taken.get_index(next) else { break };
                self.limits.check_time()?;
                for position in self.part.own(pair.1) {
                    let targets: Vec<_> = self.partners_of(pair, position)?.iter().map(|it| it.next).collect();
                    let open: Vec<_> = targets.into_iter().filter(|target| !ruled_out.contains(target)).collect();
                    if open.is_empty() {
                        continue 'attempts;
                    }
                    // Take each partner here, and leave the attempts without it for later.
                    for &target in &open {
                        if open.len() > 1 && !taken.contains(&target) {
                            attempts += 1;
                            check_degree(attempts, 2 * (taken.len() + ruled_out.len()), self.limits)?;
                            pending.push((taken.clone(), ruled_out.iter().copied().chain([target]).collect(), next));
                        }
                        taken.insert(target);
                    }
                }
            }
            taken.sort_unstable();
            closures.push(Vec::from_iter(taken));
        }
        Ok(closures)
    }

    /// `pairs` with each set of labels that, united with those of each `t`, gives those of its `s`.
    fn labelled(&self, pairs: Vec<Pair>) -> Result<Vec<Goal>> {
        let (mut needed, mut optional) = (Vec::new(), Vec::new());
        let candidates: Distinct<_> = match pairs.is_empty() {
            true => self.whole.labels().ids().collect(),
            false => pairs.iter().flat_map(|&(s, _)| &self.whole[s].labels).copied().collect(),
        };
        for label in candidates {
            let has = |spec: &Spec, id: StateId| spec[id].labels.contains(&label);
            let is_needed = pairs.iter().any(|&(s, t)| has(self.whole, s) && !has(self.part.spec, t));
            match (is_needed, pairs.iter().all(|&(s, _)| has(self.whole, s))) {
                (true, true) => needed.push(label),
                (true, false) => return Ok(Vec::new()),
                (false, true) if !self.how.fewest_labels => optional.push(label),
                (false, _) => {}
            }
        }
        let count = 2usize.saturating_pow(optional.len().try_into().unwrap_or(u32::MAX));
        check_degree(count, pairs.len() + optional.len(), self.limits)
            .map_err(|error| error.help("it has a copy for each set of labels; --fewest-labels keeps one"))?;
        let goal = |mask: usize| {
            let chosen = optional.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, label)| label);
            let mut labels: Vec<_> = chosen.chain(&needed).copied().collect();
            labels.sort_unstable();
            (pairs.clone(), labels)
        };
        Ok((0..count).map(goal).collect())
    }

    /// The partners of each transition of `t`.
    fn partners(&self, (s, t): Pair) -> Result<Vec<Vec<Partner>>> {
        (0..self.part.state(t).transitions.len()).map(|position| self.partners_of((s, t), position)).collect()
    }

    fn partners_of(&self, (s, t): Pair, taken: usize) -> Result<Vec<Partner>> {
        let step = self.part.state(t).transitions[taken];
        let is_joint = self.part.joint(t, step.action).contains(&taken);
        let mut partners = Vec::new();
        for position in with_action(&self.whole[s], step.action) {
            let goal = self.whole[s].transitions[position];
            let next = (goal.target, step.target);
            let span = match &self.weights {
                None => Some(Span::UNIT),
                Some(_) if self.part.is_idle(t, taken) => Some(goal.span),
                Some(operators) if is_joint => operators.divide(goal.span, step.span)?,
                Some(_) => step.span.refines(goal.span).then_some(step.span),
            };
            partners.extend(span.filter(|_| self.labels_fit(next)).map(|span| Partner { position, next, span }));
        }
        Ok(partners)
    }

    fn state(&self, (pairs, labels): &Goal, rewriter: &mut Rewriter<'_>) -> Result<Draft<Goal>> {
        let partners = pairs.iter().map(|&pair| self.partners(pair)).collect::<Result<Vec<_>>>()?;
        let mut steps = Vec::new();
        for action in self.whole.actions().ids() {
            for (next, span) in self.successors(pairs, &partners, action)? {
                let length = 2 * next.len();
                steps.extend(self.goals(next)?.into_iter().map(|target| Step { action, span, target }));
                check_degree(steps.len(), length, self.limits)?;
            }
        }
        let obligations = pairs
            .iter()
            .zip(&partners)
            .map(|(&pair, partners)| self.obligation(pair, partners, pairs, &steps, rewriter));
        let obligation = Formula::and(obligations.collect::<Result<Vec<_>>>()?);
        Ok(Draft { labels: labels.clone(), steps, obligation })
    }

    fn is_harmful(&self, s: StateId, action: ActionId) -> bool {
        self.harmful[s.index()][with_action(&self.whole[s], action)].contains(&true)
    }

    /// The ways to give a partner to every transition with `action` of every `t`.
    ///
    /// One partner each is enough, unless `s` restricts its transitions and `t` has several admissible sets:
    /// then each of those may call for another partner of the same joint step.
    fn successors(
        &self,
        pairs: &[Pair],
        partners: &[Vec<Vec<Partner>>],
        action: ActionId,
    ) -> Result<Distinct<(Vec<Pair>, Span)>> {
        let unrestricted = self.weights.as_ref().map_or(Span::UNIT, Operators::any_span);
        let mut ways = Distinct::from_iter([(Vec::new(), unrestricted)]);
        for (&(s, t), partners) in pairs.iter().zip(partners) {
            for partners in &partners[self.part.joint(t, action)] {
                let takes_several = self.is_harmful(s, action) && !self.part.is_fixed(t);
                let mut longer = Distinct::default();
                for partner in partners {
                    let bases = ways.iter().chain(longer.iter().filter(|_| takes_several));
                    let added: Vec<_> = bases.filter_map(|way| extended(way, partner)).collect();
                    longer.extend(added);
                    check_degree(longer.len(), longer.last().map_or(0, |(next, _)| 2 * next.len()), self.limits)?;
                }
                ways = longer;
            }
        }
        Ok(ways)
    }

    /// That for every admissible set of `t`, the steps of the composition are matched by an admissible set of `s`.
    fn obligation(
        &self,
        (s, t): Pair,
        partners: &[Vec<Partner>],
        goal: &[Pair],
        steps: &[Step<Goal>],
        rewriter: &mut Rewriter<'_>,
    ) -> Result<Obligation> {
        let (whole, part) = (&self.whole[s], self.part.state(t));
        let roles = roles(&self.part, t, partners, steps);
        // The atoms: some step with a role is present, then the transitions of `t`, then those of `s`.
        let (first_taken, first_matched) = (roles.len(), roles.len() + part.transitions.len());
        let (mut covered, mut conditions) = (vec![Vec::new(); whole.transitions.len()], Vec::new());

        // Each step of the composition: when it is present, its transition of `t`, and those of `s` that it fits.
        let joint = roles.keys().enumerate().map(|(atom, (taken, positions))| {
            (Formula::and([present(atom), present(first_taken + taken)]), *taken, positions.clone())
        });
        let alone = self.part.own(t).map(|taken| {
            let fitting = partners[taken].iter().filter(|partner| goal.binary_search(&partner.next).is_ok());
            (present(first_taken + taken), taken, fitting.map(|partner| partner.position).collect::<Vec<_>>())
        });
        for (is_present, taken, positions) in joint.chain(alone) {
            positions.iter().for_each(|&position| covered[position].push(is_present.clone()));
            if positions.is_empty() || self.is_harmful(s, part.transitions[taken].action) {
                let is_answered = Formula::or(positions.iter().map(|at| present(first_matched + at)));
                conditions.push(Formula::implies(is_present, is_answered));
            }
        }

        // A harmless transition of `s` is in the set whenever a step covers it. A harmful one is free to stay out.
        let mut matched: Vec<_> = covered.into_iter().map(Formula::or).collect();
        for position in (0..matched.len()).filter(|&at| self.is_harmful(s, whole.transitions[at].action)) {
            let covered = std::mem::replace(&mut matched[position], present(first_matched + position));
            conditions.push(Formula::implies(present(first_matched + position), covered));
        }
        conditions.push(whole.obligation.map_transitions(|position| matched[position].clone()));

        // There is such a set of `s`, for all admissible sets of `t`.
        let is_matched = rewriter.exists_from(&Formula::and(conditions), first_matched)?;
        let is_admissible = part.obligation.map_transitions(|position| present(first_taken + position));
        let fails = rewriter.exists_from(&Formula::and([is_admissible, !is_matched]), first_taken)?;
        let holds = rewriter.simplify(!fails)?;
        Ok(holds.map_transitions(|atom| Formula::or(roles[atom].iter().copied().map(present))))
    }
}

fn extended((pairs, span): &(Vec<Pair>, Span), partner: &Partner) -> Option<(Vec<Pair>, Span)> {
    let (span, mut pairs) = (span.meet(partner.span)?, pairs.clone());
    if let Err(place) = pairs.binary_search(&partner.next) {
        pairs.insert(place, partner.next);
    }
    Some((pairs, span))
}

/// The steps by their roles: a transition of the divisor, and those of the dividend that the joint step fits.
type Roles = indexmap::IndexMap<(usize, Vec<usize>), Vec<usize>, rustc_hash::FxBuildHasher>;

fn roles(part: &Divisor, t: StateId, partners: &[Vec<Partner>], steps: &[Step<Goal>]) -> Roles {
    let mut roles = Roles::default();
    for (index, step) in steps.iter().enumerate() {
        for taken in part.joint(t, step.action) {
            let positions = partners[taken].iter().filter(|partner| partner.fits(step)).map(|partner| partner.position);
            roles.entry((taken, positions.collect())).or_default().push(index);
        }
    }
    roles.sort_unstable_keys();
    roles
}
