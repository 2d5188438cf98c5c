//! The `gen` subcommand. Its flags depend on the family, so it reads them itself.

use std::path::PathBuf;

use maymust::{Error, Result};
use maymust_benchmarks::generators::{self, DEFAULT_SEED, Family, Settings};
use maymust_benchmarks::results::Answer;
use serde_json::{Value, json};

use super::shown;
use crate::cli::{Context, Exit};

#[derive(clap::Args)]
pub struct Arguments {
    /// The family, then its parameters, `--seed N` [default: 1] and `--out DIR` [default: .]
    ///
    /// Without a family, all are listed. `maymust gen FAMILY --help` lists one family's parameters.
    #[arg(value_name = "FAMILY [--NAME VALUE]", trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<String>,
}

/// The words after `gen`, sorted by their meaning.
#[derive(Default)]
struct Request<'a> {
    family: Option<&'a str>,
    values: Vec<(&'a str, &'a str)>,
    help: bool,
}

impl<'a> Request<'a> {
    fn parse(words: &'a [String]) -> Result<Self> {
        let (mut request, mut words) = (Self::default(), words.iter().map(String::as_str));
        while let Some(word) = words.next() {
            match (word, word.strip_prefix("--")) {
                ("--help" | "-h", _) => request.help = true,
                ("--json", _) => {}
                (_, Some(flag)) => {
                    let mut value = || words.next().filter(|value| !value.starts_with("--"));
                    let (name, value) = flag.split_once('=').or_else(|| Some((flag, value()?))).ok_or_else(|| {
                        Error::input(format!("`{word}` needs a value"))
                            .help("the flags that all commands share go before the name of the family")
                    })?;
                    if request.values.iter().any(|&(earlier, _)| earlier == name) {
                        return Err(Error::input(format!("`--{name}` is given twice")));
                    }
                    request.values.push((name, value));
                }
                _ if request.family.is_none() => request.family = Some(word),
                _ => {
                    return Err(
                        Error::input(format!("unexpected `{word}`")).help("write each parameter as --NAME VALUE")
                    );
                }
            }
        }
        Ok(request)
    }
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let mut context = context.clone();
        context.json |= self.words.iter().any(|word| word == "--json");
        // Errors are reported here, since only this context knows of a `--json` after the family.
        Ok(self.answer(&context).map_or_else(|error| context.fail(&error), |()| Exit::Yes))
    }

    fn answer(&self, context: &Context) -> Result<()> {
        let request = Request::parse(&self.words)?;
        match request.family.map(generators::family).transpose()? {
            Some(family) if request.help => context.reply(|| described(family), || parameters(family)),
            Some(family) => generate(family, &request.values, context),
            None if request.values.is_empty() => {
                context.reply(|| json!({ "families": Vec::from_iter(generators::families().map(described)) }), list)
            }
            None => Err(Error::input("no family is named").help("`maymust gen` lists the families")),
        }
    }
}

fn generate(family: &'static Family, values: &[(&str, &str)], context: &Context) -> Result<()> {
    let (mut settings, mut seed, mut out) = (Settings::new(family, &context.limits), DEFAULT_SEED, PathBuf::new());
    for &(name, value) in values {
        match name {
            "seed" => seed = generators::parse_seed(value)?,
            // A leading dash would make the paths in the question flags.
            "out" => out = PathBuf::from(if value.starts_with('-') { "." } else { "" }).join(value),
            _ => settings.set(name, value).map_err(|error| match name.starts_with("max-") || name == "timeout" {
                true => error.help(format!("a general option goes first: `maymust --{name} {value} gen …`")),
                false => error,
            })?,
        }
    }
    let problem = settings.generate(seed)?;
    problem.write(&out)?;
    let expect = problem.expected().map(Answer::from);
    let files: Vec<_> = problem.files().map(|(name, _)| shown(&out, name)).collect();
    let answer = expect.map_or("unknown".into(), |answer| answer.to_string());
    context.reply(
        || json!({ "files": files, "args": problem.args_in(&out), "expect": expect }),
        || format!("{}\nexpected answer: {answer}\n", problem.command_line(&out)),
    )
}

fn list() -> String {
    let width = generators::families().map(|family| family.name.len()).max().unwrap_or(0);
    let lines = generators::families().map(|family| format!("{:width$}  {}\n", family.name, family.about));
    lines.collect::<String>() + "\n`maymust gen FAMILY --help` lists a family's parameters.\n"
}

fn parameters(family: &Family) -> String {
    let lines = family.parameters.iter().map(|parameter| {
        let (default, allowed) = (parameter.default_text(), parameter.allowed());
        format!("  --{} {default}\n      {}: {allowed}\n", parameter.name, parameter.about)
    });
    let usage = format!("Usage: maymust gen {} [--NAME VALUE]... [--seed N] [--out DIR]", family.name);
    format!("{}\n\n{usage}\n\nParameters, with their defaults:\n{}", family.about, lines.collect::<String>())
}

fn described(family: &Family) -> Value {
    let parameters = family.parameters.iter().map(|parameter| {
        let (default, allowed) = (parameter.default_text(), parameter.allowed());
        json!({ "name": parameter.name, "about": parameter.about, "default": default, "allowed": allowed })
    });
    json!({ "name": family.name, "about": family.about, "parameters": Vec::from_iter(parameters) })
}
