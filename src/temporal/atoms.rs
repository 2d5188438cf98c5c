//! Parameters and states as atoms, for searches that know only labels and actions.
//!
//! The name of a state becomes a label of that state. For parameters, the valuations are split into *cases* in which the
//! formula comes down to the same thing. Each case gets a copy of the specification, labelled by one of its valuations,
//! and initial states of its own that require the case. So the cost grows with the number of formulas that the
//! parameters can leave, and not with the number of valuations. A witness is mapped back before it is checked.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use maymust_analysis::configure::Family;
use maymust_analysis::expansion::expand_for_property;
use maymust_analysis::temporal::Witness;
use maymust_automata::Property;
use maymust_base::{Error, Limit, Limits, Result};
use maymust_encoders::temporal::Play;
use maymust_model::ltl::{self, Referent, Referents, Syntax};
use maymust_model::{Atom, Formula, Id, Obligation, ParamId, Spec, SpecBuilder, StateId};

use super::Subject;

/// Values of some parameters.
type Cube = Vec<(ParamId, bool)>;

/// A property and a specification, in the form that the searches take.
pub(crate) struct Prepared {
    /// The formula read anew, if it was read without the specification and so has mistaken one of its names.
    reread: Option<Property>,
    /// The specification without groups on its transitions, if it has any groups.
    pub expanded: Option<Arc<Spec>>,
    referents: Referents,
    /// If an atom has a referent: the labelled copies, and for each of their states the one that it copies.
    copies: Option<(Spec, Vec<StateId>)>,
}

impl Prepared {
    /// Cases are made only for the valuations that obey the feature model of `whole`, which has the parameters of `spec`.
    pub fn new(spec: &Spec, whole: &Spec, property: &Property, limits: &Limits) -> Result<Self> {
        let quoted = property.formula().map(|_| ltl::quote_names(property.source(), spec)).transpose()?;
        let differing = quoted.filter(|quoted| quoted.text() != property.source().text());
        let reread = differing.map(|quoted| Property::from_ltl(quoted, limits)).transpose()?;
        let property = reread.as_ref().unwrap_or(property);
        let expanded = expand_for_property(spec, property.propositions(), limits)?.map(Arc::new);
        let (states, spec) = (spec.state_count(), expanded.as_deref().unwrap_or(spec));
        let referents = Referents::new(property.propositions(), spec);
        if referents.names_a_state() && spec.state_count() > states {
            return Err(Error::input("the property names a state, and expanding the groups of actions splits states")
                .help("give the state a `label`, and name that"));
        }
        let copies = match referents.is_empty() {
            true => None,
            false => Some(copies(spec, &referents, &cases(whole, property, &referents, limits)?)),
        };
        Ok(Self { reread, expanded, referents, copies })
    }

    /// The specification that witnesses and certificates speak of, in place of the `given` one.
    pub fn without_groups<'a>(&'a self, given: &'a Spec) -> &'a Spec {
        self.expanded.as_deref().unwrap_or(given)
    }

    /// The specification to search, in place of the `given` one.
    pub fn spec<'a>(&'a self, given: &'a Spec) -> &'a Spec {
        self.copies.as_ref().map_or(self.without_groups(given), |(spec, _)| spec)
    }

    /// The property to search for, in place of the `given` one.
    pub fn property<'a>(&'a self, given: &'a Property) -> &'a Property {
        self.reread.as_ref().unwrap_or(given)
    }

    /// The given state that a searched one stands for. Their transitions have the same positions.
    pub fn origin(&self, id: StateId) -> StateId {
        self.copies.as_ref().map_or(id, |(_, origins)| origins[id.index()])
    }

    /// A witness of the search as one about the `given` subject, and what `confirm` says of it.
    ///
    /// `confirm` sees the labels that the witness's own valuation gives, so it does not rest on the cases.
    pub(super) fn confirmed(
        &self,
        given: Subject<'_>,
        witness: Option<Witness>,
        confirm: impl FnOnce(&Subject<'_>, &Witness) -> Result<bool>,
    ) -> Result<(Option<Witness>, bool)> {
        let Some(mut witness) = witness else { return Ok((None, false)) };
        let given = Subject { spec: self.without_groups(given.spec), property: self.property(given.property), ..given };
        if self.copies.is_none() {
            return confirm(&given, &witness).map(|is_checked| (Some(witness), is_checked));
        }
        witness.origins.iter_mut().for_each(|id| *id = self.origin(*id));
        witness.run.iter_mut().flat_map(|run| &mut run.steps).for_each(|(id, _)| *id = self.origin(*id));
        let labelled = self.referents.labelled(given.spec, |id| id, |param| witness.valuation[param.index()]);
        witness.implementation = named_after(&labelled, &witness);
        let is_checked = confirm(&Subject { spec: &labelled, ..given }, &witness)?;
        witness.implementation = named_after(given.spec, &witness);
        Ok((Some(witness), is_checked))
    }

    pub(super) fn restore_play(&self, mut play: Play) -> Play {
        play.rounds.iter_mut().for_each(|round| round.state = self.origin(round.state));
        play
    }
}

/// The implementation of `witness`, with the names and labels that its origins have in `spec`.
pub(super) fn named_after(spec: &Spec, witness: &Witness) -> Spec {
    let (found, mut builder) = (&witness.implementation, SpecBuilder::like(spec));
    (builder.params, builder.initial) = (Default::default(), found.initial().to_vec());
    for (state, &origin) in found.states().iter().zip(&witness.origins) {
        let id = builder.fresh_state(&spec.state_name(origin));
        *builder.state_mut(id) = state.clone();
        builder.state_mut(id).labels.clone_from(&spec[origin].labels);
    }
    builder.finish()
}

/// A labelled copy of `spec` for each case, and the origin of each state.
fn copies(spec: &Spec, referents: &Referents, cases: &[Vec<Cube>]) -> (Spec, Vec<StateId>) {
    let value = |case: usize, param| cases.get(case).is_some_and(|cubes| cubes[0].contains(&(param, true)));
    if cases.len() < 2 {
        return (referents.labelled(spec, |id| id, |param| value(0, param)).into_owned(), spec.state_ids().collect());
    }
    let (mut builder, mut origins, mut case_of) = (SpecBuilder::like(spec), Vec::new(), Vec::new());
    for (case, cubes) in cases.iter().enumerate() {
        let first = origins.len();
        // The initial states are copied once more, so that no transition leads to a state that requires the case.
        for origin in spec.state_ids().chain(spec.initial().iter().copied()) {
            let (id, mut state) = (builder.fresh_state(&spec.state_name(origin)), spec[origin].clone());
            state.transitions.iter_mut().for_each(|step| step.target = StateId::new(first + step.target.index()));
            if id.index() >= first + spec.state_count() {
                state.require(Formula::or(cubes.iter().map(conjunction)));
                builder.initial.push(id);
            }
            *builder.state_mut(id) = state;
            origins.push(origin);
            case_of.push(case);
        }
    }
    let all = builder.finish();
    let labelled =
        referents.labelled_by_state(&all, |id| origins[id.index()], |id, param| value(case_of[id.index()], param));
    (labelled.into_owned(), origins)
}

fn conjunction(cube: &Cube) -> Obligation {
    Formula::and(
        cube.iter().map(|&(param, value)| Formula::iff(Formula::Atom(Atom::Param(param)), Formula::Constant(value))),
    )
}

/// Disjoint cubes that cover the feature model of `spec`, grouped by what they leave of the property.
fn cases(spec: &Spec, property: &Property, referents: &Referents, limits: &Limits) -> Result<Vec<Vec<Cube>>> {
    if referents.params().next().is_none() {
        return Ok(Vec::new());
    }
    let (mut family, mut residues) = (Family::of_feature_model(spec), Residues::default());
    let (mut cases, mut waiting, mut work) = (IndexMap::<_, Vec<_>>::new(), vec![Cube::new()], 0);
    while let Some(cube) = waiting.pop() {
        let gate = family.gate(&conjunction(&cube));
        if !family.has_product(&[gate], limits)? {
            continue;
        }
        let is_open = |param: &ParamId| cube.iter().all(|(other, _)| other != param);
        let (residue, open) = match property.formula() {
            Some((_, nodes)) => residues.of(nodes, referents, &cube),
            // An automaton is not simplified, so each of its cubes is a case.
            None => (Residue::Other(cases.len()), referents.params().find(is_open)),
        };
        work += 100 + 10 * property.formula().map_or(0, |(_, nodes)| nodes.len());
        match open {
            Some(param) => waiting.extend([true, false].map(|value| [&cube[..], &[(param, value)]].concat())),
            None => cases.entry(residue).or_default().push(cube),
        }
        let what = "the specification, copied for each case of the parameters in the property,";
        limits.check(Limit::Product, work + 8 * cases.len() * (spec.state_count() + spec.transition_count()), what)?;
    }
    Ok(cases.into_values().collect())
}

/// What is left of a subformula once some parameters are set. Equal residues have the same meaning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Residue {
    Constant(bool),
    Other(usize),
}

/// Numbers each node of a formula together with the residues of its operands.
#[derive(Default)]
struct Residues(IndexSet<(usize, Vec<Residue>)>);

impl Residues {
    /// The residue of the whole formula, and an open parameter that it still has.
    fn of(&mut self, nodes: &[Syntax], referents: &Referents, cube: &Cube) -> (Residue, Option<ParamId>) {
        let mut found: Vec<(Residue, Option<ParamId>)> = Vec::with_capacity(nodes.len());
        for (index, node) in nodes.iter().enumerate() {
            let mut operands: Vec<_> = node.operands().map(|operand| found[operand].0).collect();
            let mut open = node.operands().find_map(|operand| found[operand].1);
            let value = match (node, &operands[..]) {
                (&Syntax::Constant(value), _) => Some(value),
                (&Syntax::Proposition(atom), _) if let Some(Referent::Param(param)) = referents.of(atom) => {
                    open = Some(param);
                    cube.iter().find(|&&(other, _)| other == param).map(|&(_, value)| value)
                }
                (Syntax::Not(_), &[Residue::Constant(value)]) => Some(!value),
                (Syntax::Xor(..), &[Residue::Constant(left), Residue::Constant(right)]) => Some(left != right),
                (Syntax::And(_) | Syntax::Or(_), _) => {
                    let neutral = matches!(node, Syntax::And(_));
                    operands.retain(|&operand| operand != Residue::Constant(neutral));
                    let decides = operands.contains(&Residue::Constant(!neutral));
                    (decides || operands.is_empty()).then_some(neutral != decides)
                }
                _ => None,
            };
            found.push(match value {
                Some(value) => (Residue::Constant(value), None),
                None => (Residue::Other(self.0.insert_full((index, operands)).0), open),
            });
        }
        found[nodes.len() - 1]
    }
}
