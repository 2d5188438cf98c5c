//! Spells out fluents and assertions. An assertion becomes text in Spot's syntax, with every operand in parentheses.

use indexmap::{IndexMap, IndexSet};
use maymust_base::{Error, Limit, Result, did_you_mean};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::machine::{TAU, unmarked};
use super::syntax::{Assert, Call, Declaration, Domain, Label, Logic, Part};
use super::values::{Evaluator, Scope, Value};
use crate::declared::{Assertion, END, ERROR, Fluent};

/// What a byte of the formula counts towards [`Limit::Product`], for the nodes that it becomes.
const BYTE_WEIGHT: usize = 8;

impl<'a> Evaluator<'a> {
    /// The distinct actions that a label stands for. No declaration can name a silent step, so `tau` is left out.
    pub fn actions(&self, label: &[Part<'a>], scope: &Scope<'a>) -> Result<Vec<String>> {
        let names = self.expand(label, scope)?.into_iter().map(|(name, _)| unmarked(&name).0);
        Ok(names.filter(|name| name != TAU).collect::<IndexSet<_, FxBuildHasher>>().into_iter().collect())
    }

    /// `NAME.1`, `NAME.2` and so on, each with the variables that it has bound.
    fn indexed(&self, name: &str, indexes: &Label<'a>, scope: &Scope<'a>) -> Result<Vec<(String, Scope<'a>)>> {
        let full = |indexes: String| if indexes.is_empty() { name.into() } else { format!("{name}.{indexes}") };
        Ok(self.expand(indexes, scope)?.into_iter().map(|(indexes, scope)| (full(indexes), scope)).collect())
    }

    /// The names that one declaration makes. None may be among `taken`, to which they are added.
    pub fn declared(
        &self,
        name: &str,
        indexes: &Label<'a>,
        taken: &mut FxHashSet<String>,
    ) -> Result<Vec<(String, Scope<'a>)>> {
        let names = self.indexed(name, indexes, &Scope::default())?;
        match names.iter().find(|(full, _)| !taken.insert(full.clone())) {
            Some((full, _)) => Err(self.error(name, format!("`{full}` is defined twice")).help("keep one of the two")),
            None => Ok(names),
        }
    }

    /// The fluents that are declared as `name`, with any indexes.
    pub fn fluents(&self, name: &str) -> Result<Vec<Fluent>> {
        let (mut fluents, mut names, mut size) = (Vec::new(), FxHashSet::default(), 0);
        let Some((&name, families)) = self.file.fluents.get_key_value(name) else { return Ok(fluents) };
        for family in families {
            let family = family.as_ref().map_err(Clone::clone)?;
            for (name, scope) in self.declared(name, &family.indexes, &mut names)? {
                let (on, off) = (self.actions(&family.on, &scope)?, self.actions(&family.off, &scope)?);
                let initially = family.initially.as_ref().map_or(Ok(false), |it| self.is_positive(it, &scope))?;
                size += on.len() + off.len();
                self.limits.check(Limit::States, size, "the fluent with its indexes")?;
                fluents.push(Fluent { name, on, off, initially });
            }
        }
        Ok(fluents)
    }
}

/// The assertion `name`, with `arguments` or else its defaults.
pub(super) fn spell<'a>(
    values: &Evaluator<'a>,
    name: &'a str,
    assert: &'a Assert<'a>,
    arguments: Vec<Value>,
) -> Result<Assertion> {
    let (text, declared, fluents, actions, open) = Default::default();
    let mut speller = Speller { values, text, declared, fluents, actions, open };
    speller.assertion(name, assert, arguments).map_err(|error| values.locate(name, error))?;
    let Speller { text, fluents, actions, .. } = speller;
    Ok(Assertion { ltl: text, fluents: fluents.into_values().collect(), actions: actions.into_iter().collect() })
}

struct Speller<'v, 'a> {
    values: &'v Evaluator<'a>,
    text: String,
    /// For each name that has been looked up, its fluents by their full names.
    declared: FxHashMap<&'a str, FxHashMap<String, Fluent>>,
    /// The fluents and actions that the text names.
    fluents: IndexMap<String, Fluent, FxBuildHasher>,
    actions: IndexSet<String, FxBuildHasher>,
    /// The assertions that are being spelt out, with their arguments.
    open: Vec<(&'a Assert<'a>, Vec<Value>)>,
}

impl<'a> Speller<'_, 'a> {
    fn assertion(&mut self, name: &'a str, assert: &'a Assert<'a>, arguments: Vec<Value>) -> Result<()> {
        let values = self.values;
        if self.open.iter().any(|(other, theirs)| std::ptr::eq(*other, assert) && *theirs == arguments) {
            return Err(values.error(name, format!("`{name}` is defined in terms of itself")));
        }
        let scope = values.bind(name, &assert.parameters, arguments.clone()).map_err(|it| values.locate(name, it))?;
        self.open.push((assert, arguments));
        self.formula(&assert.formula, &scope)?;
        self.open.pop();
        Ok(())
    }

    fn formula(&mut self, formula: &'a Logic<'a>, scope: &Scope<'a>) -> Result<()> {
        let values = self.values;
        values.limits.check(Limit::Product, BYTE_WEIGHT * self.text.len(), "the assertion, spelt out,")?;
        match formula {
            Logic::Infix(_, operands) if operands.len() == 1 => self.formula(&operands[0], scope),
            Logic::Infix(operator, operands) => {
                self.joined(operator, operands, |this, operand| values.nested(|| this.formula(operand, scope)))
            }
            Logic::Prefix(operator, operand) => {
                self.text += operator;
                values.nested(|| self.formula(operand, scope))
            }
            Logic::Quantified { is_universal, ranges, formula } => {
                let (operator, scopes) = (if *is_universal { "&" } else { "|" }, values.expand(ranges, scope)?);
                self.joined(operator, &scopes, |this, (_, scope)| values.nested(|| this.formula(formula, scope)))
            }
            Logic::Rigid(expression) => {
                self.text += if values.is_positive(expression, scope)? { "true" } else { "false" };
                Ok(())
            }
            Logic::Actions(label) => self.any_action(label, scope),
            Logic::Named(call, indexes) => values.nested(|| self.named(call, indexes, scope)),
        }
    }

    /// Writes `operands` with `operator` between them.
    fn joined<'o, T>(
        &mut self,
        operator: &str,
        operands: &'o [T],
        mut write: impl FnMut(&mut Self, &'o T) -> Result<()>,
    ) -> Result<()> {
        match operands {
            [] => self.text += if operator == "&" { "true" } else { "false" },
            [only] => write(self, only)?,
            [first, others @ ..] => {
                self.text.push('(');
                write(self, first)?;
                for operand in others {
                    self.text.extend([" ", operator, " "]);
                    write(self, operand)?;
                }
                self.text.push(')');
            }
        }
        Ok(())
    }

    fn any_action(&mut self, label: &[Part<'a>], scope: &Scope<'a>) -> Result<()> {
        let actions = self.values.actions(label, scope)?;
        self.joined("|", &actions, |this, action| {
            this.text.extend(["@\"", action, "\""]);
            this.actions.insert(action.clone());
            Ok(())
        })
    }

    /// A capitalised name: a fluent, or else an assertion, a set of actions, or a name that is built in.
    fn named(&mut self, call: &'a Call<'a>, indexes: &Label<'a>, scope: &Scope<'a>) -> Result<()> {
        let (values, name) = (self.values, call.name);
        if !self.declared.contains_key(name) && call.arguments.is_empty() {
            self.declared.insert(name, values.fluents(name)?.into_iter().map(|it| (it.name.clone(), it)).collect());
        }
        if call.arguments.is_empty() && (!indexes.is_empty() || self.declared[name].contains_key(name)) {
            return self.joined("|", &values.indexed(name, indexes, scope)?, |this, (full, _)| {
                let fluent = this.declared[name].get(full).ok_or_else(|| unknown(values, name, full))?;
                this.fluents.entry(full.clone()).or_insert_with(|| fluent.clone());
                this.text.extend(["\"", full, "\""]);
                Ok(())
            });
        }
        let is_set = |(other, declaration): &(&str, _)| *other == name && matches!(declaration, Declaration::Set(_));
        match values.file.assert(name) {
            _ if !indexes.is_empty() => return Err(values.error(name, "a name has arguments or indexes, but not both")),
            Some((_, assert)) => {
                self.assertion(name, assert.as_ref().map_err(Clone::clone)?, values.arguments(call, scope)?)?;
            }
            None if !call.arguments.is_empty() => return Err(unknown(values, name, name)),
            None if values.file.declarations.iter().any(is_set) => {
                self.any_action(&[Part::Each(None, Domain::NamedSet(name))], scope)?;
            }
            None if [ERROR, END].contains(&name) => self.text.extend(["\"", name, "\""]),
            None if ["true", "false"].contains(&name.to_lowercase().as_str()) => self.text += &name.to_lowercase(),
            None => return Err(unknown(values, name, name)),
        }
        Ok(())
    }
}

fn unknown(values: &Evaluator, name: &str, full: &str) -> Error {
    let file = values.file;
    let known = file.fluents.keys().copied().chain(file.asserts.keys().map(|&(name, _)| name));
    let help = match file.fluents.contains_key(name) {
        true => Some(format!("give `{name}` indexes from the ranges of its declaration")),
        false => did_you_mean(name, known),
    };
    values.error(name, format!("`{full}` is neither a fluent nor an assertion")).with_help(help)
}
