//! The operands of a composite definition, each either built or left as a [`Network`] of its own parts.

use std::rc::Rc;

use maymust_base::{Limit, Result};

use super::Compiler;
use crate::formats::fsp::machine::{Machine, Relabelling, TAU, mark, relabel, with_prefixes};
use crate::formats::fsp::network::Network;
use crate::formats::fsp::parallel;
use crate::formats::fsp::syntax::{Body, Call, Composite, Definition, Priority};
use crate::formats::fsp::values::{Scope, Value};

enum Operand {
    /// A process, and what the file calls it.
    Built(String, Rc<Machine>),
    Open(Network),
}

impl Definition<'_> {
    /// Whether it is composite, and has no keyword that needs all its states.
    pub(in crate::formats::fsp) fn can_stay_open(&self) -> bool {
        matches!(self.body, Body::Composite(..)) && self.modifiers.iter().all(|&keyword| keyword == "compose")
    }
}

impl<'a> Compiler<'a> {
    /// The machine of a composite body.
    pub(super) fn compose(
        &self,
        name: &str,
        composite: &Composite<'a>,
        priority: Option<&Priority<'a>>,
        scope: &Scope<'a>,
    ) -> Result<Machine> {
        let (limits, mut operands) = (self.values.limits, Vec::new());
        self.gather(composite, scope, false, &mut operands)?;
        let built = |operand| if let Operand::Built(_, machine) = operand { Some(machine) } else { None };
        let parts: Vec<_> = operands.into_iter().filter_map(built).collect();
        let Some(priority) = priority else { return parallel::compose(name, &parts, None, limits) };
        if parts.iter().any(|part| part.has_maybe()) {
            let error = self.values.error(priority.sign, "priority is not defined for maybe transitions");
            return Err(error.help("make the operands `optimistic` or `pessimistic` first"));
        }
        parallel::compose(name, &parts, Some(&self.is_high(priority, scope)?), limits)
    }

    fn is_high(&self, priority: &Priority<'a>, scope: &Scope<'a>) -> Result<impl Fn(&str) -> bool + use<>> {
        let (listed, are_high) = (self.action_set(&priority.actions, scope)?, priority.sign == "<<");
        Ok(move |action: &str| (action != TAU && listed.contains(action)) == are_high)
    }

    /// The network of a definition that can stay open. A limit error says that it has to be built after all.
    pub fn network(&self, definition: &Definition<'a>, arguments: Vec<Value>) -> Result<Network> {
        let Body::Composite(composite, priority) = &definition.body else {
            unreachable!("only a composite stays open")
        };
        let (limits, scope) =
            (self.values.limits, self.values.bind(definition.name, &definition.parameters, arguments)?);
        let networks = |stay_open| {
            let mut operands = Vec::new();
            self.gather(composite, &scope, stay_open, &mut operands)?;
            let network = |operand| match operand {
                Operand::Built(name, machine) => self.count(&machine).map(|()| Network::of(name, machine)),
                Operand::Open(network) => Ok(network),
            };
            operands.into_iter().map(network).collect::<Result<Vec<_>>>()
        };
        // END waits only for the operands that can reach it. Where there are several, that has to be known of each.
        let mut operands = networks(true)?;
        let ending: Vec<_> = operands.iter().filter(|operand| operand.may_end()).collect();
        if ending.len() > 1 && ending.iter().any(|operand| operand.is_composite) {
            operands = networks(false)?;
        }
        let mut network = Network::parallel(operands, limits)?;
        if let Some(priority) = priority {
            network.prioritise(self.is_high(priority, &scope)?)?;
        }
        let Some(hiding) = &definition.hiding else { return Ok(network) };
        let listed = self.action_set(&hiding.actions, &scope)?;
        let shown = |action: &str, maybe| {
            mark(if listed.contains(action) != hiding.is_interface { TAU } else { action }, maybe)
        };
        network.renamed(limits, |action, maybe| Ok(vec![shown(action, maybe)]))
    }

    fn operand(&self, call: &Call<'a>, scope: &Scope<'a>, stays_open: bool) -> Result<Operand> {
        let (values, file) = (&self.values, self.values.file);
        // Priority in an operand looks at that operand's steps alone, which the joints of the whole cannot express.
        let is_open =
            |it: &&Definition| stays_open && it.can_stay_open() && matches!(it.body, Body::Composite(_, None));
        match file.resolve(call.name).map(|position| &file.definitions[position]).filter(is_open) {
            Some(definition) => {
                let network = values.nested(|| self.network(definition, values.arguments(call, scope)?));
                network.map(Operand::Open).map_err(|error| values.locate(call.name, error))
            }
            None => Ok(Operand::Built(call.name.into(), self.call(call, scope)?)),
        }
    }

    /// Adds the operands of a composition to `parts`. Labelling and relabelling apply to each operand on its own.
    fn gather(
        &self,
        composite: &Composite<'a>,
        scope: &Scope<'a>,
        stay_open: bool,
        parts: &mut Vec<Operand>,
    ) -> Result<()> {
        let values = &self.values;
        let mut inside = |inner, scope: &Scope<'a>| values.nested(|| self.gather(inner, scope, stay_open, parts));
        match composite {
            Composite::Call(call) => {
                parts.push(self.operand(call, scope, stay_open)?);
                values.limits.check(Limit::States, parts.len(), "the list of operands")
            }
            Composite::Parallel(operands) => operands.iter().try_for_each(|operand| inside(operand, scope)),
            Composite::If(condition, branches) => {
                inside(&branches[usize::from(!values.holds(condition, scope)?)], scope)
            }
            Composite::Forall(ranges, inner) => {
                values.expand(ranges, scope)?.iter().try_for_each(|(_, scope)| inside(inner, scope))
            }
            Composite::Renamed { sharing, prefix, inner, relabels } => {
                let sharers: Vec<_> = values.expand(sharing, scope)?.into_iter().map(|(name, _)| name).collect();
                let relabelling = self.relabelling(relabels, scope)?;
                for (label, scope) in values.expand(prefix, scope)? {
                    let first = parts.len();
                    self.gather(inner, &scope, stay_open, parts)?;
                    for part in parts.split_off(first) {
                        parts.push(self.renamed(part, &label, &sharers, &relabelling)?);
                    }
                }
                Ok(())
            }
        }
    }

    /// `sharers::label:operand/relabelling`.
    fn renamed(&self, operand: Operand, label: &str, sharers: &[String], relabelling: &Relabelling) -> Result<Operand> {
        let (limits, labels) = (self.values.limits, [label.to_string()]);
        let full = |name: &str| if label.is_empty() { name.into() } else { format!("{label}:{name}") };
        Ok(match operand {
            Operand::Built(name, machine) => {
                let shared = machine.prefixed(&labels, limits)?.prefixed(sharers, limits)?;
                Operand::Built(full(&name), self.counted(shared.relabelled(relabelling, limits)?)?)
            }
            Operand::Open(mut network) => {
                network.parts.iter_mut().for_each(|(name, _)| *name = full(name));
                let labelled = network.renamed(limits, |action, maybe| with_prefixes(&labels, action, maybe))?;
                let shared = labelled.renamed(limits, |action, maybe| with_prefixes(sharers, action, maybe))?;
                Operand::Open(shared.renamed(limits, |action, maybe| Ok(relabel(relabelling, action, maybe)))?)
            }
        })
    }
}
