//! The one error type, printed with its file, line, caret and cure.

use std::fmt;

/// The result of anything in maymust that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input or usage, or a file that cannot be read or written.
    Input,
    /// The time ran out, so the answer is unknown.
    Timeout,
    /// A size limit was reached, so the answer is unknown.
    Limit,
    /// A solver failed, or a result did not pass its check.
    Solver,
}

/// What a solver did, where that matters to those who compare solvers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conduct {
    /// It gave an answer that failed its check.
    Refuted,
    /// It said that it does not know.
    GaveUp,
}

impl Conduct {
    /// The value of `reason` in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Refuted => "refuted",
            Self::GaveUp => "gave-up",
        }
    }
}

/// A failure with its cause and, where they are known, its place and cure.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    file: Option<String>,
    place: Option<Place>,
    help: Option<String>,
    growing_place: Option<String>,
    transition: Option<WrittenTransition>,
    conduct: Option<Conduct>,
    depth: Option<usize>,
}

/// A transition by its names and span, from which its place in a file can be found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenTransition {
    /// The state that it leaves.
    pub state: String,
    /// Its action.
    pub action: String,
    /// Its span, as text.
    pub span: String,
    /// The state that it enters.
    pub target: String,
}

/// A position in a file, with the part of its line that is worth showing.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub line: usize,
    pub column: usize,
    pub before: String,
    pub after: String,
}

impl Error {
    fn new(kind: ErrorKind, message: String) -> Self {
        let (file, place, help, transition, conduct) = (None, None, None, None, None);
        Self(Box::new(Details {
            kind,
            message,
            file,
            place,
            help,
            growing_place: None,
            transition,
            conduct,
            depth: None,
        }))
    }

    /// An error of kind [`ErrorKind::Input`].
    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    /// An error of kind [`ErrorKind::Timeout`].
    #[doc(hidden)]
    pub fn timeout() -> Self {
        Self::new(ErrorKind::Timeout, "the time limit was reached".into())
    }

    /// An error of kind [`ErrorKind::Limit`].
    #[doc(hidden)]
    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message.into())
    }

    /// An error of kind [`ErrorKind::Solver`].
    #[doc(hidden)]
    pub fn solver(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Solver, message.into())
    }

    /// An error of kind [`ErrorKind::Solver`], for an answer that failed its check.
    #[doc(hidden)]
    pub fn refuted(message: impl Into<String>) -> Self {
        Self::solver(message).with_conduct(Conduct::Refuted)
    }

    /// Notes what the solver did.
    #[doc(hidden)]
    #[must_use]
    pub fn with_conduct(mut self, conduct: Conduct) -> Self {
        self.0.conduct = Some(conduct);
        self
    }

    /// What the solver did.
    #[doc(hidden)]
    pub fn conduct(&self) -> Option<Conduct> {
        self.0.conduct
    }

    /// Notes that a net is unbounded in the place of this name.
    #[doc(hidden)]
    #[must_use]
    pub fn with_growing_place(mut self, place: &str) -> Self {
        self.0.growing_place = Some(place.into());
        self
    }

    /// If the job needed all markings of an unbounded net, a place that grows without end.
    pub fn growing_place(&self) -> Option<&str> {
        self.0.growing_place.as_deref()
    }

    /// Adds the cure, if there is one.
    #[doc(hidden)]
    #[must_use]
    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help = help.into().or(self.0.help.take());
        self
    }

    /// Adds the cure.
    #[doc(hidden)]
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        self.with_help(help.into())
    }

    /// Adds a general cure, unless the error has a more exact one already.
    #[doc(hidden)]
    #[must_use]
    pub fn or_help(mut self, help: impl Into<String>) -> Self {
        self.0.help.get_or_insert_with(|| help.into());
        self
    }

    /// Notes how many rounds a search looked ahead before it gave up.
    #[doc(hidden)]
    #[must_use]
    pub fn with_depth(mut self, depth: usize) -> Self {
        self.0.depth = Some(depth);
        self
    }

    /// If a search of a game gave up, the rounds that it searched in full.
    pub fn depth(&self) -> Option<usize> {
        self.0.depth
    }

    /// Adds to the cause what is known all the same.
    #[doc(hidden)]
    #[must_use]
    pub fn with_remark(mut self, remark: &str) -> Self {
        self.0.message = format!("{}; {remark}", self.0.message);
        self
    }

    /// Names the file, unless one is named already.
    #[doc(hidden)]
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Blames someone else, as when a file that fails to parse was written by a solver.
    #[doc(hidden)]
    #[must_use]
    pub fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Blames a transition, for whoever has the file that it was read from.
    #[doc(hidden)]
    #[must_use]
    pub fn about(mut self, transition: WrittenTransition) -> Self {
        self.0.transition = Some(transition);
        self
    }

    /// The transition that is blamed.
    #[doc(hidden)]
    pub fn transition(&self) -> Option<&WrittenTransition> {
        self.0.transition.as_ref()
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without place or cure.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line of the input that is at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.line)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, file, place, help, .. } = &*self.0;
        match (file, place) {
            (Some(file), Some(place)) => write!(f, "{file}:{}:{}: ", place.line, place.column)?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        f.write_str(message)?;
        if let Some(Place { line, before, after, .. }) = place {
            let margin = " ".repeat(line.to_string().len());
            let indent = " ".repeat(before.chars().count());
            write!(f, "\n {line} | {before}{after}\n {margin} | {indent}^")?;
        }
        match help {
            Some(help) => write!(f, "\n  help: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}
