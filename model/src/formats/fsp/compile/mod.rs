//! From definitions to machines. Only what the wanted process uses is compiled, and only once.
//!
//! A definition with its arguments is an *instance*. Instances are compiled on demand and remembered; meeting one that
//! is still being compiled means that it is defined in terms of itself. The cost is the total size of their machines.

mod operands;
mod primitive;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use maymust_base::{Error, Limit, Result, did_you_mean};
use rustc_hash::FxHashMap;

use super::machine::{ActionSet, Machine, Relabelling, mark, unmarked};
use super::monitor;
use super::syntax::{Body, Call, Definition, Domain, Relabel};
use super::values::{Evaluator, Scope, Value};

/// The offset of a definition, and its arguments.
type Instance = (usize, Vec<Value>);

pub(super) struct Compiler<'a> {
    pub values: Evaluator<'a>,
    /// The machine of each instance, or `None` while that instance is being compiled.
    compiled: RefCell<FxHashMap<Instance, Option<Rc<Machine>>>>,
    /// The states and steps of all operands so far, which are held in memory together.
    size: Cell<usize>,
}

impl<'a> Compiler<'a> {
    pub fn new(values: Evaluator<'a>) -> Self {
        Self { values, compiled: RefCell::default(), size: Cell::new(0) }
    }

    /// The machine of a definition that another one uses.
    pub fn call(&self, call: &Call<'a>, scope: &Scope<'a>) -> Result<Rc<Machine>> {
        let (values, name) = (&self.values, call.name);
        let definition = values.file.resolve(name).map(|position| &values.file.definitions[position]);
        let definition = definition.ok_or_else(|| values.locate(name, self.undefined(name)))?;
        let arguments = values.arguments(call, scope)?;
        let key = (values.source.offset_of(definition.name), arguments.clone());
        let known = self.compiled.borrow().get(&key).cloned();
        if let Some(known) = known {
            return known.ok_or_else(|| values.error(name, format!("`{name}` is defined in terms of itself")));
        }
        self.compiled.borrow_mut().insert(key.clone(), None);
        let machine = values.nested(|| self.compile(definition, arguments, None));
        let machine = self.counted(machine.map_err(|error| values.locate(name, error))?)?;
        self.compiled.borrow_mut().insert(key, Some(machine.clone()));
        Ok(machine)
    }

    fn counted(&self, machine: Machine) -> Result<Rc<Machine>> {
        self.count(&machine).map(|()| Rc::new(machine))
    }

    /// Counts a machine towards the limit on all operands.
    fn count(&self, machine: &Machine) -> Result<()> {
        // Even an empty machine takes about as much memory as this many steps.
        const OVERHEAD: usize = 32;
        let size = OVERHEAD + machine.actions.len() + machine.states.len() + machine.all_steps().count();
        self.size.set(self.size.get() + size);
        self.values.limits.check(Limit::Product, self.size.get(), "the list of operands")
    }

    pub fn undefined(&self, name: &str) -> Error {
        let file = self.values.file;
        match file.others.get(name) {
            Some(keyword) => Error::input(format!("`{name}` is no process: it is declared with `{keyword}`")),
            None => Error::input(format!("there is no process `{name}`"))
                .help("`maymust info` lists the definitions of a file")
                .with_help(did_you_mean(name, file.definitions.keys().map(|&(name, _)| name))),
        }
    }

    /// The machine of a definition, started at its local process `entry` if one is given.
    pub fn compile(
        &self,
        definition: &'a Definition<'a>,
        arguments: Vec<Value>,
        entry: Option<&str>,
    ) -> Result<Machine> {
        let (values, name) = (&self.values, definition.name);
        // Build the body, then hide, and last apply the keywords.
        let (scope, mut machine);
        match &definition.body {
            Body::Skipped(keyword) => return Err(skipped(name, keyword)),
            Body::Monitor(keyword) => return monitor::compile(values, name, keyword, arguments),
            Body::Primitive(process) => {
                scope = values.bind(name, &definition.parameters, arguments)?;
                machine = primitive::expand(self, process, &scope, entry)?;
                if !process.relabels.is_empty() {
                    machine = machine.relabelled(&self.relabelling(&process.relabels, &scope)?, values.limits)?;
                }
            }
            Body::Composite(composite, priority) => {
                scope = values.bind(name, &definition.parameters, arguments)?;
                machine = self.compose(name, composite, priority.as_ref(), &scope)?;
            }
        }
        if let Some(hiding) = &definition.hiding {
            let listed = self.action_set(&hiding.actions, &scope)?;
            machine = machine.hidden(|action| listed.contains(action) != hiding.is_interface, values.limits)?;
        }
        self.modify(machine, definition, &scope)
    }

    fn action_set(&self, set: &Domain<'a>, scope: &Scope<'a>) -> Result<ActionSet> {
        Ok(ActionSet::new(&self.values.elements(set, scope)?))
    }

    /// Applies the keywords before a definition in MTSA's order, which is not the order of writing.
    fn modify(&self, mut machine: Machine, definition: &Definition<'a>, scope: &Scope<'a>) -> Result<Machine> {
        let (limits, name) = (self.values.limits, definition.name);
        let is_composite = matches!(definition.body, Body::Composite(..));
        let order = match is_composite {
            true => ["deterministic", "minimal", "optimistic", "pessimistic", "abstract", "property"],
            false => ["property", "optimistic", "pessimistic", "minimal", "deterministic", "abstract"],
        };
        let fail = |message: String| self.values.error(name, message);
        for keyword in order.into_iter().filter(|keyword| definition.modifiers.contains(keyword)) {
            machine = match keyword {
                "property" | "deterministic" if machine.has_maybe() => {
                    let error = fail(format!("`{keyword}` does not apply to `{name}`, which has maybe transitions"));
                    return Err(error.help("`maymust hull --deterministic` determinises a modal system"));
                }
                "property" if !is_composite && !machine.is_deterministic() => {
                    let error = fail(format!("the property `{name}` is not deterministic"));
                    return Err(error.help(format!("drop the keyword here, and add `property ||CHECK = {name}.`")));
                }
                "property" => {
                    let checked = definition.errors.as_ref().map(|set| self.action_set(set, scope)).transpose()?;
                    let is_checked = |action: &str| checked.as_ref().is_none_or(|set| set.contains(action));
                    machine.deterministic(limits)?.into_property(is_checked, limits)?
                }
                "deterministic" => machine.deterministic(limits)?,
                "minimal" => machine.minimal(limits)?,
                "abstract" => machine.into_abstract(limits)?,
                _ if is_composite && !machine.has_maybe() => machine,
                _ => machine.into_implementation(keyword == "optimistic"),
            };
        }
        Ok(machine)
    }

    fn relabelling(&self, relabels: &[Relabel<'a>], scope: &Scope<'a>) -> Result<Relabelling> {
        let (values, mut relabelling, mut pairs) = (&self.values, Relabelling::default(), 0);
        let mut pending: Vec<_> = relabels.iter().rev().map(|relabel| (relabel, scope.clone())).collect();
        while let Some((relabel, scope)) = pending.pop() {
            let (Relabel::Pair { new: outer, .. } | Relabel::Forall(outer, _)) = relabel;
            for (new, scope) in values.expand(outer, &scope)? {
                match relabel {
                    Relabel::Forall(_, inner) => pending.extend(inner.iter().map(|relabel| (relabel, scope.clone()))),
                    Relabel::Pair { old, .. } => {
                        for (old, _) in values.expand(old, &scope)? {
                            let (old, maybe) = unmarked(&old);
                            relabelling.entry(mark(&old, maybe)).or_default().push(new.clone());
                            pairs += 1;
                        }
                    }
                }
                values.limits.check(Limit::States, pairs + pending.len(), "the relabelling")?;
            }
        }
        Ok(relabelling)
    }
}

fn skipped(name: &str, keyword: &str) -> Error {
    let help = match keyword {
        "++" | "+cr" | "+ca" => "`maymust conjoin` gives the common implementations of several processes",
        "import" => "give the .aut file to maymust itself, and join it to the rest with `maymust compose`",
        _ => "choose a process that does not use it with FILE:NAME, or paste MTSA's listing of its transitions",
    };
    Error::input(format!("`{name}` is defined with `{keyword}`, which maymust does not compile")).help(help)
}
