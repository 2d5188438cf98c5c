//! DIMACS in which comments such as `c 3 name` name the features.
//!
//! The other variables are quantified away. Most come from a translation to CNF, which [`definitions`] undoes in about
//! linear time. [`resolution`] removes whatever is left, and can take exponential time and space, up to the limits.

mod definitions;
mod gates;
mod resolution;

use maymust_base::{Error, ErrorKind, Limits, Result, Source};
use rustc_hash::FxHashMap;

use self::gates::{Gates, Literal};
use super::Constraints;
use crate::{Id, Names, ParamId};

/// Whether `text` has the header `p cnf` after nothing but comments.
pub(in crate::formats) fn has_header(text: &str) -> bool {
    let first = text.lines().map(str::trim_start).find(|line| !line.is_empty() && !line.starts_with(['c', 'C']));
    first.is_some_and(is_header)
}

fn is_header(line: &str) -> bool {
    let mut words = line.split_whitespace();
    ["p", "cnf"].iter().all(|keyword| words.next().is_some_and(|word| word.eq_ignore_ascii_case(keyword)))
}

/// The file, with the variables as it numbers them.
#[derive(Default)]
struct Cnf<'a> {
    variable_count: u32,
    /// The variable and the name of each comment that may give one.
    names: Vec<(u32, &'a str)>,
    clauses: Vec<Vec<i64>>,
}

pub(super) fn read(source: &Source, limits: &Limits) -> Result<Constraints> {
    let cnf = parse(source, limits)?;
    let (features, mut positions) = name_features(source, &cnf)?;
    if features.is_empty() && cnf.variable_count > 0 {
        source.doubt(0, "no variable has a name, so there is no feature; name them with comments such as `c 1 Root`");
    }
    // The features keep their positions, and the unnamed variables that occur come after them.
    let mut literal = |number: &i64| {
        let next = positions.len();
        let variable = Literal::variable(*positions.entry(number.unsigned_abs() as u32).or_insert(next));
        if *number < 0 { !variable } else { variable }
    };
    let clauses = cnf.clauses.iter().map(|clause| clause.iter().map(&mut literal).collect());
    let mut clauses: Vec<_> = clauses.filter_map(gates::simplified).collect();
    let mut gates = Gates::new(features.len(), positions.len());
    let cure =
        |error: Error| error.help("name more variables, as in `c 7 name`, or raise --max-product or --max-nesting");
    let mut eliminate = || {
        if positions.len() > features.len() {
            clauses = definitions::substitute(&clauses, &mut gates, limits)?;
            clauses = resolution::eliminate(std::mem::take(&mut clauses), &mut gates, limits)?;
        }
        gates.formulas(&clauses, limits)
    };
    let conjuncts = eliminate().map_err(|error| if error.kind() == ErrorKind::Limit { cure(error) } else { error })?;
    Ok(Constraints { features, conjuncts })
}

/// The features in the order of their variables, and the position of each of those variables among them.
fn name_features(source: &Source, cnf: &Cnf) -> Result<(Names<ParamId>, FxHashMap<u32, usize>)> {
    let mut named = cnf.names.clone();
    named.sort_by_key(|&(variable, _)| variable);
    named.dedup();
    let (mut model, mut positions) = (Constraints::default(), FxHashMap::default());
    for (variable, name) in named {
        let offset = source.offset_of(name);
        if variable > cnf.variable_count {
            source.warn(offset, format!("there is no variable {variable}, so this comment names no feature"));
            continue;
        }
        let feature = model.declare(name).map_err(|error| source.locate(offset, error))?;
        if positions.insert(variable, feature.index()).is_some() {
            let error = source.error(offset, format!("variable {variable} has a name already"));
            return Err(error.help("a comment that starts with a number names that variable; reword one of the two"));
        }
    }
    Ok((model.features, positions))
}

fn parse<'a>(source: &'a Source, limits: &Limits) -> Result<Cnf<'a>> {
    let (mut cnf, mut clause) = (Cnf::default(), Vec::new());
    let mut header = None;
    for line in source.text().lines().map(str::trim).filter(|line| !line.is_empty()) {
        limits.check_time()?;
        if let Some(comment) = line.strip_prefix(['c', 'C']) {
            let words = comment.trim_start().split_once(char::is_whitespace);
            let name = words.and_then(|(number, name)| Some((number.parse().ok()?, name.trim_start())));
            cnf.names.extend(name.filter(|&(variable, _)| variable > 0));
        } else if header.is_none() {
            let counts: Option<Vec<u32>> = line.split_whitespace().skip(2).map(|word| word.parse().ok()).collect();
            let (true, Some(&[variables, clauses])) = (is_header(line), counts.as_deref()) else {
                return Err(source.error(source.offset_of(line), "expected the header `p cnf VARIABLES CLAUSES`"));
            };
            (cnf.variable_count, header) = (variables, Some((clauses as usize, source.offset_of(line))));
        } else if line == "%" {
            // The files of SATLIB end so, with a stray 0 after it.
            break;
        } else {
            for word in line.split_whitespace() {
                match literal(source, word, cnf.variable_count)? {
                    0 => cnf.clauses.push(std::mem::take(&mut clause)),
                    number => clause.push(number),
                }
            }
        }
    }
    let (stated, offset) = header.ok_or_else(|| source.error(0, "there is no header `p cnf VARIABLES CLAUSES`"))?;
    if !clause.is_empty() {
        source.doubt(source.text().trim_end().len(), "the last clause has no closing 0; is the file cut short?");
        cnf.clauses.push(clause);
    }
    if cnf.clauses.len() != stated {
        source.doubt(offset, format!("the header states {stated} clauses, and the file has {}", cnf.clauses.len()));
    }
    Ok(cnf)
}

fn literal(source: &Source, word: &str, variable_count: u32) -> Result<i64> {
    let fault = |message: String| source.error(source.offset_of(word), message);
    let number: i64 = word.parse().map_err(|_| fault(format!("expected a literal or 0, found `{word:.40}`")))?;
    if number.unsigned_abs() > u64::from(variable_count) {
        let error = fault(format!("there is no variable {}", number.unsigned_abs()));
        return Err(error.help(format!("the header states {variable_count} variables")));
    }
    Ok(number)
}
