//! Petri nets: two models of the Model Checking Contest, and chains of components that talk through channels.
//!
//! Each net is written as `.mpn` text, a stage at a time, so its size is linear in the number of stages.

use fastrand::Rng;
use maymust_base::Result;

use super::{Family, Parameter, Problem, Settings};

const ANSWER: Parameter = Parameter::choice("answer", &["yes", "no"], "the answer to the question");
const STAGES: Parameter = Parameter::count("stages", 4, 1..=100_000, "components after the source");

pub(super) const FAMILIES: &[Family] = &[
    Family {
        name: "net-kanban",
        about: "The Kanban net of four cells, which never deadlocks; 5 tokens give 2,546,432 markings",
        parameters: &[Parameter::count("tokens", 2, 1..=1_000_000, "cards of each cell")],
        generate: kanban,
    },
    Family {
        name: "net-philosophers",
        about: "Dining philosophers who take either fork first, and can deadlock; n of them give 3^n markings",
        parameters: &[Parameter::count("philosophers", 5, 2..=100_000, "seats at the table")],
        generate: philosophers,
    },
    Family {
        name: "net-pipeline",
        about: "A chain of components with channels between them; is every message taken?",
        parameters: &[
            STAGES,
            Parameter::count("room", 0, 0..=1_000_000, "messages that a channel holds; 0 for any number"),
            Parameter::choice("property", &["necessarily-consuming", "consuming", "emptying"], "what to check"),
            ANSWER,
        ],
        generate: pipeline,
    },
    Family {
        name: "net-refine",
        about: "An unbounded chain of workers, renamed and with silent steps, against its specification",
        parameters: &[STAGES, ANSWER],
        generate: workers,
    },
];

/// After Ciardo and Tilgner. Parts pass from cell 1 to cells 2 and 3 at once, and from those to cell 4.
fn kanban(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let mut net = String::from("net\n");
    for cell in 1..=4 {
        net += &format!("place card{cell} = {}, work{cell}, back{cell}, out{cell}\n", settings.count("tokens"));
        net += &format!("must redo{cell}: work{cell} -> back{cell}\nmust retry{cell}: back{cell} -> work{cell}\n");
        net += &format!("must pass{cell}: work{cell} -> out{cell}\n");
    }
    net += "must enter: card1 -> work1\nmust leave: out4 -> card4\n";
    net += "must split: out1 + card2 + card3 -> card1 + work2 + work3\n";
    net += "must join: out2 + out3 + card4 -> card2 + card3 + work4\n";
    Ok(Problem::ask(["check", "kanban.mpn", "--safety"]).file("kanban.mpn", net).expect(true))
}

fn philosophers(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let (count, mut net) = (settings.count("philosophers"), String::from("net\n"));
    for seat in 0..count {
        let forks = [("left", seat), ("right", (seat + 1) % count)];
        net += &format!("place think{seat} = 1, left{seat}, right{seat}, eat{seat}, fork{seat} = 1\n");
        for [(hand, first), (_, second)] in [forks, [forks[1], forks[0]]] {
            net += &format!("must take_{hand}{seat}: think{seat} + fork{first} -> {hand}{seat}\n");
            net += &format!("must after_{hand}{seat}: {hand}{seat} + fork{second} -> eat{seat}\n");
        }
        net += &format!("must end{seat}: eat{seat} -> think{seat} + fork{seat} + fork{}\n", forks[1].1);
    }
    Ok(Problem::ask(["check", "table.mpn", "--safety"]).file("table.mpn", net).expect(false))
}

/// Each stage takes a message and passes one on. For a no, the last stage may stop for good.
fn pipeline(settings: &Settings, _: &mut Rng) -> Result<Problem> {
    let (stages, room, holds) = (settings.count("stages"), settings.count("room"), settings.choice("answer") == "yes");
    let spare = |stage: usize| if room > 0 { format!(" + room{stage}") } else { String::new() };
    let mut net = String::from("net\nplace idle0 = 1, busy0\nmust order?: idle0 -> busy0\n");
    for stage in 1..=stages {
        let before = stage - 1;
        let places = if room > 0 { format!(", room{stage} = {room}") } else { String::new() };
        net += &format!("place idle{stage} = 1, busy{stage}{places}\n");
        net += &format!("must c{stage}>: busy{before}{} -> idle{before}\n", spare(stage));
        net += &format!("must >c{stage}: idle{stage} -> busy{stage}{}\n", spare(stage));
    }
    net += &format!("must ship!: busy{stages} -> idle{stages}\n");
    if !holds {
        net += &format!("may jam!: busy{stages} -> 0\n");
    }
    let question = ["check", "pipeline.mpn", "--channels", settings.choice("property")];
    Ok(Problem::ask(question).file("pipeline.mpn", net).expect(holds))
}

/// Any number of jobs pass through the stages. The design has other names in another order, drops some of the optional
/// steps, and thinks silently after each stage. For a no, it does not promise its last step.
fn workers(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (stages, holds) = (settings.count("stages"), settings.choice("answer") == "yes");
    let mut names: Vec<_> = (0..=stages).collect();
    rng.shuffle(&mut names);
    let mut design = format!("net\nmust job?: 0 -> q{}\n", names[0]);
    let mut specification = String::from("net\nplace p0\nmust job?: 0 -> p0\n");
    (0..=stages).for_each(|name| design += &format!("place q{name}\n"));
    for stage in 1..=stages {
        let (before, from, to) = (stage - 1, names[stage - 1], names[stage]);
        specification += &format!("place p{stage}\nmust step{stage}!: p{before} -> p{stage}\n");
        specification += &format!("may drop{stage}!: p{before} -> 0\n");
        design += &format!("place via{to}\nmust step{stage}!: q{from} -> via{to}\nmust tau: via{to} -> q{to}\n");
        if rng.bool() {
            design += &format!("must drop{stage}!: q{from} -> 0\n");
        }
    }
    specification += &format!("must done!: p{stages} -> 0\n");
    design += &format!("{} done!: q{} -> 0\n", if holds { "must" } else { "may" }, names[stages]);
    let problem = Problem::ask(["refine", "design.mpn", "specification.mpn", "--semantics", "weak"]);
    Ok(problem.file("design.mpn", design).file("specification.mpn", specification).expect(holds))
}
