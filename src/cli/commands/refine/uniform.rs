//! `refine --semantics uniform`.

use maymust::Result;
use maymust::uniform::Uniform;

use crate::cli::question::QuestionFlags;
use crate::cli::{Context, Exit};

pub fn run(question: &Uniform, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    flags.run(question, context, |answer| {
        Ok(match answer.explanation() {
            Some(explanation) => format!("the left side does not refine the right uniformly\n{explanation}"),
            None => "the left side refines the right, by one relation for all valuations\n".into(),
        })
    })
}
