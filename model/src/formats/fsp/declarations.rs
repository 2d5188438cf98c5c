//! The fluents, assertions and progress sets of a file, evaluated only when a question asks for them.

use indexmap::IndexSet;
use maymust_base::{Error, Limit, Limits, Result, Source, did_you_mean};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::assertion;
use super::parser;
use super::syntax::File;
use super::values::{Evaluator, Scope, Value};
use crate::Spec;
use crate::composition::Composition;
use crate::declared::{Assertion, Fluent, ProgressSet};

/// A declared name, and what it stands for with all its indexes, or the fault in its declaration.
pub type Family<T> = (String, Result<Vec<T>>);

/// The text of an FSP file, which is read again for its declarations. Most questions need none of them.
#[derive(Clone, Copy, Debug)]
pub struct Declarations<'a>(&'a Source);

impl Spec {
    /// The fluents and properties of the FSP file that it was read from.
    #[doc(hidden)]
    pub fn declarations(&self) -> Option<Declarations<'_>> {
        self.fsp().map(Declarations)
    }
}

impl Composition {
    /// The fluents and properties of its file.
    #[doc(hidden)]
    pub fn declarations(&self) -> Declarations<'_> {
        Declarations(&self.file)
    }
}

impl Declarations<'_> {
    fn evaluated<T>(&self, limits: &Limits, work: impl FnOnce(&Evaluator) -> Result<T>) -> Result<T> {
        let file = parser::parse(self.0, limits)?;
        work(&Evaluator::new(self.0, limits, &file)?)
    }

    /// The fluents, in the file's order.
    pub fn fluents(&self, limits: &Limits) -> Result<Vec<Family<Fluent>>> {
        self.evaluated(limits, |values| {
            Ok(values.file.fluents.keys().map(|&name| (name.into(), values.fluents(name))).collect())
        })
    }

    /// The progress sets, in the file's order.
    pub fn progress(&self, limits: &Limits) -> Result<Vec<Family<ProgressSet>>> {
        self.evaluated(limits, |values| {
            Ok(values.file.progress.keys().map(|&name| (name.into(), progress_sets(values, name))).collect())
        })
    }

    /// The names that are declared with `assert` or `ltl_property`, in the file's order.
    pub fn assertion_names(&self, limits: &Limits) -> Result<Vec<String>> {
        let file = parser::parse(self.0, limits)?;
        let checked = file.asserts.keys().filter(|&&(name, is_process)| !(is_process && file.is_constraint(name)));
        Ok(checked.map(|&(name, _)| name).collect::<IndexSet<_, FxBuildHasher>>().into_iter().map(Into::into).collect())
    }

    /// The assertion `NAME` or `NAME(1, 'a)`.
    pub fn assertion(&self, wanted: &str, limits: &Limits) -> Result<Assertion> {
        let name = wanted.split('(').next().unwrap_or(wanted).trim();
        self.evaluated(limits, |values| {
            let (&(name, _), assert) = values.file.assert(name).ok_or_else(|| self.no_assertion(name, values.file))?;
            assertion::spell(values, name, assert.as_ref().map_err(Clone::clone)?, arguments(wanted, limits)?)
        })
    }

    fn no_assertion(&self, name: &str, file: &File) -> Error {
        let help = match file.others.get(name) {
            Some(&"progress") => format!("it is a progress set: use `--progress {name}`"),
            Some(&"fluent") => "it is a fluent: use it in a formula, with --ltl".into(),
            _ => did_you_mean(name, file.asserts.keys().map(|&(name, _)| name))
                .unwrap_or_else(|| "`maymust check FILE` lists and checks those that it has".into()),
        };
        Error::input(format!("there is no assertion `{name}`")).in_file(self.0.name()).help(help)
    }
}

/// The arguments in `NAME(1, 'a)`. They are not in the file, so they cannot use its constants.
pub(super) fn arguments(call: &str, limits: &Limits) -> Result<Vec<Value>> {
    let (source, empty) = (Source::new("<NAME>", call), File::default());
    let call = parser::parse_call(&source, limits)?;
    Evaluator::new(&source, limits, &empty)?.arguments(&call, &Scope::default())
}

fn progress_sets<'a>(values: &Evaluator<'a>, name: &'a str) -> Result<Vec<ProgressSet>> {
    let (mut sets, mut names, mut size) = (Vec::new(), FxHashSet::default(), 0);
    for family in &values.file.progress[name] {
        let family = family.as_ref().map_err(Clone::clone)?;
        for (full, scope) in values.declared(name, &family.indexes, &mut names)? {
            let mut set = ProgressSet::new(full, values.actions(&family.actions, &scope)?);
            set.condition = family.condition.as_ref().map(|label| values.actions(label, &scope)).transpose()?;
            size += set.actions.len() + set.condition.as_ref().map_or(0, Vec::len);
            values.limits.check(Limit::States, size, "the progress set with its indexes")?;
            sets.push(set);
        }
    }
    Ok(sets)
}
