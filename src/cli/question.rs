//! The flags that every question has, and what happens around its answer.

use std::path::{Path, PathBuf};

use maymust::draw::{Image, Picture};
use maymust::{Error, Options, Question, Result, Solver, Spec};
use maymust_base::output;
use maymust_base::phase::{self, Phase};
use serde_json::{Value, json};

use super::input::Input;
use super::{Context, Exit, terminal};

#[derive(clap::Args)]
pub struct QuestionFlags {
    #[command(flatten)]
    pub input: Input,
    /// Write the implementation that shows the answer, if one does, as .mts
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    /// Write evidence that `maymust verify` checks
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Draw the answer, as .svg or .dot
    #[arg(long, value_name = "FILE")]
    draw: Option<PathBuf>,
    /// Write the solver instance, and solve nothing
    #[arg(long, value_name = "FILE", conflicts_with_all = ["solution", "witness", "draw", "certificate"])]
    emit: Option<PathBuf>,
    /// Decode a solver's output for the instance that --emit writes
    #[arg(long, value_name = "FILE", conflicts_with = "solver")]
    solution: Option<PathBuf>,
    /// builtin, splr, a name from `maymust solvers`, a path, or a command line with {} for the instance
    #[arg(long, value_name = "SOLVER")]
    solver: Option<String>,
}

impl QuestionFlags {
    fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&self.emit, &self.witness, &self.draw, &self.certificate].into_iter().flatten().map(PathBuf::as_path)
    }

    /// No output may replace an input or another output.
    fn check_outputs(&self, context: &Context) -> Result<()> {
        if context.json && self.outputs().any(output::is_standard_output) {
            return Err(
                Error::input("with --json, standard output holds the reply alone").help("name a file in place of `-`")
            );
        }
        let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let inputs = context.notes().inputs.clone();
        let mut taken: Vec<_> =
            inputs.iter().chain(&self.solution).filter(|path| path.is_file()).map(|path| resolved(path)).collect();
        for path in self.outputs().filter(|path| path.is_file() || !path.exists()) {
            if taken.contains(&resolved(path)) {
                return Err(Error::input("this would replace an input or another output")
                    .in_file(path.display())
                    .help("name another file"));
            }
            taken.push(resolved(path));
        }
        Ok(())
    }

    pub fn options(&self, context: &Context) -> Result<Options> {
        let mut options = Options::default().with_limits(context.limits.clone());
        options.solver = match &self.solution {
            Some(path) => Some(Solver::from_solution(path)),
            None => self.solver.as_deref().map(str::parse).transpose()?,
        };
        Ok(options)
    }
}

/// How the command line shows an answer.
pub trait Reply {
    fn holds(&self) -> bool;

    /// What follows "yes: " or "no: ", to its final newline.
    fn text(&self) -> String;

    /// An object with the keys other than `answer`.
    fn json(&self) -> Value;

    /// The implementation that shows the answer.
    fn witness(&self) -> Option<&Spec> {
        None
    }

    fn picture(&self) -> Option<Picture<'_>> {
        self.witness().map(Picture::Spec)
    }

    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Emits or answers `question`, as the flags say. `present` adds what its answer needs to be shown.
pub fn run<Q: Question, R: Reply>(
    question: &Q,
    flags: &QuestionFlags,
    context: &Context,
    present: impl FnOnce(Q::Answer) -> Result<R>,
) -> Result<Exit> {
    flags.check_outputs(context)?;
    flags.draw.as_deref().map(Image::of_path).transpose()?;
    let options = flags.options(context)?;
    if let Some(path) = &flags.emit {
        phase::enter(Phase::Encode);
        question.instance(&options)?.save(path)?;
        context.reply(|| json!({ "answer": "unknown", "emitted": path.to_string_lossy() }), String::new)?;
        return Ok(Exit::Yes);
    }
    phase::enter(Phase::Solve);
    let answer = question.ask(&options)?;
    if let Some(path) = &flags.certificate {
        question.certificate(&answer, &options)?.save(path)?;
    }
    show(&present(answer)?, flags, context)
}

fn show(reply: &impl Reply, flags: &QuestionFlags, context: &Context) -> Result<Exit> {
    reply.warnings().into_iter().for_each(|warning| context.warn(warning));
    if let Some(path) = &flags.witness {
        match reply.witness() {
            Some(witness) => output::write_file(path, |out| write!(out, "{witness}"))?,
            None => context.warn(format!("no implementation shows this answer, so {} is not written", path.display())),
        }
    }
    if let Some(path) = &flags.draw {
        match reply.picture() {
            Some(picture) => picture.save(path, &context.limits)?,
            None => context.warn(format!("no picture shows this answer, so {} is not written", path.display())),
        }
    }
    let hints = if reply.holds() { Vec::new() } else { context.notes().hints.clone() };
    let json = || {
        let mut object = json!({ "answer": if reply.holds() { "yes" } else { "no" } });
        if let (Some(object), Value::Object(more)) = (object.as_object_mut(), reply.json()) {
            object.extend(more);
        }
        if !hints.is_empty() {
            object["hints"] = json!(hints);
        }
        object
    };
    let text = || {
        let text = hints.iter().fold(reply.text(), |text, hint| format!("{text}hint: {hint}\n"));
        format!("{}: {}", terminal::verdict(reply.holds()), terminal::printable(&text))
    };
    if flags.outputs().any(output::is_standard_output) {
        // What was asked for on standard output stays fit for a pipe.
        terminal::note(text().trim_end());
    } else {
        context.reply(json, text)?;
    }
    Ok(if reply.holds() { Exit::Yes } else { Exit::No })
}
