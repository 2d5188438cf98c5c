//! The winning values of the weight logic's unknowns, in an answer and in the claim of a certificate.

use maymust_base::Source;
use maymust_checker::format::{Certificate, Evidence, Question};
use maymust_model::weight_logic::linear::{Amount, Proof, Query, Setting, Wanted};
use maymust_model::weight_logic::{Sentence, for_each_point, volume};
use serde_json::Value;

use crate::plot::{Mark, staircase};
use crate::{Limit, Limits, Result, Spec};

/// What a listed winner counts towards [`Limit::Product`], for its size in JSON.
const WINNER_WEIGHT: usize = 50;

/// Values of the unknowns that win. Each list of values is in the order of [`Winners::names`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Winners {
    names: Vec<String>,
    minimal: Vec<i64>,
    front: Option<Vec<Vec<i64>>>,
    all: Option<Vec<Vec<i64>>>,
}

impl Winners {
    /// `proof` has passed its check.
    pub(crate) fn new(query: &Query, proof: &Proof, limits: &Limits) -> Result<Option<Self>> {
        let Proof::Survey(survey) = proof else { return Ok(None) };
        let Some((minimal, _)) = survey.wins.first() else { return Ok(None) };
        let front = (query.wanted != Wanted::One).then(|| survey.front().into_iter().map(<[_]>::to_vec).collect());
        let mut all = (query.wanted == Wanted::All).then(std::collections::BTreeSet::new);
        if let Some(all) = &mut all {
            for cone in survey.wins.iter().map(|(winner, _)| query.cone(winner)) {
                let size = volume(&cone).max(all.len()).saturating_mul(WINNER_WEIGHT);
                limits.check(Limit::Product, size, "the list of all winners")?;
                for_each_point(&cone, &mut Vec::new(), |winner| {
                    all.insert(winner.to_vec());
                    Ok(())
                })?;
                limits.check_time()?;
            }
        }
        Ok(Some(Self { names: query.unknowns.clone(), minimal: minimal.clone(), front, all: all.map(Vec::from_iter) }))
    }

    /// The names of the unknowns, sorted and without their `?`.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// One winner with no other below it.
    pub fn minimal(&self) -> &[i64] {
        &self.minimal
    }

    /// All minimal winners in rising order, unless only one was wanted.
    pub fn front(&self) -> Option<&[Vec<i64>]> {
        self.front.as_deref()
    }

    /// All winners in rising order, if they were wanted.
    pub fn all(&self) -> Option<&[Vec<i64>]> {
        self.all.as_deref()
    }

    /// Values with the names of their unknowns: `b = 5, c = 3`.
    pub fn text(&self, values: &[i64]) -> String {
        Vec::from_iter(self.names.iter().zip(values).map(|(name, value)| format!("{name} = {value}"))).join(", ")
    }

    /// An SVG picture of the front, if there is one and it has two unknowns.
    pub fn plot(&self) -> Option<String> {
        let ([across, up], front) = (<&[String; 2]>::try_from(&self.names[..]).ok()?, self.front.as_ref()?);
        let mark = |values: &Vec<i64>| Mark {
            at: (values[0] as f64, values[1] as f64),
            label: format!("{}, {}", values[0], values[1]),
            tooltip: self.text(values),
        };
        Some(staircase(&Vec::from_iter(front.iter().map(mark)), [across, up], 1.0))
    }

    fn by_name(&self, values: &[i64]) -> Value {
        Value::from_iter(self.names.iter().cloned().zip(values.iter().copied()))
    }

    pub(crate) fn add_keys(&self, object: &mut Value) {
        object["unknowns"] = self.by_name(&self.minimal);
        for (key, list) in [("front", &self.front), ("winning", &self.all)] {
            if let Some(list) = list {
                object[key] = list.iter().map(|values| self.by_name(values)).collect();
            }
        }
    }

    pub(crate) fn sentences(&self) -> Vec<String> {
        let minimal = self.front().unwrap_or(std::slice::from_ref(&self.minimal)).iter();
        let count = self.all().map(|all| format!("the number of winners is {}", all.len()));
        minimal.map(|values| format!("a minimal winner is {}", self.text(values))).chain(count).collect()
    }
}

/// The winners that a certificate claims, if it has any and they can be read.
pub(crate) fn claimed_winners(certificate: &Certificate) -> Option<Winners> {
    let (Question::Linear { formula, setting }, Evidence::Linear(proof @ Proof::Survey(survey))) =
        (&certificate.question, &certificate.evidence)
    else {
        return None;
    };
    let (limits, spec) = (Limits::default(), certificate.specifications.first()?.parse::<Spec>().ok()?);
    let query = Query::new(&spec, &Sentence::parse(&Source::new("<formula>", formula), &limits).ok()?, setting).ok()?;
    // The claim is shown of an invalid certificate too.
    survey.wins.iter().all(|(values, _)| values.len() == query.unknowns.len()).then_some(())?;
    Winners::new(&query, proof, &limits).ok()?
}

/// The command that asks a stored question.
pub(crate) fn command(formula: &str, Setting { initial, weak, up_to, wanted }: &Setting) -> String {
    let mut command = format!("check --weight-logic {formula:?}");
    for (flag, list) in [("initial-weight", initial), ("weak-bound", weak)].into_iter().filter(|it| !it.1.is_empty()) {
        let text = Vec::from_iter(list.iter().map(Amount::to_string)).join(",");
        command += &if text.contains('?') { format!(" --{flag} {text:?}") } else { format!(" --{flag} {text}") };
    }
    command.extend(up_to.map(|most| format!(" --up-to {most}")));
    match wanted {
        Wanted::Front => command + " --pareto",
        Wanted::All => command + " --all",
        _ => command,
    }
}
