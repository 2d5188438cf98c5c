//! The statements of `.mts`. A name may be used before it is declared, so `resolve` gives names their ids afterwards.

use std::borrow::Cow;

use maymust_base::{Error, Limit, Limits, Result, Source, WrittenTransition, did_you_mean};

use super::formula::{self, FormulaParser, WrittenAtom};
use super::lexer::{Cures, Lexer, MTS_SIGNS, Token};
use super::plain::PlainLine;
use crate::{ActionId, FlatBuilder, Formula, Id, LabelId, Names, Span, SpecBuilder, StateId, Transition};

const TOP_KEYWORDS: [&str; 9] =
    ["state", "init", "params", "alphabet", "group", "weights", "hardware", "price", "needs"];
const STATE_KEYWORDS: [&str; 4] = ["may", "must", "require", "label"];

const OWN_MAY: &str = "give each transition its own `may`";
const OWN_MUST: &str = "give each transition its own `must`";
const AFTER_MAY: &Cures = &[("|", OWN_MAY), ("or", OWN_MAY), ("&", OWN_MAY), ("and", OWN_MAY)];
const AFTER_MUST: &Cures = &[("or", "write `|` for `or`"), ("&", OWN_MUST), ("and", OWN_MUST)];

/// A file that is parsed but not resolved. Its states are numbered by first mention, not yet by declaration.
#[derive(Default)]
pub(super) struct Draft<'a> {
    /// Everything but the states.
    pub builder: SpecBuilder,
    pub mentioned: Names<StateId>,
    /// For each mentioned state, the offset of its first mention and its place among the declared.
    pub mentions: Vec<(usize, Option<StateId>)>,
    /// For each declared state, its id among the mentioned.
    pub declared: Vec<StateId>,
    /// The transitions and labels of the declared states, with repeats. Targets go by their id among the mentioned.
    pub states: FlatBuilder,
    pub has_init: bool,
    /// `require` statements, and `must` statements with a choice, in order.
    pub requirements: Vec<(StateId, Formula<DraftAtom>)>,
    pub needs: Vec<(Cow<'a, str>, Formula<usize>)>,
    /// The atoms of all formulas, in the order of the text. A formula holds positions in this list.
    pub atoms: Vec<WrittenAtom<'a>>,
    /// The offset of each group, with the group and its members.
    pub groups: Vec<(usize, (ActionId, Vec<ActionId>))>,
    /// The first two numbers of spans that transitions have, each with its first offset. At most one can be right.
    pub span_counts: Vec<(usize, usize)>,
}

pub(super) enum DraftAtom {
    Transition(usize),
    Written(usize),
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    limits: &'a Limits,
    draft: Draft<'a>,
    /// The offset of each transition, if they are wanted.
    offsets: Option<Vec<usize>>,
}

pub(super) fn parse<'a>(source: &'a Source, limits: &'a Limits) -> Result<Draft<'a>> {
    Ok(run(source, limits, None)?.draft)
}

/// The offset of the first statement of `wanted`.
pub(super) fn find(source: &Source, wanted: &WrittenTransition, limits: &Limits) -> Option<usize> {
    let Parser { draft, offsets, .. } = run(source, limits, Some(Vec::new())).ok()?;
    let flat = &draft.states.into_listed();
    let mut transitions = draft.declared.iter().enumerate().flat_map(|(index, &mention)| {
        flat.steps(StateId::new(index)).iter().map(move |&step| (mention, flat.transition(step)))
    });
    let position = transitions.position(|(mention, transition)| {
        draft.mentioned[mention] == wanted.state
            && draft.mentioned[transition.target] == wanted.target
            && draft.builder.actions[transition.action] == wanted.action
            && transition.span.to_string() == wanted.span
    })?;
    offsets?.get(position).copied()
}

fn run<'a>(source: &'a Source, limits: &'a Limits, offsets: Option<Vec<usize>>) -> Result<Parser<'a>> {
    let mut parser = Parser { lexer: Lexer::new(source, MTS_SIGNS)?, limits, draft: Draft::default(), offsets };
    let mut is_empty = true;
    while parser.skip_separators()? != &Token::End {
        parser.top_statement().map_err(|error| parser.lexer.root_cause(error))?;
        is_empty = false;
    }
    if is_empty {
        return Err(Error::input("the file holds no specification").help("start with `state NAME { … }`"));
    }
    Ok(parser)
}

impl<'a> Parser<'a> {
    fn skip_separators(&mut self) -> Result<&Token<'a>> {
        while matches!(self.lexer.peek(), Token::Newline | Token::Sign(";")) {
            self.lexer.advance()?;
        }
        Ok(self.lexer.peek())
    }

    /// Moves past one of `keywords`. `others` are the keywords that belong elsewhere, and `misplaced` says where.
    fn keyword(&mut self, keywords: &[&'static str], others: &[&str], misplaced: &str) -> Result<&'static str> {
        let word = if let Token::Word(word) = *self.lexer.peek() { word } else { "" };
        if let Some(keyword) = keywords.iter().find(|keyword| keyword.eq_ignore_ascii_case(word)) {
            self.lexer.advance()?;
            return Ok(keyword);
        }
        let help = if others.iter().any(|other| other.eq_ignore_ascii_case(word)) {
            Some(misplaced.into())
        } else if ["&", "|", "^", "->", "<->"].iter().any(|operator| self.lexer.at(operator)) {
            Some("to continue a statement, end its previous line with the operator".into())
        } else {
            did_you_mean(word, keywords.iter().copied())
        };
        Err(self.lexer.expected(&format!("one of `{}`", keywords.join("`, `"))).with_help(help))
    }

    fn end_statement(&self) -> Result<()> {
        if self.lexer.at_statement_end() {
            return Ok(());
        }
        let help = "separate names by commas and statements by `;`, and quote a name with spaces or signs";
        Err(self.lexer.expected("the end of the statement").or_help(help))
    }

    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let mut more = !self.lexer.at_statement_end();
        while more {
            item(self)?;
            more = self.lexer.eat_operator(",")?;
        }
        Ok(())
    }

    fn top_statement(&mut self) -> Result<()> {
        match self.keyword(&TOP_KEYWORDS, &STATE_KEYWORDS, "this statement belongs inside `state NAME { … }`")? {
            "state" => return self.state(),
            "init" => {
                self.draft.has_init = true;
                self.list(|parser| parser.mention().map(|state| parser.draft.builder.initial.push(state)))?;
            }
            "params" => self.list(|parser| {
                parser.draft.builder.params.intern(&parser.lexer.name("a parameter")?);
                Ok(())
            })?,
            "alphabet" => self.list(|parser| {
                parser.draft.builder.actions.intern(&parser.lexer.name("an action")?);
                Ok(())
            })?,
            "group" => self.group()?,
            "weights" => self.weights()?,
            "hardware" => self.list(Self::hardware)?,
            "price" => self.list(Self::price)?,
            _ => {
                let action = self.lexer.name("an action")?;
                self.lexer.expect(":")?;
                self.lexer.skip_newlines()?;
                let condition = self.formula(|position| position)?;
                self.draft.needs.push((action, condition));
            }
        }
        self.end_statement()
    }

    fn group(&mut self) -> Result<()> {
        let (offset, name) = (self.lexer.offset(), self.lexer.name("a group")?);
        let (group, mut members) = (self.draft.builder.actions.intern(&name), Vec::new());
        self.lexer.expect("=").map_err(|error| error.or_help("a group is `group drink = coffee, tea`"))?;
        // The members may start on the next line, but a forgotten list must not swallow the statement there.
        let mut ahead = self.lexer.clone();
        ahead.skip_newlines()?;
        if ahead.name("an action").is_ok() && (ahead.at(",") || ahead.at_statement_end()) {
            self.lexer.skip_newlines()?;
        }
        self.list(|parser| {
            members.push(parser.draft.builder.actions.intern(&parser.lexer.name("an action")?));
            Ok(())
        })?;
        self.draft.groups.push((offset, (group, members)));
        Ok(())
    }

    fn weights(&mut self) -> Result<()> {
        if self.lexer.at_statement_end() {
            return Err(self.lexer.expected("the name of a weight").help("without this line there is one weight, `w`"));
        }
        self.list(|parser| {
            let (offset, name) = (parser.lexer.offset(), parser.lexer.name("a weight")?);
            parser.draft.builder.declare_weight(&name).map_err(|error| parser.lexer.source().locate(offset, error))
        })
    }

    fn assignment(&mut self, what: &str) -> Result<(usize, Cow<'a, str>, i64)> {
        let (offset, name) = (self.lexer.offset(), self.lexer.name(what)?);
        self.lexer.expect("=")?;
        self.lexer.skip_newlines()?;
        let number_offset = self.lexer.offset();
        let number = formula::integer(&mut self.lexer)?;
        // In `a = 2,5` the comma is part of the number, but in `a = 2, 5 = 3` it separates two items.
        let mut ahead = self.lexer.clone();
        if ahead.eat(",")? && formula::integer(&mut ahead).is_ok() && !ahead.at("=") {
            return Err(formula::not_whole(self.lexer.source(), number_offset));
        }
        Ok((offset, name, number))
    }

    fn hardware(&mut self) -> Result<()> {
        let (offset, name, investment) = self.assignment("a piece of hardware")?;
        let costs = &mut self.draft.builder.costs;
        let id = costs.add_hardware(&name, investment);
        match costs.investment(id) {
            _ if investment < 0 => Err(self.lexer.source().error(offset, "an investment cannot be negative")),
            first => self.expect_same(offset, &name, first, investment),
        }
    }

    fn price(&mut self) -> Result<()> {
        let (offset, name, price) = self.assignment("an action")?;
        let first = *self.draft.builder.costs.prices.entry(name.to_string()).or_insert(price);
        self.expect_same(offset, &name, first, price)
    }

    fn expect_same(&self, offset: usize, name: &str, first: i64, again: i64) -> Result<()> {
        if first == again {
            return Ok(());
        }
        Err(self.lexer.source().error(offset, format!("`{name}` costs {first} already")).help("keep one of the two"))
    }

    fn formula<A>(&mut self, wrap: fn(usize) -> A) -> Result<Formula<A>> {
        let atoms = &mut self.draft.atoms;
        let atom = |written| {
            atoms.push(written);
            wrap(atoms.len() - 1)
        };
        FormulaParser { lexer: &mut self.lexer, limits: self.limits, atom }.formula()
    }

    fn mention(&mut self) -> Result<StateId> {
        let (offset, name) = (self.lexer.offset(), self.lexer.name("a state")?);
        self.mention_at(offset, &name)
    }

    #[inline]
    fn mention_at(&mut self, offset: usize, name: &str) -> Result<StateId> {
        let mention = self.draft.mentioned.intern(name);
        if mention.index() == self.draft.mentions.len() {
            self.draft.mentions.push((offset, None));
            self.limits.check(Limit::States, mention.index() + 1, "the specification")?;
        }
        Ok(mention)
    }

    fn state(&mut self) -> Result<()> {
        let (source, offset) = (self.lexer.source(), self.lexer.offset());
        let (mention, id) = (self.mention()?, StateId::new(self.draft.declared.len()));
        if self.draft.mentions[mention.index()].1.replace(id).is_some() {
            let message = format!("state `{}` is declared twice", &self.draft.mentioned[mention]);
            return Err(source.error(offset, message).help("merge the two, or rename one"));
        }
        self.limits.check_time()?;
        let help = match self.lexer.at_statement_end() {
            true => "a state without statements is `state NAME {}`",
            false => "a state is `state NAME { … }`; quote a name with spaces or signs",
        };
        self.lexer.skip_newlines()?;
        self.lexer.expect("{").map_err(|error| error.or_help(help))?;
        let mut labels = Vec::new();
        loop {
            self.plain_lines()?;
            match self.skip_separators()? {
                Token::Sign("}") => break,
                Token::End => return Err(source.error(offset, "this state is never closed").help("add a `}`")),
                _ => self.state_statement(id, &mut labels)?,
            }
        }
        self.lexer.advance()?;
        labels.sort_unstable();
        labels.dedup();
        self.draft.states.end_state(&labels);
        self.draft.declared.push(mention);
        Ok(())
    }

    /// Moves past the plain lines that start at the current token, if any do.
    fn plain_lines(&mut self) -> Result<()> {
        let (text, mut offset) = (self.lexer.source().text(), self.lexer.offset());
        while let Some(PlainLine { is_required, action, span, target, end }) = PlainLine::at(text, offset) {
            // The parser notes where a single span first occurs, for the check against the list of weights.
            if span.is_some() && self.draft.span_counts.iter().all(|&(count, _)| count != 1) {
                break;
            }
            self.offsets.iter_mut().for_each(|offsets| offsets.push(action.0));
            let step =
                Transition::new(self.draft.builder.actions.intern(action.1), self.mention_at(target.0, target.1)?);
            self.draft.states.push(Transition { span: span.unwrap_or(Span::UNIT), ..step }, is_required);
            offset = end;
        }
        if offset == self.lexer.offset() { Ok(()) } else { self.lexer.jump_to(offset) }
    }

    fn state_statement(&mut self, id: StateId, labels: &mut Vec<LabelId>) -> Result<()> {
        match self.keyword(&STATE_KEYWORDS, &TOP_KEYWORDS, "close the state above with `}`")? {
            "may" => {
                let step = self.transition()?;
                self.draft.states.push(step, false);
                self.lexer.refuse_foreign_operator(AFTER_MAY)?;
            }
            "must" => {
                let (first, step) = (self.draft.states.current_len(), self.transition()?);
                self.draft.states.push(step, !self.lexer.at("|"));
                while self.lexer.eat_operator("|")? {
                    let option = self.transition()?;
                    self.draft.states.push(option, false);
                }
                self.lexer.refuse_foreign_operator(AFTER_MUST)?;
                let choice = first..self.draft.states.current_len();
                if choice.len() > 1 {
                    let some = Formula::or(choice.map(|position| Formula::Atom(DraftAtom::Transition(position))));
                    self.draft.requirements.push((id, some));
                }
            }
            "require" => {
                let obligation = self.formula(DraftAtom::Written)?;
                self.draft.requirements.push((id, obligation));
            }
            _ => self.list(|parser| {
                labels.push(parser.draft.builder.labels.intern(&parser.lexer.name("a label")?));
                Ok(())
            })?,
        }
        self.end_statement()
    }

    fn transition(&mut self) -> Result<Transition> {
        if let Some(offsets) = &mut self.offsets {
            offsets.push(self.lexer.offset());
        }
        let action = self.draft.builder.actions.intern(&self.lexer.name("an action")?);
        let (offset, (span, count)) = (self.lexer.offset(), formula::spans(&mut self.lexer)?);
        let counts = &mut self.draft.span_counts;
        if count > 0 && counts.len() < 2 && counts.iter().all(|&(known, _)| known != count) {
            counts.push((count, offset));
        }
        if !self.lexer.eat_operator("->")? {
            let help = "a transition is `ACTION -> STATE`; quote a name with spaces or signs";
            return Err(self.lexer.expected("`->`").or_help(help));
        }
        Ok(Transition { action, span: span.unwrap_or(Span::UNIT), target: self.mention()? })
    }
}
