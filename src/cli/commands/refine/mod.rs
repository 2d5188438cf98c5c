//! The `refine` command.

mod net;
mod rewrite;
mod silent;
mod thorough;
mod uniform;

use std::path::PathBuf;

use clap::ValueEnum;
use maymust::operands::Operands;
use maymust::refine::{self, Refine, Refinement};
use maymust::silent::Observation;
use maymust::uniform::Uniform;
use maymust::{Error, Limits, Result, Spec, hml};
use maymust_base::phase::{self, Phase};
use maymust_benchmarks::InstanceKind;
use maymust_solvers::Format;

use crate::cli::actions::SilentFlag;
use crate::cli::question::QuestionFlags;
use crate::cli::selection::SameParams;
use crate::cli::terminal::counted;
use crate::cli::{Context, Exit, operands};

/// Does LEFT refine RIGHT?
#[derive(clap::Args)]
#[command(after_help = "Example:\n  maymust refine examples/traffic/european.mts examples/traffic/any.mts")]
pub struct Arguments {
    /// The refining specification
    left: PathBuf,
    /// The specification to refine; leave it out if LEFT is an .mprs file with a question
    right: Option<PathBuf>,
    /// Which refinement
    #[arg(long, value_enum, default_value_t)]
    semantics: Semantics,
    /// How to decide modal refinement
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// The formula of the qbf method, which this implies unless it is `pruned`
    #[arg(long, value_enum, default_value_t)]
    encoding: Encoding,
    /// How many rounds to search where no exact method applies to infinite sides [default: 100; for nets, no bound]
    #[arg(long, value_name = "N")]
    max_depth: Option<usize>,
    #[command(flatten)]
    same: SameParams,
    #[command(flatten)]
    silent: SilentFlag,
    #[command(flatten)]
    flags: QuestionFlags,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Semantics {
    /// Every admissible set is matched, step by step
    #[default]
    Modal,
    /// Modal refinement by one relation for all valuations of the parameters
    Uniform,
    /// Every implementation of LEFT is one of RIGHT
    Thorough,
    /// For MTS: a step is followed with any silent steps around it
    Weak,
    /// For MTS: a step is followed after silent steps that change nothing
    Branching,
    /// For MTS and rewrite systems: each side refines the other, by one relation
    Birefinement,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Method {
    /// The fastest route
    #[default]
    Auto,
    /// A greatest fixed point over pairs of states
    Fixpoint,
    /// One quantified Boolean formula
    Qbf,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Encoding {
    /// Only the pairs of states that can matter
    #[default]
    Pruned,
    /// The published encoding, over all pairs
    Textbook,
}

impl Arguments {
    pub fn instance_kind(&self) -> InstanceKind {
        let format = if self.semantics == Semantics::Thorough { Format::Parity } else { Format::Qdimacs };
        InstanceKind { format, meaning: "the first specification refines the second" }
    }

    pub fn run(self, context: &Context) -> Result<Exit> {
        let has_methods = matches!(self.semantics, Semantics::Modal | Semantics::Uniform);
        if !has_methods && (self.method == Method::Qbf || self.encoding != Encoding::Pruned) {
            return Err(Error::input("--method and --encoding are for modal and uniform refinement")
                .help("leave them out; for weak and branching refinement, --solver and --emit take the QBF route"));
        }
        if self.silent.is_given() && !matches!(self.semantics, Semantics::Weak | Semantics::Branching) {
            return Err(Error::input("this semantics has no silent actions").help("add --semantics weak or branching"));
        }
        let is_fixpoint = self.method == Method::Fixpoint;
        context.warn_if_idle(is_fixpoint && !has_methods, "--method", "on this semantics");
        context.warn_if_idle(is_fixpoint && self.encoding != Encoding::Pruned, "--encoding", "with --method fixpoint");
        let mut operands = self.operands(context)?;
        if operands.has_net() && !operands.has_system() && matches!(self.semantics, Semantics::Modal | Semantics::Weak)
        {
            operands = match operands.clone().unfolded(&context.limits) {
                Ok(finite) => finite,
                Err(error) => return net::run(&self, operands, error, context),
            };
        }
        let may_be_infinite =
            operands.has_system() && matches!(self.semantics, Semantics::Modal | Semantics::Birefinement);
        context.warn_if_idle(
            self.max_depth.is_some() && !may_be_infinite,
            "--max-depth",
            "where both sides must be finite",
        );
        if may_be_infinite || self.semantics == Semantics::Birefinement {
            return rewrite::run(&self, operands, context);
        }
        let adapt =
            if self.semantics == Semantics::Thorough { Operands::for_thorough } else { Operands::for_refinement };
        let mut sides = adapt(operands, &context.limits)?;
        phase::enter(Phase::Solve);
        self.same.share_fixed(&mut sides, context);
        let ([left, right], same_params) = (&sides, self.same.same_params);
        let observed = |how| silent::run(left, right, how, &self.silent, &self.flags, context);
        match self.semantics {
            Semantics::Weak => observed(Observation::Weak),
            Semantics::Branching => observed(Observation::Branching),
            Semantics::Uniform => {
                let question = Uniform::new(left, right).method(self.method()).encoding(self.encoding());
                uniform::run(&question.same_params(same_params), &self.flags, context)
            }
            Semantics::Birefinement => unreachable!("it has its own question"),
            Semantics::Thorough => thorough::run(left, right, same_params, &self.flags, context),
            Semantics::Modal => self.flags.run(&self.modal(left, right), context, |answer| {
                text(answer, left, right, same_params, &context.limits)
            }),
        }
    }

    /// The two sides as they are written.
    fn operands(&self, context: &Context) -> Result<Operands> {
        let arguments: Vec<_> = [&self.left].into_iter().chain(&self.right).collect();
        let operands = operands::read(&arguments, &self.flags.input, context)?.into_sides();
        if operands.count() == 1 {
            return Err(Error::input("the right side is missing, and this asks no question of its own")
                .in_file(self.left.display())
                .help("name a second specification, or begin an .mprs file with `LEFT <= RIGHT`"));
        }
        Ok(operands)
    }

    fn modal<'a>(&self, left: &'a Spec, right: &'a Spec) -> Refine<'a> {
        Refine::new(left, right).same_params(self.same.same_params).encoding(self.encoding()).method(self.method())
    }

    fn encoding(&self) -> refine::Encoding {
        match self.encoding {
            Encoding::Pruned => refine::Encoding::Pruned,
            Encoding::Textbook => refine::Encoding::Textbook,
        }
    }

    fn method(&self) -> refine::Method {
        match self.method {
            Method::Auto => refine::Method::Auto,
            Method::Fixpoint => refine::Method::Fixpoint,
            Method::Qbf => refine::Method::Qbf,
        }
    }
}

fn text(answer: &Refinement, left: &Spec, right: &Spec, same_params: bool, limits: &Limits) -> Result<String> {
    if let Some(explanation) = answer.explanation() {
        let formula = hml::distinguishing_formula(left, right, limits)?
            .map(|formula| format!("the left side lacks, and the right side promises, {formula}\n"));
        return Ok(format!("the left side does not refine the right\n{explanation}{}", formula.unwrap_or_default()));
    }
    let size = answer.known_relation_size().map(|size| format!(", by a relation of {}", counted(size, "pair")));
    let mut text = format!("the left side refines the right{}\n", size.unwrap_or_default());
    let mut bindings = answer.functions().unwrap_or_default();
    bindings.retain(|(name, _)| !same_params || left.params().find(name).is_none());
    if !bindings.is_empty() {
        let bindings: Vec<_> = bindings.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        text += &format!("right parameters: {}\n", bindings.join(", "));
    }
    Ok(text)
}
