//! The XML of VIBeS: featured transition systems as PMTS, and plain ones as implementations.
//!
//! A transition is present exactly if its guard holds, so each valuation leaves one admissible set in every state.

use indexmap::IndexMap;
use maymust_base::xml::{Document, Element};
use maymust_base::{Error, Limit, Limits, Result, Source};
use rustc_hash::FxBuildHasher;

use crate::{Atom, Formula, Names, Obligation, ParamId, Spec, SpecBuilder, StateId, Transition};

const ATTRIBUTES: [&str; 3] = ["action", "target", "fexpression"];

pub(super) fn read(source: &Source, limits: &Limits) -> Result<Spec> {
    let document = Document::parse(source, limits)?;
    let root = document.root();
    if !matches!(root.name(), "fts" | "ts") {
        return Err(root.error(format!("expected the root `<fts>` or `<ts>`, found `<{:.40}>`", root.name())));
    }
    // All states are declared first, so that they keep the order of the file.
    let (mut builder, mut states) = (SpecBuilder::default(), Vec::new());
    for element in root.children().filter(|child| child.name() != "start") {
        only(element, "states")?;
        for state in element.children() {
            states.push((builder.state(only(state, "state")?.required("id")?), state));
            limits.check(Limit::States, states.len(), "the system")?;
        }
    }
    let mut starts = root.children_named("start");
    let start = starts.next().filter(|start| !start.text().is_empty());
    let start = start.ok_or_else(|| root.error("no state is initial").help("add `<start>STATE</start>`"))?;
    if let Some(second) = starts.next() {
        return Err(second.error("a system has one `<start>`, and this is a second"));
    }
    builder.initial = vec![mention(&mut builder, start.text(), start, source)];

    // Transitions that differ only in their guards are one, which is present if either guard holds.
    let mut guards = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for (from, element) in states.iter().flat_map(|&(id, state)| state.children().map(move |child| (id, child))) {
        limits.check_time()?;
        if let Some((name, _)) = only(element, "transition")?.attributes().find(|it| !ATTRIBUTES.contains(&it.0)) {
            source.doubt(element.offset(), format!("`{name:.40}` is not read; a guard is an `fexpression`"));
        }
        let action = element.attribute("action").filter(|name| !name.is_empty()).unwrap_or("tau");
        let target = mention(&mut builder, element.required("target")?, element, source);
        let guard = match element.attribute("fexpression").map(str::trim) {
            None | Some("") => Formula::TRUE,
            Some(rest) => Guard { rest, element, source, limits, features: &mut builder.params }.whole()?,
        };
        guards.entry((from, Transition::new(builder.actions.intern(action), target))).or_default().push(guard);
    }
    for ((from, step), mut guards) in guards {
        guards.dedup();
        builder.state_mut(from).exactly_if(step, Formula::or(guards));
    }
    Ok(builder.finish())
}

fn only<'d>(element: Element<'d>, name: &str) -> Result<Element<'d>> {
    match element.name() {
        found if found == name => Ok(element),
        found => Err(element.error(format!("expected `<{name}>`, found `<{found:.40}>`"))),
    }
}

/// The state called `name`. VIBeS lets a mention declare it.
fn mention(builder: &mut SpecBuilder, name: &str, element: Element, source: &Source) -> StateId {
    if builder.state_names().find(name).is_none() {
        source.doubt(element.offset(), format!("there is no `<state>` for `{name:.60}`, so it has no transition"));
    }
    builder.state(name)
}

/// Reads one `fexpression`.
struct Guard<'a> {
    rest: &'a str,
    element: Element<'a>,
    source: &'a Source,
    limits: &'a Limits,
    features: &'a mut Names<ParamId>,
}

impl Guard<'_> {
    fn whole(&mut self) -> Result<Obligation> {
        let (formula, _) = self.chain(0)?;
        if self.rest.is_empty() { Ok(formula) } else { Err(self.expected("`&&` or `||`")) }
    }

    fn eat(&mut self, sign: &str) -> bool {
        self.rest.strip_prefix(sign).map(|after| self.rest = after.trim_start()).is_some()
    }

    fn expected(&self, what: &str) -> Error {
        let found = if self.rest.is_empty() { "its end".into() } else { format!("`{:.40}`", self.rest) };
        let error = self.element.error(format!("expected {what} in the `fexpression`, found {found}"));
        error.help("a guard has features, `true`, `false`, `!`, `&amp;&amp;`, `||` and parentheses")
    }

    fn check_nesting(&self, depth: usize) -> Result<()> {
        self.limits.check(Limit::Nesting, depth, "the guard").map_err(|error| self.element.locate(error))
    }

    /// Operands with `&&` and `||` between them, which bind alike and from the left. Also gives the formula's height.
    fn chain(&mut self, depth: usize) -> Result<(Obligation, usize)> {
        let ((mut left, mut height), mut previous) = (self.operand(depth)?, None);
        while let Some(operator) = ["&&", "||"].into_iter().find(|operator| self.eat(operator)) {
            let before = previous.replace(operator);
            if (before, operator) == (Some("||"), "&&") {
                let reading = "VIBeS reads `a || b && c` as `(a || b) && c`; add parentheses";
                self.source.doubt(self.element.offset(), reading);
            }
            let (right, right_height) = self.operand(depth)?;
            height = right_height.max(height + usize::from(before.is_some_and(|before| before != operator)));
            self.check_nesting(depth + height)?;
            left = if operator == "&&" { Formula::and([left, right]) } else { Formula::or([left, right]) };
        }
        Ok((left, height))
    }

    fn operand(&mut self, depth: usize) -> Result<(Obligation, usize)> {
        self.check_nesting(depth)?;
        let mut is_negated = false;
        while self.eat("!") {
            is_negated = !is_negated;
        }
        let (formula, height) = if self.eat("(") {
            let (inner, height) = self.chain(depth + 1)?;
            if !self.eat(")") {
                return Err(self.expected("`&&`, `||` or `)`"));
            }
            (inner, height + 1)
        } else {
            (self.leaf()?, 0)
        };
        Ok((if is_negated { !formula } else { formula }, height))
    }

    fn leaf(&mut self) -> Result<Obligation> {
        // The signs of other notations end a name too, so that `a=>b` is refused and not taken for one feature.
        let ends_name = |c: char| c.is_whitespace() || "()!&|<=>^~¬∧∨".contains(c);
        let (name, after) = self.rest.split_at(self.rest.find(ends_name).unwrap_or(self.rest.len()));
        if name.is_empty() {
            return Err(self.expected("a feature"));
        }
        self.rest = after.trim_start();
        Ok(match name {
            "true" | "TRUE" => Formula::TRUE,
            "false" | "FALSE" => Formula::FALSE,
            _ => Formula::Atom(Atom::Param(self.features.intern(name))),
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::{Kind, Spec};

    fn system(transitions: &str) -> String {
        format!(
            "<v:fts xmlns:v='u'><v:states><v:state id='a/b'/>\n<v:state id='s'>{transitions}</v:state></v:states>\
             <v:start> s </v:start></v:fts>"
        )
    }

    #[test]
    fn a_transition_is_present_exactly_if_one_of_its_guards_holds() {
        let text = system(
            "<transition action='x' target='a/b' fexpression='p || q &amp;&amp; !r'/><transition target='s'/>\
             <transition action='x' target='a/b' fexpression='!(true &amp;&amp; p)'/>",
        );
        let expected = "params p, q, r; init s; state \"a/b\" {}
                        state s { may x -> \"a/b\"; must tau -> s; require x <-> (p | q) & !r | !p }";
        assert_eq!(text.parse::<Spec>().unwrap(), expected.parse().unwrap());
        assert_eq!(system("<transition target='s'/>").parse::<Spec>().unwrap().kind(), Kind::Lts);
    }

    #[test]
    fn faults_have_their_line() {
        for (transition, cause) in [
            ("<transition action='x'/>", "no attribute `target`"),
            ("<transition target='s' fexpression='p => q'/>", "found `=> q`"),
            ("<transition target='s' fexpression='(p'/>", "found its end"),
            ("<edge/>", "expected `<transition>`"),
        ] {
            let error = system(transition).parse::<Spec>().unwrap_err();
            assert!(error.line() == Some(2) && error.message().contains(cause), "{error}");
        }
    }
}
