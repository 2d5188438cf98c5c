//! The specifications of one question or operation, read together.

use std::path::Path;

use maymust::operands::Operands;
use maymust::safety::Composition;
use maymust::{Format, Limits, Result, Spec};
use maymust_base::phase::{self, Phase};
use maymust_model::formats;

use super::Context;
use super::input::{Input, Opened};

/// One specification for each argument.
pub fn load(arguments: &[impl AsRef<Path>], input: &Input, context: &Context) -> Result<Vec<Spec>> {
    load_for(Operands::into_specs, arguments, input, context)
}

/// Like [`load`], with the method of [`Operands`] that suits the question.
pub fn load_for<T>(
    adapt: fn(Operands, &Limits) -> Result<T>,
    arguments: &[impl AsRef<Path>],
    input: &Input,
    context: &Context,
) -> Result<T> {
    let specs = adapt(read(arguments, input, context)?, &context.limits)?;
    phase::enter(Phase::Solve);
    Ok(specs)
}

/// The operands as they are written, but for the first one's `--features` and `--where`.
pub fn read(arguments: &[impl AsRef<Path>], input: &Input, context: &Context) -> Result<Operands> {
    let add = |operands, (position, argument): (usize, &_)| {
        add(operands, AsRef::as_ref(argument), position == 0, input, context)
    };
    arguments.iter().enumerate().try_fold(Operands::default(), add)
}

/// One specification, or a composite process of an FSP file that has not been built.
pub enum Loaded {
    Spec(Box<Spec>),
    /// The composition, and the text that builds it.
    Parts(Box<(Composition, Opened)>),
}

/// Reads one operand. If it `may_stay_open`, a composition is left as its parts.
pub fn load_unbuilt(argument: &Path, may_stay_open: bool, input: &Input, context: &Context) -> Result<Loaded> {
    let whole = |mut specs: Vec<Spec>| Loaded::Spec(specs.remove(0).into());
    if !may_stay_open || input.selection.is_given() {
        return load(&[argument], input, context).map(whole);
    }
    if let Some(spec) = input.stream(argument, context)? {
        return Ok(Loaded::Spec(spec.into()));
    }
    let opened = input.open(argument, context)?;
    let Some(composition) = formats::read_composition(&opened.source, &opened.options)? else {
        return add_opened(Operands::default(), &opened, true, input, context)?.into_specs(&context.limits).map(whole);
    };
    composition.warnings().iter().for_each(|warning| context.warn(warning));
    Ok(Loaded::Parts((composition, opened).into()))
}

fn add(operands: Operands, argument: &Path, is_first: bool, input: &Input, context: &Context) -> Result<Operands> {
    match input.stream(argument, context)? {
        Some(spec) => Ok(operands.with_spec(if is_first { input.selection.apply(spec, context)? } else { spec })),
        None => add_opened(operands, &input.open(argument, context)?, is_first, input, context),
    }
}

fn add_opened(
    operands: Operands,
    opened: &Opened,
    is_first: bool,
    input: &Input,
    context: &Context,
) -> Result<Operands> {
    if formats::format_of(&opened.source, &opened.options) == Format::Hml {
        if is_first {
            input.selection.refuse_for("equations")?;
        }
        return opened.equations(context).map(|equations| operands.with_equations(equations));
    }
    if opened.is_net() {
        if is_first {
            input.selection.refuse_for("a net")?;
        }
        return opened.net(context).map(|net| operands.with_net(net));
    }
    if opened.is_system() {
        if is_first {
            input.selection.refuse_for("a rewrite system")?;
        }
        return opened.system(context).map(|system| operands.with_system(system));
    }
    let spec = opened.read(context)?;
    Ok(operands.with_spec(if is_first { input.selection.apply(spec, context)? } else { spec }))
}
