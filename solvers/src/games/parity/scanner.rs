//! The tokens of PGSolver's files.

use maymust_base::{Error, Result, Source};

/// A position in a file, always at the start of a token or at the end.
pub(super) struct Scanner<'a> {
    source: &'a Source,
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self::starting_at(source, 0)
    }

    pub fn starting_at(source: &'a Source, offset: usize) -> Self {
        let mut scanner = Self { source, bytes: source.text().as_bytes(), offset };
        scanner.advance(0);
        scanner
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    #[inline]
    fn peek(&self) -> Option<u8> {
        self.bytes.get(self.offset).copied()
    }

    #[inline]
    fn advance(&mut self, length: usize) {
        self.offset += length;
        while self.peek().is_some_and(|byte| byte.is_ascii_whitespace()) {
            self.offset += 1;
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.peek().is_none()
    }

    #[inline]
    pub fn is_at_digit(&self) -> bool {
        self.peek().is_some_and(|byte| byte.is_ascii_digit())
    }

    #[cold]
    pub fn error_at(&self, offset: usize, message: impl Into<String>) -> Error {
        self.source.error(offset, message)
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.advance(usize::from(found));
        found
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let rest = self.bytes[self.offset..].strip_prefix(word.as_bytes());
        let found = rest.is_some_and(|rest| !rest.first().is_some_and(u8::is_ascii_alphabetic));
        self.advance(if found { word.len() } else { 0 });
        found
    }

    /// A natural number; `what` says what it stands for.
    #[inline]
    pub fn number(&mut self, what: &str) -> Result<u64> {
        let (start, mut value) = (self.offset, 0u64);
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            let longer = value.checked_mul(10).and_then(|value| value.checked_add(u64::from(digit - b'0')));
            value = longer.ok_or_else(|| self.error_at(start, "this number does not fit in 64 bits"))?;
            self.offset += 1;
        }
        if self.offset == start {
            return Err(self.error_at(start, format!("expected {what}, a number from 0 up")));
        }
        self.advance(0);
        Ok(value)
    }

    /// Skips a name in double quotes, if one comes next.
    pub fn skip_name(&mut self) -> Result<()> {
        if self.peek() == Some(b'"') {
            let rest = &self.bytes[self.offset + 1..];
            let end = rest.iter().position(|&byte| byte == b'"' || byte == b'\n').filter(|&end| rest[end] == b'"');
            self.advance(end.ok_or_else(|| self.error_at(self.offset, "this name has no closing quote"))? + 2);
        }
        Ok(())
    }

    #[inline]
    pub fn end_statement(&mut self) -> Result<()> {
        if self.eat(b';') {
            return Ok(());
        }
        let after_last_token = self.bytes[..self.offset].trim_ascii_end().len();
        Err(self.error_at(after_last_token, "expected `;`"))
    }

    /// The offset and the number of `KEYWORD NUMBER;`, if that comes next.
    pub fn statement(&mut self, keyword: &str) -> Result<Option<(usize, u64)>> {
        let offset = self.offset;
        if !self.eat_word(keyword) {
            return Ok(None);
        }
        let number = self.number(&format!("the value of `{keyword}`"))?;
        self.end_statement().map(|()| Some((offset, number)))
    }
}
