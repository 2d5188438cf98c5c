//! Places the faults that a question finds in a specification that has been read.

use std::path::Path;

use maymust::certificate::Certificate;
use maymust::{Error, ErrorKind, Instance, Options, Question, Result};
use maymust_model::formats::mts;

use super::{Context, input};

/// A question whose faults of input name the file that it is about, and the line where there is one.
pub struct About<'a, Q> {
    question: Q,
    argument: &'a Path,
    context: &'a Context,
}

impl<'a, Q> About<'a, Q> {
    pub fn new(question: Q, argument: &'a Path, context: &'a Context) -> Self {
        Self { question, argument, context }
    }

    fn located(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Input {
            return error;
        }
        // Reading again on a fault spares every other run the memory for the text and its offsets.
        match input::read_again(self.argument, self.context) {
            Some(source) => mts::locate(error, &source, &self.context.limits),
            None => error.in_file(self.argument.display()),
        }
    }
}

impl<Q: Question> Question for About<'_, Q> {
    type Answer = Q::Answer;

    fn ask(&self, options: &Options) -> Result<Q::Answer> {
        self.question.ask(options).map_err(|error| self.located(error))
    }

    fn instance(&self, options: &Options) -> Result<Instance> {
        self.question.instance(options).map_err(|error| self.located(error))
    }

    fn certificate(&self, answer: &Self::Answer, options: &Options) -> Result<Certificate> {
        self.question.certificate(answer, options)
    }
}
