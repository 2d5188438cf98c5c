//! What a certificate of safety, progress or a property with fluents takes from an FSP file besides the process.

use maymust_base::{Limits, Result};
use maymust_checker::format::safety::{Proof, Subject};
use maymust_checker::format::{Evidence, Question};
use maymust_model::Spec;
use maymust_model::composition::Composition;
use maymust_model::formats::Family;

use super::Certificate;

fn braces(actions: &[String]) -> String {
    format!("{{{}}}", actions.join(", "))
}

/// The name of the first of `stored` that the file declares in another way.
fn redefined<'s, T: PartialEq>(stored: &'s [T], declared: &[Family<T>], name: fn(&T) -> &str) -> Option<&'s str> {
    let declared: Vec<_> = declared.iter().flat_map(|(_, family)| family.iter().flatten()).collect();
    stored.iter().find(|&ours| declared.iter().any(|&it| name(it) == name(ours) && it != ours)).map(name)
}

impl Certificate {
    /// The fluents and progress sets that its question is about, and the sets that it shows to be violated.
    pub(super) fn declarations(&self) -> Vec<String> {
        match (&self.0.question, &self.0.evidence) {
            (Question::Fluents(observation, _), _) => (observation.fluents.iter())
                .map(|it| {
                    let initially = u8::from(it.initially);
                    format!("fluent {} = <{}, {}> initially {initially}", it.name, braces(&it.on), braces(&it.off))
                })
                .collect(),
            (Question::Safety(Subject::Progress(sets)), evidence) => {
                let traps = if let Evidence::Safety(Proof::Traps(traps)) = evidence { &traps[..] } else { &[] };
                let line = |(position, set): (usize, &maymust_model::declared::ProgressSet)| {
                    let condition =
                        set.condition.as_ref().map(|it| format!("if {} then ", braces(it))).unwrap_or_default();
                    let remark =
                        if traps.iter().any(|trap| trap.violates.contains(&position)) { " is violated" } else { "" };
                    format!("progress {} = {condition}{}{remark}", set.name, braces(&set.actions))
                };
                sets.iter().enumerate().map(line).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Why its fluents or progress sets are not those of the file of `spec`; `None` if they are.
    pub(super) fn declaration_mismatch(&self, spec: &Spec, limits: &Limits) -> Result<Option<String>> {
        let Some(file) = spec.declarations() else { return Ok(None) };
        let name = match &self.0.question {
            Question::Fluents(observation, _) => redefined(&observation.fluents, &file.fluents(limits)?, |it| &it.name),
            Question::Safety(Subject::Progress(sets)) => redefined(sets, &file.progress(limits)?, |it| &it.name),
            _ => None,
        };
        Ok(name.map(|name| format!("the file declares `{name}` in another way")))
    }

    /// Whether it holds the parts of a composition, so that [`Self::composition_mismatch`] applies, and not [`Self::mismatch`].
    pub fn is_about_a_composition(&self) -> bool {
        matches!(self.0.question, Question::Safety(Subject::Composition(_)))
    }

    /// Why it is not about `composition`; `None` if it is.
    pub fn composition_mismatch(&self, composition: &Composition) -> Option<String> {
        let is_wired_alike =
            matches!(&self.0.question, Question::Safety(Subject::Composition(it)) if it == composition.wiring());
        let parts = composition.parts().iter().map(ToString::to_string);
        (!is_wired_alike || !parts.eq(self.0.specifications.iter().cloned()))
            .then(|| "it is about another composition".into())
    }
}
