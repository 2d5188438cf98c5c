//! Reading prenex QCIR.

use maymust_base::{Error, Limit, Limits, Result, Source, did_you_mean};
use rustc_hash::FxHashMap;

use crate::{Circuit, Lit, Prefix, QuantifiedCircuit, Quantifier};

/// The formula, and the names of its inputs, which are the variables from 1 on.
pub(super) fn read(source: &Source, limits: &Limits) -> Result<(QuantifiedCircuit, Vec<String>)> {
    let mut reader = Reader { source, rest: source.text(), circuit: Circuit::new(), lits: FxHashMap::default() };
    let (mut prefix, mut names) = (Prefix::new(), Vec::new());
    loop {
        limits.check_time()?;
        let keyword = reader.name("`exists`, `forall` or `output`")?;
        let quantifier = match keyword.to_ascii_lowercase().as_str() {
            "output" => break,
            "forall" => Quantifier::Forall,
            "exists" => Quantifier::Exists,
            "free" if names.is_empty() => Quantifier::Exists,
            _ => return Err(reader.error(keyword, "expected `exists`, `forall` or `output`").help(ORDER_HELP)),
        };
        for name in reader.list(|reader| reader.name("a variable"))? {
            let input = reader.circuit.input();
            reader.bind(name, input)?;
            prefix.push(quantifier, [input.var()]);
            names.push(name.into());
        }
    }
    reader.expect('(')?;
    let (negated, output) = (reader.eat('-'), reader.name("the output")?);
    reader.expect(')')?;
    while !reader.skip_comments().is_empty() {
        reader.gate()?;
        limits.check_time()?;
        limits.check(Limit::Instance, reader.circuit.size(), "the formula")?;
    }
    let output = reader.look_up(output)?.negated_if(negated);
    Ok((QuantifiedCircuit::new(prefix, reader.circuit, output), names))
}

const ORDER_HELP: &str = "a file has its quantifiers, then `output(…)`, then each gate after its operands";

struct Reader<'a> {
    source: &'a Source,
    rest: &'a str,
    circuit: Circuit,
    lits: FxHashMap<&'a str, Lit>,
}

impl<'a> Reader<'a> {
    fn skip_comments(&mut self) -> &'a str {
        self.rest = self.rest.trim_ascii_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..].trim_ascii_start();
        }
        self.rest
    }

    fn error(&self, part: &str, message: impl Into<String>) -> Error {
        self.source.error(self.source.offset_of(part), message)
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.skip_comments().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, symbol: char) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.error(self.rest, format!("expected `{symbol}`"))) }
    }

    fn name(&mut self, what: &str) -> Result<&'a str> {
        let length =
            self.skip_comments().bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
        let name;
        (name, self.rest) = self.rest.split_at(length);
        if name.is_empty() { Err(self.error(name, format!("expected {what}"))) } else { Ok(name) }
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect('(')?;
        let mut items = Vec::new();
        while !self.eat(')') {
            if !items.is_empty() && !self.eat(',') {
                return Err(self.error(self.rest, "expected `,` or `)`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn bind(&mut self, name: &'a str, lit: Lit) -> Result<()> {
        match self.lits.insert(name, lit) {
            Some(_) => {
                Err(self.error(name, format!("`{name}` is defined twice")).help("give one of them another name"))
            }
            None => Ok(()),
        }
    }

    fn look_up(&self, name: &str) -> Result<Lit> {
        let undefined = || self.error(name, format!("`{name}` is neither quantified nor defined yet")).help(ORDER_HELP);
        self.lits.get(name).copied().ok_or_else(undefined)
    }

    fn literal(&mut self) -> Result<Lit> {
        let (negated, name) = (self.eat('-'), self.name("a variable or gate")?);
        Ok(self.look_up(name)?.negated_if(negated))
    }

    fn gate(&mut self) -> Result<()> {
        const KINDS: [&str; 4] = ["and", "or", "xor", "ite"];
        let name = self.name("the name of a gate")?;
        self.expect('=').map_err(|error| error.help(ORDER_HELP))?;
        let word = self.name("`and`, `or`, `xor` or `ite`")?;
        let kind = word.to_ascii_lowercase();
        if kind == "exists" || kind == "forall" {
            let error = self.error(word, "quantifiers inside the circuit are not supported");
            return Err(error.help("move them into the prefix"));
        }
        if !KINDS.contains(&kind.as_str()) {
            return Err(self.error(word, "expected `and`, `or`, `xor` or `ite`").with_help(did_you_mean(word, KINDS)));
        }
        let operands = self.list(Self::literal)?;
        let gate = match (kind.as_str(), &operands[..]) {
            ("and", _) => self.circuit.and(operands),
            ("or", _) => self.circuit.or(operands),
            ("xor", [_, _]) => self.circuit.xor(operands),
            ("ite", &[condition, then, otherwise]) => self.circuit.ite(condition, then, otherwise),
            _ => return Err(self.error(word, "wrong number of operands").help("`xor` takes two and `ite` three")),
        };
        self.bind(name, gate)
    }
}
