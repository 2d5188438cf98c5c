//! What a family makes: files, a question about them, and its answer.

use std::fmt::Display;
use std::path::Path;

use maymust_base::{Result, output};

use crate::folders;

/// A question with its input files.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    args: Vec<String>,
    files: Vec<(String, String)>,
    expected: Option<bool>,
}

impl Problem {
    /// A question by the arguments of `maymust`, such as `["refine", "left.mts", "right.mts"]`.
    ///
    /// An argument that equals the name of a [`Problem::file`] stands for that file.
    pub fn ask(args: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { args: args.into_iter().map(Into::into).collect(), files: Vec::new(), expected: None }
    }

    /// Adds a file. A `Spec` is written as `.mts`.
    #[must_use]
    pub fn file(mut self, name: impl Into<String>, contents: impl Display) -> Self {
        self.files.push((name.into(), contents.to_string()));
        self
    }

    /// Sets the answer, where the construction proves it.
    #[must_use]
    pub fn expect(mut self, answer: impl Into<Option<bool>>) -> Self {
        self.expected = answer.into();
        self
    }

    /// The answer, if it is known.
    pub fn expected(&self) -> Option<bool> {
        self.expected
    }

    /// The name and text of each file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|(name, text)| (name.as_str(), text.as_str()))
    }

    /// The arguments of `maymust`, for files that lie in `folder`.
    pub fn args_in(&self, folder: &Path) -> Vec<String> {
        let is_file = |arg: &String| self.files.iter().any(|(name, _)| name == arg);
        let placed = |arg: &String| if is_file(arg) { folder.join(arg).display().to_string() } else { arg.clone() };
        self.args.iter().map(placed).collect()
    }

    /// The command that asks the question, for files that lie in `folder`, quoted for a shell.
    pub fn command_line(&self, folder: &Path) -> String {
        format!("maymust {}", shell_words::join(self.args_in(folder)))
    }

    /// Writes the files into `folder`, which is made if need be.
    pub fn write(&self, folder: &Path) -> Result<()> {
        folders::create(folder)?;
        self.files().try_for_each(|(name, text)| output::write_text(&folder.join(name), text))
    }
}
