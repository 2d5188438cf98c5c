//! The reader on files as tools and people write them. Here a block is a few lines, so small files take every route.

use std::num::NonZeroUsize;

use fastrand::Rng;
use maymust_base::{Limits, Result};

use crate::formats::{self, Format, ReadOptions};
use crate::{Spec, SpecBuilder, Transition};

/// Reads `bytes` from a file and from memory, which must agree.
fn load(bytes: impl AsRef<[u8]>, format: Option<Format>, threads: usize) -> Result<Spec> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &bytes).unwrap();
    let limits = Limits::default().with_threads(NonZeroUsize::new(threads).unwrap());
    let options = ReadOptions { format, limits, ..ReadOptions::default() };
    let streamed = Spec::load_with(&file, &options);
    let whole =
        maymust_base::Source::read(file.path(), &options.limits).and_then(|text| formats::read(&text, &options));
    let summary = |read: &Result<Spec>| {
        read.clone().map(|spec| (spec.warnings().to_vec(), spec)).map_err(|error| error.to_string())
    };
    assert_eq!(summary(&streamed), summary(&whole));
    streamed
}

fn mts(text: &str) -> Spec {
    text.parse().unwrap()
}

#[test]
fn every_spacing_and_order_of_lines_gives_what_a_builder_does() {
    let rng = &mut Rng::with_seed(1);
    for round in 0..150 {
        let (states, count) = (rng.usize(1..12), rng.usize(..40));
        // Large numbers are too sparse for all below them to be states.
        let first = [0, 0, 999_999_995, (1 << 31) - 5, u64::MAX - 20][round % 5];
        let mut builder = SpecBuilder::default();
        let ids: Vec<_> = (0..states as u64).map(|n| builder.state(&(first + n).to_string())).collect();
        builder.initial.push(ids[0]);
        let mut text = format!("des ({first}, {}, {states})\n", count + states);
        for line in 0..count + states {
            let (from, to) = (if line < states { line } else { rng.usize(..states) }, rng.usize(..states));
            let (label, action) =
                [("a", "a"), ("\"a\"", "a"), ("\"f(1, 2)\"", "f(1, 2)"), ("7", "7"), ("e\u{301}", "é")][rng.usize(..5)];
            let action = builder.actions.intern(action);
            builder.state_mut(ids[from]).must(Transition::new(action, ids[to]));
            let [a, b, c, d] = [(); 4].map(|()| ["", "", "", " ", "\t "][rng.usize(..5)]);
            let end = ["\n", "\n", "\r\n", " \n\n"][rng.usize(..4)];
            text += &format!("({}{a},{b}{label},{c}{}{d}){end}", first + from as u64, first + to as u64);
        }
        let spec = load(if rng.bool() { &text } else { text.trim_end() }, None, 1 + round / 75 * 2).unwrap();
        assert_eq!(spec, builder.finish(), "{text}");
        assert_eq!(spec.warnings().is_empty(), first == 0, "{text}");
    }
}

#[test]
fn the_first_fault_is_reported_with_its_line() {
    let good = "(0,\"a\",0)\n".repeat(20);
    for bad in [
        "(0,\"a\",)",
        "(,\"a\",0)",
        "(0,\"a\",-2)",
        "(0,\"a\",0 0)",
        "(0,\"a,0)",
        "(0,“a,0)",
        "(0,‘a’,0)",
        "(0,a,-1) (0,a,0)",
        "(0,0)",
    ] {
        let error = load(format!("des (0,42,1)\n{good}{bad}\n{good}oops\n"), None, 3).unwrap_err();
        assert_eq!(error.line(), Some(22), "{bad}: {error}");
    }
    assert!(load(format!("des (0,21,1)\n{good}(0,\0,0)\n"), None, 3).unwrap_err().message().contains("NUL"));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("des (0,20,1)\n{good}")).unwrap();
    assert!(formats::stream(file.path(), &ReadOptions::default()).unwrap().is_some());
    let latin = load([b"des (0,21,1)\n", good.as_bytes(), b"(0,caf\xe9,0)\n"].concat(), None, 3).unwrap();
    assert!(latin.actions().find("café").is_some() && latin.warnings()[0].contains(":22: the file is not UTF-8"));
}

#[test]
fn minus_one_is_the_error_state() {
    let expected = mts("state 0 { must lock -> 1 }; state 1 { must lock -> ERROR }; state ERROR {}");
    for states in [2, 3] {
        let spec = load(format!("des(0,2,{states})\n(0,lock,1)\n(1,lock, -1)"), None, 1).unwrap();
        assert_eq!((&spec, spec.warnings()), (&expected, &[][..]));
    }
    assert_eq!(load("des(-1,0,0)", None, 1).unwrap(), mts("state ERROR {}"));
}

#[test]
fn a_question_mark_is_optional_in_the_dialect_of_mtsa_and_a_warning_without() {
    let text = format!("des(0,14,2)\n{}(0,ask?,1)\n(1,get?.1,0)\n(1,ring?,1)\n(1,ring,1)\n", "(0,ring,1)\n".repeat(10));
    let export = load(&text, Some(Format::MtsaAut), 1).unwrap();
    assert_eq!(export, mts("state 0 { must ring -> 1; may ask -> 1 }; state 1 { may \"get.1\" -> 0; must ring -> 1 }"));
    let plain = load(&text, None, 1).unwrap();
    assert!(
        plain.is_implementation()
            && matches!(plain.warnings(), [only] if only.contains(":12: `ask?`") && only.contains("MTSA"))
    );
    assert!(load(&text, Some(Format::Aut), 1).unwrap().warnings().is_empty());
    assert!(load("des(0,2,1)\n(0,\"G ?x\",0)\n(0,?in,0)", None, 1).unwrap().warnings().is_empty());
    assert_eq!(load("state s {}", Some(Format::MtsaAut), 1).unwrap().format(), Some(Format::Mts));
}

#[test]
fn curly_quotes_around_a_label_are_quotes() {
    for label in ["“open”", "„open“", "”open”", "“open\"", "«open»"] {
        assert_eq!(load(format!("des (0,1,1)\n(0, {label}, 0)"), None, 1).unwrap(), mts("state 0 { must open -> 0 }"));
    }
    assert!(load("des (0,1,1)\n(0,\"“a”\",0)", None, 1).unwrap().actions().find("“a”").is_some());
}
