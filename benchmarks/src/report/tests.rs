use super::Report;
use crate::results::{Answer, Record, Status};

fn run(case: &str, solver: &str, status: Status, seconds: f64) -> Record {
    Record { timeout: Some(10.0), ..Record::brief(case, solver, status, seconds) }
}

fn scores<'a>(report: &Report<'a>) -> Vec<(&'a str, usize, f64)> {
    report.scores.iter().map(|score| (score.solver, score.solved, score.par2)).collect()
}

#[test]
fn par2_charges_twice_the_limit_and_the_virtual_best_picks_per_case() {
    let records = [
        run("one", "a", Status::Yes, 1.0),
        run("one", "b", Status::Yes, 3.0),
        run("two", "a", Status::Timeout, 10.1),
        run("two", "b", Status::No, 5.0),
    ];
    assert_eq!(scores(&Report::new(&records)), [("b", 2, 4.0), ("a", 1, 10.5), ("virtual best", 2, 3.0)]);
}

#[test]
fn a_wrong_answer_is_not_solved_however_quick() {
    let expecting = |record| Record { expect: Some(Answer::Yes), ..record };
    let records = [run("one", "liar", Status::No, 0.1), run("one", "honest", Status::Yes, 2.0)].map(expecting);
    let report = Report::new(&records);
    assert_eq!(scores(&report), [("honest", 1, 2.0), ("liar", 0, 20.0), ("virtual best", 1, 2.0)]);
    assert!(report.table().contains("one: expected yes; liar says no; honest says yes"));
}

#[test]
fn repetitions_count_once_by_their_median() {
    let records = [(Status::Yes, 4.0), (Status::Error, 0.1), (Status::Yes, 1.0)].map(|(s, t)| run("one", "a", s, t));
    assert_eq!(scores(&Report::new(&records))[0], ("a", 1, 4.0));
}

#[test]
fn a_speed_up_over_a_timeout_is_a_lower_bound() {
    let records = [
        Record { peak_memory_bytes: Some(5 << 20), ..run("one", "a", Status::Yes, 0.5) },
        run("one", "b", Status::Timeout, 10.4),
        run("two", "a", Status::No, 2.0),
        run("two", "b", Status::No, 3.0),
        run("three", "a", Status::Yes, 2.0),
        run("three", "b", Status::Error, 9.0),
    ];
    let expected = "| case | answer | a | b |\n|---|---|---:|---:|\n\
        | one | yes | 0.500 s, 5 MiB, **≥ 20×** | over 10 s |\n\
        | two | no | 2.00 s, **1.5×** | 3.00 s |\n\
        | three | yes | 2.00 s | error |\n";
    assert_eq!(Report::new(&records).markdown(), expected);
}

#[test]
fn names_stay_text_in_every_form() {
    let name = "=1+1 </script><b>|\\input{x}_%\u{1b}[2J\n";
    let records = [run(name, name, Status::Yes, 1.0)];
    let report = Report::new(&records);
    let (mut csv, mut html) = (Vec::new(), Vec::new());
    report.write_csv(&mut csv).unwrap();
    report.write_html(&mut html).unwrap();
    let row = ::csv::Reader::from_reader(&csv[..]).records().next().unwrap().unwrap();
    assert_eq!(row[0], format!("'{name}"));
    assert!(!String::from_utf8(html).unwrap().contains("<b>"));
    assert!(!report.table().contains('\u{1b}'));
    assert!(report.latex().contains("\\textbar{}\\textbackslash{}input\\{x\\}\\_\\%"));
    assert!(report.markdown().contains("\\<b\\>\\|\\\\input"));
}
