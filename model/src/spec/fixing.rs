//! Parameters that are given a value and removed.

use rustc_hash::FxHashMap;

use crate::{Atom, Formula, Id, Names, Spec};

impl Spec {
    /// The parameters that were fixed, with their values. No file holds them.
    pub fn fixed(&self) -> &[(String, bool)] {
        &self.parts.fixed
    }

    /// The specification with these values put in, and without their parameters. Other names are ignored.
    ///
    /// States keep their ids, and transitions their positions.
    #[must_use]
    pub fn with_fixed(self, values: &[(String, bool)]) -> Self {
        let values: FxHashMap<_, _> =
            values.iter().filter_map(|(name, value)| Some((self.params().find(name)?, *value))).collect();
        if values.is_empty() {
            return self;
        }
        self.changed(|parts| {
            let (mut kept, mut replacements) = (Names::default(), Vec::new());
            for param in parts.params.ids() {
                let name = &parts.params[param];
                replacements.push(match values.get(&param) {
                    Some(&value) => Formula::Constant(value),
                    None => Formula::Atom(Atom::Param(kept.intern(name))),
                });
                parts.fixed.extend(values.get(&param).map(|&value| (name.to_owned(), value)));
            }
            parts.params = kept;
            for state in &mut parts.states {
                state.obligation = state.obligation.map_params(|param| replacements[param.index()].clone());
            }
        })
    }

    /// The specification after `change`. It still knows the format that it was read from, and that file's warnings.
    pub(crate) fn changed(mut self, change: impl FnOnce(&mut super::SpecBuilder)) -> Self {
        let (format, warnings) = (self.format, std::mem::take(&mut self.warnings));
        let mut parts = self.into_builder();
        change(&mut parts);
        Self { format, warnings, ..parts.finish() }
    }
}
