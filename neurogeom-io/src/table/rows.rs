//! Splits delimited text into rows and cells.

use csv::StringRecord;

/// The cells of one row. There is at least one.
pub(crate) type Row<'a> = &'a [&'a str];

#[inline(always)]
pub(super) fn is_blank(row: Row<'_>) -> bool {
    // Nearly every row is settled by its first byte.
    !row[0].as_bytes().first().is_some_and(u8::is_ascii_graphic)
        && row.iter().all(|cell| cell.trim().is_empty())
}

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// Visits each line that is not empty, and stops at a problem, which it returns with the byte offset of its
/// row, or of the line endings before that.
pub(super) fn walk(
    text: &str,
    delimiter: u8,
    visit: impl FnMut(Row<'_>) -> Result<(), String>,
) -> Result<(), (usize, String)> {
    // Tables of spikes have millions of short rows, and copying them would take most of the time.
    if memchr::memchr(b'"', text.as_bytes()).is_some() {
        walk_quoted(text, delimiter, visit)
    } else {
        walk_in_place(text, delimiter, visit)
    }
}

fn walk_quoted(
    text: &str,
    delimiter: u8,
    mut visit: impl FnMut(Row<'_>) -> Result<(), String>,
) -> Result<(), (usize, String)> {
    let mut reader = reader(text, delimiter);
    let mut record = StringRecord::new();
    loop {
        let offset = reader.position().byte() as usize;
        if !reader.read_record(&mut record).map_err(|cause| (offset, cause.to_string()))? {
            return Ok(());
        }
        visit(&Vec::from_iter(&record)).map_err(|problem| (offset, problem))?;
    }
}

fn walk_in_place(
    text: &str,
    delimiter: u8,
    mut visit: impl FnMut(Row<'_>) -> Result<(), String>,
) -> Result<(), (usize, String)> {
    let bytes = text.as_bytes();
    let mut ends_cell = [false; 256];
    for byte in [delimiter, b'\r', b'\n'] {
        ends_cell[usize::from(byte)] = true;
    }
    let mut cells = Vec::new();
    // The csv crate too passes over a byte-order mark.
    let mut start = if text.starts_with('\u{feff}') { 3 } else { 0 };
    // All but the last cell of the row before, with their delimiters.
    let mut head: &[u8] = &[];
    while start < bytes.len() {
        let offset = start;
        // In a sorted table, most rows begin as the last one did.
        if !head.is_empty() && bytes[start..].starts_with(head) {
            start += head.len();
            cells.pop();
        } else {
            cells.clear();
        }
        let end = loop {
            let length = bytes[start..].iter().position(|&byte| ends_cell[usize::from(byte)]);
            let end = length.map_or(bytes.len(), |length| start + length);
            cells.push(&text[start..end]);
            if bytes.get(end) != Some(&delimiter) {
                break end;
            }
            start = end + 1;
        };
        head = &bytes[offset..start];
        if offset < end {
            visit(&cells).map_err(|problem| (offset, problem))?;
        }
        start = end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::text::line_at;
    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn text_without_quotes_is_split_as_the_csv_crate_splits_it(
            text in "\u{feff}?a([a1é ,;\r\n]|\na,|\r\na,é,){0,30}",
        ) {
            let read = |is_in_place: bool| {
                let mut rows = Vec::new();
                let visit = |row: Row<'_>| {
                    rows.push(Vec::from_iter(row.iter().map(|&cell| cell.to_owned())));
                    if row[0] == "1" { Err(String::new()) } else { Ok(()) }
                };
                let end = if is_in_place { walk_in_place(&text, b',', visit) } else { walk_quoted(&text, b',', visit) };
                (rows, end.map_err(|(offset, _)| line_at(&text, offset)))
            };
            prop_assert_eq!(read(true), read(false));
        }
    }
}
