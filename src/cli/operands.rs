//! The specifications of one question or operation, read together.

use std::path::Path;

use maymust::operands::Operands;
use maymust::{Format, Limits, Result, Spec};
use maymust_base::phase::{self, Phase};
use maymust_model::formats;

use super::Context;
use super::input::Input;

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

fn add(operands: Operands, argument: &Path, is_first: bool, input: &Input, context: &Context) -> Result<Operands> {
    let spec = match input.stream(argument, context)? {
        Some(spec) => spec,
        None => {
            let opened = input.open(argument, context)?;
            if formats::format_of(&opened.source, &opened.options) == Format::Hml {
                if is_first {
                    input.selection.refuse_for("equations")?;
                }
                return opened.equations(context).map(|equations| operands.with_equations(equations));
            }
            opened.read(context)?
        }
    };
    Ok(operands.with_spec(if is_first { input.selection.apply(spec, context)? } else { spec }))
}
