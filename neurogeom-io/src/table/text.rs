//! From a file's bytes to text: decompression and character encodings.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, InFile, Result};
use crate::limits::Limits;
use crate::loaded::Warnings;

pub(crate) fn read(path: &Path, limits: Limits, warnings: &mut Warnings) -> Result<String> {
    let check =
        |size| limits.budget().spend(size, 1).map_err(|problem| Error::format(path, problem));
    check(std::fs::metadata(path).in_file(path)?.len())?;
    let mut bytes = std::fs::read(path).in_file(path)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        // The file ends with its unpacked size, which saves growing. It may be wrong, so it is only a hint.
        let stated = bytes.last_chunk().map_or(0, |&size| u32::from_le_bytes(size) as usize);
        let mut unpacked = Vec::with_capacity(stated.min(10 * bytes.len()));
        flate2::read::MultiGzDecoder::new(&bytes[..])
            .take(limits.budget().excess())
            .read_to_end(&mut unpacked)
            .map_err(|cause| {
                Error::format(path, format!("the gzip file is cut off or damaged: {cause}"))
            })?;
        check(unpacked.len() as u64)?;
        bytes = unpacked;
    }
    let mut text = decode(bytes, path, warnings)?;
    if memchr::memchr(0, text.as_bytes()).is_some() {
        return Err(Error::format(
            path,
            "this is not a text table; save it as CSV, or as .npy if it is an array",
        ));
    }
    // macOS may store an accent as a character of its own, which would make a second label.
    if !text.is_ascii() {
        text = text.nfc().collect();
    }
    // Old Windows programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    if !text.is_empty() && !text.ends_with(['\n', '\r']) {
        warnings.add(path, "the last line has no line ending; check that the file is not cut off");
    }
    Ok(text)
}

fn decode(bytes: Vec<u8>, path: &Path, warnings: &mut Warnings) -> Result<String> {
    // Without a byte-order mark, UTF-16 shows in the zero bytes of the first ASCII characters.
    let unmarked = match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    };
    if let Some((encoding, mark)) = Encoding::for_bom(&bytes).or(unmarked) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        let damaged = || {
            Error::format(path, format!("the file is cut off or is not valid {}", encoding.name()))
        };
        return text.map(|text| text.trim_start_matches('\u{feff}').to_owned()).ok_or_else(damaged);
    }
    String::from_utf8(bytes).or_else(|invalid| {
        warnings.add(
            path,
            "the text is not UTF-8, so it was read as Windows-1252; check any accented labels",
        );
        Ok(WINDOWS_1252.decode_without_bom_handling(invalid.as_bytes()).0.into_owned())
    })
}

/// The number, from 1, of the first line with content at or after a byte offset.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    let blank = text.as_bytes()[offset..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
    let before = &text.as_bytes()[..offset + blank];
    let count = |ending: u8| before.iter().filter(|&&byte| byte == ending).count();
    1 + count(b'\n').max(count(b'\r'))
}
