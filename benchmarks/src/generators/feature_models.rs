//! A family of feature models, in each format that is read.

use std::fmt::Write;

use fastrand::Rng;
use maymust_base::Result;

use super::{Family, Parameter, Problem, Settings};

pub(super) const FAMILIES: &[Family] = &[Family {
    name: "feature-model",
    about: "a random tree of features with constraints across it, whose configurations are to be counted",
    parameters: &[
        Parameter::count("features", 50, 2..=1_000_000, "features"),
        Parameter::real("constraints", 0.1, 0.0..=10.0, "constraints for each feature"),
        Parameter::count("reach", 30, 1..=1_000_000, "how far apart in the file the features of a constraint may be"),
        Parameter::choice(
            "format",
            &["uvl", "featureide", "dimacs"],
            "the file's format; dimacs has unnamed variables",
        ),
    ],
    generate: feature_model,
}];

/// The most children of a feature.
const WIDEST: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Group {
    And,
    Or,
    Alternative,
}

/// A feature goes by its position in the file, so the root is 0.
struct Feature {
    depth: usize,
    is_mandatory: bool,
    group: Group,
    children: Vec<usize>,
}

/// The first feature implies both the others, or neither of them if the flag is set.
type Constraint = ([usize; 3], bool);

/// One seed gives the same configurations in every format. A planted one obeys all constraints.
fn feature_model(settings: &Settings, rng: &mut Rng) -> Result<Problem> {
    let (count, reach) = (settings.count("features"), settings.count("reach"));
    let (tree, planted) = tree(count, rng);
    let mut constraints = Vec::new();
    for _ in 0..(settings.real("constraints") * count as f64) as usize {
        settings.limits().check_time()?;
        let first = rng.usize(1..count);
        let [second, third] = [(); 2].map(|()| rng.usize(first.saturating_sub(reach).max(1)..count.min(first + reach)));
        let excludes = rng.bool();
        let is_obeyed = !planted[first] || [second, third].iter().all(|&other| planted[other] != excludes);
        constraints.extend(is_obeyed.then_some(([first, second, third], excludes)));
    }
    let (name, text) = match settings.choice("format") {
        "uvl" => ("model.uvl", uvl(&tree, &constraints)),
        "featureide" => ("model.xml", feature_ide(&tree, &constraints)),
        _ => ("model.dimacs", dimacs(&tree, &constraints)),
    };
    Ok(Problem::ask(["configure", name]).file(name, text).expect(true))
}

/// The features, and one of their configurations. Children share their parent's descendants evenly, so the tree is flat.
fn tree(count: usize, rng: &mut Rng) -> (Vec<Feature>, Vec<bool>) {
    let (mut features, mut planted) = (Vec::<Feature>::new(), Vec::new());
    let mut pending = vec![(count, 0, false, true)];
    while let Some((size, depth, is_mandatory, is_selected)) = pending.pop() {
        let (width, position) = (rng.usize(2..=WIDEST).min(size - 1), features.len());
        let group = if width < 2 {
            Group::And
        } else {
            [Group::And, Group::And, Group::Or, Group::Alternative][rng.usize(..4)]
        };
        let (chosen, first_child, mut children) = (rng.usize(..width.max(1)), pending.len(), Vec::new());
        // The mandatory children come first, since UVL lists them apart.
        let (mandatory, mut next) = (if group == Group::And { rng.usize(..=width / 2) } else { 0 }, position + 1);
        for child in 0..width {
            let own_size = (size - 1 + child) / width;
            let is_wanted = child < mandatory || child == chosen || (group != Group::Alternative && rng.bool());
            pending.push((own_size, depth + 1, child < mandatory, is_selected && is_wanted));
            children.push(next);
            next += own_size;
        }
        pending[first_child..].reverse();
        features.push(Feature { depth, is_mandatory, group, children });
        planted.push(is_selected);
    }
    (features, planted)
}

fn uvl(tree: &[Feature], constraints: &[Constraint]) -> String {
    // The line that comes before a feature if it is the first of its group.
    let mut headings = vec![None; tree.len()];
    for parent in tree {
        for run in parent.children.chunk_by(|&first, &second| tree[first].is_mandatory == tree[second].is_mandatory) {
            headings[run[0]] = Some(match parent.group {
                Group::And if tree[run[0]].is_mandatory => "mandatory",
                Group::And => "optional",
                Group::Or => "or",
                Group::Alternative => "alternative",
            });
        }
    }
    let mut text = String::from("features\n");
    for (position, (feature, heading)) in tree.iter().zip(headings).enumerate() {
        let indent = "\t".repeat(2 * feature.depth);
        heading.into_iter().for_each(|heading| _ = writeln!(text, "{indent}{heading}"));
        let _ = writeln!(text, "{indent}\tF{position}");
    }
    text += "constraints\n";
    for &([first, second, third], excludes) in constraints {
        let sign = if excludes { "!" } else { "" };
        let _ = writeln!(text, "\tF{first} => {sign}F{second} & {sign}F{third}");
    }
    text
}

fn feature_ide(tree: &[Feature], constraints: &[Constraint]) -> String {
    let (mut text, mut open) = (String::from("<featureModel>\n<struct>\n"), Vec::new());
    for (position, feature) in tree.iter().enumerate() {
        let tag = if feature.children.is_empty() { "feature" } else { ["and", "or", "alt"][feature.group as usize] };
        let _ = writeln!(text, "<{tag} name=\"F{position}\" mandatory=\"{}\">", feature.is_mandatory);
        open.push(tag);
        let next_depth = tree.get(position + 1).map_or(0, |next| next.depth);
        open.drain(next_depth..).rev().for_each(|tag| _ = writeln!(text, "</{tag}>"));
    }
    text += "</struct>\n<constraints>\n";
    for &([first, second, third], excludes) in constraints {
        let others = format!("<var>F{second}</var><var>F{third}</var>");
        let conclusion =
            if excludes { format!("<not><disj>{others}</disj></not>") } else { format!("<conj>{others}</conj>") };
        let _ = writeln!(text, "<rule><imp><var>F{first}</var>{conclusion}</imp></rule>");
    }
    text + "</constraints>\n</featureModel>\n"
}

/// Each constraint gets an unnamed variable for its conclusion, and each alternative a ladder of them.
fn dimacs(tree: &[Feature], constraints: &[Constraint]) -> String {
    let (variable, mut count) = (|feature: usize| feature as i64 + 1, tree.len() as i64);
    let mut clauses = vec![vec![1]];
    for (parent, Feature { group, children, .. }) in tree.iter().enumerate() {
        for (position, &child) in children.iter().enumerate() {
            clauses.push(vec![-variable(child), variable(parent)]);
            clauses.extend(tree[child].is_mandatory.then(|| vec![-variable(parent), variable(child)]));
            if *group == Group::Alternative {
                count += 1;
                clauses.push(vec![-variable(child), count]);
                let after_another = [vec![1 - count, count], vec![1 - count, -variable(child)]];
                clauses.extend(after_another.into_iter().filter(|_| position > 0));
            }
        }
        let some_child = children.iter().map(|&child| variable(child)).chain([-variable(parent)]);
        clauses.extend((*group != Group::And).then(|| some_child.collect()));
    }
    for &([first, second, third], excludes) in constraints {
        let [second, third] = [second, third].map(|other| if excludes { -variable(other) } else { variable(other) });
        count += 1;
        clauses.extend([vec![-count, second], vec![-count, third], vec![count, -second, -third]]);
        clauses.push(vec![-variable(first), count]);
    }
    let mut text = String::new();
    (0..tree.len()).for_each(|feature| _ = writeln!(text, "c {} F{feature}", variable(feature)));
    let _ = writeln!(text, "p cnf {count} {}", clauses.len());
    for clause in clauses {
        clause.iter().for_each(|literal| _ = write!(text, "{literal} "));
        text += "0\n";
    }
    text
}

#[cfg(test)]
mod tests {
    use maymust_model::{Spec, definition};

    use crate::generators::generate;

    #[test]
    fn every_format_has_the_same_configurations() {
        for seed in 0..12 {
            let [uvl, xml, dimacs] = ["uvl", "featureide", "dimacs"].map(|format| {
                let values = [("features", "10"), ("constraints", "0.4"), ("format", format)];
                let problem = generate("feature-model", &values, seed).unwrap();
                let model: Spec = problem.files().next().unwrap().1.parse().unwrap();
                Vec::from_iter(definition::valuations(&model).filter(|it| model.states()[0].admits(|_| false, it)))
            });
            assert!(!uvl.is_empty() && uvl == xml && uvl == dimacs, "seed {seed}");
        }
    }
}
