//! A formula over parameters that stands on its own, in the syntax of `require`.

use maymust_base::{Limits, Result, Source};

use super::formula::{FormulaParser, WrittenAtom};
use super::lexer::{Lexer, MTS_SIGNS, Token};
use crate::Formula;

/// A name in a formula, and its offset.
type Mention = (String, usize);

/// The formula that is all of `source`, and the names in it. An atom is a position among those.
pub(crate) fn condition(source: &Source, limits: &Limits) -> Result<(Formula<usize>, Vec<Mention>)> {
    let (mut lexer, mut mentions) = (Lexer::new(source, MTS_SIGNS)?, Vec::new());
    let atom = |written: WrittenAtom| {
        // No transition can be meant, so `alias.Feature` is the name of a feature that UVL has imported.
        let name = written.target.map_or_else(|| written.name.to_string(), |rest| format!("{}.{rest}", written.name));
        mentions.push((name, written.offset));
        mentions.len() - 1
    };
    lexer.skip_newlines()?;
    let formula = FormulaParser { lexer: &mut lexer, limits, atom }.formula()?;
    lexer.skip_newlines()?;
    if *lexer.peek() != Token::End {
        let error = lexer.expected("an operator");
        return Err(error.or_help("join conditions with `&`, and put a name with spaces in double quotes"));
    }
    Ok((formula, mentions))
}
