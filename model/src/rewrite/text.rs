//! Terms as text. Equal terms have equal texts, whatever the order in which their parts were met.

use std::fmt::Write;

use super::terms::{EMPTY, Term, Terms, View};
use crate::spelling::Name;

impl Terms {
    /// The text of `term` as `.mprs` spells it, with parallel parts in alphabetical order.
    pub fn text(&self, term: Term) -> String {
        self.abridged(term, usize::MAX)
    }

    /// The same, cut off with `…` after about `most` bytes.
    pub fn abridged(&self, term: Term, most: usize) -> String {
        let mut text = String::new();
        self.write(term, most, &mut text);
        if text.len() > most {
            text.truncate(text.floor_char_boundary(most));
            text.push('…');
        }
        text
    }

    /// Appends the text of `term`, or so much of it that `text` is longer than `most`.
    fn write(&self, term: Term, most: usize, text: &mut String) {
        match self.view(term) {
            View::Inert => text.push(if term == EMPTY { '_' } else { '⊥' }),
            View::Constant("_") => text.push_str("\"_\""),
            View::Constant(name) => _ = write!(text, "{}", Name(name)),
            View::Then(..) => {
                for (position, element) in self.elements(term).enumerate() {
                    if text.len() > most {
                        return;
                    }
                    let is_parallel = matches!(self.view(element), View::Beside(_));
                    text.extend((position > 0).then_some('.').into_iter().chain(is_parallel.then_some('(')));
                    self.write(element, most, text);
                    text.extend(is_parallel.then_some(')'));
                }
            }
            View::Beside(members) => {
                let room = most.saturating_sub(text.len());
                let mut parts: Vec<_> = members.iter().map(|&(part, n)| (self.abridged(part, room), n)).collect();
                parts.sort_unstable();
                for (position, part) in parts.iter().flat_map(|(part, n)| (0..*n).map(move |_| part)).enumerate() {
                    if text.len() > most {
                        return;
                    }
                    text.extend((position > 0).then_some('|'));
                    text.push_str(part);
                }
            }
        }
    }
}
