//! The `verify` command.

use std::path::PathBuf;

use maymust::Result;
use maymust::certificate::Certificate;
use maymust_base::phase::{self, Phase};

use crate::cli::input::Input;
use crate::cli::{Context, Exit, operands, terminal};

/// Check a certificate: exit 0 if it proves its answer, and 1 if it does not
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  maymust common examples/traffic/any.mts --certificate proof.json\n  maymust verify proof.json examples/traffic/any.mts"
)]
pub struct Arguments {
    /// What a question wrote with --certificate
    file: PathBuf,
    /// Also check that the certificate is about these specifications
    #[arg(value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Put the values that --where fixes into all SPECs; implied if the certificate's question has this flag
    #[arg(long, requires = "specs")]
    same_params: bool,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let (Self { file, specs, same_params, input }, limits) = (self, &context.limits);
        let certificate = Certificate::load(file, limits)?;
        let mut flaw = None;
        if let ([spec], true) = (&specs[..], certificate.is_about_a_composition()) {
            flaw = match operands::load_unbuilt(spec, true, &input, context)? {
                operands::Loaded::Parts(parts) => certificate.composition_mismatch(&parts.0),
                operands::Loaded::Spec(_) => Some("it is about the parts of a composite FSP process".into()),
            };
        } else if specs.len() > 1 && certificate.is_about_a_composition() {
            // Comparing the parts one by one would leave out how they synchronise.
            flaw = Some("it is about one composite FSP process, and several specifications are named".into());
        } else if !specs.is_empty() {
            let operands = operands::read(&specs, &input, context)?;
            let is_shared = same_params || certificate.has_same_params();
            flaw = certificate.mismatch(if is_shared { operands.sharing_fixed() } else { operands }, limits)?;
        } else if input.selection.is_given() {
            context.warn("--features and --where have no effect, since no SPEC is named");
        }
        phase::enter(Phase::Check);
        if flaw.is_none() {
            flaw = certificate.flaw(limits)?;
        }
        let word = |holds: bool| if holds { "yes" } else { "no" };
        let json = || {
            let mut reply = certificate.claim_json();
            (reply["answer"], reply["flaw"]) = (word(flaw.is_none()).into(), flaw.as_deref().into());
            reply
        };
        context.reply(json, || {
            terminal::printable(&match &flaw {
                None => {
                    let (question, claim) = (certificate.question(), word(certificate.answer()));
                    let details: String = certificate.details().iter().map(|line| format!("  {line}\n")).collect();
                    format!("valid: the answer to `{question}` is {claim}\n{details}")
                }
                Some(flaw) => format!("invalid: {flaw}\n"),
            })
        })?;
        Ok(if flaw.is_none() { Exit::Yes } else { Exit::No })
    }
}
