//! UVL, the Universal Variability Language, at its Boolean level.
//!
//! A feature `alias.Root` in the tree stands for the whole tree of the model that is imported as `alias`. The features
//! of that model keep the alias in their names, and its constraints hold too. Imported files are read one after the
//! other from a queue, so their depth costs no stack.

mod cursor;
mod lexer;
mod parser;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use maymust_base::{Limit, Limits, Result, Source};
use rustc_hash::FxHashMap;

use self::parser::{File, Import};
use super::Constraints;
use super::tree::selected;
use crate::{Formula, ParamId};

/// What one use of an imported file counts towards [`Limit::Product`], besides its bytes.
const IMPORT_WEIGHT: usize = 1_000;

/// A file, in one place of the whole tree.
struct Part {
    /// `None` for the outermost file, whose text the caller has.
    source: Option<Source>,
    file: File,
    /// The aliases that lead to it, each followed by a dot.
    prefix: String,
    /// Its path, after those of the files that import it.
    chain: Vec<PathBuf>,
    /// Its root, where the file that imports it has declared that.
    root: Option<ParamId>,
}

struct Linker<'a> {
    outermost: &'a Source,
    limits: &'a Limits,
    model: Constraints,
    pending: VecDeque<Part>,
    /// The weight of all imports so far. One file can be imported many times, so this can outgrow the files.
    size: usize,
}

pub(super) fn read(source: &Source, limits: &Limits) -> Result<Constraints> {
    let chain = Vec::from_iter(Path::new(source.name()).canonicalize());
    let first = Part { source: None, file: parser::parse(source, limits)?, prefix: String::new(), chain, root: None };
    let mut linker =
        Linker { outermost: source, limits, model: Constraints::default(), pending: [first].into(), size: 0 };
    let mut parts = Vec::new();
    while let Some(part) = linker.pending.pop_front() {
        linker.add_tree(&part)?;
        parts.push(part);
    }
    // A constraint can name a feature of an imported model, so all trees come first.
    for part in &parts {
        linker.add_constraints(part)?;
        for warning in part.source.iter().flat_map(Source::take_warnings) {
            source.warn(parts[0].file.imports[0].path.offset, format!("in an imported model: {warning}"));
        }
    }
    Ok(linker.model)
}

impl Linker<'_> {
    fn add_tree(&mut self, part: &Part) -> Result<()> {
        let (source, file) = (part.source.as_ref().unwrap_or(self.outermost), &part.file);
        let mut unused = FxHashMap::default();
        for import in &file.imports {
            if unused.insert(import.alias.as_str(), import).is_some() {
                let message = format!("two models are imported as `{:.60}`", import.alias);
                return Err(source.error(import.path.offset, message).help("give one another alias with `as`"));
            }
        }
        let mut features = Vec::new();
        for written in &file.features {
            self.limits.check_time()?;
            let here = |error| source.locate(written.offset, error);
            let feature = match part.root.filter(|_| features.is_empty()) {
                Some(root) => root,
                None => self.model.declare(&format!("{}{}", part.prefix, written.name)).map_err(here)?,
            };
            features.push(feature);
            let mut splits = written.name.match_indices('.').map(|(dot, _)| written.name.split_at(dot));
            if let Some((import, name)) = splits.find_map(|(alias, rest)| Some((unused.remove(alias)?, &rest[1..]))) {
                let imported = self.open(import, feature, part, source)?;
                let root = &imported.file.features[0].name;
                if root != name {
                    let error = source.error(written.offset, format!("`{name:.60}` is not the root of that model"));
                    return Err(error.help(format!("a model is attached by its root: `{}.{root}`", import.alias)));
                }
                self.pending.push_back(imported);
            }
        }
        for import in file.imports.iter().filter(|import| unused.contains_key(import.alias.as_str())) {
            let message = format!("the tree does not name the root of `{:.60}`, so it is not read", import.alias);
            source.doubt(import.path.offset, message);
        }
        self.model.conjuncts.extend(part.root.is_none().then(|| selected(features[0])));
        for group in &file.groups {
            let children: Vec<_> = group.children.iter().map(|&child| features[child]).collect();
            let added = self.model.add_group(features[group.parent], &group.kind, &children, self.limits);
            added.map_err(|error| source.locate(group.offset, error))?;
        }
        Ok(())
    }

    /// Reads the model that `importer`, whose text is `source`, imports. `a.b` is the file `a/b.uvl` beside it.
    fn open(&mut self, import: &Import, root: ParamId, importer: &Part, source: &Source) -> Result<Part> {
        let (name, offset) = (&import.path.name, import.path.offset);
        if name.split('.').any(|step| step.is_empty() || step.contains(['/', '\\', ':'])) {
            let error = source.error(offset, format!("`{name:.60}` is not the name of a model"));
            return Err(error.help("write `folder.file` for folder/file.uvl, which must lie beside this file or below"));
        }
        let folder = Path::new(source.name()).parent().unwrap_or(Path::new(""));
        let path = name.split('.').fold(folder.to_owned(), |path, step| path.join(step)).with_extension("uvl");
        let Some(identity) = path.canonicalize().ok().filter(|path| path.is_file()) else {
            let error = source.error(offset, format!("there is no file {} to import", path.display()));
            return Err(error.help("an imported model is looked for beside the file that imports it"));
        };
        if importer.chain.contains(&identity) {
            return Err(source.error(offset, format!("{} imports itself, by way of this line", path.display())));
        }
        let text = Source::read(&path, self.limits)?;
        let here = |error| source.locate(offset, error);
        self.size += (IMPORT_WEIGHT + text.text().len()) * (1 + importer.prefix.len() / 64);
        self.limits.check(Limit::Product, self.size, "the model with its imports").map_err(here)?;
        self.limits.check(Limit::Nesting, importer.chain.len(), "the chain of imports").map_err(here)?;
        Ok(Part {
            file: parser::parse(&text, self.limits)?,
            source: Some(text),
            prefix: format!("{}{}.", importer.prefix, import.alias),
            chain: importer.chain.iter().cloned().chain([identity]).collect(),
            root: Some(root),
        })
    }

    fn add_constraints(&mut self, part: &Part) -> Result<()> {
        let source = part.source.as_ref().unwrap_or(self.outermost);
        for constraint in &part.file.constraints {
            self.limits.check_time()?;
            let mut unknown = None;
            let resolved = constraint.substitute(&mut |written| {
                let name = format!("{}{}", part.prefix, written.name);
                self.model.features.find(&name).map(selected).unwrap_or_else(|| {
                    unknown.get_or_insert((name, written.offset));
                    Formula::TRUE
                })
            });
            if let Some((name, offset)) = unknown {
                self.model.find(&name).map_err(|error| source.locate(offset, error))?;
            }
            self.model.conjuncts.push(resolved);
        }
        Ok(())
    }
}
