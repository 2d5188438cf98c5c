//! From the bytes of a file to its text: compression, encodings and line ends.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::{Error, Limit, Limits, Result};

pub(super) fn unreadable(error: &io::Error) -> Error {
    Error::input(format!("cannot read the file: {error}"))
}

/// The contents, decompressed if they start with a known magic number.
pub(super) fn bytes(reader: impl Read, size: u64, limits: &Limits) -> Result<Vec<u8>> {
    let raw = read_within_limit(reader, usize::try_from(size).unwrap_or(usize::MAX), limits)?;
    let unpacker: Box<dyn Read> = match raw[..] {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(&raw[..])),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Box::new(liblzma::read::XzDecoder::new_multi_decoder(&raw[..])),
        [b'B', b'Z', b'h', _, 0x31, 0x41, 0x59, ..] => Box::new(bzip2::read::MultiBzDecoder::new(&raw[..])),
        _ => return Ok(raw),
    };
    read_within_limit(unpacker, 0, limits)
}

fn read_within_limit(reader: impl Read, size: usize, limits: &Limits) -> Result<Vec<u8>> {
    limits.check(Limit::FileSize, size, "the file")?;
    let mut bytes = Vec::with_capacity(size);
    let one_too_many = (limits.bound(Limit::FileSize) as u64).saturating_add(1);
    reader.take(one_too_many).read_to_end(&mut bytes).map_err(|error| unreadable(&error))?;
    limits.check(Limit::FileSize, bytes.len(), "the file")?;
    Ok(bytes)
}

/// The text and, if its encoding is a guess, the offset of the first character that depends on it.
pub(super) fn text(bytes: Vec<u8>) -> Result<(String, Option<usize>)> {
    let declared = Encoding::for_bom(&bytes).or_else(|| match bytes[..] {
        // UTF-16 without a mark: every format starts with an ASCII character.
        [1..=255, 0, _, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, ..] => Some((UTF_16BE, 0)),
        _ => None,
    });
    let (text, guessed_at) = match declared {
        Some((encoding, mark)) => (strictly(encoding, &bytes[mark..])?, None),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => {
                refuse_mixed(error.as_bytes(), error.utf8_error().valid_up_to())?;
                let first = error.as_bytes().iter().position(|byte| !byte.is_ascii());
                (strictly(WINDOWS_1252, error.as_bytes())?, first)
            }
        },
    };
    if text.contains('\0') {
        return Err(Error::input("the file is not text: it contains a NUL byte").help(SAVE_AS_UTF_8));
    }
    Ok((text, guessed_at))
}

const SAVE_AS_UTF_8: &str = "save it as UTF-8 text";

/// A file with some UTF-8 is no Windows-1252 file: read as one, its other accents would change.
fn refuse_mixed(bytes: &[u8], first_invalid: usize) -> Result<()> {
    if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) {
        return Ok(());
    }
    let line = bytes[..first_invalid].iter().filter(|&&byte| byte == b'\n').count() + 1;
    Err(Error::input(format!("line {line} is not UTF-8, although other parts of the file are")).help(SAVE_AS_UTF_8))
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let name = if encoding == UTF_8 { "UTF-8" } else { "UTF-16" };
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(String::from)
        .ok_or_else(|| Error::input(format!("the file starts as {name} but is not valid {name}")).help(SAVE_AS_UTF_8))
}

/// Joins letters with their accents, so that names which look the same are the same.
pub fn compose_accents(text: String) -> String {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

/// Drops a byte-order mark and a DOS end-of-file mark, reads classic Mac line ends, and composes accents.
pub(super) fn normalise(mut text: String) -> String {
    let marks = text.len() - text.trim_start_matches('\u{feff}').len();
    text.drain(..marks);
    text.truncate(text.trim_end_matches('\u{1a}').len());
    let text = compose_accents(text);
    if text.contains('\n') { text } else { text.replace('\r', "\n") }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use crate::{ErrorKind, Limit, Limits, Source};

    const TEXT: &str = "state café {}\n";

    fn read(bytes: &[u8]) -> Source {
        Source::from_bytes("f", bytes, &Limits::default()).unwrap()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{TEXT}");
            assert_eq!(read(text.as_bytes()).text(), TEXT);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(read(&bytes).text(), TEXT);
            }
        }
        assert_eq!(read(TEXT.replace('\n', "\r").as_bytes()).text(), TEXT);
    }

    #[test]
    fn a_guessed_code_page_is_a_warning() {
        let source = read(b"state caf\xe9 {}\n");
        assert_eq!(source.text(), TEXT);
        assert!(source.take_warnings()[0].contains("Windows-1252"));
    }

    #[test]
    fn the_size_limit_holds_after_decompression() {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        packer.write_all(&[b' '; 10_000]).unwrap();
        let packed = packer.finish().unwrap();
        assert_eq!(read(&packed).text().len(), 10_000);
        let small = Limits::default().with(Limit::FileSize, 1_000);
        assert_eq!(Source::from_bytes("f", &packed, &small).unwrap_err().kind(), ErrorKind::Limit);
    }

    #[test]
    fn decomposed_accents_are_composed_and_mixed_encodings_refused() {
        assert_eq!(read("state cafe\u{301} {}\n".as_bytes()).text(), TEXT);
        let error = Source::from_bytes("f", b"caf\xc3\xa9\ncaf\xe9", &Limits::default()).unwrap_err();
        assert!(error.message().starts_with("line 2 "));
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(Source::from_bytes("f", b"\x7fELF\x02\x01\x01\0\0", &Limits::default()).is_err());
    }
}
