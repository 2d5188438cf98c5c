//! What a file defines, found without compiling anything.

use maymust_base::{Limits, Result, Source};

use super::parser;
use super::syntax::{Body, Composite, Definition, File, Term};

/// One definition of an FSP file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    /// The name.
    pub name: String,
    /// Whether it is written with `||`.
    pub is_composite: bool,
    /// Whether it is the one that the file stands for without a name.
    pub is_default: bool,
    /// If it cannot be compiled: the name and keyword of the skipped definition that it is or depends on.
    pub skipped: Option<(String, String)>,
    /// Whether it is or depends on an `ltl_property` or `constraint`.
    pub has_formula: bool,
}

/// The definitions of processes, in the file's order.
pub fn outline(source: &Source, limits: &Limits) -> Result<Vec<Outline>> {
    // Parse a copy, or the file would get each warning twice: here, and when it is read.
    let source = Source::new(source.name(), source.text());
    let file = parser::parse(&source, limits)?;
    let default = file.default_definition();
    let skipped = reached(&file, |body| if let Body::Skipped(keyword) = body { Some(keyword) } else { None });
    let formulas = reached(&file, |body| if let Body::Monitor(keyword) = body { Some(keyword) } else { None });
    let entry = |(position, skipped): (usize, Option<(&str, &str)>)| {
        let (&(name, is_composite), _) = file.definitions.get_index(position)?;
        let skipped = skipped.map(|(name, keyword)| (name.into(), keyword.into()));
        let (is_default, has_formula) = (default == Some(position), formulas[position].is_some());
        Some(Outline { name: name.into(), is_composite, is_default, skipped, has_formula })
    };
    Ok(skipped.into_iter().enumerate().filter_map(entry).collect())
}

/// For each definition, one that it reaches and whose body has a `keyword`, with that keyword.
fn reached<'a>(file: &File<'a>, keyword: impl Fn(&Body<'a>) -> Option<&'a str>) -> Vec<Option<(&'a str, &'a str)>> {
    let mut users = vec![Vec::new(); file.definitions.len()];
    for (user, definition) in file.definitions.values().enumerate() {
        definition.uses().into_iter().filter_map(|name| file.resolve(name)).for_each(|used| users[used].push(user));
    }
    let own = |definition: &Definition<'a>| Some((definition.name, keyword(&definition.body)?));
    let mut obstacles: Vec<_> = file.definitions.values().map(own).collect();
    let mut pending: Vec<_> = (0..obstacles.len()).filter(|&position| obstacles[position].is_some()).collect();
    while let Some(used) = pending.pop() {
        for &user in &users[used] {
            if obstacles[user].is_none() {
                obstacles[user] = obstacles[used];
                pending.push(user);
            }
        }
    }
    obstacles
}

impl<'a> Definition<'a> {
    /// The names of the definitions that it mentions.
    fn uses(&self) -> Vec<&'a str> {
        let (mut names, mut terms, mut composites) = (Vec::new(), Vec::new(), Vec::new());
        match &self.body {
            Body::Primitive(process) => terms.extend(process.locals.iter().map(|local| &local.term)),
            Body::Composite(composite, _) => composites.push(composite),
            Body::Monitor(_) | Body::Skipped(_) => {}
        }
        while let Some(term) = terms.pop() {
            match term {
                Term::Reference { before, .. } => names.extend(before.iter().map(|call| call.name)),
                Term::If(_, branches) => terms.extend(&**branches),
                Term::Choice { options, .. } => terms.extend(options.iter().map(|option| &option.then)),
            }
        }
        while let Some(composite) = composites.pop() {
            match composite {
                Composite::Call(call) => names.push(call.name),
                Composite::Parallel(operands) => composites.extend(operands),
                Composite::If(_, branches) => composites.extend(&**branches),
                Composite::Forall(_, inner) | Composite::Renamed { inner, .. } => composites.push(inner),
            }
        }
        names
    }
}
