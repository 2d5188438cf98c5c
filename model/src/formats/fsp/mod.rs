//! FSP, the language of Magee and Kramer's LTSA, as MTSA extends it with maybe transitions.
//!
//! The `parser` makes a syntax tree of the whole file. `compile` turns the wanted definition into a `Machine`, and has
//! `values` spell out its labels and indexes. `parallel`, `modifiers` and `reduce` are the operators on machines.
//! `network` keeps a composition as its parts instead. `declarations` evaluates fluents and properties on demand, and
//! `monitor` makes a process of a formula.

mod assertion;
mod compile;
mod declarations;
mod lexer;
#[cfg(test)]
mod logic_tests;
mod machine;
mod modifiers;
mod monitor;
mod network;
mod number;
mod outline;
mod parallel;
mod parser;
mod reduce;
mod residuals;
mod syntax;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Arc;

use maymust_base::{Error, Result, Source, unless_too_large};

pub use declarations::{Declarations, Family};
pub use outline::{Outline, outline};
pub(super) use parser::is_keyword;

use super::ReadOptions;
use crate::Spec;
use crate::composition::Composition;
use compile::Compiler;
use declarations::arguments;
use machine::Machine;
use syntax::{Body, Definition, File};
use values::Evaluator;

/// Compiles the process that `options` name, or the file's last one that is not skipped.
pub(super) fn read(source: &Source, options: &ReadOptions) -> Result<Spec> {
    let limits = &options.limits;
    let file = parser::parse(source, limits)?;
    let compiler = Compiler::new(Evaluator::new(source, limits, &file)?);
    let machine = match &options.start {
        Some(name) => compile_named(&compiler, name.trim())?,
        None => {
            let none = || Error::input("the file defines no process").help("add one, such as `P = (a -> P).`");
            let last = &file.definitions[file.default_definition().ok_or_else(none)?];
            compiler.compile(last, Vec::new(), None).map_err(|error| compiler.values.locate(last.name, error))?
        }
    };
    Ok(machine.to_spec(limits)?.with_fsp(Source::new(source.name(), source.text())))
}

/// The process that [`read`] would compile, as its parts. `None` if it is not composite, or has to be built whole.
pub(super) fn composition(source: &Source, options: &ReadOptions) -> Result<Option<Composition>> {
    // Work on a copy, so that the file does not get each warning twice if it is read after all.
    let (limits, copy) = (&options.limits, Arc::new(Source::new(source.name(), source.text())));
    let file = parser::parse(&copy, limits)?;
    let compiler = Compiler::new(Evaluator::new(&copy, limits, &file)?);
    let wanted = options.start.as_deref().map(str::trim);
    let definition = wanted.map_or_else(|| Some(&file.definitions[file.default_definition()?]), |it| named(&file, it));
    let Some(definition) = definition.filter(|definition| definition.can_stay_open()) else { return Ok(None) };
    let network = compiler.network(definition, wanted.map_or(Ok(Vec::new()), |wanted| arguments(wanted, limits))?);
    let network = unless_too_large(network).map_err(|error| compiler.values.locate(definition.name, error))?;
    let Some((parts, wiring)) = network.map(network::Network::into_parts) else { return Ok(None) };
    let specs = parts.iter().map(|(_, machine)| machine.to_spec(limits)).collect::<Result<_>>()?;
    let warnings = [source.take_warnings(), copy.take_warnings()].concat();
    let names = parts.into_iter().map(|(name, _)| name).collect();
    Ok(Some(Composition { parts: specs, names, wiring, file: Arc::clone(&copy), warnings }))
}

/// The name in `NAME` or `NAME(1)`.
fn name_of(wanted: &str) -> &str {
    wanted.split('(').next().unwrap_or(wanted).trim_end()
}

fn named<'f, 'a>(file: &'f File<'a>, wanted: &str) -> Option<&'f Definition<'a>> {
    file.definitions.values().rfind(|definition| definition.name == name_of(wanted))
}

/// `wanted` is a definition with or without arguments, or a local process of exactly one definition.
fn compile_named(compiler: &Compiler, wanted: &str) -> Result<Machine> {
    let (values, file) = (&compiler.values, compiler.values.file);
    if let Some(definition) = named(file, wanted) {
        let compiled = compiler.compile(definition, arguments(wanted, values.limits)?, None);
        return compiled.map_err(|error| values.locate(definition.name, error));
    }
    let state = wanted.replace('[', ".").replace([']', '\''], "");
    let has_local = |definition: &&Definition| match &definition.body {
        Body::Primitive(process) => process.locals.iter().any(|local| state.split('.').next() == Some(local.name)),
        _ => false,
    };
    match file.definitions.values().filter(has_local).collect::<Vec<_>>()[..] {
        [] => Err(compiler.undefined(name_of(wanted))),
        [owner] => compiler.compile(owner, Vec::new(), Some(&state)),
        [first, second, ..] => {
            let message = format!("`{wanted}` is a local process of both `{}` and `{}`", first.name, second.name);
            Err(Error::input(message).help("name a definition, or rename one of the two"))
        }
    }
}
