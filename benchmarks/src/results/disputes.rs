//! Answers that cannot all be right.

use indexmap::IndexSet;

use super::{Record, by_case};

/// A case on which some solver is wrong.
#[derive(Debug)]
pub struct Dispute<'a> {
    /// The name of the case.
    pub case: &'a str,
    /// The solvers that are wrong or, if nothing tells who is, all that disagree.
    pub suspects: IndexSet<&'a str>,
    /// Who says what.
    pub claims: String,
}

/// The cases on which an answer contradicts another or `expect`, or failed its check.
pub fn disputes(records: &[Record]) -> Vec<Dispute<'_>> {
    by_case(records).into_iter().filter_map(|(case, runs)| dispute(case, &runs)).collect()
}

fn dispute<'a>(case: &'a str, runs: &[&'a Record]) -> Option<Dispute<'a>> {
    let expect = runs.iter().find_map(|run| run.expect);
    let answers = runs.iter().filter_map(|run| run.status.answer());
    let costs = runs.iter().filter_map(|run| run.running_cost.as_ref());
    let (answers_differ, costs_differ) = (differ(answers), differ(costs));
    let is_suspect = |run: &Record| {
        let contradicted = |answer| expect.map_or(answers_differ, |expect| answer != expect);
        run.refuted || run.status.answer().is_some_and(contradicted) || (costs_differ && run.running_cost.is_some())
    };
    let suspects: IndexSet<_> = runs.iter().filter(|run| is_suspect(run)).map(|run| run.solver.as_str()).collect();
    if suspects.is_empty() {
        return None;
    }
    let expected = expect.map(|answer| format!("expected {answer}"));
    let claims: IndexSet<_> = expected.into_iter().chain(runs.iter().filter_map(|run| claim(run))).collect();
    Some(Dispute { case, suspects, claims: Vec::from_iter(claims).join("; ") })
}

fn differ<T: PartialEq>(mut values: impl Iterator<Item = T>) -> bool {
    values.next().is_some_and(|first| values.any(|other| other != first))
}

fn claim(run: &Record) -> Option<String> {
    if run.refuted {
        return Some(format!("{} gave an answer that failed its check", run.solver));
    }
    let cost = run.running_cost.as_ref().map_or(String::new(), |cost| format!(" at cost {cost}"));
    run.status.answer().map(|answer| format!("{} says {answer}{cost}", run.solver))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{Answer, Status};

    fn suspects(records: &[Record]) -> Vec<&str> {
        disputes(records).into_iter().flat_map(|dispute| dispute.suspects).collect()
    }

    #[test]
    fn without_an_expectation_both_sides_are_suspects() {
        let mut runs = [("a", Status::Yes), ("b", Status::No), ("c", Status::Timeout)]
            .map(|(solver, status)| Record::brief("case", solver, status, 1.0));
        assert_eq!(suspects(&runs), ["a", "b"]);
        runs[0].expect = Some(Answer::Yes);
        assert_eq!(suspects(&runs), ["b"]);
        assert_eq!(disputes(&runs)[0].claims, "expected yes; a says yes; b says no");
    }

    #[test]
    fn different_optima_are_a_dispute() {
        let mut runs = ["a", "b"].map(|solver| Record::brief("case", solver, Status::Yes, 1.0));
        runs[0].running_cost = Some("8".into());
        assert!(suspects(&runs).is_empty());
        runs[1].running_cost = Some("15/2".into());
        assert_eq!(suspects(&runs), ["a", "b"]);
    }
}
