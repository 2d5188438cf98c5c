//! The specifications of one question or operation, read together.

use std::path::Path;

use maymust::{Result, Spec};

use super::Context;
use super::input::Input;

/// One specification for each argument.
pub fn load(arguments: &[impl AsRef<Path>], input: &Input, context: &Context) -> Result<Vec<Spec>> {
    arguments.iter().map(|argument| input.load(argument.as_ref(), context)).collect()
}
