//! The flags that every question has, and what happens around its answer.

use std::path::{Path, PathBuf};

use maymust::draw::{Image, Picture};
use maymust::{Decide, Decided, Error, ErrorKind, NamedPairs, Options, Result, Solver, Spec};
use maymust_base::output;
use maymust_base::phase::{self, Phase};
use serde_json::{Value, json};

use super::input::{self, Input};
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
    /// Answer only with evidence that has passed the checker, and else exit with 3
    #[arg(long)]
    checked: bool,
    /// Draw the answer, as .svg, .tikz, .tex or .dot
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

    /// Whether the implementation that shows the answer is to be written or drawn.
    pub fn wants_witness(&self) -> bool {
        self.witness.is_some() || self.draw.is_some()
    }

    /// The file that `--emit` names.
    pub fn emitted(&self) -> Option<&Path> {
        self.emit.as_deref()
    }

    /// No output may replace an input or another output.
    pub fn check_outputs(&self, context: &Context) -> Result<()> {
        self.outputs().try_for_each(|path| check_beside_json(path, context))?;
        check_fresh(self.outputs(), self.solution.as_slice(), context)
    }

    fn options(&self, context: &Context) -> Result<Options> {
        let mut options = Options::default().with_limits(context.limits.clone()).with_checked(self.checked);
        options.solver = match &self.solution {
            Some(path) => Some(Solver::from_solution(path)),
            None => self.solver.as_deref().map(str::parse).transpose()?,
        };
        options.solver.iter().flat_map(Solver::warning).for_each(|warning| context.warn(warning));
        Ok(options)
    }

    /// Whether a flag needs all states of a specification, so that a search on the fly will not do.
    pub fn needs_whole_spec(&self) -> bool {
        [&self.witness, &self.draw, &self.emit, &self.solution].iter().any(|it| it.is_some()) || self.solver.is_some()
    }

    /// The options for a list of questions. A flag that names the file of one question is refused.
    pub fn options_for_several(&self, context: &Context) -> Result<Options> {
        if self.outputs().next().is_some() || self.solution.is_some() {
            return Err(Error::input("--witness, --certificate, --draw, --emit and --solution need one property")
                .help("add one, such as --safety, --progress or --assert NAME"));
        }
        self.options(context)
    }

    /// Emits or answers `question`, as the flags say. `text` makes what follows "yes: " or "no: ", to its last newline.
    pub fn run<Q: Decide>(
        &self,
        question: &Q,
        context: &Context,
        text: impl FnOnce(&Q::Answer) -> Result<String>,
    ) -> Result<Exit> {
        let decided = self.decide(question, None, context)?;
        decided.map_or(Ok(Exit::Yes), |decided| self.show(&decided, context, text))
    }

    /// The first half of [`Self::run`]. There is no answer with `--emit`.
    ///
    /// If the question itself finds faults in its specification, `about` is the argument to place them in.
    pub fn decide<'q, Q: Decide>(
        &self,
        question: &'q Q,
        about: Option<&Path>,
        context: &Context,
    ) -> Result<Option<Decided<'q, Q>>> {
        self.check_outputs(context)?;
        self.draw.as_deref().map(Image::of_path).transpose()?;
        let options = self.options(context)?;
        let located = |error| match about {
            Some(argument) => input::locate(error, argument, context),
            None => error,
        };
        if let Some(path) = &self.emit {
            context.warn_if_idle(self.checked, "--checked", "with --emit, which gives no answer");
            context.warn_if_idle(self.solver.is_some(), "--solver", "with --emit, which solves nothing");
            phase::enter(Phase::Encode);
            question.admit().and_then(|()| question.instance(&options)).map_err(located)?.save(path)?;
            context.reply(|| json!({ "answer": "unknown", "emitted": path.to_string_lossy() }), String::new)?;
            return Ok(None);
        }
        phase::enter(Phase::Solve);
        let mut decided = question.decide(&options).map_err(located)?;
        if let Some(path) = &self.certificate {
            decided.certificate()?.save(path)?;
        }
        Ok(Some(decided))
    }

    /// The second half of [`Self::run`]: writes the files that were asked for, and prints the answer.
    pub fn show<Q: Decide>(
        &self,
        decided: &Decided<Q>,
        context: &Context,
        text: impl FnOnce(&Q::Answer) -> Result<String>,
    ) -> Result<Exit> {
        let reply = match context.json {
            true => Reply::Json(decided.to_brief_json()?, relation(decided, context)?),
            false => Reply::Text(verdict_text(decided.holds(), text(decided.answer())?, decided.hints())),
        };
        decided.warnings().iter().for_each(|warning| context.warn(warning));
        self.write_files(decided.witness(), self.draw.as_ref().and_then(|_| decided.picture()), context)?;
        self.print(reply, context)?;
        Ok(if decided.holds() { Exit::Yes } else { Exit::No })
    }

    fn write_files(&self, witness: Option<&Spec>, picture: Option<Picture>, context: &Context) -> Result<()> {
        let missing = |what, path: &Path| {
            context.warn(format!("no {what} shows this answer, so {} is not written", path.display()))
        };
        match (&self.witness, witness) {
            (Some(path), Some(witness)) => output::write_file(path, |out| write!(out, "{witness}"))?,
            (Some(path), None) => missing("implementation", path),
            (None, _) => {}
        }
        match (&self.draw, picture) {
            (Some(path), Some(picture)) => picture.save(path, &context.limits)?,
            (Some(path), None) => missing("picture", path),
            (None, _) => {}
        }
        Ok(())
    }

    fn print(&self, reply: Reply, context: &Context) -> Result<()> {
        match reply {
            Reply::Json(object, relation) => context.reply_in_json(object, relation),
            // What was asked for on standard output stays fit for a pipe.
            Reply::Text(text) if self.outputs().any(output::is_standard_output) => {
                terminal::note(text.trim_end());
                Ok(())
            }
            Reply::Text(text) => context.reply(Value::default, || text),
        }
    }
}

/// Refuses a file that `--plot` cannot write.
pub fn check_plot_path(path: &Path, context: &Context) -> Result<()> {
    check_beside_json(path, context)?;
    if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
        return Err(Error::input("the plot is an SVG picture").in_file(path.display()).help("end its name in .svg"));
    }
    Ok(())
}

/// Fails if one of `outputs` is an earlier one, a file that the command has read, or one of `other_inputs`.
pub fn check_fresh<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    other_inputs: &[PathBuf],
    context: &Context,
) -> Result<()> {
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let inputs = context.notes().inputs.clone();
    let mut taken: Vec<_> =
        inputs.iter().chain(other_inputs).filter(|path| path.is_file()).map(|path| resolved(path)).collect();
    for path in outputs.into_iter().filter(|path| path.is_file() || !path.exists()) {
        if taken.contains(&resolved(path)) {
            return Err(Error::input("this would replace an input or another output")
                .in_file(path.display())
                .help("name another file"));
        }
        taken.push(resolved(path));
    }
    Ok(())
}

/// Fails if an output file would go to standard output, where `--json` has its reply.
fn check_beside_json(path: &Path, context: &Context) -> Result<()> {
    if context.json && output::is_standard_output(path) {
        return Err(
            Error::input("with --json, standard output holds the reply alone").help("name a file in place of `-`")
        );
    }
    Ok(())
}

enum Reply<'a> {
    Json(Value, Option<NamedPairs<'a>>),
    Text(String),
}

/// The `relation` for the JSON reply. One that is too large to list does not cost the user the answer.
fn relation<'a, Q: Decide>(decided: &'a Decided<Q>, context: &Context) -> Result<Option<NamedPairs<'a>>> {
    match (!context.brief).then(|| decided.relation()).flatten().transpose() {
        Err(error) if error.kind() == ErrorKind::Limit => {
            context.warn(format!("the reply has no `relation`: {error}"));
            Ok(None)
        }
        relation => relation,
    }
}

fn verdict_text(holds: bool, text: String, hints: &[String]) -> String {
    let text = hints.iter().fold(text, |text, hint| format!("{text}hint: {hint}\n"));
    format!("{}: {}", terminal::verdict(holds), terminal::printable(&text))
}
