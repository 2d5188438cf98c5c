//! How the text formats spell a name. Messages and the names of terms use this too.

use std::fmt::{self, Display, Formatter};

/// Whether `c` may occur in a name without quotes.
pub fn is_name_char(c: char) -> bool {
    // Accents, vowel signs and joiners are no letters on their own, but scripts need them.
    let is_mark =
        matches!(c, '\u{300}'..='\u{36f}' | '\u{900}'..='\u{eff}' | '\u{200c}'..='\u{200d}' | '\u{3099}'..='\u{309a}');
    c.is_alphanumeric() || c == '_' || c == '\'' || is_mark
}

/// A name as `.mts` spells it: in quotes unless it is a plain identifier or number.
pub struct Name<'a>(pub &'a str);

impl Display for Name<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_reserved = ["true", "false", "one"].iter().any(|word| word.eq_ignore_ascii_case(self.0));
        let is_plain = |c: char| is_name_char(c) && (c.is_ascii() || c.is_alphanumeric());
        if !is_reserved && self.0.starts_with(|c| c != '\'') && self.0.chars().all(is_plain) {
            return f.write_str(self.0);
        }
        write!(f, "\"{}\"", self.0.replace('\\', "\\\\").replace('"', "\\\""))
    }
}
